"""Carries saved state over to a scenario that gives the robots other ids."""

from collections.abc import Callable, Sequence

from ...scenario import Scenario, guest_id

NewId = Callable[[int], int]


def renumbering(before: Sequence[str], scenario: Scenario) -> NewId:
    """`before` is the `numbering` that the state was saved under. Robots are matched by name.

    A name that has gone, with a new one in its place, counts as a robot that was renamed.
    """
    after = scenario.numbering
    known = {*after, *(robot.name for robot in (*scenario.robots, *scenario.removed))}
    ids = {guest_id(name): index for index, name in enumerate(after)}
    for index, name in enumerate(before):
        is_renamed = name not in known and index < len(after) and after[index] not in before
        ids[index] = index if is_renamed else scenario.id_of(name)
    return lambda robot: ids.get(robot, robot)
