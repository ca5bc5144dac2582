"""Nav2's local costmap: its latest state, and the services that clear it and lift its filter."""

from collections import deque
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from nav_msgs.msg import OccupancyGrid
from numpy.typing import NDArray
from rclpy.node import Node
from std_srvs.srv import SetBool

from gossip_coverage_core.traffic import Costmap

from ....ros.runtime.polled import PolledSubscription, ServiceClient, interface
from ....ros.topics import KEEP_OUT_FILTER
from . import inquiry
from .transforms import Transforms

TOPIC = "local_costmap/costmap"

_UPDATES_KEPT = 10
_OCCUPANCY = np.array([0, *(1 + 97 * np.arange(252) // 251), 99, 100, -1], dtype=np.int8)
"""For each of Nav2's own costs, as its grids have it."""


class _Grid(NamedTuple):
    frame: str
    origin: tuple[float, float]
    resolution: float
    cells: NDArray[np.int8]


class LocalCostmap:
    """Unless it is told always to, Nav2 sends a whole grid only when that moves, and then updates.

    It sends none while nobody listens, so the latched one may be of any age and place, and is not
    asked for. Where updates have no grid to go on, a service gives it.
    """

    def __init__(self, node: Node, transforms: Transforms, map_frame: str) -> None:
        self._node, self._transforms, self._map_frame = node, transforms, map_frame
        self._grid: _Grid | None = None
        self._recent: deque[tuple[int, Any]] = deque(maxlen=_UPDATES_KEPT)
        """Updates, with when they were sent. One may overtake the grid that it follows."""
        self._grid_sent_at, self._is_new = 0, False
        self._fetching: Iterator[None] | None = None
        self._filters = True
        self._grids = PolledSubscription(node, OccupancyGrid, TOPIC, 1)
        self._updates = self._clear = None
        if update := interface("map_msgs.msg", "OccupancyGridUpdate"):
            self._updates = PolledSubscription(node, update, f"{TOPIC}_updates", _UPDATES_KEPT)
        if clear := interface("nav2_msgs.srv", "ClearEntireCostmap"):
            self._clear = ServiceClient(node, clear, "local_costmap/clear_entirely_local_costmap")
        self._toggle = ServiceClient(
            node, SetBool, f"local_costmap/{KEEP_OUT_FILTER}/toggle_filter"
        )

    def take(self) -> Costmap | None:
        """Each new state once, if its place on the map is known."""
        for message, info in self._grids.take_with_info(serialised=False):
            size = message.info.height, message.info.width
            cells = np.array(message.data, dtype=np.int8)
            self._replace(message.header, message.info, size, cells, info["source_timestamp"])
        self._take_updates()
        if self._fetching is not None and next(self._fetching, True):
            self._fetching = None
        grid, is_new, self._is_new = self._grid, self._is_new, False
        if grid is None or not is_new:
            return None
        frame = self._transforms.pose(self._map_frame, grid.frame)
        return frame and Costmap(grid.cells.copy(), grid.origin, grid.resolution, frame)

    def clear(self) -> None:
        if self._clear:
            self._clear.call()

    def filter_keep_out(self, filters: bool) -> None:
        """No controller moves a robot that stands in the filter's zone. Only ours is lifted."""
        if filters != self._filters and self._toggle.call(data=filters):
            self._filters = filters

    def _take_updates(self) -> None:
        taken = self._updates.take_with_info(serialised=False) if self._updates else []
        updates = [(info["source_timestamp"], update) for update, info in taken]
        if len(updates) >= _UPDATES_KEPT and updates[0][0] > self._grid_sent_at:
            self._grid = None  # The queue was full, so some may have been pushed out.
        self._recent.extend(updates)
        for sent_at, update in updates:
            self._patch(sent_at, update)
        if updates and self._grid is None and self._fetching is None:
            self._fetching = self._fetch(updates[-1][0])

    def _fetch(self, last_sent_at: int) -> Iterator[None]:
        if kind := interface("nav2_msgs.srv", "GetCostmap"):
            service = "local_costmap/get_costmap"
            answer = yield from inquiry.call(self._node, kind, service, kind.Request())
            if answer and self._grid is None:
                layout, cells = answer.map.metadata, _OCCUPANCY[np.asarray(answer.map.data, int)]
                size = layout.size_y, layout.size_x
                self._replace(answer.map.header, layout, size, cells, last_sent_at)

    def _replace(
        self, header: Any, layout: Any, size: tuple[int, int], cells: NDArray[np.int8], sent_at: int
    ) -> None:
        if not (0 < len(cells) == size[0] * size[1] and layout.resolution > 0):
            return
        frame, origin = header.frame_id.lstrip("/"), layout.origin.position
        self._grid = _Grid(frame, (origin.x, origin.y), layout.resolution, cells.reshape(size))
        self._grid_sent_at, self._is_new = sent_at, True
        for each in self._recent:
            self._patch(*each)

    def _patch(self, sent_at: int, update: Any) -> None:
        if self._grid is None or sent_at <= self._grid_sent_at:
            return
        cells = self._grid.cells
        part = cells[update.y : update.y + update.height, update.x : update.x + update.width]
        if part.size == len(update.data):
            part[:] = np.reshape(update.data, part.shape)
            self._is_new = True
