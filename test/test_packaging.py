import subprocess
import sys
import xml.etree.ElementTree as ET
from pathlib import Path

import pytest
from processes import PATIENCE

ROOT = Path(__file__).parents[1]


def test_a_robot_installs_no_viewer_and_no_simulator():
    elements = ET.parse(ROOT / "package.xml").getroot()
    always = {e.text for e in elements if e.tag.endswith("depend") and not e.get("condition")}
    assert "nav2_controller" in always
    heavy = ("rviz", "gz", "gazebo", "xvfb", "nav2_bringup", "navigation2")
    assert not [name for name in always if any(word in name for word in heavy)]


@pytest.mark.parametrize(("word", "said"), [("--name", "gossip_coverage"), ("build_ext", "Cython")])
def test_setup_can_be_read_without_cython_and_says_that_a_build_needs_it(word, said):
    pytest.importorskip("setuptools")
    script = "import runpy, sys; sys.modules['Cython'] = None; runpy.run_path('setup.py')"
    command = [sys.executable, "-c", script, word]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=PATIENCE)
    assert done.returncode == (word == "build_ext")
    assert said in done.stdout + done.stderr
    assert "Traceback" not in done.stderr
