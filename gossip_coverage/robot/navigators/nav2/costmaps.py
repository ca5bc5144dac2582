"""Nav2's local costmap: its latest state, and the services that clear it and lift its filter."""

from typing import Any

import numpy as np
from nav_msgs.msg import OccupancyGrid
from rclpy.node import Node
from std_srvs.srv import SetBool

from gossip_coverage_core.traffic import Costmap

from ....ros.messages import LATCHED
from ....ros.runtime.polled import PolledSubscription, ServiceClient, interface
from ....ros.topics import KEEP_OUT_FILTER
from .transforms import Transforms

TOPIC = "local_costmap/costmap"


class LocalCostmap:
    def __init__(self, node: Node, transforms: Transforms, map_frame: str) -> None:
        self._transforms, self._map_frame = transforms, map_frame
        self._grid: OccupancyGrid | None = None
        self._cells = np.empty((0, 0), dtype=np.int8)
        self._filters = True
        self._grids = PolledSubscription(node, OccupancyGrid, TOPIC, LATCHED)
        self._updates = self._clear = None
        if update := interface("map_msgs.msg", "OccupancyGridUpdate"):
            self._updates = PolledSubscription(node, update, f"{TOPIC}_updates", 1)
        if clear := interface("nav2_msgs.srv", "ClearEntireCostmap"):
            self._clear = ServiceClient(node, clear, "local_costmap/clear_entirely_local_costmap")
        self._toggle = ServiceClient(
            node, SetBool, f"local_costmap/{KEEP_OUT_FILTER}/toggle_filter"
        )

    def take(self) -> Costmap | None:
        """Each new state once, if its place on the map is known."""
        news = [self._patch(update) for update in (self._updates.take() if self._updates else ())]
        news += [self._replace(grid) for grid in self._grids.take()]
        if self._grid is None or not any(news):
            return None
        info = self._grid.info
        frame = self._transforms.pose(self._map_frame, self._grid.header.frame_id.lstrip("/"))
        origin = info.origin.position.x, info.origin.position.y
        return frame and Costmap(self._cells.copy(), origin, info.resolution, frame)

    def clear(self) -> None:
        if self._clear:
            self._clear.call()

    def filter_keep_out(self, filters: bool) -> None:
        """No controller moves a robot that stands in the filter's zone. Only ours is lifted."""
        if filters != self._filters and self._toggle.call(data=filters):
            self._filters = filters

    def _replace(self, grid: OccupancyGrid) -> bool:
        info = grid.info
        if is_sound := bool(0 < len(grid.data) == info.height * info.width and info.resolution > 0):
            self._cells = np.array(grid.data, dtype=np.int8).reshape(info.height, info.width)
            self._grid = grid
        return is_sound

    def _patch(self, update: Any) -> bool:
        part = self._cells[update.y : update.y + update.height, update.x : update.x + update.width]
        if fits := part.size == len(update.data):
            part[:] = np.reshape(update.data, part.shape)
        return fits
