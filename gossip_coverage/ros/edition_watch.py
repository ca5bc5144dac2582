"""Lets a node that is no robot hear the robots' editions, and run the fleet's scenario."""

import logging
from collections.abc import Callable, Mapping

from rclpy.node import Node
from std_msgs.msg import UInt8MultiArray

from gossip_coverage_core.inputs.editions import with_edition
from gossip_coverage_core.scenario import Edition, Scenario
from gossip_coverage_core.support.errors import InputError

from . import topics
from .context import Context
from .editions import EditionCensus, EditionCodec, speaker_of
from .messages import RADIO, frame_message
from .timing import wall_timer

_log = logging.getLogger(__name__)
_PERIOD = 0.25  # s of real time

Editions = Mapping[str, Edition]
"""By name, what each live robot runs."""


def watch_editions(context: Context, on_change: Callable[[Editions], None]) -> None:
    codec = EditionCodec(context.codec, context.dropped)
    if context.own.link == "mesh":
        census = _census_on_mesh(context, codec)
    else:
        census = census_on_topic(context.node, context.own, codec)
    told: Editions = {}

    def update() -> None:
        nonlocal told
        census.speaker = speaker_of(context.scenario)
        census.ask()
        if (running := census.running) != told:
            on_change(told := running)

    wall_timer(context.node, _PERIOD, update)


def follow_fleet(context: Context, then: Callable[[Editions], None] = lambda _: None) -> None:
    """Keeps the context on the highest edition that a robot runs. `then` gets them all."""
    tried: Edition | None = None

    def follow(editions: Editions) -> None:
        nonlocal tried
        applied = [edition for edition in editions.values() if edition.number]
        highest = max(applied, key=lambda edition: edition.rank, default=None)
        if editions and highest != tried:
            _take_up(context, tried := highest)
        then(editions)

    watch_editions(context, follow)


def _take_up(context: Context, edition: Edition | None) -> None:
    try:
        scenario = with_edition(context.own, edition) if edition else context.own
    except InputError as error:
        _log.warning("the fleet's scenario cannot be used here: %s", error)
    else:
        context.follow(scenario)


def census_on_topic(node: Node, scenario: Scenario, codec: EditionCodec) -> EditionCensus:
    publisher = node.create_publisher(UInt8MultiArray, topics.EDITIONS, RADIO)
    census = EditionCensus(scenario, codec, lambda data: publisher.publish(frame_message(data)))
    node.create_subscription(
        UInt8MultiArray, topics.EDITIONS, lambda message: census.hear(bytes(message.data)), RADIO
    )
    return census


def _census_on_mesh(context: Context, codec: EditionCodec) -> EditionCensus:
    from .editions.mesh_census import MeshCensus  # Its ciphers cost memory.

    census = MeshCensus(context.own, context.key, codec)
    wall_timer(context.node, _PERIOD, census.receive)
    return census
