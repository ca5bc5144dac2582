"""Changes of scenario, and for how long each robot, dock and checkpoint was there."""

import itertools
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from gossip_coverage_core.storage.runlog import RunLog
from gossip_coverage_core.storage.runlog.logged_scenario import LoggedScenario


@dataclass
class ChangeStory:
    t: float
    by: str
    made: float | None = None
    """In the log's seconds. It is earlier than `t` where the monitor came late."""
    changes: list[str] | None = None
    """None for one that had lost before any robot took it up."""
    taken_up: dict[int, float] = field(default_factory=dict)
    """When, by robot."""
    lost_to: str | None = None
    """Who made the one that overrode it."""


def change_stories(log: RunLog) -> list[ChangeStory]:
    stories: list[ChangeStory] = []
    by_digest: dict[str, ChangeStory] = {}
    start, winners = log.calendar.date(0.0), {}
    for edition in log.editions:
        made = None if start is None or edition.date is None else edition.date - start
        stories.append(ChangeStory(edition.t, edition.by, made, edition.changes))
        by_digest.setdefault(edition.digest, stories[-1])
        winners[edition.overrides] = edition.by
    first = log.first_edition
    if first and first.number:  # Robots may still be taking it up.
        by_digest.setdefault(first.digest, ChangeStory(0.0, first.by, changes=[]))
    for t, kind, robot, values in log.notices:
        digest, by = str(values.get("digest")), str(values.get("by"))
        is_news = values.get("number") and (t or not log.continues)
        if kind == "scenario" and robot is not None and is_news:
            story = by_digest.setdefault(digest, ChangeStory(t, by))
            story.taken_up.setdefault(robot, t)
            winners[str(values.get("overrides"))] = by
    for digest, story in by_digest.items():
        story.lost_to = winners.get(digest)
        if story not in stories and (story.taken_up or story.lost_to):
            stories.append(story)
    return sorted(stories, key=lambda story: story.t)


class Tenure(NamedTuple):
    start: float
    end: float | None
    """None where it lasts to the end of the run."""
    vertex: int


def tenures(
    log: RunLog, places: Callable[[LoggedScenario], Mapping[str, int]]
) -> dict[str, list[Tenure]]:
    """By name, when and where each of the things was that `places` finds in a scenario."""
    found: dict[str, list[Tenure]] = {}
    lists = [places(period.scenario) for period in log.calendar.periods]
    changes = itertools.pairwise([{}, *lists])
    for period, (before, after) in zip(log.calendar.periods, changes, strict=True):
        for name in (name for name in before if after.get(name) != before[name]):
            found[name][-1] = found[name][-1]._replace(end=period.since)
        for name in (name for name in after if before.get(name) != after[name]):
            found.setdefault(name, []).append(Tenure(period.since, None, after[name]))
    return found


def seconds_there(spells: Iterable[Tenure], end: float) -> float:
    return sum((end if each.end is None else each.end) - each.start for each in spells)
