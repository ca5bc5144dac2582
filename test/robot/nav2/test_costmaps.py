"""The local costmap, as grids and as updates."""

import itertools
from collections import deque
from types import SimpleNamespace

import numpy as np
import pytest

pytest.importorskip("rclpy")

import rclpy
from nav2_rig import HERE
from nav_msgs.msg import OccupancyGrid
from std_msgs.msg import Header

from gossip_coverage.robot.navigators.nav2 import (
    costmaps,
)
from gossip_coverage.ros.messages import LATCHED
from gossip_coverage_core.site.pose import Pose


def test_the_costmap_tells_a_shut_way_from_an_open_one(rig):
    edge = np.array([[[0.9, 1.5], [0.9, 2.1]]])
    grids = rig.node.create_publisher(OccupancyGrid, "local_costmap/costmap", LATCHED)
    grid = OccupancyGrid()
    grid.header.frame_id, grid.info.resolution = "map", 0.05
    grid.info.width = grid.info.height = 60

    def verdict_on(cells):
        grid.data = cells.ravel().tolist()
        grids.publish(grid)
        return rig.navigator.look(edge)[0]

    assert rig.navigator.look(edge)[0] == -1
    cells = np.zeros((60, 60), dtype=int)
    rig.until(lambda: verdict_on(cells) == 0)
    cells[36] = 100
    rig.until(lambda: verdict_on(cells) == 1)


class Stream:
    """What a costmap sends. The `ros` extra lacks the types of its updates and of its service."""

    def __init__(self, monkeypatch):
        self._queues, self._clock, self.requests = {}, itertools.count(1), 0
        self.raw = np.zeros((4, 4), dtype=np.uint8)
        monkeypatch.setattr(costmaps, "interface", lambda *_: SimpleNamespace(Request=dict))
        monkeypatch.setattr(costmaps, "ServiceClient", lambda *_: None)
        monkeypatch.setattr(costmaps, "PolledSubscription", self._subscribe)
        monkeypatch.setattr(costmaps.inquiry, "call", self._serve)
        transforms = SimpleNamespace(pose=lambda *_: Pose(0.0, 0.0, 0.0))
        self.costmap = costmaps.LocalCostmap(None, transforms, "map")

    def grid(self, x=0.0):
        grid = OccupancyGrid(data=[0] * 16)
        grid.info.width, grid.info.height, grid.info.resolution = 4, 4, 0.05
        grid.info.origin.position.x = x
        return costmaps.TOPIC, grid, next(self._clock)

    def update(self, cell):
        update = SimpleNamespace(x=cell % 4, y=cell // 4, width=1, height=1, data=[100])
        self.raw.flat[cell] = 254
        return f"{costmaps.TOPIC}_updates", update, next(self._clock)

    def deliver(self, *messages):
        """Returns the lethal cells of the next state, if there is one."""
        for topic, message, sent_at in messages:
            self._queues[topic].append((message, {"source_timestamp": sent_at}))
        self.state = self.costmap.take()
        return self.state and np.flatnonzero(self.state.cells == 100).tolist()

    def _subscribe(self, node, kind, topic, depth):
        queue = self._queues[topic] = deque(maxlen=depth)
        return SimpleNamespace(take_with_info=lambda **_: [queue.popleft() for _ in list(queue)])

    def _serve(self, *_):
        self.requests += 1
        origin = self.grid(x=7.0)[1].info.origin
        layout = SimpleNamespace(size_x=4, size_y=4, resolution=0.05, origin=origin)
        whole = SimpleNamespace(header=Header(), metadata=layout, data=self.raw.flatten())
        yield
        return SimpleNamespace(map=whole)


@pytest.fixture
def stream(monkeypatch):
    return Stream(monkeypatch)


def test_updates_go_on_the_grid_that_they_follow(stream):
    assert stream.deliver(stream.grid(), stream.update(1), stream.update(2)) == [1, 2]
    assert stream.deliver(stream.update(3), stream.grid(x=0.05), stream.update(4)) == [4]
    assert (stream.deliver(), stream.requests) == (None, 0)


def test_an_update_that_overtakes_its_grid_is_not_lost(stream):
    stream.deliver(stream.grid())
    grid, update = stream.grid(x=0.05), stream.update(5)
    stream.deliver(update)
    assert stream.deliver(grid) == [5]


def test_a_robot_that_has_stood_since_before_the_node_started_asks_for_the_grid(stream):
    stream.raw.flat[:4] = 254, 253, 255, 1
    assert stream.deliver(stream.update(6)) is None
    assert stream.deliver(stream.update(7)) == [0, 6, 7]
    assert (stream.state.cells[0].tolist(), stream.state.origin) == ([100, 99, -1, 1], (7.0, 0.0))
    assert (stream.deliver(stream.update(8)), stream.requests) == ([0, 6, 7, 8], 1)


def test_after_more_updates_than_are_kept_the_grid_is_asked_for(stream):
    stream.deliver(stream.grid())
    assert stream.deliver(*map(stream.update, range(14))) is None
    assert stream.deliver() == list(range(14))


def test_a_grid_from_before_anybody_listened_is_not_taken_for_news(rig):
    grids = rig.node.create_publisher(OccupancyGrid, "old/local_costmap/costmap", LATCHED)
    grid = OccupancyGrid(data=[100])
    grid.info.width, grid.info.height, grid.info.resolution = 1, 1, 0.05
    grids.publish(grid)
    late = rclpy.create_node("late", namespace=f"{rig.namespace}/old")
    rig.executor.add_node(late)
    costmap = costmaps.LocalCostmap(late, SimpleNamespace(pose=lambda *_: HERE), "map")
    rig.until(grids.get_subscription_count)
    rig.wait(2)
    assert costmap.take() is None
    grids.publish(grid)
    rig.until(costmap.take)
    rig.executor.remove_node(late)
    late.destroy_node()
