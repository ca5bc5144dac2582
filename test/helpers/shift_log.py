"""A short run with closed floor, batteries and a dock, for tests of the report."""

from run_logs import corridor

from gossip_coverage_core.scenario import Dock
from gossip_coverage_core.storage.runlog import RunLogWriter


def write_shift(path, by="operator", dock="east"):
    """Robot 1 finds the last two vertices shut off for a while. Then both want the one dock."""
    scenario = corridor(docks=(Dock(dock, 0, (0.0, 0.0, 0.0)),))
    door = {"by": "robot1", "since": 10, "edges": [[3, 4]]}
    area = {"by": by, "since": 90, "until": None, "polygon": [[2.7, -1], [4, 0], [2.7, 1]]}
    with RunLogWriter(path, scenario, "ros") as log:

        def closed(t, vertices, edges, *closures):
            log.territory(t, 1, [v for v in range(1, 6) if v not in vertices])
            log.notice(
                t, None, "closures", {"vertices": vertices, "edges": edges, "closures": closures}
            )

        def note(t, robot, state, level):
            at = None if state == "working" else dock
            log.notice(t, robot, "shift", {"state": state, "dock": at, "level": level})

        note(0, 0, "working", 0.9)
        note(0, 1, "working", 0.5)
        log.visit(0, 1, 1)
        closed(10, [4, 5], [3], door)
        closed(20, [4, 5], [3], {**door, "since": 15})
        closed(30, [], [])
        log.fault(40, "leave", 0)
        note(40, 0, "charging", 0.6)
        note(45, 1, "queueing", 0.2)
        note(50, 1, "docking", 0.2)
        note(52, 1, "queueing", 0.15)
        note(60, 0, "working", 1.0)
        note(60, 1, "charging", 0.1)
        log.task(65, 1, None, 1, "requested")
        log.task(66, 1, 1, 1, "cancelled")
        log.notice(70, 1, "dock", {"name": dock, "reason": "it gives no charge"})
        log.fault(80, "silence", 1)
        log.fault(85, "return", 1)
        closed(88, [4, 5], [3], door)
        closed(88, [], [])
        closed(90, [5], [4], area)
        log.end(100, True)
    return path
