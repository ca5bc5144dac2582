"""How long each checkpoint has waited."""

from collections.abc import Iterator

from ..link import FleetLink
from .models import CheckpointStatus, ShownCheckpoint


def shown_checkpoints(link: FleetLink) -> Iterator[ShownCheckpoint]:
    """On the link's thread. A robot may know of a wait that began before the console listened."""
    record, now = link.record, link.now
    waits = {} if link.trouble else record.checkpoint_waits(now)
    told = "\n".join(text for status in link.statuses.values() for text in status.problems)
    for point in link.scenario.checkpoints:
        wait = waits.get(point.name)
        status: CheckpointStatus = "unknown"
        if wait and record.calendar.is_excused(point.name, now):
            status = "excused"
        elif wait:
            is_late = wait.overdue_since is not None or f"the checkpoint {point.name} is " in told
            status = "overdue" if is_late else "ok"
        yield ShownCheckpoint(
            name=point.name,
            at=(point.x, point.y),
            every=point.every,
            waited=round(max(now - wait.since, 0.0)) if wait else None,
            status=status,
        )
