"""What is wrong with a fleet, going by all its robots' statuses. No one robot can tell."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gossip_coverage_core.graphs.bypass import bypass
from gossip_coverage_core.scenario import Scenario
from gossip_coverage_core.support.errors import InputError

from ..fleet_key import read_key
from ..robot_status import RobotStatus, Runs
from .finding import cause_and_fix, with_fix
from .scenario_digest import differing_keys, digests_of

_BESIDE = 5.0  # m from the dock that a robot waits for
_WAITS_IN_VAIN = 150.0  # s. For a while, it may be letting a robot that is on its way go first.

Statuses = Mapping[str, RobotStatus]
Mask = NDArray[np.bool_]


class Problem(NamedTuple):
    check: Literal["silent", "scenario", "floor", "dock", "robot"]
    robots: tuple[str, ...]
    cause: str
    fix: str = ""

    @property
    def named_cause(self) -> str:
        return f"{', '.join(self.robots)}: {self.cause}" if self.robots else self.cause

    @property
    def text(self) -> str:
        return with_fix(self.named_cause, self.fix)


class FleetCheck:
    """Two robots tell of an exchange one after the other. So a problem with floor or with a dock
    counts only once it has lasted for `patience` seconds.
    """

    def __init__(self, scenario: Scenario, patience: float) -> None:
        self._scenario, self._patience = scenario, patience
        self._digests = digests_of(scenario, None)
        del self._digests["key_file"]  # An operator's machine need not have the key.
        with suppress(InputError):
            self._digests = digests_of(scenario, read_key(scenario))
        self._floor_since = np.full((2, scenario.graph.n), math.inf)
        """Since when each vertex has been claimed twice, and not at all."""
        self._dock_since: dict[Problem, float] = {}

    @property
    def has_doubts(self) -> bool:
        """Something looked wrong the last time, whether or not it had lasted."""
        return bool(self._dock_since or np.isfinite(self._floor_since).any())

    def is_ours(self, status: RobotStatus) -> bool:
        """Its vertices mean what ours do."""
        return status.graph in ("", self._scenario.graph.fingerprint.hex())

    def problems(self, now: float, statuses: Statuses) -> list[Problem]:
        """`statuses` has the latest of each robot that is heard, whatever its map."""
        ours = {name: status for name, status in statuses.items() if self.is_ours(status)}
        self._dock_since = {p: self._dock_since.get(p, now) for p in self._free_docks(ours)}
        return [
            *self._silent(statuses),
            *self._differing_scenarios(statuses),
            *self._floor(now, ours),
            *(each for each, since in self._dock_since.items() if now >= since + self._patience),
            *_own_problems(statuses),
        ]

    def _silent(self, statuses: Statuses) -> Iterator[Problem]:
        if names := tuple(r.name for r in self._scenario.robots if r.name not in statuses):
            needs = "this fleet key" if self._scenario.link == "mesh" else "this ROS_DOMAIN_ID"
            fix = f"check the power, the Wi-Fi, and that the node runs, with {needs}"
            yield Problem("silent", names, "no answer", fix)

    def _differing_scenarios(self, statuses: Statuses) -> Iterator[Problem]:
        """Where this machine has no key, that of most robots is taken for the right one."""
        keys = Counter(status.scenario.get("key_file") for status in statuses.values())
        usual = next((key for key, _ in keys.most_common() if key), "")
        wanted = {"key_file": usual, **self._digests}
        robots: dict[tuple[str, ...], list[str]] = {}
        for name, status in sorted(statuses.items()):
            differing = differing_keys(wanted, status.scenario)
            if differing := differing or ([] if self.is_ours(status) else ["map"]):
                robots.setdefault(tuple(differing), []).append(name)
        file = self._scenario.path.name if self._scenario.path else self._scenario.name
        for names_of_keys, names in robots.items():
            cause = f"the scenario differs from {file} in {', '.join(names_of_keys)}"
            fix = "copy one scenario, map and key to every machine, and restart the nodes"
            yield Problem("scenario", tuple(names), cause, fix)

    def _floor(self, now: float, statuses: Statuses) -> Iterator[Problem]:
        n = self._scenario.graph.n
        claims, is_owned = np.zeros(n, int), np.zeros(n, bool)
        for status in statuses.values():
            claims += self._mask(status.territory or ())
            is_owned |= self._mask([*(status.territory or ()), *status.closed_off])
        # Release 0.2 tells only how much it claims.
        is_complete = all(status.territory is not None for status in statuses.values())
        is_wrong = np.array([claims > 1, ~is_owned & is_complete])
        self._floor_since = np.where(is_wrong, np.minimum(self._floor_since, now), math.inf)
        twice, unclaimed = now >= self._floor_since + self._patience
        if twice.any():
            names = (r for r, s in statuses.items() if twice[self._mask(s.territory or ())].any())
            fix = "they must meet, so check that they hear each other and run one scenario"
            cause = f"{self._describe(twice)} is claimed twice"
            yield Problem("floor", tuple(sorted(names)), cause, fix)
        if unclaimed.any():
            cause = f"{self._describe(unclaimed)} is claimed by no robot that answers"
            fix = "bring silent robots back, or wait for their neighbours to take over"
            yield Problem("floor", (), cause, fix)

    def _mask(self, runs: Runs) -> Mask:
        mask = np.zeros(self._scenario.graph.n, bool)
        for first, count in runs:
            mask[first : first + count] = True
        return mask

    def _describe(self, floor: Mask) -> str:
        assert self._scenario.graph.xy is not None, "see check_drivable"
        xy = self._scenario.graph.xy[floor]
        x, y = xy[np.linalg.norm(xy - xy.mean(axis=0), axis=1).argmin()]
        return f"{floor.mean():.1%} of the floor, around ({x:.1f}, {y:.1f}),"

    def _free_docks(self, statuses: Statuses) -> Iterator[Problem]:
        waiting = {name: s for name, s in statuses.items() if s.activity == "queueing"}
        taken = {status.dock for name, status in statuses.items() if name not in waiting}
        for name, status in waiting.items():
            if status.activity_for < _WAITS_IN_VAIN:
                continue
            if free := [
                dock for dock in self._docks_beside(status.dock, name) if dock not in taken
            ]:
                cause = f"it waits to charge, though no robot that answers is in {', '.join(free)}"
                fix = "check that nothing stands in the dock or in the way, and that it has power"
                yield Problem("dock", (name,), cause, fix)

    def _docks_beside(self, name: str | None, robot: str) -> Iterator[str]:
        """Those that the robot may use, and that lie behind no other."""
        scenario = self._scenario
        ways = bypass(scenario.graph, frozenset(dock.vertex for dock in scenario.docks))
        places = [dock.pose[:2] for dock in scenario.docks if dock.name == name]
        for dock in scenario.docks if places else ():
            is_near = math.dist(dock.pose[:2], places[0]) <= _BESIDE and dock.robot in (None, robot)
            if is_near and not ways.in_the_way(scenario.robots[0].start, dock.vertex).size:
                yield dock.name


def _own_problems(statuses: Statuses) -> Iterator[Problem]:
    """One that several robots have comes once."""
    robots: dict[str, list[str]] = {}
    for name, status in sorted(statuses.items()):
        for text in status.problems:
            if text not in status.advice:
                robots.setdefault(text, []).append(name)
    for text, names in robots.items():
        yield Problem("robot", tuple(names), *cause_and_fix(text))
