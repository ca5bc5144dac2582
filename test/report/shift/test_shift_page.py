"""`report` as a shift lead uses it: its flags, and its page in Chromium."""

import base64
import json
import re
import subprocess
import sys
from dataclasses import replace

import pytest
from browser import chromium
from run_logs import HOUR, WARD, dated_corridor

from gossip_coverage.cli import main
from gossip_coverage_core.scenario import Checkpoint
from gossip_coverage_core.storage.runlog import RunLogWriter

MARKUP = "</script><img src=x>"


def write_night(path, starts_at, points=0):
    """Nine hours, in which nobody visits so many checkpoints, and as many tasks fail."""
    checkpoints = [Checkpoint(f"door {k}", k % 6, 0.0, 0.0, every=600.0) for k in range(points)]
    site = dated_corridor(starts_at, checkpoints=tuple(checkpoints), zones={MARKUP: WARD})
    with RunLogWriter(path, replace(site, name="St Anne"), "simulate") as log:
        for k in range(points):
            log.task(4.5 * HOUR + k, k, 0, 4, "failed", f"the lift {k} is out")
        for k in range(points):
            log.fault(5.5 * HOUR + 60 * k, ("silence", "return")[k % 2], 1)
        log.end(9 * HOUR, True)
    return path


def report(*words):
    return main(["report", *map(str, words), "--time-limit", "0.01"])


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser
        assert browser.get_log("browser") == []


def text_of(browser, selector="body"):
    return browser.find_element("css selector", selector).text


def test_a_span_of_several_logs_goes_to_the_page_the_table_and_the_json(tmp_path, capsys):
    logs = [write_night(tmp_path / f"{day}.jsonl", f"2027-01-0{day}T22:00") for day in (4, 5)]
    span = "--from", "2027-01-05T06:00", "--to", "23:30"
    assert report(*logs, *span, "--shift-csv", tmp_path / "shift.csv", "--json") == 0
    values = json.loads(capsys.readouterr().out)
    assert (values["report"], values["gif"]) == (str(tmp_path / "4.html"), None)
    assert values["shift"]["recorded"] == 2.5 * HOUR
    gap = "no record,,,2027-01-05 07:00:00+01:00,2027-01-05 22:00:00+01:00"
    assert gap in (tmp_path / "shift.csv").read_text()
    assert report(tmp_path, "--from", "dusk") == 2
    assert "'dusk' is not a time" in capsys.readouterr().err


def test_it_needs_none_of_the_packages_of_the_console():
    check = "import sys, gossip_coverage.cli.report; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", check], text=True).split()
    assert not {"fastapi", "pydantic", "uvicorn", "ruamel", "rclpy"} & {*modules}


def test_a_good_night_says_so_in_a_line_and_an_empty_span_that_it_is_unknown(browser, tmp_path):
    log = write_night(tmp_path / "run.jsonl", "2027-01-04T22:00")
    report(log)
    browser.get((tmp_path / "run.html").as_uri())
    assert "Mon 4 Jan 2027 22:00 to Tue 5 Jan 2027 07:00" in text_of(browser)
    assert text_of(browser, ".headline") == "All went to plan."
    assert "Exceptions" not in text_of(browser)
    report(log, "--from", "2027-02-01", "--to", "2027-02-02")
    browser.refresh()
    assert text_of(browser, ".headline") == "There is no record of this time."
    assert "Researcher" not in text_of(browser)


def test_a_bad_night_stays_short_and_its_names_stay_text(browser, tmp_path):
    report(write_night(tmp_path / "run.jsonl", "2027-10-30T22:00", points=60))
    browser.get((tmp_path / "run.html").as_uri())
    assert text_of(browser, ".headline").startswith("3,180 visits missed, 1 robot was silent")
    assert not re.search("vert(ex|ices)|converge|exchange", text_of(browser), re.IGNORECASE)
    failed = text_of(browser, "[data-kind=failed]")
    assert MARKUP in failed
    assert "02:30 (UTC+2)" in failed
    assert "02:30 (UTC+1)" in text_of(browser, "[data-kind=silent]")
    assert not browser.find_elements("css selector", "img")
    for width, height in ((8.27, 11.69), (8.5, 11)):
        paper = {"paperWidth": width, "paperHeight": height}
        pdf = base64.b64decode(browser.execute_cdp_cmd("Page.printToPDF", paper)["data"])
        assert 1 <= len(re.findall(rb"/Type /Page\b", pdf)) <= 3

    phone = {"width": 390, "height": 800, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", phone)
    browser.find_element("css selector", "[data-kind=missed] .rest button").click()
    assert len(browser.find_elements("css selector", "[data-kind=missed] li")) == 60
    assert browser.execute_script("return document.documentElement.scrollWidth") <= 390
