"""No text of the page's charts or of its map is cut off, or covers another."""

import itertools

import pytest
from browser import chromium, open_research
from map_files import write_scenario
from run_logs import logged_run

from gossip_coverage.report import write_report
from gossip_coverage_core.inputs import load_scenario

DOCKS = ["<b>$&", "充电桩一", "W" * 200 + "1", "W" * 200 + "2", "bay 1", "bay 2"]

TEXTS_OF_CHARTS = """
return [...document.querySelectorAll("svg")].map((svg) => {
  const edges = (node) => (({ left, top, right, bottom }) => [left, top, right, bottom])(
    node.getBoundingClientRect());
  return [edges(svg), [...svg.querySelectorAll("text")].map((t) => [t.textContent, edges(t)])];
});
"""
TEXTS_OF_THE_MAP = """
const [map, texts] = [document.querySelector("#map"), []];
const pen = map.getContext("2d");
pen.fillText = (text, x, y) => {
  const size = pen.measureText(text);
  texts.push([text, [x - size.actualBoundingBoxLeft, y - size.actualBoundingBoxAscent,
    x + size.actualBoundingBoxRight, y + size.actualBoundingBoxDescent]]);
};
Object.assign(document.querySelector("#scrub"), { value: arguments[0] })
  .dispatchEvent(new Event("input"));
delete pen.fillText;
return [[0, 0, map.clientWidth, map.clientHeight], texts];
"""


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    """Robots that wait at their stations for hours, beside a row of docks."""
    folder = tmp_path_factory.mktemp("labels")
    path = write_scenario(
        folder,
        " ".join(["." * 24] * 6),
        robots=[{"name": "W" * 60 + str(k), "start": [0.3 + 0.6 * k, 0.9]} for k in range(3)],
        docks=[{"name": name, "at": [0.3 + 0.6 * k, 0.3]} for k, name in enumerate(DOCKS)],
        battery={"runtime": 1e5, "charge_time": 100},
        settled="station",
        r_comm="network",
        timeout=4000,
        duration=9600,
    )
    logged_run(load_scenario(path), folder)
    write_report(folder / "run.jsonl", folder / "run.html")
    return folder / "run.html"


@pytest.fixture(scope="module", params=[1400, 500])
def browser(report, request):
    with chromium() as browser:
        browser.set_window_size(request.param, 1000)
        open_research(browser, report)
        yield browser
        assert browser.get_log("browser") == []


def assert_legible(frame, texts):
    for text, box in texts:
        assert all(frame[k] - 0.5 <= box[k] and box[k + 2] <= frame[k + 2] + 0.5 for k in (0, 1)), (
            text
        )
    for (one, a), (other, b) in itertools.combinations(texts, 2):
        assert not all(a[k] < b[k + 2] and b[k] < a[k + 2] for k in (0, 1)), (one, other)


def test_every_text_of_every_chart_is_whole(browser):
    charts = browser.execute_script(TEXTS_OF_CHARTS)
    for frame, texts in charts:
        assert_legible(frame, texts)
        assert len({text for text, _ in texts}) == len(texts)
    assert "150 min" in [text for _, texts in charts for text, _ in texts]


@pytest.mark.parametrize("t", [0, 9000])
def test_adjacent_docks_and_robots_each_have_a_name_that_can_be_read(browser, t):
    frame, texts = browser.execute_script(TEXTS_OF_THE_MAP, t)
    assert_legible(frame, texts)
    names = {text for text, _ in texts}
    assert {name for name in DOCKS if len(name) < 20} < names
    assert len(names) == len(DOCKS) + 3
