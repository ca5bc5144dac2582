"""What is wrong with a robot's driving, for /diagnostics and, once each, for the console."""

import logging
import math
import time
from collections.abc import Iterator, Sequence

from gossip_coverage_core.site.pose import Pose
from gossip_coverage_core.traffic import DriveResult, Pilot
from gossip_coverage_core.traffic.pilot import ATTEMPTS

from ....ros.checks.finding import Finding
from ....ros.diagnostics import Advisory, Fault
from .checkup import Checkup

_log = logging.getLogger(__name__)

_PROGRESS, _MOVED = 0.5, 0.1  # m
# Seconds of the node's clock.
_STANDING = 3.0  # after which a robot says why it stands
_STUCK = 60.0  # with a goal and no progress
_RECENT = 60.0  # for which a failed path is reported
_START_UP = 20.0  # in which Nav2 is not yet expected to work
_QUIET = 300.0  # for which a cause must have been gone to appear on the console again
# Seconds of real time between check-ups. They get rarer while they find the same.
_PERIOD_WITH_FAULTS, _PERIOD_WITHOUT = 15.0, 300.0


class Health:
    def __init__(self, checkup: Checkup, pilot: Pilot) -> None:
        self._checkup, self._pilot = checkup, pilot
        self._checking: Iterator[None] | None = None
        self._checked_at = time.monotonic()
        self._findings: list[Finding] | None = None
        self._period = _PERIOD_WITH_FAULTS
        self._logged: dict[str, float] = {}
        self._place = (math.inf, math.inf)
        self._now = self._stuck_for = self._failed_at = 0.0
        self._failed_paths, self._given_up = 0, ""
        self._rest, self._moved_at = (math.inf, math.inf), 0.0
        self.problem: str | None = None
        self.standing_because = ""
        """Empty while the robot moves."""

    @property
    def standing_for(self) -> float:
        return self._now - self._moved_at

    @property
    def is_blind(self) -> bool:
        """A costmap that gets no scans shows a clear floor."""
        return any(f.check == "scans" and f.level == "fail" for f in self._findings or ())

    def update(
        self,
        now: float,
        pose: Pose | None,
        faults: Sequence[str | None],
        has_goal: bool,
        outcome: DriveResult | None,
    ) -> None:
        """`faults` keep the robot from driving."""
        self._check_progress(now, pose, has_goal, outcome)
        errors = [fault for fault in faults if fault]
        self._explain_standing(pose, errors, has_goal)
        warnings: list[str] = []
        if self._pilot.failures and now < self._failed_at + _RECENT:
            causes = errors if len(self._pilot.failures) >= ATTEMPTS else warnings
            causes.append(self._pilot.failures[-1])
        if self._stuck_for > _STUCK and not errors:
            hindrance = None if self._pilot.job else self._pilot.hindrance
            cause = self._given_up or hindrance or "other robots are in the way"
            warnings.append(f"no progress for over {_STUCK:g} s: {cause}")
        self._check_up(ill=bool(errors or warnings))
        for finding in self._findings or ():
            (errors if finding.level == "fail" else warnings).append(finding.text)
        causes = [*errors, *warnings]
        if now > _START_UP or self._pilot.failures:
            self._log(causes)
        is_grave = (errors and now > _START_UP) or self._stuck_for > 2 * _STUCK
        kind = Fault if is_grave else str if errors or self._stuck_for > _STUCK else Advisory
        self.problem = kind("; ".join(causes)) or None

    def _explain_standing(self, pose: Pose | None, faults: Sequence[str], has_goal: bool) -> None:
        if pose and math.dist(pose[:2], self._rest) > _MOVED:
            self._rest, self._moved_at = pose[:2], self._now
        if self.standing_for < _STANDING:
            self.standing_because = ""
        elif faults:
            self.standing_because = faults[0]
        elif not has_goal:
            self.standing_because = "it has no goal: see its activity"
        else:
            self.standing_because = self._pilot.hindrance or self.standing_because

    def _check_progress(
        self, now: float, pose: Pose | None, has_goal: bool, outcome: DriveResult | None
    ) -> None:
        self._stuck_for += (now - self._now) * has_goal
        self._now = now
        if self._pilot.paths["failed"] != self._failed_paths:
            self._failed_paths, self._failed_at = self._pilot.paths["failed"], now
        if outcome and outcome.failure:
            self._given_up = outcome.failure
            self._log([f"gave a goal up: {outcome.failure}"])
        elif pose and (outcome or math.dist(pose[:2], self._place) > _PROGRESS):
            self._place, self._stuck_for, self._given_up = pose[:2], 0.0, ""

    def _check_up(self, *, ill: bool) -> None:
        if not ill and self._findings == []:
            self._period = _PERIOD_WITH_FAULTS
        period = self._period if ill or self._findings != [] else _PERIOD_WITHOUT
        is_due = self._now > _START_UP and time.monotonic() > self._checked_at + period
        if self._checking is None and is_due:
            self._checking = self._examine()
        if self._checking is not None and next(self._checking, True):
            self._checking, self._checked_at = None, time.monotonic()

    def _examine(self) -> Iterator[None]:
        findings = yield from self._checkup.run()
        findings = [finding for finding in findings if finding.level in ("warn", "fail")]
        self._period = (
            min(2 * self._period, 4 * _PERIOD_WITH_FAULTS)
            if findings == self._findings
            else _PERIOD_WITH_FAULTS
        )
        self._findings = findings

    def _log(self, causes: Sequence[str]) -> None:
        for cause in causes:
            if self._now > self._logged.get(cause, -math.inf) + _QUIET:
                _log.warning(cause)
                self._logged = {c: t for c, t in self._logged.items() if self._now < t + _QUIET}
            self._logged[cause] = self._now
