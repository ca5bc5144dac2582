"""Checks the localiser's pose against the robot's scans: how far off is it, and is the robot lost?

The localiser's own covariance is no guide, as AMCL's stays small after a wrong fix.
"""

import cmath
import math
from enum import Enum, auto

import numpy as np

from ...site.floor.raster import FREE, Raster
from ...site.pose import Pose
from ...support.arrays import Floats
from .scan_match import Fit, Match, NearbyWalls, Scan

MOST_ERROR = 0.7
"""m. A smaller error is allowed for. With a clearly larger one, the robot is lost."""

# Seconds.
_PERIOD, _VERDICT_PERIOD = 0.25, 1.5
_STALE = 3.0  # with no scan, after which nothing is known of the error

_VERDICTS = 3  # So many more must say one thing than the other, for the robot to be lost or found.
_SAME_SHIFT = 0.3  # m
_EVIDENCE = 4  # points of a scan, which is 0.6 m of wall
# Shares of a scan's points.
_CLEAR_VIEW = 0.8  # on walls. With more clutter than that leaves, some fits are chance.
# Where no better pose is near, this one is wrong if fewer lie on walls, and more behind them.
# A room whose furniture or doors have changed since the mapping stays within these.
_LEAST_ON_WALLS, _MOST_BEHIND_WALLS = 0.4, 0.25


class _Verdict(Enum):
    RIGHT = auto()
    POSSIBLE = auto()
    """No pose fits better, but few walls are in view, or some are not where the map has them."""
    UNCLEAR = auto()
    """Another pose fits better, but so it would if a row of things stood before a wall."""
    WRONG = auto()


class PoseCheck:
    """With no scans it takes the pose on trust."""

    def __init__(self, raster: Raster) -> None:
        self._raster = raster
        self._walls: NearbyWalls | None = None
        self._sensor, self._shift, self._turn = 0j, 0j, 0.0
        """What corrects a pose: a turn about the sensor's place, and then a shift."""
        self._wrong_place = 0j
        self._seen_at = self._judged_at = -math.inf
        self._doubts, self._proven = 0, 0j
        """Verdicts against the pose, less those for it; and the shift that the last one found."""
        self._verdict = _Verdict.POSSIBLE
        self.right_at = 0.0
        """When a scan last bore the pose out."""
        self.is_lost = False
        self._likely_place: complex | None = None

    @property
    def error(self) -> Floats:
        """x and y, from where the localiser puts the robot to where it is."""
        return np.array([self._shift.real, self._shift.imag])

    @property
    def is_sure(self) -> bool:
        """Whether what the robot sees, and the map lacks, is really there."""
        return self._verdict in (_Verdict.RIGHT, _Verdict.POSSIBLE) and not self.is_lost

    @property
    def problem(self) -> str | None:
        if not self.is_lost:
            return None
        place = self._likely_place
        hint = f", but near ({place.real:.0f}, {place.imag:.0f})" if place else ""
        return (
            f"it is lost, as its scans do not fit the map where it thinks it is{hint}: give its "
            "localiser the true pose, as with 2D Pose Estimate in RViz"
        )

    def corrected(self, pose: Pose) -> Pose:
        """From the localiser's map frame to the true one."""
        arm = (complex(pose.x, pose.y) - self._sensor) * cmath.exp(1j * self._turn)
        place = self._sensor + self._shift + arm
        return Pose(place.real, place.imag, pose.yaw + self._turn)

    def for_localiser(self, poses: Floats) -> Floats:
        """The other way, for (k, 3) x, y and yaw."""
        arms = poses[:, :2] @ [1, 1j] - self._sensor - self._shift
        places = self._sensor + arms * cmath.exp(-1j * self._turn)
        return np.column_stack([places.real, places.imag, poses[:, 2] - self._turn])

    def wants_scan(self, now: float) -> bool:
        return now >= self._seen_at + _PERIOD

    def age(self, now: float) -> None:
        """A robot that was lost stays so."""
        if now > self._seen_at + _STALE:
            self._shift, self._turn, self._verdict = 0j, 0.0, _Verdict.POSSIBLE

    def see(self, now: float, scan: Scan) -> None:
        sensor = scan.sensor
        if self._walls is None or not self._walls.covers(sensor):
            self._walls = NearbyWalls(self._raster, sensor)
        match = Match(self._walls, scan)
        fit, self._seen_at = match.best_of(self._shift, self._turn), now
        refined = match.refined(fit, MOST_ERROR)
        if match.on_walls(refined) >= _CLEAR_VIEW * match.size:
            fit = refined
        if now >= self._judged_at + _VERDICT_PERIOD:
            self._judged_at = now
            if match.through_walls(refined) >= _EVIDENCE:
                refined = max(refined, match.best_within(MOST_ERROR), key=lambda each: each.score)
            if _overrules(match, refined, fit):
                fit = refined
            self._count(now, self._judge(match, refined, sensor), sensor)
        if self._verdict is _Verdict.WRONG or self.is_lost:
            fit = Fit()
        self._sensor, self._shift, self._turn = sensor, fit.shift, fit.turn

    def _judge(self, match: Match, near: Fit, sensor: complex) -> _Verdict:
        """`near` is the best fit that leaves the pose about right."""
        on_walls, through_walls = match.on_walls(near), match.through_walls(near)
        if match.size - on_walls >= _EVIDENCE:
            best = match.best_within()
            is_plain = match.on_walls(best) >= _CLEAR_VIEW * match.size
            self._likely_place = sensor + best.shift if is_plain else None
            is_better = best.score >= near.score + _EVIDENCE
            is_proven = is_better and self._doubts and abs(best.shift - self._proven) < _SAME_SHIFT
            if abs(best.shift) > MOST_ERROR and (is_proven or _overrules(match, best, near)):
                self._proven = best.shift
                return _Verdict.WRONG
            is_walled_in = through_walls > _MOST_BEHIND_WALLS * match.size
            if on_walls < _LEAST_ON_WALLS * match.size and (
                is_walled_in or not self._is_free(sensor)
            ):
                return _Verdict.WRONG
            if is_better:
                return _Verdict.UNCLEAR
        is_borne_out = on_walls >= 2 * _EVIDENCE and through_walls <= on_walls / 8
        return _Verdict.RIGHT if is_borne_out else _Verdict.POSSIBLE

    def _count(self, now: float, verdict: _Verdict, sensor: complex) -> None:
        """A crowd that hides the walls does not end being lost. A new, possible pose does."""
        self._verdict = verdict
        if verdict is _Verdict.WRONG:
            self._wrong_place = sensor
        is_new = self.is_lost and abs(sensor - self._wrong_place) > MOST_ERROR
        is_right = verdict is _Verdict.RIGHT or (verdict is _Verdict.POSSIBLE and is_new)
        change = (verdict is _Verdict.WRONG) - is_right
        self._doubts = min(max(self._doubts + change, 0), _VERDICTS)
        if self._doubts in (0, _VERDICTS):
            self.is_lost = self._doubts > 0
        if verdict is _Verdict.RIGHT and not self._doubts:
            self.right_at = now

    def _is_free(self, place: complex) -> bool:
        pixel = self._raster.pixel_at(place.real, place.imag)
        return pixel is not None and bool(self._raster.occupancy[pixel] == FREE)


def _overrules(match: Match, better: Fit, fit: Fit) -> bool:
    """Whether it scores more, and also mends beams that the other sends through walls."""
    if better.score < fit.score + _EVIDENCE:
        return False
    return match.through_walls(fit) >= 2 * match.through_walls(better) + _EVIDENCE
