"""Which sensors a costmap listens to."""

from typing import Any, NamedTuple

from rclpy.node import Node, NodeNameNonExistentError
from sensor_msgs.msg import LaserScan, PointCloud2

from . import inquiry
from .inquiry import Inquiry

_KINDS = {"LaserScan": LaserScan, "PointCloud2": PointCloud2}


class Sensors(NamedTuple):
    topics: dict[str, Any]
    """With their types of message."""
    are_certain: bool
    """Not where the costmap's parameters name them, as a launch file may remap those."""


def sensors_of(node: Node, costmap: str, scan_topic: str = "") -> Inquiry[Sensors | None]:
    """None with nothing to go by. `scan_topic`, if any, overrules a guess at a laser's.

    Behind a discovery server a node sees only endpoints that match its own, and so none of the
    costmap's subscriptions. To see none is therefore no evidence, and its parameters are asked.
    """
    if topics := _subscribed(node, costmap):
        return Sensors(topics, are_certain=True)
    server = f"{costmap}/{costmap}"
    answer = yield from inquiry.parameters(node, server, "plugins")
    if answer is None or answer[0] is None:
        return None
    layers = answer[0]
    names = (f"{layer}.observation_sources" for layer in layers)
    lists = yield from inquiry.each_parameter(node, server, *names)
    if lists is None:
        return None
    for layer, sources in zip(layers, lists, strict=True):
        for source in (sources or "").split():
            names = (f"{layer}.{source}.{key}" for key in ("topic", "data_type"))
            answer = yield from inquiry.parameters(node, server, *names)
            if answer is None or not answer[0] or answer[1] not in _KINDS:
                return None
            kind = _KINDS[answer[1]]
            topic = scan_topic if scan_topic and kind is LaserScan else answer[0]
            topics[node.resolve_topic_name(topic)] = kind
    return Sensors(topics, are_certain=False)


def _subscribed(node: Node, costmap: str) -> dict[str, Any]:
    try:
        heard = node.get_subscriber_names_and_types_by_node(
            costmap, node.resolve_topic_name(costmap)
        )
    except NodeNameNonExistentError:
        return {}
    kinds = {topic: names[0].removeprefix("sensor_msgs/msg/") for topic, names in heard}
    return {topic: _KINDS[kind] for topic, kind in kinds.items() if kind in _KINDS}
