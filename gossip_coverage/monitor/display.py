"""The monitor's topics for RViz. Drawing is dear, so a topic with no listener gets none."""

from array import array
from collections.abc import Mapping
from functools import partial

from nav_msgs.msg import OccupancyGrid, Path
from visualization_msgs.msg import MarkerArray

from gossip_coverage_core.site.floor import Floor
from gossip_coverage_core.site.pose import Pose
from gossip_coverage_core.support.arrays import Floats
from gossip_coverage_core.traffic import Peer

from ..record.fleet_record import FleetRecord
from ..ros import topics
from ..ros.context import Context
from ..ros.messages import LATCHED, header, pose_message, route_of
from ..ros.timing import wall_timer
from .markers import Painter

_FAST, _SLOW = 0.2, 2.0  # s of real time between pictures


class Display:
    def __init__(self, context: Context, record: FleetRecord) -> None:
        self._context = context
        self._record = record
        node, scenario = context.node, context.scenario
        self._painter = Painter(scenario, context.places.xy, record, context.real_second)
        self._territories = node.create_publisher(MarkerArray, topics.TERRITORIES, LATCHED)
        self._markers = node.create_publisher(MarkerArray, topics.MARKERS, LATCHED)
        self._idleness = node.create_publisher(MarkerArray, topics.IDLENESS, LATCHED)
        self._routes: dict[int, Floats] = {}
        self._followed: set[int] = set()
        self._drawn: tuple[int, str, int] | None = None
        self.caption = ""
        if scenario.floor:
            node.create_publisher(OccupancyGrid, topics.MAP, LATCHED).publish(_grid(scenario.floor))
        wall_timer(node, _FAST, self._draw_fleet)
        wall_timer(node, _SLOW, self._draw_idleness)

    def _draw_fleet(self) -> None:
        listeners = self._territories.get_subscription_count()
        picture = self._record.revision, self.caption, listeners
        if listeners and picture != self._drawn:
            self._territories.publish(self._painter.territories(self.caption))
        self._drawn = picture
        if self._markers.get_subscription_count():
            now, peers = self._context.watch.now(), self._context.roster.peers
            robots = {self._record.robots.id_of(peer.name): peer for peer in peers.values()}
            self._follow_paths(robots)
            self._markers.publish(self._painter.activity(now, robots, self._routes))

    def _draw_idleness(self) -> None:
        if self._idleness.get_subscription_count():
            self._idleness.publish(self._painter.idleness(self._context.watch.now()))

    def _follow_paths(self, peers: Mapping[int, Peer]) -> None:
        for robot in peers.keys() - self._followed:
            self._followed.add(robot)
            topic, on_path = topics.path(peers[robot].name), partial(self._on_path, robot)
            self._context.node.create_subscription(Path, topic, on_path, LATCHED)

    def _on_path(self, robot: int, message: Path) -> None:
        self._routes[robot] = route_of(message)


def _grid(floor: Floor) -> OccupancyGrid:
    grid = OccupancyGrid(header=header(), data=array("b", floor.occupancy.tobytes()))
    grid.info.height, grid.info.width = floor.occupancy.shape
    grid.info.resolution = float(floor.resolution)
    grid.info.origin = pose_message(Pose(*floor.origin, 0.0)).pose
    return grid
