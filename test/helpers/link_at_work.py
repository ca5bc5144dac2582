"""Runs the console's link beside two robots, has them do a task, and prints what it saw as JSON.

python link_at_work.py SCENARIO LOGS [MODULE THAT IT MAY NOT IMPORT ...]
"""

import json
import sys
import time
from contextlib import closing
from pathlib import Path


def main(source, logs, *missing):
    sys.modules.update(dict.fromkeys(missing))
    from gossip_coverage.console.link import FleetLink
    from gossip_coverage_core.inputs import load_scenario

    link, seen, reports = FleetLink(load_scenario(source), Path(logs), 30), {}, set()

    def look():
        if len(link.paths) == 2 and link.record.referee.is_shared_out:
            seen.update(poses=sorted(link.poses), speedup=link.speedup, trouble=link.trouble)

    link.on_tick(look)
    link.on_task(lambda robot, status, values: reports.add(status))
    with closing(link):
        link.start()
        while not (seen and "done" in reports):
            time.sleep(0.5)
            if seen and not reports:
                link.send({"task": [3.3, 6.9], "id": 7})
    print(json.dumps(seen))


if __name__ == "__main__":
    main(*sys.argv[1:])
