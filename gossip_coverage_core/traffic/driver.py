"""Decides which path a robot may drive now. Each robot runs these rules on what beacons tell it.

1. A robot drives only a path that it has claimed, and claims only a path that keeps its distance
   from every robot and every claim. It announces the claim, and listens for a moment before it
   starts: of two claims that cross, the one with less precedence is withdrawn. So two robots never
   enter a door from both sides. A claim grows leg by leg, well ahead of the robot.
2. A robot that finds no such path announces the one that it wishes for. Those with less precedence
   keep off that path, and step aside if they stand on it.
3. One that cannot step aside, as in a dead end, takes a rank above the asker's and wishes for a
   way out. The asker then steps aside in turn.
4. A claim is dropped when a mark turns up on it, and the next one leads round that. With no short
   way round, the robot waits in front of the mark, and then reports that it is blocked.
5. A robot that has waited too long gives its goal up, so no wait lasts for ever.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..scenario import Robot
from ..support.arrays import Floats
from .claim import PathClaim
from .conflicts import Conflicts
from .intent import MAX_RANK, DrivingState, Intent
from .itinerary import Itinerary
from .lattice import GOAL_TOLERANCE, Lattice
from .margin import Margin
from .obstacles import MARK_GAP, Line, Obstacles
from .others import Other, Others, precedence
from .peer import Peer
from .polyline import NO_POINTS, SPACING, angle_between, bearing, gap, gaps, resample
from .terrain import Terrain

_STAND_OFF = 0.7  # m short of touching a mark that bars the way, at which the robot waits
_ASTRAY = 0.6  # m off its claim, as after a jump of its pose, at which the robot plans anew
_SHARP = math.radians(110)  # A robot stops for such a turn, so its claim ends there.

# Points of a path.
_SHRINK = 5  # A claim shrinks by so many at least, as every change costs a beacon.
_BEND = 10  # A turn is measured over so many to each side.
_GROW_FROM, _GROW_UNTIL = 60, 10  # It grows while so many are left.

_LISTENING = 0.3  # s between announcing a claim and driving it
_REPLANNING = 0.7  # s
_CORNERED = 3.0  # s with nowhere to step aside to, after which a robot asks for a way out
_PATIENCE, _PATIENCE_WITH_NO_WAY = 90.0, 20.0  # s of waiting, after which a goal is given up
_PATIENCE_WHEN_BLOCKED = 6.0  # s, in which a person has walked on


@dataclass(frozen=True)
class DriveResult:
    failure: str | None = None
    """Why the goal was given up. None where the robot arrived."""
    blocked: bool = False
    """By something that is neither on the map nor a robot of the fleet."""


class Driver:
    def __init__(self, terrain: Terrain, robot: Robot) -> None:
        self._terrain, self._id, self._speed = terrain, robot.id, robot.speed
        self.margin = Margin(robot.speed)
        self.barrier: Floats | None = None
        """The mark that the robot is waiting in front of."""
        self._itinerary: Itinerary | None = None
        self._lattice: Lattice | None = None
        self._way_out: Floats | None = None
        """Where a cornered robot is going, ahead of its goal."""
        self._reservation: Intent | None = None
        self._intent = Intent(DrivingState.PARKED)
        self._claim: PathClaim | None = None
        self._peers: dict[int, Peer] = {}
        """Also those that have fallen silent."""
        self._marks = self._foreign_marks = NO_POINTS
        self._here = self._blocked_at = np.full(2, math.inf)
        self._halted = True
        self._now = self._next_step = self._waited = self._last_unhindered = 0.0
        self._blocked_since = 0.0

    @property
    def intent(self) -> Intent:
        return self._intent

    @property
    def claim(self) -> PathClaim | None:
        """What the robot may drive now: the same object until it must stop or start anew."""
        return self._claim if self._intent.state == DrivingState.DRIVING else None

    @property
    def others(self) -> Others:
        return self.others_around(self._here)

    @property
    def hindrance(self) -> str | None:
        """What keeps the robot from its goal just now, in words."""
        if self._halted or self.claim or not (self._has_goal or self._reservation):
            return None
        if self.barrier is not None:
            return "something that is not on the map bars the way at ({:.1f}, {:.1f})".format(
                *self.barrier
            )
        if self._intent.state == DrivingState.WAITING and not len(self._intent.path):
            return "there is no way to the goal, or a parked robot blocks it"
        names = ", ".join(
            other.name for other in self._conflicts.in_the_way(self._intent, self.others)
        )
        return f"it gives way to, or waits for, {names or 'other robots'}"

    def others_around(self, place: Floats) -> Others:
        return Others(self._now, self._peers, place, self._speed)

    def use_robot(self, robot: Robot) -> None:
        """The same robot, as a new scenario has it."""
        self._id = robot.id
        self._speed = self.margin.speed = robot.speed

    def follow(self, route: Floats) -> None:
        self._itinerary, self._lattice = Itinerary(route, self._terrain), None
        self._halted, self._waited, self._blocked_since = False, 0.0, self._now
        self._reservation = None
        if not (self.claim and self.claim.purpose == "aside"):
            self._stand()

    def reserve(self, line: Floats, *, docking: bool = False) -> None:
        """Claims exactly `line` as soon as it is free, ahead of the goal. `path_ended` frees it."""
        self._reservation = Intent(
            DrivingState.WAITING, MAX_RANK, resample(line, SPACING), 0.0, docking
        )
        self._halted, self._way_out = False, None
        self._stand()

    def halt(self) -> None:
        """Drop the goal, and move for nobody until the next one."""
        self.give_up("")
        self._halted, self._intent = True, Intent(DrivingState.PARKED)

    def park(self, now: float, peers: Mapping[int, Peer]) -> None:
        """Takes the place of `update` while the robot cannot drive. It keeps its goal."""
        self._peers.update(peers)
        self._now, self._way_out, self._intent = now, None, Intent(DrivingState.PARKED)

    def keep_off(self, polygons: Sequence[Floats]) -> None:
        self._terrain.closed, self._lattice = polygons, None
        claim = (
            self._claim
            if self._intent.state in (DrivingState.CLAIMING, DrivingState.DRIVING)
            else None
        )
        if claim and claim.purpose != "reserved" and self._terrain.is_forbidden(claim.ahead).any():
            self._stand()

    def path_ended(self, reached: bool) -> DriveResult | None:
        """The robot has reached the end of its claim, or has stopped on the way."""
        claim = self._claim
        assert claim is not None
        if claim.purpose == "reserved":
            self._blocked_since = self._now
        self._way_out = self._reservation = None
        self._stand()
        if reached and claim.purpose == "route" and not self._end_legs(len(claim.joints) + 1):
            self._itinerary = None
            return DriveResult()
        return None

    def give_up(self, reason: str, *, blocked: bool = False) -> DriveResult | None:
        """None where there was no goal to give up."""
        outcome = DriveResult(reason, blocked) if self._itinerary or self._reservation else None
        self._itinerary = self._way_out = self._reservation = self._lattice = None
        self._waited = 0.0
        self._stand()
        return outcome

    def update(
        self,
        now: float,
        here: Floats,
        peers: Mapping[int, Peer],
        marks: Floats = NO_POINTS,
        foreign_marks: Floats = NO_POINTS,
        pose_age: float = 0.0,
    ) -> DriveResult | None:
        """All `marks` are kept clear of. Those that are not foreign may yet make way."""
        elapsed, driven = now - self._now, math.dist(here, self._here)
        self._now, self._here = now, here
        self._marks, self._foreign_marks = marks, foreign_marks
        self._peers.update(peers)
        if self._halted:
            return None
        if not (self.claim and self.claim.purpose == "route"):
            self._waited += elapsed
        if self._claim and self._intent.state in (DrivingState.CLAIMING, DrivingState.DRIVING):
            if self._claim.purpose != "reserved":
                if gap(here[np.newaxis], self._claim.ahead) > _ASTRAY:
                    self._stand()
                    return None
                self._end_legs(self._claim.move_to(here))
                stray = math.dist(here, self._claim.ahead[0])
                self.margin.measure(driven, stray, pose_age if self.claim and driven else 0.0)
            self._check_claim(self._claim, self.others)
        elif now >= self._next_step:
            self._next_step = now + _REPLANNING
            if self._waited > _PATIENCE and (self._has_goal or self._reservation):
                return self.give_up(f"others were in the way for {_PATIENCE:g} s")
            if self._reservation:
                self._claim_reservation(self._reservation, self.others)
            else:
                return self._look_for_way(self.others)
        return None

    def _check_claim(self, claim: PathClaim, others: Others) -> None:
        claiming = self._intent.state == DrivingState.CLAIMING
        conflicts, own = self._conflicts, precedence(self._intent.rank, self._id)
        if conflicts.meets_mark(claim, self._marks) or any(
            conflicts.must_withdraw(claim, own, o) if claiming else conflicts.must_stop(claim, o)
            for o in others.heard
        ):
            self._stand()
        elif claiming and self._now < self._next_step:
            return
        elif (
            self._grow(claim, others)
            or claiming
            or len(self._intent.path) - len(claim.ahead) >= _SHRINK
        ):
            self._intent = replace(self._intent, state=DrivingState.DRIVING, path=claim.ahead)

    def _grow(self, claim: PathClaim, others: Others) -> bool:
        """Adds the next leg, so that the robot need not stop between the two."""
        if claim.purpose != "route" or self._now < self._next_step or self._itinerary is None:
            return False
        if not _GROW_UNTIL <= len(claim.ahead) <= _GROW_FROM:
            return False
        self._next_step = self._now + _REPLANNING
        last, leg = (self._itinerary.leg(len(claim.joints) + more) for more in (0, 1))
        if last is None or leg is None:
            return False
        before, after = bearing(last[-_BEND:][0], last[-1]), bearing(leg[0], leg[:_BEND][-1])
        if angle_between(before, after) > _SHARP:
            return False
        wishes = self._conflicts.wishes(others.wishing(precedence(0, self._id)), claim.margin)
        barred, shunned = others.as_they_are(self._terrain.separation + claim.margin)
        obstacles = Obstacles(barred + wishes, shunned, self._marks, claim.margin)
        joint = claim.ahead[-1]
        path = Lattice(self._terrain, leg, joint).path_to(joint, leg[-1], obstacles)
        if path is None:
            return False
        claim.extend(path)
        self._next_step = self._now
        return True

    def _claim_reservation(self, reservation: Intent, others: Others) -> None:
        claim = PathClaim(reservation.path, "reserved", 0.0)
        if any(self._conflicts.is_taken(claim, other) for other in others.heard):
            self._intent = reservation
        else:
            self._claim, self._intent = claim, replace(reservation, state=DrivingState.CLAIMING)
            self._next_step = self._now + _LISTENING

    def _look_for_way(self, others: Others) -> DriveResult | None:
        here, self.barrier = self._here, None
        goal = self._leg_end(others) if self._way_out is None else self._way_out
        askers = others.wishing(None if goal is None else precedence(self._rank, self._id))
        held_up = self._conflicts.held_up(askers)
        # A robot that is in the way clears it by driving on as well as by stepping aside.
        wishes = [] if held_up else self._conflicts.wishes(askers, self.margin.metres)
        present = self._obstacles(others.as_they_are(self._separation), wishes)
        if goal is not None and (path := self._plan(goal, present)) is not None:
            self._lay_claim(path, aside=self._way_out is not None)
            is_there = math.dist(here, path[-1]) <= GOAL_TOLERANCE
            return self.path_ended(reached=True) if is_there else None
        if not held_up:
            self._last_unhindered = self._now
        elif self._make_way(held_up, others):
            return None
        if goal is None:
            self._intent = Intent(DrivingState.IDLE)
            return None
        return self._wait(goal, others, present)

    def _make_way(self, askers: list[Other], others: Others) -> bool:
        """Steps aside, or asks for a way out. False where it does neither for now."""

        def aside(lines: tuple[list[Line], list[Line]], roomy: bool = False) -> Floats | None:
            wishes, obstacles = self._conflicts.wishes(askers, 0.0), self._obstacles(lines)
            return self._lattice_here().path_aside(self._here, wishes, obstacles, roomy=roomy)

        if (path := aside(others.as_they_are(self._separation))) is not None:
            self._lay_claim(path, aside=True)
            return True
        if aside(others.once_they_have_passed(self._separation)) is not None:
            self._last_unhindered = self._now
        if self._now - self._last_unhindered < _CORNERED:
            return False
        if (path := aside(others.once_they_make_way(self._separation), roomy=True)) is None:
            return False
        if not self._has_goal:
            self._waited = 0.0
        self._way_out, self._last_unhindered = path[-1], self._now
        rank = min(max(asker.precedence[0] for asker in askers) + 1, MAX_RANK)
        self._intent = Intent(DrivingState.WAITING, rank, path, self.margin.metres)
        return True

    def _wait(self, goal: Floats, others: Others, present: Obstacles) -> DriveResult | None:
        lasting = self._obstacles(others.once_they_make_way(self._separation))
        wish = self._plan(goal, replace(lasting, marks=self._foreign_marks))
        self._intent = Intent(
            DrivingState.WAITING, self._rank, NO_POINTS if wish is None else wish, lasting.margin
        )
        if wish is not None:
            return None
        if len(self._foreign_marks) and self._way_out is None:
            unmarked = self._plan(goal, replace(lasting, marks=NO_POINTS))
            if unmarked is not None:
                return self._face_barrier(unmarked, others, present)
        if self._waited > _PATIENCE_WITH_NO_WAY:
            return self.give_up("there is no way to the goal, or a parked robot blocks it")
        return None

    def _face_barrier(self, path: Floats, others: Others, present: Obstacles) -> DriveResult | None:
        """Drives up to the first mark on `path`, and gives it a little time to go away."""
        marks = self._foreign_marks
        room = gaps(path, marks)
        first = int(np.argmax(room <= max(self._terrain.radius, room.min() + SPACING)))
        stop = first - round(_STAND_OFF / SPACING)
        if stop * SPACING > 2 * GOAL_TOLERANCE + _STAND_OFF / 2:
            approach = self._plan(path[stop], present)
            if approach is not None and math.dist(self._here, approach[-1]) > 2 * GOAL_TOLERANCE:
                self._lay_claim(approach, aside=True)
                return None
        self.barrier = marks[np.argmin(np.linalg.norm(marks - path[first], axis=1))]
        if math.dist(self._here, self._blocked_at) > _STAND_OFF:
            self._blocked_at, self._blocked_since = self._here, self._now
        if self._now < self._blocked_since + _PATIENCE_WHEN_BLOCKED:
            return None
        x, y = self.barrier
        if gap(self.barrier[np.newaxis], np.vstack([NO_POINTS, *others.silent])) < self._separation:
            return self.give_up(
                f"a robot that has fallen silent bars the way at ({x:.1f}, {y:.1f})"
            )
        reason = f"something that is not on the map bars the way at ({x:.1f}, {y:.1f})"
        return self.give_up(reason, blocked=True)

    def _plan(self, goal: Floats, obstacles: Obstacles) -> Floats | None:
        if self._terrain.closed_gap(goal[np.newaxis], SPACING)[0] == 0 and self._is_last_leg:
            return None
        return self._lattice_here().path_to(self._here, goal, obstacles)

    def _obstacles(
        self, lines: tuple[list[Line], list[Line]], wishes: Sequence[Line] = ()
    ) -> Obstacles:
        return Obstacles([*lines[0], *wishes], lines[1], self._marks, self.margin.metres)

    def _lay_claim(self, path: Floats, *, aside: bool) -> None:
        margin = self.margin.metres
        self._claim = PathClaim(path, "aside" if aside else "route", margin, gap(path, self._marks))
        self._intent = Intent(DrivingState.CLAIMING, self._rank, path, margin)
        self._next_step = self._now + _LISTENING

    def _stand(self) -> None:
        self._intent, self._next_step = Intent(DrivingState.IDLE, self._rank), self._now
        self._last_unhindered, self.barrier = self._now, None

    def _end_legs(self, count: int) -> bool:
        """False where the last of them was the last of the route."""
        for _ in range(count):
            self._lattice, self._waited = None, 0.0
            if not (self._itinerary and self._itinerary.advance()):
                return False
        return True

    def _leg_end(self, others: Others) -> Floats | None:
        """A leg does not end where the robot cannot stand, unless the route does."""
        if self._itinerary is None:
            return None
        parked, _ = others.once_they_make_way(self._separation)
        taken = [*parked, Line(self._marks, self._terrain.radius + MARK_GAP)]
        while (leg := self._itinerary.leg()) is not None:
            is_free = all(gap(leg[-1:], line.points) >= line.separation for line in taken)
            if is_free or not self._itinerary.lengthen():
                end: Floats = leg[-1]
                return end
            self._lattice = None
        return None

    @property
    def _conflicts(self) -> Conflicts:
        return Conflicts(self._terrain, self._here)

    @property
    def _has_goal(self) -> bool:
        return self._itinerary is not None or self._way_out is not None

    @property
    def _is_last_leg(self) -> bool:
        return self._itinerary is None or self._itinerary.leg(1) is None

    @property
    def _separation(self) -> float:
        return self._terrain.separation + self.margin.metres

    @property
    def _rank(self) -> int:
        return 0 if self._way_out is None else self._intent.rank

    def _lattice_here(self) -> Lattice:
        if self._lattice is None or not self._lattice.has_room_around(self._here):
            leg = self._itinerary.leg() if self._itinerary else None
            self._lattice = Lattice(self._terrain, NO_POINTS if leg is None else leg, self._here)
        return self._lattice
