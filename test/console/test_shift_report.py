"""The shift report of a real console and real nodes, with the console killed on the way."""

import csv
import io
import time

import pytest
import yaml
from browser import chromium
from console_page import ConsolePage
from console_rig import WATCHER, console_and_nodes, until
from scripted_fleet import KEYS

WARD = {"name": "Ward <b>", "polygon": [[0, 5.4], [2.4, 5.4], [2.4, 7.2], [0, 7.2]]}


def confirmed(console, path, body):
    action = f"/api/actions/{console.post(path, body)['id']}"
    until(lambda: console.get(action)["status"] == "confirmed", body)


def ended(console, task):
    return until(lambda: (t := console.get(f"/api/tasks/{task}"))["ended"] and t, task)


def date_of(console):
    return until(
        lambda: (f := console.get("/api/live")["fleet"])["status"] == "heard" and f, "robots"
    )["date"]


@pytest.fixture(scope="module")
def shift(tmp_path_factory):
    """A ward is closed and bo is paused before the console is killed, and still so after."""
    folder = tmp_path_factory.mktemp("shift")
    keys = {**KEYS, "time_zone": "Asia/Tokyo", "zones": [WARD], "speed": 1.0}
    (folder / "fleet.yaml").write_text(yaml.safe_dump(keys))
    with console_and_nodes(folder / "fleet.yaml", folder, speedup=4.0) as (console, _):
        until(lambda: len(console.get("/api/live")["floor"]["territories"]) == 2, "both robots")
        start = date_of(console)
        confirmed(console, "/api/closures", {"zone": WARD["name"]})
        confirmed(console, "/api/commands", {"command": "pause", "robot": "bo"})
        console.post("/api/tasks", {"id": "WMS-1", "at": [0.9, 0.9]})
        assert ended(console, "WMS-1")["status"] == "done"
        console.kill()
        console.start()
        back = date_of(console)
        console.post("/api/tasks", {"id": "WMS-2", "at": [0.3, 1.5]})
        last = ended(console, "WMS-2")
        assert last["status"] == "done"
        until(lambda: date_of(console) > last["ended"] + 1, "a moment more")
        yield console, start, back, last["ended"] + 1


def test_the_report_goes_across_the_restart_and_adds_up(shift):
    console, start, back, end = shift
    whole, *parts = (
        console.get("/api/report", **{"from": a, "to": b})
        for a, b in ((start, end), (start, back), (back, end))
    )
    ((gap_start, gap_end),) = whole["unknown"]
    assert start < gap_start < gap_end <= back
    assert whole["recorded"] == pytest.approx(end - start - (gap_end - gap_start))
    assert [each["tasks"]["done"] for each in (whole, *parts)] == [2, 1, 1]
    assert [each["tasks"]["requested"] for each in (whole, *parts)] == [2, 1, 1]
    rows = {group["kind"]: group["rows"][0] for group in whole["exceptions"]}
    assert (rows["closed"]["place"], rows["closed"]["by"]) == (WARD["name"], "Ann")
    assert rows["paused"]["name"] == "bo"
    for before, after in (rows[kind]["times"] for kind in ("closed", "paused")):
        assert (before["end"], after["end"]) == (gap_start, end)
        assert after["start"] >= gap_end


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ({"from": "2020-01-01"}, "at most 31 days"),
        ({"from": "2190-01-01", "to": "2190-01-02"}, "has not begun"),
        ({"from": "soon"}, "is not a time"),
        ({"to": "06:00"}, "give `span`, or else `from`"),
    ],
)
def test_a_span_that_cannot_be_had_is_refused(shift, query, words):
    answer = shift[0].api.get("/api/report.csv", params=query)
    assert (answer.status_code, words in answer.json()["detail"]) == (422, True)


def test_a_shift_lead_reads_exports_and_looks_further_in(shift, tmp_path):
    console, *_ = shift
    with chromium() as browser:
        saving = {"behavior": "allow", "downloadPath": str(tmp_path)}
        browser.execute_cdp_cmd("Browser.setDownloadBehavior", saving)
        page = ConsolePage(browser)
        page.open(console.link(WATCHER))
        page.click("Shift report")
        page.click("Other")
        page.shows("Shift report: fleet")

        def show(first, last):
            for name, date in (("from", first), ("to", last)):
                local = time.strftime("%Y-%m-%dT%H:%M", time.gmtime(date + 9 * 3600))
                page.run("arguments[0].value = arguments[1]", page.find(f"[name={name}]"), local)
            page.click("Show", "form")

        show(shift[1] - 7200, shift[1] - 3600)
        page.shows("There is no record of this time.")
        show(shift[1] - 60, shift[3] + 60)
        page.shows("Ward <b>", "[data-kind=closed]")
        page.shows("Closed by Ann", "[data-kind=closed]")
        page.shows("No record:", ".shift-verdict")

        page.click("Export CSV")
        (table,) = until(lambda: list(tmp_path.glob("shift-*.csv")), "the table")
        rows = csv.DictReader(io.StringIO(table.read_text("utf-8-sig")))
        assert {row["name"] for row in rows if row["what"] == "paused"} == {"bo"}
        assert browser.get_log("browser") == []

        page.click("Researcher's view")
        browser.switch_to.window(until(lambda: browser.window_handles[1:], "a tab")[0])
        page.shows("Expected distance", "#figures")
        assert page.find("#map").size["height"] > 300  # Its styles are allowed too.
        assert browser.get_log("browser") == []
