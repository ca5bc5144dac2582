"""The console, with 100 robots on 20,000 vertices, ten viewers and a stream of tasks.

The console is the real process, on a real mesh on loopback. The robots only report: see
reporting_robot.py. One viewer is Chromium, with no GPU, and nine ask as the page does. All of them
share this machine's cores. A row with 4 robots on a small floor is there to compare with.
"""

import multiprocessing
import random
import statistics
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from gossip_coverage.bringup.fleet import rehearsed
from gossip_coverage.ros.fleet_key import read_key
from gossip_coverage.ros.places import Places
from gossip_coverage_core.inputs import load_scenario
from gossip_coverage_core.scenario import Scenario

from .manual import Part, Table, run_parts
from .nodes import usage
from .reporting_robot import ReportingRobot

sys.path.append(str(Path(__file__).resolve().parents[1] / "test" / "helpers"))
from browser import chromium
from console_rig import RunningConsole, httpx, running_console, until
from map_files import drawn, write_map, write_yaml

SITES = {4: 24, 100: 156}
"""By the number of robots, the cells along each side of a floor with rows of shelves."""
VIEWERS, SENDERS = 10, 8
SECONDS = 30.0
RATE = 100  # tasks a second
BURST = 2500  # tasks, which the limit on the rate lets through at once

# Run before the page's own scripts.
_NOTE_FIRST_PICTURE = """
const { drawImage } = CanvasRenderingContext2D.prototype;
CanvasRenderingContext2D.prototype.drawImage = function (...given) {
  drawImage.apply(this, given);
  const note = () => (window.firstPicture ??= performance.now());
  if (this.canvas.isConnected) requestAnimationFrame(note);
};
"""
_FRAME_TIMES = """
const [seconds, zooms, done] = arguments;
const [times, canvas] = [[], document.querySelector("main canvas")];
requestAnimationFrame(function note(time) {
  times.push(time);
  const wheel = { deltaY: -12 * Math.sin((time - times[0]) / 500), clientX: 500, clientY: 500 };
  if (zooms) canvas.dispatchEvent(new WheelEvent("wheel", wheel));
  if (time < times[0] + 1000 * seconds) requestAnimationFrame(note);
  else done(times);
});
"""


@dataclass
class Site:
    scenario: Scenario
    console: RunningConsole
    posted: list[str] = field(default_factory=list)

    def client(self) -> httpx.Client:
        api = self.console.api
        return httpx.Client(base_url=api.base_url, headers=api.headers, timeout=60, trust_env=False)


def scenario_of(folder: Path, robots: int, side: int) -> Scenario:
    def is_shelf(row: int, column: int) -> bool:
        return row % 4 == 2 and column % 12 > 3

    art = " ".join("".join(".#"[is_shelf(r, c)] for c in range(side)) for r in range(side))
    keys = {"map": write_map(folder, drawn(art)).name, "robots": robots, "placement": "scattered"}
    keys |= {"link": "mesh", "key_file": "rehearsal.key", "r_comm": "network", "settled": "patrol"}
    file = write_yaml(folder / "fleet.yaml", **keys)
    return load_scenario(rehearsed(load_scenario(file), folder).path)


def run_robots(file: Path) -> None:
    scenario = load_scenario(file)
    key, places = read_key(scenario), Places(scenario)
    robots = [ReportingRobot(scenario, robot, key, places) for robot in scenario.robots]
    while True:
        began = time.monotonic()
        for robot in robots:
            robot.tick()
        time.sleep(max(began + 0.1 - time.monotonic(), 0.0))


@contextmanager
def running_site(robots: int, side: int) -> Iterator[Site]:
    with tempfile.TemporaryDirectory() as name:
        scenario = scenario_of(Path(name), robots, side)
        spawn = multiprocessing.get_context("spawn")
        (fleet := spawn.Process(target=run_robots, args=(scenario.path,), daemon=True)).start()
        try:
            with running_console(scenario.path, Path(name)) as console:

                def placed() -> int:
                    return sum(bool(robot["at"]) for robot in console.get("/api/robots"))

                until(lambda: placed() == robots, "all robots")
                yield Site(scenario, console)
        finally:
            fleet.kill()


@contextmanager
def viewers(site: Site) -> Iterator[list[float]]:
    """All but one. The list grows by the time that each of their requests takes."""
    waits, done = [], threading.Event()

    def watch(layer: dict[str, str]) -> None:
        with site.client() as api:
            while not done.wait(random.uniform(0.9, 1.1)):
                began = time.monotonic()
                live = api.get("/api/live", params=layer).raise_for_status().json()
                waits.append(time.monotonic() - began)
                layer |= {part: live[part]["version"] for part in layer if live[part]}

    layers = [{"floor": ""} | ({"waits": ""} if k % 2 else {}) for k in range(VIEWERS - 1)]
    with ThreadPoolExecutor(VIEWERS) as pool:
        watching = pool.map(watch, layers)
        try:
            yield waits
        finally:
            done.set()
        list(watching)


