"""What the launch files need to know of the programs on this machine."""

import os
import re
import shutil
import subprocess

from gossip_coverage_core.support.errors import InputError

_GAZEBO_TIMEOUT = 60.0  # s
_HARMONIC_ON_HUMBLE = (
    "rosdep gives Humble the older Fortress, so install gz-harmonic and ros-humble-ros-gzharmonic "
    "from packages.osrfoundation.org in its place, or use Stage"
)


def is_humble() -> bool:
    return os.environ.get("ROS_DISTRO") == "humble"


def is_lyrical_or_later() -> bool:
    """Names run through the alphabet, and `rolling` comes late in it."""
    return os.environ.get("ROS_DISTRO", "") >= "lyrical"


def require(program: str, advice: str) -> None:
    if shutil.which(program) is None:
        raise InputError(f"{program} is not on the PATH: {advice}")


def require_gazebo() -> None:
    """Fortress's command is `ign`, and Gazebo Classic has a `gz` that knows no `sim`."""
    advice = _HARMONIC_ON_HUMBLE if is_humble() else "install it, with ros_gz"
    advice = f"the worlds need Gazebo Harmonic or later; {advice}"
    require("gz", advice)
    try:
        command = ["gz", "sim", "--versions"]
        done = subprocess.run(command, capture_output=True, text=True, timeout=_GAZEBO_TIMEOUT)
    except subprocess.TimeoutExpired:
        raise InputError("`gz sim --versions` hangs: check how Gazebo is installed") from None
    if not re.search(r"^\d+\.\d+\.\d+", done.stdout, re.MULTILINE):
        raise InputError(f"{shutil.which('gz')} has no command `sim`: {advice}")
