"""The helper that keeps the tests of child processes from hanging."""

import signal
import subprocess

import pytest
from processes import running


def test_a_child_hears_ctrl_c_though_the_tests_ignore_it():
    before = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        with running(["sleep", "60"]) as child:
            child.send_signal(signal.SIGINT)
            assert child.wait() == -signal.SIGINT
    finally:
        signal.signal(signal.SIGINT, before)


def test_a_child_that_does_not_stop_is_killed_with_its_own_children_and_fails_the_test():
    command = ["sh", "-c", "(sleep 60; echo survived) & wait"]
    with (
        pytest.raises(pytest.fail.Exception, match="killed after"),
        running(command, seconds=0.2, stdout=subprocess.PIPE) as child,
    ):
        output = child.stdout.read()
    assert (child.returncode, output) == (-signal.SIGKILL, b"")


def test_a_child_does_not_outlive_its_block():
    with running(["sleep", "60"]) as child:
        pass
    assert child.returncode == -signal.SIGKILL