def send_tasks(site: Site, count: int, period: float) -> list[float]:
    """How long after it was due each was accepted."""
    began, first, xy = time.monotonic(), len(site.posted), site.scenario.graph.xy
    site.posted += (f"WMS-{first + k}" for k in range(count))

    def send(sender: int) -> Iterator[float]:
        with site.client() as api:
            for k in range(sender, count, SENDERS):
                time.sleep(max(began + k * period - time.monotonic(), 0.0))
                task = {"id": site.posted[first + k], "at": random.choice(xy).tolist()}
                assert (answer := api.post("/api/tasks", json=task)).status_code == 201, answer.text
                yield time.monotonic() - began - k * period

    with ThreadPoolExecutor(SENDERS) as pool:
        return [wait for waits in pool.map(list, map(send, range(SENDERS))) for wait in waits]


def time_to_stop(site: Site) -> float:
    began, console = time.monotonic(), site.console
    action = f"/api/actions/{console.post('/api/commands', {'command': 'pause'})['id']}"
    until(lambda: len(console.get(action)["confirmed"]) == len(site.scenario.robots), "a stop")
    return time.monotonic() - began


def first_picture(browser, site: Site) -> float:
    """With nothing in the browser's cache."""
    browser.get("about:blank")
    browser.execute_cdp_cmd("Network.clearBrowserCache", {})
    browser.get(site.console.link())
    return until(lambda: browser.execute_script("return window.firstPicture"), "a picture") / 1000


def with_cpu(site: Site, work: Callable[[], object]) -> tuple[object, str]:
    pid, began = site.console.process.pid, time.monotonic()
    before, result = usage(pid)[0], work()
    return result, f"{(usage(pid)[0] - before) / (time.monotonic() - began):.0%}"


def milliseconds(seconds: list[float]) -> str:
    return f"{1000 * statistics.median(seconds):.0f} ms ({1000 * np.quantile(seconds, 0.99):.0f})"


def measure(site: Site) -> dict[str, str]:
    def frames(*, zooms: bool = False) -> str:
        gaps = np.diff(browser.execute_async_script(_FRAME_TIMES, SECONDS, zooms)) / 1000
        return f"{1 / gaps.mean():.0f} ({1000 * np.quantile(gaps, 0.99):.0f} ms)"

    with chromium() as browser, viewers(site) as polls, ThreadPoolExecutor(1) as pool:
        browser.set_script_timeout(10 * SECONDS)
        note = {"source": f"{{{_NOTE_FIRST_PICTURE}}}"}
        browser.execute_cdp_cmd("Page.addScriptToEvaluateOnNewDocument", note)
        pictures = [first_picture(browser, site) for _ in range(5)]
        figures = {"First picture": f"{statistics.median(pictures):.2f} s ({max(pictures):.2f})"}
        polls.clear()
        figures["Frames a second"], figures["The console's CPU"] = with_cpu(site, frames)
        figures["A viewer's request"] = milliseconds(polls)
        figures["Frames a second, zooming"] = frames(zooms=True)
        first_picture(browser, site)

        polls.clear()
        stream = pool.submit(send_tasks, site, int(RATE * (SECONDS + 5)), 1 / RATE)
        busy = f"At {RATE} tasks a second:"
        figures[f"{busy} frames a second"], figures[f"{busy} CPU"] = with_cpu(site, frames)
        figures[f"{busy} a viewer's request"] = milliseconds(polls)
        figures[f"{busy} all confirm a stop in"] = f"{time_to_stop(site):.1f} s"
        figures[f"{busy} a task is accepted in"] = milliseconds(stream.result())
        figures["Tasks a second in a burst"] = f"{BURST / max(send_tasks(site, BURST, 0.0)):.0f}"
        figures["The console's memory"] = f"{usage(site.console.process.pid)[1]:.0f} MB"
    site.console.kill()
    site.console.start()
    kept = sum(site.console.api.get(f"/api/tasks/{each}").is_success for each in site.posted[::5])
    return figures | {"Found after SIGKILL": f"{kept:,} of {len(site.posted[::5]):,} looked up"}


def load() -> Table:
    """A small site and a large one, each with ten viewers"""
    columns = {}
    for robots, side in SITES.items():
        with running_site(robots, side) as site:
            columns[f"{robots} robots, {site.scenario.graph.n:,} vertices"] = measure(site)
    table = Table("", *columns)
    for row in next(iter(columns.values())):
        table.add(row, *(figures[row] for figures in columns.values()))
    return table


PARTS = [Part("console", load, "performance.md", timed=True)]

if __name__ == "__main__":
    run_parts(__doc__, PARTS)
