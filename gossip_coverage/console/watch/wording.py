"""Puts the fleet's problems into words for a person on the site, and tells them apart."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from gossip_coverage_core.scenario import Scenario

from ...client.place_names import place_names
from ...ros.checks.finding import Problem, cause_and_fix
from .models import Severity
from .robots import RobotList

_METRES = r"(-?\d{1,7}(?:\.\d+)?)"
_POSITION = re.compile(rf"(?:\b(?:around|near|at) )?\({_METRES}, {_METRES}\)")
_SECONDS = re.compile(r"(?<![\w.,])(\d{3,12}) s\b")
_AMOUNT = re.compile(
    rf"\b\d[\d,.]*(%|°| (s|min|h|days|m|Hz)\b)| \(and \d+ more\)|(, but )?{_POSITION.pattern}"
)
_OF_ONE_ROBOT = "silent", "robot", "clock", "dock"
"""Each robot's is a problem of its own, so that to acknowledge one hides no other."""
_ALARMS = "silent", "robot"
_INSTALLER = "tell whoever looks after the robots"
_SET_UP = "scenario", "edition", "clock"
"""These are mended at a keyboard."""
_NOT_APPLIED = "apply it under Site, if the robots are to follow it"


class WordedProblem(NamedTuple):
    kind: str
    """All that stays the same for as long as it lasts."""
    check: str
    severity: Severity
    robots: list[str]
    cause: str
    fix: str
    at: tuple[float, float] | None


def lost_fleet(trouble: str) -> WordedProblem:
    cause, fix = cause_and_fix(trouble)
    if cause == "no robot answers":
        first = "check that the robots are on, and that the console's machine is on their network"
        fix = f"{first}. They may well be working on. If it lasts, {_INSTALLER}: {fix}"
    return WordedProblem("fleet", "fleet", "alarm", [], cause, fix or _INSTALLER, None)


def worded(
    problem: Problem, scenario: Scenario, robots: RobotList, *, is_advice: bool = False
) -> Iterator[WordedProblem]:
    if problem.check in _OF_ONE_ROBOT and len(problem.robots) > 1:
        for name in problem.robots:
            one = problem._replace(robots=(name,))
            yield from worded(one, scenario, robots, is_advice=is_advice)
        return
    robot = problem.robots[0] if problem.check in _OF_ONE_ROBOT and problem.robots else ""
    pose, mentioned = robots.last_poses.get(robot), _POSITION.search(problem.cause)
    where = pose and place_names(scenario).of_point(pose.x, pose.y)
    cause, fix = _plainly(problem.named_cause, scenario), _plainly(_fix(problem), scenario)
    if problem.check == "silent":
        cause = _silence(robot, where, robots)
    elif where and problem.check != "clock" and not is_advice:
        cause = cause.replace(robot, f"{robot}, {where}", 1)
    at = (
        (float(mentioned[1]), float(mentioned[2]))
        if mentioned
        else pose and (round(pose.x, 2), round(pose.y, 2))
    )
    severity: Severity = "alarm" if problem.check in _ALARMS else "warning"
    kind = f"{problem.check} {robot} {_without_figures(problem.cause, scenario)}"
    check, severity = ("advice", "advice") if is_advice else (problem.check, severity)
    yield WordedProblem(kind, check, severity, [*problem.robots], cause, fix, at)


def _silence(robot: str, where: str | None, robots: RobotList) -> str:
    status, cause = robots.last_statuses.get(robot), f"{robot} does not answer"
    if where:
        cause += f", and was last heard {where}"
    if where and status and status.charge is not None:
        cause += f", with {status.charge:.0%} of its charge"
    return cause


def _fix(problem: Problem) -> str:
    if problem.check == "silent":
        first = "go to it, and check that it is on, charged and in reach of the Wi-Fi"
        return f"{first}. If it is, {_INSTALLER}: {problem.fix}"
    if problem.check == "file" and problem.fix.startswith("`apply`"):
        return _NOT_APPLIED
    is_set_up = problem.check in _SET_UP or (problem.check == "floor" and problem.robots)
    if is_set_up and not problem.fix.startswith("it takes that up"):
        return f"{_INSTALLER}: {problem.fix}"
    return problem.fix or f"look at the robot, and if it lasts, {_INSTALLER}"


def _plainly(text: str, scenario: Scenario) -> str:
    """With names for coordinates, and minutes for hundreds of seconds."""
    names, text = place_names(scenario), _SECONDS.sub(lambda s: f"{int(s[1]) / 60:.0f} min", text)
    return _POSITION.sub(lambda found: names.of_point(float(found[1]), float(found[2])), text)


def _without_figures(text: str, scenario: Scenario) -> str:
    """The digits in a name stay, as Ward 3 is not Ward 4."""
    text = re.sub("ahead of|behind", "off", _AMOUNT.sub("", text))
    return _name_or_figure(scenario).sub(lambda found: found[1] or "", text)


@lru_cache(2)
def _name_or_figure(scenario: Scenario) -> re.Pattern[str]:
    names = [*scenario.zones, *(each.name for each in scenario.docks)]
    names += [each.name for each in scenario.checkpoints]
    numbered = sorted((name for name in names if re.search(r"\d", name)), key=len, reverse=True)
    kept = "|".join([*map(re.escape, numbered), r"change \d+"])
    return re.compile(rf"({kept})(?!\d)|\b\d[\d,.]*")
