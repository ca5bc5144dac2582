"""A real console in a process of its own, with or without real nodes beside it."""

import os
import re
import signal
import sys
import time
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from pathlib import Path

import pytest
from processes import PATIENCE

from gossip_coverage.bringup.fleet import fleet_nodes
from gossip_coverage.bringup.loopback import private_domain
from gossip_coverage.bringup.supervisor import Supervisor
from gossip_coverage_core.inputs import load_scenario

pytest.importorskip("fastapi", reason="the console's packages are not installed")
httpx = pytest.importorskip("httpx")

OPERATOR, WATCHER = "operator-token-for-tests", "watcher-token-for-tests"
"""Of Ann and of Ben."""


def until(condition, what):
    """Returns the condition's first true value."""
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.1)
    return result


class RunningConsole:
    """`api` is an httpx client with the operator's token. The port outlasts a restart."""

    def __init__(self, source, folder, supervisor, flags):
        self.source, self.data, self.token_file = source, folder / "data", folder / "tokens"
        self.token_file.touch(0o600)
        self.token_file.write_text(f"{OPERATOR} operator Ann\n{WATCHER} watcher Ben\n")
        self._supervisor, self._flags, self.port = supervisor, flags, 0
        headers = {"Authorization": f"Bearer {OPERATOR}"}
        self.api = httpx.Client(headers=headers, timeout=PATIENCE, trust_env=False)

    @property
    def url(self):
        return f"http://127.0.0.1:{self.port}"

    @property
    def process(self):
        return self._supervisor.processes["console"]

    @property
    def output(self):
        return self._supervisor.output("console").read_text()

    def link(self, token=OPERATOR):
        return f"{self.url}/#token={token}"

    def start(self):
        words = "console", self.source, "--port", self.port, "--data", self.data, *self._flags
        words = *words, "--token-file", self.token_file
        self._supervisor.output("console").write_text("")
        command = [sys.executable, "-m", "gossip_coverage.cli", *map(str, words)]
        self._supervisor.start_command("console", command)

        def has_started():
            assert self.process.poll() is None, self.output
            return re.search(r"127.0.0.1:(\d+)/.*Ctrl-C", self.output, re.DOTALL)

        self.port = int(until(has_started, "the console")[1])
        self.api.base_url = self.url

    def kill(self, number=signal.SIGKILL):
        """Returns the exit status."""
        self.process.send_signal(number)
        return self.process.wait(PATIENCE)

    def get(self, path, **query):
        """The JSON of an answer that must be a success."""
        return _json_of(self.api.get(path, params=query or None))

    def post(self, path, body=None):
        return _json_of(self.api.post(path, json=body))


class RunningNodes:
    """The nodes of a scenario file, with built-in robots and no monitor. Labels are NodeSpec's."""

    def __init__(self, source, folder, supervisor, speedup):
        scenario = replace(load_scenario(source), path=Path(source))
        specs = fleet_nodes(scenario, speedup=speedup, run_folder=folder)
        self.specs = {each.label: each for each in specs if each.executable != "coverage_monitor"}
        self.supervisor = supervisor

    def start(self, *labels):
        """All of them, if none is named."""
        for label in labels or self.specs:
            self.supervisor.start(self.specs[label])

    def signal(self, number, *labels):
        """SIGSTOP puts a robot out of reach, and SIGCONT brings it back."""
        for label in labels or self.specs:
            os.kill(self.supervisor.processes[label].pid, number)
            if number in (signal.SIGKILL, signal.SIGTERM):
                self.supervisor.processes.pop(label).wait(PATIENCE)


@contextmanager
def running_console(source, folder, *flags):
    """With no fleet, unless a flag is `--demo`. It is in a DDS domain of its own."""
    with private_domain(), _console(source, folder, flags) as console:
        yield console


@contextmanager
def console_and_nodes(source, folder, *flags, speedup=5.0, start_nodes=True):
    """`source` is a file. For a mesh, make it with `bringup.fleet.rehearsed`."""
    pytest.importorskip("rclpy", reason="ROS 2 is not installed")
    with private_domain(), Supervisor(folder / "nodes") as supervisor:
        nodes = RunningNodes(source, folder, supervisor, speedup)
        if start_nodes:
            nodes.start()
        with _console(source, folder, flags) as console:
            yield console, nodes


@contextmanager
def _console(source, folder, flags):
    with ExitStack() as stack:
        console = RunningConsole(source, folder, stack.enter_context(Supervisor(folder)), flags)
        stack.enter_context(closing(console.api))
        console.start()
        yield console


def _json_of(answer):
    assert answer.is_success, f"{answer.status_code}: {answer.text}"
    return answer.json()
