"""How a coverage node reaches the fleet and its operators: one radio for each `link`."""

from collections.abc import Callable

from gossip_coverage_core.agent.events import Event
from gossip_coverage_core.scenario import Robot

from ...ros.context import Context
from .radio import Radio
from .topic_radios import BrokerRadio, DirectRadio


def make_radio(
    context: Context, robot: Robot, loss: float, deliver: Callable[[Event], None]
) -> Radio:
    if context.scenario.link == "mesh":
        from .mesh_radio import MeshRadio  # Its ciphers cost memory.

        return MeshRadio(context, robot, loss, deliver)
    radio = DirectRadio if context.scenario.link == "direct" else BrokerRadio
    return radio(context, robot, loss, deliver)
