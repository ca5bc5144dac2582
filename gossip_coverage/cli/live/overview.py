"""The facts about a running fleet that `status` shows."""

import time
from collections.abc import Iterator, Sequence
from typing import Any

from gossip_coverage_core.inputs.editions import edition_of

from ...client.fleet import LiveFleet
from ...ros.checks.clocks import clock_errors, wrong_clocks
from ...ros.checks.finding import Problem
from ...ros.checks.scenarios import latest_edition, name_and_date, name_of
from ...ros.robot_status import EditionLabel


def edition_of_fleet(fleet: LiveFleet) -> EditionLabel:
    named = None if fleet.knows_scenario else latest_edition(fleet.statuses)
    return named or EditionLabel.of(edition_of(fleet.scenario))


def robots_of(fleet: LiveFleet, problems: Sequence[Problem]) -> list[dict[str, Any]]:
    """Those of the fleet, and then any strangers."""
    names = [*fleet.names, *sorted(fleet.robots.keys() - {*fleet.names})]
    return [_facts(fleet, name, problems) for name in names]


def advice_for(fleet: LiveFleet) -> Iterator[str]:
    """What is worth knowing, and leaves the fleet at work."""
    statuses, time_zone = fleet.statuses, fleet.scenario.time_zone
    yield from (f"{name}: {text}" for name, status in statuses.items() for text in status.advice)
    yield from lost_changes(fleet)
    if time_zone is None:  # With one, a wrong clock is a problem.
        yield from (problem.text for problem in wrong_clocks(statuses, time.time()))


def lost_changes(fleet: LiveFleet) -> Iterator[str]:
    statuses = fleet.statuses.values()
    lost = {s.overridden: s.edition for s in statuses if s.overridden and s.edition}
    for loser, winner in lost.items():
        yield (
            f"{name_and_date(loser, fleet.scenario.time_zone)}, lost to {name_of(winner)}, which "
            "was made without knowing of it: add its edits to what `running` prints, and apply that"
        )


def _facts(fleet: LiveFleet, name: str, problems: Sequence[Problem]) -> dict[str, Any]:
    status, scenario = fleet.robots.get(name), fleet.scenario
    others = [each.text for each in problems if each.check != "robot" and name in each.robots]
    error = clock_errors({name: status} if status else {}, time.time()).get(name)
    return {
        "name": name,
        "mode": status.mode if status else "silent",
        "activity": status and status.activity,
        "dock": status and status.dock,
        "vertices": status.vertices if status and status.is_on(scenario.graph) else None,
        "charge": status and status.charge,
        "tasks": status and len(status.tasks),
        "last_heard": fleet.last_heard(name),
        "problems": [*(status.problems if status else ()), *others],
        "dropped": dict(status.dropped) if status else {},
        "edition": vars(status.edition) if status and status.edition else None,
        "overridden": vars(status.overridden) if status and status.overridden else None,
        "map": status.graph if status and status.graph and not status.is_newcomer else None,
        "removed": any(robot.name == name for robot in scenario.removed),
        "off_duty": bool(status and status.off_duty),
        "on_duty_at": status and status.on_duty_at,
        "clock_error": None if error is None else round(error),
    }
