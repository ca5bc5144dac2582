"""The live picture of a large fleet, on a graph that has no image."""

import asyncio
import json
from contextlib import closing
from types import SimpleNamespace

import numpy as np
import pytest
import yaml

pytest.importorskip("fastapi", reason="the console's packages are not installed")

from gossip_coverage.console.actions import ActionBook, ClosureList
from gossip_coverage.console.link import FleetLink
from gossip_coverage.console.services import Services
from gossip_coverage.console.settings import ConsoleSettings
from gossip_coverage.console.store import Database, Events
from gossip_coverage.console.watch import live
from gossip_coverage.console.watch.fleet_watch import FleetWatch
from gossip_coverage.console.watch.floor_map import shown_map
from gossip_coverage.console.watch.models import LivePicture
from gossip_coverage.ros.robot_status import RobotStatus
from gossip_coverage_core.graphs.partition import adjacent_pairs
from gossip_coverage_core.inputs import load_scenario
from gossip_coverage_core.site.pose import Pose

SIDE, ROBOTS = 142, 100


class StillLink(FleetLink):
    """Its thread never starts, and all its robots are heard where they start."""

    statuses = poses = paths = trouble = None

    def __init__(self, scenario, folder):
        super().__init__(scenario, folder, 1.0)
        starts = {robot.name: scenario.graph.xy[robot.start] for robot in scenario.robots}
        self.statuses = {name: RobotStatus(name, charge=0.5, vertices=200) for name in starts}
        self.poses = {name: Pose(*xy, 0.0) for name, xy in starts.items()}
        turns = np.cumsum([(0.6, 0), (0, 0.6)] * 100, axis=0)
        self.paths = {name: xy + turns for name, xy in starts.items()}

    def tick(self):
        for callback in self._on_tick:
            callback()


@pytest.fixture(scope="module")
def scenario(tmp_path_factory):
    folder = tmp_path_factory.mktemp("large")
    head = f"type octile\nheight {SIDE}\nwidth {SIDE}\nmap\n"
    (folder / "hall.map").write_text(head + ("." * SIDE + "\n") * SIDE)
    (folder / "fleet.yaml").write_text(yaml.safe_dump({"graph": "hall.map", "robots": ROBOTS}))
    return load_scenario(folder / "fleet.yaml")


@pytest.fixture
def console(scenario, tmp_path):
    link = StillLink(scenario, tmp_path)
    with closing(Database(tmp_path / "console.db")) as database:
        settings = ConsoleSettings(tmp_path, tmp_path, tmp_path)
        services = Services(settings, database, Events(database, lambda: 0.0, 1.0), link)
        book, tasks = ActionBook(services), SimpleNamespace(current=list, open_count=0)
        closures = ClosureList(link, book)
        yield link, live.LivePictures(link, FleetWatch(services), tasks, book, closures)


def viewed(link, pictures, viewers=1, **wishes):
    """What each viewer gets, who all ask before the link's next tick."""

    async def view():
        asking = asyncio.gather(*(pictures.latest(**wishes) for _ in range(viewers)))
        await asyncio.sleep(0)
        link.tick()
        return await asking

    return asyncio.run(view())


def test_one_small_picture_serves_all_viewers_and_none_is_made_for_nobody(console):
    link, pictures = console
    link.tick()
    assert pictures._latest is None
    first, *others = viewed(link, pictures, viewers=10, with_waits=True)
    assert all(other is first for other in others)
    whole = LivePicture.model_validate_json(first.for_viewer(None, ""))
    assert (len(whole.robots), len(whole.waits.seconds)) == (ROBOTS, SIDE * SIDE)
    assert len(rest := first.for_viewer(whole.floor.version, whole.waits.version)) < 80_000
    assert (json.loads(rest)["floor"], json.loads(rest)["waits"]) == (None, None)

    owner = np.full(SIDE * SIDE, -1)
    for robot, territory in enumerate(whole.floor.territories):
        for start, count in territory.runs:
            owner[start : start + count] = robot
    assert np.array_equal(owner, link.scenario.initial_owner)
    pairs = adjacent_pairs(link.scenario.graph, owner)
    assert all(whole.robots[i].colour != whole.robots[j].colour for i, j in pairs)


def test_only_robots_that_are_heard_have_floor(console):
    link, pictures = console
    del link.statuses["robot7"]
    [picture] = viewed(link, pictures)
    holders = {each["robot"] for each in json.loads(picture.floor.json)["territories"]}
    assert holders == link.statuses.keys()


def test_a_slow_tick_still_answers_those_who_wait_and_gives_its_age(console, monkeypatch):
    link, pictures = console
    clock = SimpleNamespace(now=0.0, monotonic=lambda: clock.now)
    monkeypatch.setattr(live, "time", clock)

    def stall():
        clock.now += 30

    link._on_tick[:] = [stall, *link._on_tick, stall]
    [picture] = viewed(link, pictures)
    assert json.loads(picture.for_viewer(None, None))["age"] == 30


def test_a_link_that_has_stalled_gives_an_error_and_no_old_picture(console, monkeypatch):
    link, pictures = console
    viewed(link, pictures)
    monkeypatch.setattr(live, "_FRESH", 0.0)
    monkeypatch.setattr(live, "_PATIENCE", 0.05)
    with pytest.raises(live.HTTPException, match="stopped following"):
        asyncio.run(pictures.latest())


def test_a_graph_with_no_image_gets_a_picture_with_each_vertex_in_its_place(scenario):
    shown = shown_map(scenario.graph, None)
    image = shown.image
    cells = np.repeat(image.values, image.lengths).reshape(image.height, image.width)
    columns, rows = ((np.array(shown.points) - image.origin) / image.resolution).astype(int).T
    assert np.array_equal(cells[rows, columns], np.arange(SIDE * SIDE))
