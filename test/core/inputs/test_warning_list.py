"""A scenario keeps what loading it warned of."""

import logging
import subprocess
import sys
import threading

from gossip_coverage_core.inputs import load_scenario
from gossip_coverage_core.inputs.checks.warning_list import collected_warnings

BATTERY = {"runtime": 3600, "charge_time": 3600}


def test_the_warnings_are_those_that_were_logged(caplog):
    far = {"polygon": [[50, 50], [51, 50], [51, 51]]}
    scenario = load_scenario("square", keep_out=far, battery=BATTERY)
    assert len(scenario.warnings) == 2
    assert list(scenario.warnings) == caplog.messages
    assert load_scenario("square").warnings == ()


def test_a_program_that_sets_up_no_logging_still_prints_them():
    program = (
        "from gossip_coverage_core.inputs import load_scenario;"
        f"print(*load_scenario('square', battery={BATTERY}).warnings)"
    )
    ran = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert "cannot sustain" in ran.stdout
    assert ran.stderr == ran.stdout


def test_another_thread_s_warnings_are_not_kept():
    log = logging.getLogger("gossip_coverage_core.storage")
    with collected_warnings() as warnings:
        other = threading.Thread(target=log.warning, args=("theirs",))
        other.start()
        other.join()
        log.warning("mine")
    assert [each.text for each in warnings] == ["mine"]
