"""Who closed what, and for how long."""

from dataclasses import dataclass

from gossip_coverage_core.storage.runlog import RunLog
from gossip_coverage_core.storage.runlog.contents import LoggedClosure

_LAPSE = 10.0
"""Seconds for which a closure may be missing, as its floor changes hands, and stay the same one."""


@dataclass
class ClosureStory:
    by: str
    since: float
    until: float | None
    """None where it lasts to the end."""
    edges: list[tuple[int, int]]
    """All that it held at any time."""
    polygon: list[tuple[float, float]]
    zone: str
    """The name of one that its hours close."""


def closure_stories(log: RunLog) -> tuple[list[ClosureStory], list[list[int]]]:
    """Each closure once, and for each of `log.closed` the indices of those then in force."""
    stories: list[ClosureStory] = []
    spells: list[list[int]] = []
    for floor in log.closed:
        for index in spells[-1] if spells else ():
            stories[index].until = floor.t
        spells.append(sorted({_go_on(stories, closure, floor.t) for closure in floor.closures}))
    return stories, spells


def _go_on(stories: list[ClosureStory], closure: LoggedClosure, t: float) -> int:
    """Continues the closure's story, or begins one."""
    by, since, edges, polygon, zone = closure
    for index in reversed(range(len(stories))):
        story = stories[index]
        same_place = story.polygon == polygon and (polygon or {*story.edges} & {*edges})
        unbroken = story.until is None or t - story.until <= _LAPSE
        if story.by == by and same_place and unbroken:
            story.until, story.edges = None, sorted({*story.edges, *edges})
            return index
        if story.by == by and same_place:  # Stale news has brought it back, or it has shut again.
            since = t if since < (story.until or t) else since
    stories.append(ClosureStory(by, since, None, edges, polygon, zone))
    return len(stories) - 1
