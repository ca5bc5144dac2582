"""The shift report's figures: against `simulate`, against a count of their own, and added up."""

import itertools
import json
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from fleets import grid_scenario
from run_logs import BERLIN, logged_run
from shift_figures import added_up, figures_of

from gossip_coverage.cli.simulate import values_of
from gossip_coverage.report.shift import shift_report
from gossip_coverage_core.scenario import Checkpoint, Faults, Outage, Tasks
from gossip_coverage_core.scenario.hours import read_date
from gossip_coverage_core.simulator.stress import random_scenario


def first_drawn(condition):
    return next(filter(condition, map(random_scenario, itertools.count())))


KINDS = {
    "working hours": lambda each: each.working_hours,
    "zones with hours": lambda each: each.zone_hours,
    "changes": lambda each: each.faults.changes,
    "batteries": lambda each: each.docks and not each.time_zone,
    "outages": lambda each: each.faults.outages and each.faults.blockages,
}


@pytest.fixture(scope="module", params=KINDS)
def run(request, tmp_path_factory):
    """One of `stress`, with a checkpoint that is due more often than robots can come."""
    scenario, folder = first_drawn(KINDS[request.param]), tmp_path_factory.mktemp("run")
    if not scenario.faults.changes:
        gauge = Checkpoint("gauge", scenario.graph.n // 2, 0.0, 0.0, every=7.0)
        tasks = scenario.tasks if scenario.tasks.rate else replace(scenario.tasks, rate=0.05)
        scenario = replace(scenario, checkpoints=(*scenario.checkpoints, gauge), tasks=tasks)
    result, _ = logged_run(replace(scenario, time_limit=1e-3), folder)
    return values_of(result), folder / "run.jsonl"


def test_a_whole_run_has_the_figures_of_simulate(run):
    values, log = run
    report = shift_report([log])
    levels = [each.lowest_charge for each in report.robots if each.lowest_charge is not None]
    response = report.coverage.response
    found = {
        "duration": report.recorded,
        "mean_idleness": report.coverage.mean_wait,
        "worst_idleness": report.coverage.longest_wait,
        "mean_robots_at_work": report.mean_robots_at_work,
        "charges": sum(each.charges for each in report.robots),
        "flat_batteries": sum(each.flat_batteries for each in report.robots),
        "lowest_charge": min(levels, default=None),
        **{f"visits {key}": count for key, count in vars(report.visits).items()},
        **{key: count for key, count in vars(report.tasks).items() if key != "unknown"},
        "mean_response_time": response and response.mean,
        "worst_response_time": response and response.worst,
    }
    values = values | values["tasks"] | {f"visits {k}": n for k, n in values["checkpoints"].items()}
    expected = {key: values[key] or 0 for key in found}
    assert {key: found[key] or 0 for key in found} == pytest.approx(expected, rel=1e-4, abs=2e-3)
    assert report.unknown == []


def test_spans_that_adjoin_add_up(run):
    _, log = run
    whole = shift_report([log])
    times = [whole.start + share * whole.recorded for share in (0.21, 0.5, 0.83)]
    parts = [shift_report([log], *span) for span in itertools.pairwise([None, *times, None])]
    assert added_up(parts) == pytest.approx(figures_of(whole), abs=1e-3)
    longest = max(each.coverage.longest_wait or 0 for each in parts)
    assert longest == pytest.approx(whole.coverage.longest_wait)


def recount(lines, start, end):
    """From the raw lines, with none of the product's judges. It knows no hours and no closures."""
    header, *events = lines
    counts, asked, responses = Counter(), {}, []
    for event in (each for each in events if each["event"] == "task"):
        asked.setdefault(event["task"], event["t"])
        if start <= event["t"] < end:
            counts[event["status"]] += 1
            responses += [event["t"] - asked[event["task"]]] * (event["status"] == "done")

    (point,), last = header["checkpoints"], 0.0
    told = [
        e for e in events if e.get("kind") == "checkpoint" and e["values"]["status"] != "failed"
    ]
    for t in [*(each["t"] for each in told), None]:
        deadlines = np.arange(last + point["every"], (t or events[-1]["t"]) - 1e-3, point["every"])
        for k, deadline in enumerate(deadlines, 1):
            counts["late" if t and k == len(deadlines) else "missed"] += start <= deadline < end
        counts["in time"] += bool(t and not deadlines.size and start <= t < end)
        last = t

    stops = [e["t"] for e in events if e["event"] == "fault" and e["kind"] in ("crash", "restart")]
    waited, longest = np.zeros((2, len(header["owner"])))
    for vertex in range(waited.size):
        visits = [e["t"] for e in events if e["event"] == "visit" and e["vertex"] == vertex]
        for before, t in itertools.pairwise([0.0, *visits, np.inf]):
            if before < end and t > start:
                ages = np.array([max(before, start), min(t, end)]) - before
                waited[vertex] += np.diff(ages**2 / 2)[0]
                longest[vertex] = max(longest[vertex], ages[1])
    in_ward = np.array(header["graph"]["xy"])[:, 0] < 1.0
    return {
        "tasks": (counts["requested"], counts["done"]),
        "response": np.mean(responses),
        "visits": (counts["in time"], counts["late"], counts["missed"]),
        "silent": np.diff(np.clip(stops, start, end))[0],
        "ward": (waited[in_ward].mean() / (end - start), longest[in_ward].max()),
        "map": longest.tolist(),
    }


def test_any_span_agrees_with_a_count_from_the_raw_log(tmp_path):
    starts_at = read_date("2027-01-04T23:50", BERLIN, 0.0)
    scenario = replace(
        grid_scenario(rows=4, columns=8, starts=(0, 31)),
        settled="patrol",
        duration=1200.0,
        time_zone=BERLIN,
        starts_at=starts_at,
        zones={"west": ((-1.0, -1.0), (1.0, -1.0), (1.0, 9.0), (-1.0, 9.0))},
        checkpoints=(Checkpoint("gauge", 0, 0.0, 0.0, every=30.0),),
        tasks=Tasks(rate=0.03, service_time=20.0),
        faults=Faults(outages=(Outage("robot0", 500.0, 250.0),)),
    )
    logged_run(scenario, tmp_path)
    lines = [json.loads(line) for line in (tmp_path / "run.jsonl").read_text().splitlines()]
    spans = {("23:51", "23:59"): (60, 540), ("23:59", "00:08"): (540, 1080)}
    for clock_times, span in spans.items():
        report, counted = shift_report([tmp_path], *clock_times), recount(lines, *span)
        ward = report.wards[0]
        assert (report.start - starts_at, report.end - starts_at) == span
        assert (report.tasks.requested, report.tasks.done) == counted["tasks"]
        assert report.coverage.response.mean == pytest.approx(counted["response"])
        assert (report.visits.done, report.visits.late, report.visits.missed) == counted["visits"]
        assert report.robots[0].seconds["silent"] == pytest.approx(counted["silent"])
        assert (ward.name, ward.is_zone) == ("west", True)
        assert (ward.mean_wait, ward.longest_wait) == pytest.approx(counted["ward"])
        assert report.map.waits == pytest.approx(counted["map"], abs=0.051)
        assert report.visits.missed  # The outage lies across the two.
