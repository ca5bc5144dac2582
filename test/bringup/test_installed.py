"""A Gazebo that cannot run our worlds is named before anything starts."""

import shutil

import pytest

from gossip_coverage.bringup.installed import require_gazebo
from gossip_coverage_core.support.errors import InputError

FORTRESS = {"ign": "echo 6.16.0"}
CLASSIC = {"gz": "echo 'Invalid arguments' >&2; exit 255"}
TOOLS_ALONE = {"gz": "echo \"The 'gz' command provides a command line interface\""}


@pytest.mark.parametrize("programs", [FORTRESS, FORTRESS | CLASSIC, TOOLS_ALONE])
@pytest.mark.parametrize(("distro", "advice"), [("humble", "gzharmonic"), ("jazzy", "ros_gz")])
def test_another_gazebo_is_refused(tmp_path, monkeypatch, programs, distro, advice):
    for name, script in programs.items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / name).chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("ROS_DISTRO", distro)
    with pytest.raises(InputError, match=f"Harmonic or later.*{advice}"):
        require_gazebo()


@pytest.mark.skipif(not shutil.which("gz"), reason="needs Gazebo's `gz` on the PATH")
def test_real_gazebo_is_accepted_until_its_simulator_is_hidden(tmp_path, monkeypatch):
    require_gazebo()
    (tmp_path / "other1.yaml").write_text(
        "{format: 1.0.0, library_name: other, library_version: 1.0.0, library_path: /none,"
        " commands: [other: Something else.]}"
    )
    monkeypatch.setenv("GZ_CONFIG_PATH", str(tmp_path))
    with pytest.raises(InputError, match="has no command `sim`"):
        require_gazebo()
