"""The page, as a person uses it, in headless Chromium."""

import io
from dataclasses import replace

import numpy as np
import pytest
from browser import chromium, open_research
from PIL import Image
from run_logs import SAMPLE, corridor, logged_run, write_eventful_run
from shift_log import write_shift

from gossip_coverage.drawing.canvas import CLOSED_STRIPES, UNCLAIMED
from gossip_coverage.drawing.colours import PALETTE, to_bytes
from gossip_coverage.report import write_report
from gossip_coverage_core.graphs.graph import Graph
from gossip_coverage_core.inputs import load_scenario
from gossip_coverage_core.storage.runlog import RunLogWriter


class Page:
    def __init__(self, browser, folder):
        self.browser = browser
        self._folder = folder

    def open(self, log):
        write_report(log, self._folder / "run.html", plan_seconds=3600)
        open_research(self.browser, self._folder / "run.html")

    def find(self, selector):
        return self.browser.find_element("css selector", selector)

    def count(self, selector):
        return len(self.browser.find_elements("css selector", selector))

    def scrub(self, t):
        script = "arguments[0].value = arguments[1]; arguments[0].dispatchEvent(new Event('input'))"
        self.browser.execute_script(script, self.find("#scrub"), t)

    def fills(self, least=2000):
        """The colours that cover a good part of the map."""
        picture = Image.open(io.BytesIO(self.find("#map").screenshot_as_png)).convert("RGB")
        return {colour for count, colour in picture.getcolors(10**6) if count > least}


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def page(browser, tmp_path):
    yield Page(browser, tmp_path)
    # A script error would show here, and so would any attempt to load something.
    assert browser.get_log("browser") == []


def test_a_flat_battery_is_shown_at_the_level_where_the_robot_powers_down(page, tmp_path):
    battery = {"runtime": 100, "charge_time": 50, "empty": 0.12}
    logged_run(load_scenario("square", battery=battery, duration=200, time_limit=1), tmp_path)
    page.open(tmp_path / "run.jsonl")
    assert page.count("#shifts .empty") == 4
    assert "where it powers down" in page.find("#shifts .legend").text
    assert "lowest charge\n12%" in page.find("body").text.lower()


def test_the_page_tells_how_the_run_went(page):
    page.open(SAMPLE)
    assert page.find("#verdict").text == "Converged"
    figures = page.find("#figures").text
    for text in ("0.40 m", "−33.3% from 0.60 m", "≤ 0.0%", "in 2 meetings", "1 of 2", "8.0 s"):
        assert text in figures
    assert "lower bound for 2 robots 0.40 m" in page.find("#cost").text
    assert page.count("#robot-costs path[style]") == page.count("#robots tbody tr") == 3
    assert page.count("#timeline .fault") == page.count("#responses circle") == 1
    assert page.count("#cost rect.irregular") == 2


def test_scrubbing_moves_the_map_and_the_charts_both_ways(page):
    page.open(SAMPLE)
    first, second, guest = map(to_bytes, PALETTE[:3])
    for t, fills, cost in [
        (55, {first, guest}, "0.40 m"),
        (1, {first, second}, "0.60 m"),
        (35, {first, UNCLAIMED}, "0.40 m"),
    ]:
        page.scrub(t)
        assert page.fills() & {first, second, guest, UNCLAIMED} == fills
        assert page.find("#cost output").text == cost


def test_play_runs_to_the_end_and_stops(page):
    wait = pytest.importorskip("selenium.webdriver.support.wait")
    page.open(SAMPLE)
    page.scrub(0)
    assert page.find("#clock").text == "0:00 / 1:00"
    page.find("#speed option[value='100']").click()
    page.find("#play").click()
    wait.WebDriverWait(page.browser, 60).until(lambda _: page.find("#clock").text == "1:00 / 1:00")
    assert page.find("#play").text == "Play"


def test_a_fault_in_the_table_leads_to_its_moment(page):
    page.open(SAMPLE)
    page.find("#incidents tbody tr:last-child button").click()
    assert page.find("#clock").text == "0:30 / 1:00"


