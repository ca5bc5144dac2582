"""Passes the battery's readings on to the agent, which judges them."""

import math
from collections.abc import Callable

from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import BatteryState

from gossip_coverage_core.agent.events import Event
from gossip_coverage_core.features.charging import BatteryReading

from ..ros.context import Context

_PERIOD = 1.0  # s between readings that are passed on. Some drivers send fifty a second.
_CONNECTED = BatteryState.POWER_SUPPLY_STATUS_CHARGING, BatteryState.POWER_SUPPLY_STATUS_FULL


class BatteryReader:
    def __init__(
        self,
        context: Context,
        topic: str,
        deliver: Callable[[Event], None],
        on_charger: Callable[[], None],
    ) -> None:
        self._watch = context.watch
        self._deliver, self._on_charger = deliver, on_charger
        self._due = 0.0
        context.node.create_subscription(BatteryState, topic, self._read, qos_profile_sensor_data)

    def _read(self, message: BatteryState) -> None:
        now = self._watch.now()
        if now >= self._due:
            self._due = now + _PERIOD
            if message.power_supply_status in _CONNECTED:
                self._on_charger()
            self._deliver(reading_of(message))


def reading_of(message: BatteryState) -> BatteryReading:
    level, status = message.percentage, message.power_supply_status
    if math.isnan(level) and message.capacity > 0:
        level = message.charge / message.capacity
    is_known = status != BatteryState.POWER_SUPPLY_STATUS_UNKNOWN
    charging = status == BatteryState.POWER_SUPPLY_STATUS_CHARGING if is_known else None
    return BatteryReading(level, charging, message.current)
