"""Every headline figure, against a separate count from the raw log, over seeds of `stress`.

Set GOSSIP_COVERAGE_RECOUNT_SEEDS for more seeds. The log holds no frames, nor when a robot set out
for a task, so `bytes_per_meeting`, `dropped_frames` and `mean_distance` cannot be counted again.
"""

import json
import os
import re
from dataclasses import replace

import pytest
from browser import chromium, open_research
from recount import Recount
from run_logs import logged_run

from gossip_coverage.cli.simulate import values_of
from gossip_coverage.report import write_report
from gossip_coverage.report.run_result import run_result
from gossip_coverage_core.scenario import Checkpoint, Outage, Tasks
from gossip_coverage_core.simulator.stress import random_scenario

DRAWN = map(random_scenario, range(int(os.environ.get("GOSSIP_COVERAGE_RECOUNT_SEEDS", "8"))))
SEEDS = [s.seed for s in DRAWN if not (s.time_zone or s.faults.changes or s.tasks.learn)]
"""The count knows no hours, changes or demand, which other files here cover."""


def close_to(value):
    """A log has times to the millisecond."""
    if isinstance(value, dict):
        return {key: close_to(each) for key, each in value.items()}
    return None if value is None else pytest.approx(value, rel=1e-4, abs=2e-3)