def test_a_relocation_is_listed_and_drawn_while_it_is_under_way(page, tmp_path):
    scenario = corridor()
    everything, last = np.arange(scenario.graph.n, dtype=np.int32), scenario.graph.n - 1
    with RunLogWriter(tmp_path / "run.jsonl", scenario, "simulate") as log:
        log.territory(10.0, 0, everything[:0])
        log.territory(10.0, 1, everything)
        log.territory(30.0, 0, everything[last:])
        log.territory(30.0, 1, everything[:last])
        log.notice(30.0, 0, "relocation", {"origin": 0, "destination": last})
        log.end(90.0, True)
    page.open(log.path)
    assert "0:10 0:30" in page.find("#relocations tbody").text
    assert "Relocated" in page.find("#timeline").text
    pictures = []
    for t in (35, 45, 85):
        page.scrub(t)
        pictures.append(page.find("#map").screenshot_as_png)
    assert pictures[0] == pictures[1] != pictures[2]


def test_the_map_can_show_idleness(page):
    page.open(SAMPLE)
    page.find("#layer option[value=idleness]").click()
    never_visited = (143, 29, 63)
    assert never_visited in page.fills()
    assert page.find("#idleness output").text.endswith("worst 60 s")


def test_names_stay_text(page, tmp_path):
    text = '</script></title><!--<b id=bold>$title & "é"</b>'
    page.open(write_eventful_run(tmp_path / "run.jsonl", corridor(name=text), text, text))
    assert page.find("h1").text == page.find("#robots tbody tr:last-child td").text == text
    assert page.find("#incidents td:last-child").text == text
    assert page.count("#bold") == 0


def test_the_page_shows_closures_shifts_and_docks(page, tmp_path):
    text = "<b id=bold>Zoë</b>"
    page.open(write_shift(tmp_path / "run.jsonl", by=text, dock=text))
    assert page.find("#closures tbody").text.splitlines() == [
        "0:10 0:30 robot1 1 edge found shut (2.1, 0.0)",
        f"1:30 the end {text} an area, by order (3.1, 0.0)",
    ]
    assert page.find("#docks tbody").text == f"{text} 2 55% 1 15 s"
    assert "1 cancelled" in page.find("#figures").text
    assert f"dock out of use {text}: it gives no charge" in page.find("#incidents").text
    phases = [page.count(f"#shifts rect.{phase}") for phase in ("queueing", "charging", "off")]
    assert (phases, page.count("#bold")) == ([1, 3, 1], 0)
    page.scrub(55)
    assert page.find("#shifts output").text == "0 working, 1 charging, 1 queueing"
    assert CLOSED_STRIPES[0] not in page.fills(least=100)
    page.scrub(15)
    assert CLOSED_STRIPES[0] in page.fills(least=100)
    assert "unclaimed" not in page.find("#map-legend").text


def test_a_log_cut_short_opens(page, tmp_path):
    text = SAMPLE.read_text()
    (tmp_path / "run.jsonl").write_text(text[: text.index('"guest"')])
    page.open(tmp_path / "run.jsonl")
    assert page.find("#verdict").text == "The log was cut short"
    assert "claims are not a partition" in page.find("#figures").text


@pytest.mark.parametrize("survivors", [True, False])
def test_a_bare_run_on_a_graph_with_no_positions_opens(page, tmp_path, survivors):
    scenario = corridor()
    scenario = replace(scenario, graph=Graph.from_edges(6, scenario.graph.edges, 0.6))
    with RunLogWriter(tmp_path / "run.jsonl", scenario, "ros") as log:
        for robot in [] if survivors else [0, 1]:
            log.territory(0, robot, [])
    page.open(log.path)
    assert "no positions" in page.find("#map-legend").text
    assert (to_bytes(PALETTE[1]) in page.fills()) == survivors


def test_a_lost_spell_is_listed_and_marked_on_the_map(page, tmp_path):
    with RunLogWriter(tmp_path / "run.jsonl", corridor(), "ros") as log:
        log.pose(0, 0, 0.0, 0.0)
        log.notice(10, 0, "localisation", {"lost": True})
        log.notice(40, 0, "localisation", {"lost": False})
        log.end(60, True)
    page.open(tmp_path / "run.jsonl")
    assert "robot0 lost for 30 s" in " ".join(page.find("#incidents").text.split())
    pictures = []
    for t in (5, 20, 50):
        page.scrub(t)
        pictures.append(page.find("#map").screenshot_as_png)
    assert pictures[0] == pictures[2] != pictures[1]
