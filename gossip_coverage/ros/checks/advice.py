"""What is worth knowing, and leaves the fleet at work."""

import time
from collections.abc import Iterator

from ..robot_status import Statuses
from .clocks import wrong_clocks
from .finding import Problem, cause_and_fix
from .scenarios import name_and_date, name_of


def advice_for(statuses: Statuses, time_zone: str | None) -> Iterator[Problem]:
    for name, status in statuses.items():
        yield from (Problem("robot", (name,), *cause_and_fix(text)) for text in status.advice)
    yield from lost_changes(statuses, time_zone)
    if time_zone is None:  # With one, a wrong clock is a problem.
        yield from wrong_clocks(statuses, time.time())


def lost_changes(statuses: Statuses, time_zone: str | None) -> Iterator[Problem]:
    lost = {s.overridden: s.edition for s in statuses.values() if s.overridden and s.edition}
    for loser, winner in lost.items():
        cause = (
            f"{name_and_date(loser, time_zone)}, lost to {name_of(winner)}, which was made without "
            "knowing of it"
        )
        fix = "add its edits to what `running` prints, and apply that"
        yield Problem("edition", (), cause, fix)