def with_work(scenario):
    gauge = Checkpoint("gauge", scenario.graph.n // 2, 0.0, 0.0, every=25.0)
    tasks = scenario.tasks if scenario.tasks.rate else Tasks(rate=0.05)
    return replace(scenario, checkpoints=(*scenario.checkpoints, gauge), tasks=tasks)


def as_drawn(scenario):
    return scenario


def cut_short(scenario):
    """Work is then left open, and floor in dispute."""
    return replace(with_work(scenario), time_limit=1e-3)


def dying(scenario):
    """One after the other, all die for good."""
    names, share = [robot.name for robot in scenario.robots], scenario.duration / 2
    deaths = tuple(Outage(name, share * (k + 1) / len(names)) for k, name in enumerate(names))
    faults = replace(scenario.faults, outages=deaths, joins=(), leaves=(), rescue=None)
    return replace(with_work(scenario), faults=faults)


def run(scenario, folder):
    """The JSON of `simulate`, the log as the product reads it, and the recount."""
    result, log = logged_run(scenario, folder)
    write_report(folder / "run.jsonl", folder / "run.html", plan_seconds=0.01)
    return values_of(result), log, Recount(folder / "run.jsonl")


def check_summary(values, count):
    mean_idleness, worst_idleness = count.idleness()
    expected = {
        "initial_cost": count.cost(0),
        "cost": count.cost(-1),
        "duration": count.end,
        "exchanges": sum(meeting["exchanged"] for meeting in count.of("meeting")),
        "takeovers": len(count.of("fault", "takeover")),
        "flat_batteries": len(count.of("fault", "flat battery")),
        "charges": count.charges(),
        "lowest_charge": count.lowest_charge(),
        "mean_robots_at_work": count.mean_at_work(),
        "unclaimed_share": count.unclaimed_share(),
        "mean_idleness": mean_idleness,
        "worst_idleness": worst_idleness,
    }
    assert {key: values[key] for key in expected} == close_to(expected)
    assert values["checkpoints"] == count.checkpoints()
    assert {key: values["tasks"][key] for key in count.tasks()} == close_to(count.tasks())
    assert [None if k < 0 else values["robots"][k] for k in values["owner"]] == count.owner()

    by_then = [sum(m["t"] <= values["sim_time"] + d for m in count.of("meeting")) for d in (-1, 1)]
    assert by_then[0] <= values["meetings"] <= by_then[1]
    assert values["ended"] == count.events[-1]["ended"]
    assert values["converged"] == (values["ended"] == "converged")
    if values["converged"]:
        assert count.last_change() - 1e-3 <= values["sim_time"] <= count.end + 1e-3
        assert values["closed"] == [v for v, name in enumerate(count.owner()) if name is None]
    else:
        assert values["sim_time"] == close_to(count.end)
    if count.unclaimed() or count.checkpoints()["missed"] or expected["flat_batteries"]:
        assert not values["succeeded"]


def check_page(page, count):
    assert page["duration"] == close_to(count.end)
    assert page["totals"][0]["cost"] == close_to(count.cost(0))
    assert page["totals"][-1]["cost"] == close_to(count.cost(-1))
    assert page["handovers"][-1]["t"] == close_to(count.last_change())
    assert len(page["meetings"]) == len(count.of("meeting"))
    assert (page["idleness"]["mean"], page["idleness"]["worst"]) == close_to(count.idleness())
    assert page["taskTotals"] == close_to(count.tasks())
    assert page["checkpoints"]["totals"] == count.checkpoints()
    longest = [count.checkpoint(point)[1] for point in count.header["checkpoints"]]
    assert [tally["longest_wait"] for tally in page["checkpoints"]["tallies"]] == close_to(longest)
    missed = sum(visit["missed"] for visit in page["checkpoints"]["visits"])
    assert missed == count.checkpoints()["missed"]
    assert page["atWork"] == close_to(count.mean_at_work())
    unclaimed = {"share": count.unclaimed_share(), "atEnd": count.unclaimed()}
    assert page["unclaimed"] == close_to(unclaimed)
    flat = len(count.of("fault", "flat battery"))
    batteries = {"lowest": count.lowest_charge(), "charges": count.charges(), "flat": flat}
    assert page["batteries"] == close_to(batteries)


@pytest.mark.parametrize("change", [as_drawn, cut_short, dying])
@pytest.mark.parametrize("seed", SEEDS)
def test_the_command_and_the_page_agree_with_the_log(seed, change, tmp_path):
    scenario = change(random_scenario(seed))
    values, log, count = run(scenario, tmp_path)
    check_summary(values, count)
    if not (scenario.faults.blockages or any(robot.turn_rate for robot in scenario.robots)):
        assert values["mean_speed"] == close_to(count.mean_speed())
    if change is dying:
        assert (values["ended"], count.end) == ("fleet down", close_to(scenario.duration))

    html = (tmp_path / "run.html").read_text(encoding="utf-8")
    page = json.loads(re.search(r'type="application/json">(.*?)</script>', html)[1])
    check_page(page, count)
    from_the_log = run_result(scenario, log)  # As `demo` does it.
    for verdict in (page["verdict"], from_the_log):
        assert verdict["succeeded"] == values["succeeded"]
        assert len(verdict["shortfalls"]) == len(values["shortfalls"])
    assert from_the_log["checkpoints"] == count.checkpoints()


def test_the_page_shows_those_figures(tmp_path):
    with chromium() as browser:
        for seed in SEEDS[:: max(len(SEEDS) // 20, 4)]:
            _, _, count = run(cut_short(random_scenario(seed)), tmp_path)
            open_research(browser, tmp_path / "run.html")
            cards = browser.find_elements("css selector", "#figures > div")
            shown = {title: rest for title, *rest in (card.text.split("\n") for card in cards)}
            visits, tasks, meetings = count.checkpoints(), count.tasks(), count.of("meeting")
            due = visits["done"] + visits["late"] + visits["missed"]
            assert shown["Checkpoints in time"][0] == f"{visits['done']:,} of {due:,}"
            assert f"{visits['missed']:,} missed" in shown["Checkpoints in time"][1]
            assert shown["Tasks done"][0] == f"{tasks['done']:,} of {tasks['requested']:,}"
            assert ("Oldest open task" in shown) == bool(tasks["open"])
            assert shown["Exchanges"][0] == f"{sum(each['exchanged'] for each in meetings):,}"
            metres = float(shown["Expected distance"][0].removesuffix(" m"))
            assert metres == pytest.approx(count.cost(-1), abs=0.0051)
            assert not browser.get_log("browser")
