"""The bundled systemd unit, and its command as systemd would start it."""

import configparser
import os
import re
import shlex
import sys
from pathlib import Path

from gossip_coverage_core.support.resources import share_folder

UNIT = share_folder() / "config" / "systemd" / "gossip-coverage@.service"
SETTINGS = UNIT.with_name("gossip-coverage.env")
_OF_ROS = re.compile(r"(ROS|RMW|AMENT|FAST|CYCLONE|GOSSIP)\w*|\w+PATH")


def service():
    unit = configparser.ConfigParser(interpolation=None)
    unit.read_string(UNIT.read_text().replace("\\\n", " "))
    return unit["Service"]


def exec_start():
    """Its words, before systemd replaces variables."""
    program, flag, script = service()["ExecStart"].split(" ", 2)
    return [program, flag, script.removeprefix("'").removesuffix("'").replace("\\'", "'")]


def unit_command(folder, **settings):
    """With the unit's bare environment, and a setup script that exports this test's ROS.

    `settings` are changes to the bundled environment file.
    """
    setup = folder / "setup.bash"
    exported = {name: value for name, value in os.environ.items() if _OF_ROS.fullmatch(name)}
    exported["PATH"] = f"{Path(sys.executable).parent}:{os.environ['PATH']}"
    setup.write_text("".join(f"export {k}={shlex.quote(v)}\n" for k, v in exported.items()))
    scripts = f"{setup} {settings.pop('SETUP_SCRIPTS', '')}"
    variables = [
        "PATH=/usr/bin:/bin",
        f"HOME={folder}",
        *service()["Environment"].split(),
        *re.findall(r"^\w+=.*", SETTINGS.read_text(), re.MULTILINE),
        *(f"{name}={value}" for name, value in {**settings, "SETUP_SCRIPTS": scripts}.items()),
    ]
    return ["env", "-i", *variables, *(word.replace("$$", "$") for word in exec_start())]
