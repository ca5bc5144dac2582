"""Run logs for tests: a short one with one of everything, and those of simulated runs."""

import json
from dataclasses import replace

import numpy as np
from fleets import grid_scenario
from sample_files import SAMPLES

from gossip_coverage_core.scenario.hours import Hours, read_date
from gossip_coverage_core.simulator import simulate
from gossip_coverage_core.storage.runlog import RunLogWriter, read_run_log

SAMPLE = SAMPLES / "run-v1.jsonl"
GUEST = 70_000
BERLIN, HOUR = "Europe/Berlin", 3600.0
WARD = ((2.1, -1.0), (2.7, -1.0), (2.7, 1.0), (2.1, 1.0))
"""Holds vertex 4 of the corridor, and cuts off vertex 5."""


def corridor(**settings):
    """Six vertices 0.6 m apart. Robot 0 owns the first, and robot 1 the rest."""
    return replace(grid_scenario(rows=1, columns=6, starts=(0, 1)), **settings)


def dated_corridor(starts_at="2027-01-04T21:00", **settings):
    return corridor(time_zone=BERLIN, starts_at=read_date(starts_at, BERLIN, 0.0), **settings)


def hours(*texts):
    return Hours.read(texts, BERLIN)


def write_eventful_run(path, scenario=None, guest="guest", detail="flat battery"):
    with RunLogWriter(path, scenario or corridor(), "simulate") as log:
        log.visit(0, 0, 0)
        log.visit(0, 1, 1)
        log.meeting(5, 0, 1, False)
        # An exchange, whose reply takes a moment.
        log.meeting(10, 0, 1, True)
        log.territory(10, 0, np.arange(3))
        log.territory(10.1, 1, np.arange(3, 6))
        log.task(12, 2**62 + 1, None, 1, "requested", "")
        log.task(12, 2**62 + 1, 0, 1, "accepted", "")
        log.visit(20, 0, 1)
        log.task(20, 2**62 + 1, 0, 1, "done", "")
        log.task(25, 2**62 + 2, 1, 5, "refused", detail)
        # Robot 1 dies. A guest then claims its territory, and one vertex too many.
        log.fault(30, "death", 1, detail)
        log.territory(30, 1, np.arange(0))
        log.robot(40, GUEST, guest)
        log.pose(40, GUEST, 2.4, 0.0)
        log.territory(40, GUEST, np.arange(2, 6))
        log.territory(50, GUEST, np.arange(3, 6))
        log.end(60, True)
    return path


def logged_run(scenario, folder, **options):
    """Simulates it, and returns the result and the run log."""
    with RunLogWriter(folder / "run.jsonl", scenario, "simulate") as log:
        result = simulate(scenario, log, **options)
    return result, read_run_log(folder / "run.jsonl")


def notices(log, kind):
    return [notice for notice in log.notices if notice.kind == kind]


def claims_at(log, t):
    """Each robot's vertices."""
    robots = np.unique(log.initial_owner).tolist()
    claims = {robot: np.flatnonzero(log.initial_owner == robot).tolist() for robot in robots}
    claims.update((claim.robot, claim.vertices.tolist()) for claim in log.claims if claim.t <= t)
    return claims


def visits(folder, since=0.0, until=np.inf):
    """(t, robot, vertex), in the order of time."""
    lines = map(json.loads, (folder / "run.jsonl").read_text().splitlines())
    found = ((e["t"], e["robot"], e["vertex"]) for e in lines if e.get("event") == "visit")
    return [visit for visit in found if since <= visit[0] < until]
