"""Closes and opens areas by RViz's Publish Point tool."""

import json
import math
import time
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from geometry_msgs.msg import Point32, PointStamped, Polygon, PolygonStamped
from std_msgs.msg import String

from gossip_coverage_core.features.closures import ClosureOrder
from gossip_coverage_core.site.areas import MAX_CORNERS
from gossip_coverage_core.site.floor import zones

from ..ros import topics
from ..ros.context import Context
from ..ros.messages import LATCHED, RELIABLE, header
from .shapes import LINES

_SAME_SPOT = 0.3  # m
_SECONDS_TO_GO_ON = 60.0


class Clicks:
    """Click an area's corners and then the first again. Click a closed area twice to open it."""

    def __init__(self, context: Context, in_force: Callable[[], Sequence[ClosureOrder]]) -> None:
        node = context.node
        self._in_force = in_force
        self._corners: list[tuple[float, float]] = []
        self._clicked_at = -math.inf
        self._requests = node.create_publisher(String, topics.REQUEST, RELIABLE)
        self._outline = node.create_publisher(PolygonStamped, topics.OUTLINE, LATCHED)
        node.create_subscription(PointStamped, topics.CLICK, self._on_click, RELIABLE)

    def _on_click(self, message: PointStamped) -> None:
        point, now = (message.point.x, message.point.y), time.monotonic()
        if not all(abs(value) < 1e9 for value in point):
            return
        if now > self._clicked_at + _SECONDS_TO_GO_ON or len(self._corners) > MAX_CORNERS:
            self._corners = []
        self._clicked_at = now
        if self._corners and math.dist(point, self._corners[0]) < _SAME_SPOT:
            for request in self._finish(point):
                self._requests.publish(String(data=json.dumps({**request, "by": "RViz"})))
            self._corners = []
        else:
            self._corners.append(point)
        corners = [Point32(x=x, y=y, z=LINES) for x, y in self._corners]
        self._outline.publish(PolygonStamped(header=header(), polygon=Polygon(points=corners)))

    def _finish(self, point: tuple[float, float]) -> list[dict[str, Any]]:
        if len(self._corners) > 1:
            return [{"close": self._corners}] if len(self._corners) > 2 else []
        x, y = np.array([point]).T
        areas = (order.polygon for order in self._in_force())
        return [{"open": area} for area in areas if zones.Polygon(area).share(x, y)[0] > 0]
