"""No silent waits: progress, Ctrl-C, runs that cannot fit, and runs on a cluster."""

import json
import os
import pty
import signal
import subprocess
import sys

import pytest
from processes import running

from gossip_coverage.cli import main, stress
from gossip_coverage_core.simulator import footprint

COMMAND = [sys.executable, "-m", "gossip_coverage.cli"]
ENDLESS = ["simulate", "lab", "--duration", "1e8", "--json"]


@pytest.mark.parametrize(
    ("words", "progress"),
    [(ENDLESS, "s simulated"), (["stress", "--jobs", "2", "--json"], "of 10,000 seeds")],
)
def test_a_long_run_shows_progress_off_a_terminal_and_stops_on_ctrl_c(words, progress):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with running(COMMAND + words, **pipes) as run:
        assert any(progress in line for line in run.stderr)
        os.killpg(run.pid, signal.SIGINT)  # As a terminal does: to the workers too.
        out, err = run.communicate()
    assert (run.returncode, out) == (130, "")
    assert all(line.startswith("[") for line in err.splitlines()), err


def test_a_terminal_gets_one_line_that_is_redrawn():
    ours, theirs = pty.openpty()
    environment = {**os.environ, "TERM": "xterm"}
    with running(COMMAND + ENDLESS, stderr=theirs, env=environment) as run:
        os.close(theirs)
        shown = b""
        while shown.count(b"s simulated") < 2:
            shown += os.read(ours, 4096)
        run.send_signal(signal.SIGINT)
        run.wait()
    os.close(ours)
    assert b"\n" not in shown
    assert run.returncode == 130


def test_a_run_that_cannot_fit_is_refused_with_the_estimate(monkeypatch, capsys, tmp_path):
    monkeypatch.setattr(footprint, "bytes_free", lambda: 1e8)
    (tmp_path / "line.csv").write_text(
        "source,target,weight\n" + "".join(f"{v},{v + 1},1\n" for v in range(20_000))
    )
    words = ["simulate", str(tmp_path / "line.csv"), "--robots", "5000", "--settled", "patrol"]
    assert main([*words, "--log", str(tmp_path / "run.jsonl")]) == 2
    assert "need about 0.5 GB of memory, and 0.1 GB is free" in capsys.readouterr().err
    assert not (tmp_path / "run.jsonl").exists()


def test_free_memory_heeds_a_limit_on_the_process(monkeypatch):
    assert footprint.bytes_free() > 0
    monkeypatch.setattr(footprint.resource, "getrlimit", lambda _: (1000, 1000))
    assert footprint.bytes_free() == 0


def test_stress_runs_its_seeds_on_a_dask_cluster(monkeypatch, capsys):
    distributed = pytest.importorskip("distributed")
    local = {"n_workers": 1, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(threads_per_worker=2, **local) as cluster:
        words = ["stress", "--seeds", "3", "--scheduler", cluster.scheduler_address, "--json"]
        assert main(words) == 0
        assert json.loads(capsys.readouterr().out) == {"seeds": 3, "failures": {}}
        monkeypatch.setattr(
            stress, "_broken_guarantee", lambda *_: distributed.get_worker().address
        )
        assert main(words) == 1
        workers = set(json.loads(capsys.readouterr().out)["failures"].values())
        assert workers == set(cluster.scheduler_info["workers"])
