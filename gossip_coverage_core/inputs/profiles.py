"""A profile holds the scenario keys that describe one model of robot."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from ..scenario import Battery, Scenario
from ..support.errors import InputError
from ..support.resources import share_folder
from .load import load_scenario, readable_files
from .schema import read_profile_keys
from .site import Keys
from .text import nearest, shown
from .values import Where
from .yaml_file import read_yaml


def bundled_profiles() -> dict[str, Path]:
    files = (share_folder() / "config" / "robots").glob("*.yaml")
    return {file.stem: file for file in sorted(files)}


def find_profile(source: str) -> Path:
    """A file, or a bundled profile by any whole words of its name that fit no other."""
    path, bundled = Path(source), bundled_profiles()
    if path.suffix or path.name != source or path.is_file():
        return path
    words = source.lower().replace("-", "_").replace(" ", "_")
    fitting = [name for name in bundled if f"_{words}_" in f"_{name}_"]
    if len(fitting) == 1:
        return bundled[fitting[0]]
    if fitting:
        raise InputError(f"{source} may be {' or '.join(fitting)}; name one of them")
    match = nearest(words, bundled)
    fix = f"did you mean {match}?" if match else f"name a file, or one of {', '.join(bundled)}"
    raise InputError(f"{shown(source)} is neither a file nor a bundled robot; {fix}")


@readable_files()
def read_profile(path: Path) -> Keys:
    return read_profile_keys(read_yaml(path, "a robot's profile"), Where(path))


def load_with_profile(source: str | Path, profile: Keys, **overrides: Any) -> Scenario:
    """Every robot is of that model, whatever the source says of it. Overrides come first."""
    given = {key: value for key, value in overrides.items() if value is not None}
    scenario = load_scenario(source, **{**profile, **given})
    model = {
        "speed": profile["speed"],
        "turn_rate": profile["turn_rate"],
        "battery": Battery(**profile["battery"]) if "battery" in profile else None,
        "ros": profile.get("ros", {}),
    }
    return replace(scenario, robots=tuple(replace(robot, **model) for robot in scenario.robots))
