"""The key `ros`: what a robot calls its frames and topics, and how it docks."""

import re
from typing import Any, get_args

from ..scenario import DockingName
from .values import Reader, Where, choice, flag, number, record, text

_WORD = r"[A-Za-z]\w*"


def ros_name(expected: str) -> Reader:
    """Of a topic or a service."""

    def read(value: Any, where: Where) -> str:
        name = text(value, where)
        if len(name) > 128 or "__" in name or not re.fullmatch(f"/?{_WORD}(/{_WORD})*", name, re.A):
            raise where.needs(expected, value)
        return name

    return read


def _frame(value: Any, where: Where) -> str:
    if not re.fullmatch(r"[^/\s]\S{0,127}", name := text(value, where)):
        raise where.needs("a frame with no leading slash, such as base_link", value)
    return name


def _or_empty(read: Reader) -> Reader:
    """With "", a robot takes back what the fleet has set."""
    return lambda value, where: "" if value == "" else read(value, where)


_topic = ros_name("the name of a ROS topic, such as scan or platform/bms/state")
_service = _or_empty(ros_name("the name of a ROS service, such as dock or base/undock"))

ROS_KEYS: dict[str, Reader] = {
    "map_frame": _frame,
    "base_frame": _frame,
    "tf_topic": _topic,
    "scan_topic": _or_empty(_topic),
    "battery_topic": _topic,
    "docking": choice(get_args(DockingName)),
    "dock_backwards": flag,
    "dock_approach": number(0, 2),
    "dock_type": _or_empty(text),
    "dock_by_name": flag,
    "dock_service": _service,
    "undock_service": _service,
}
"""Each is the default of the coverage node's parameter of that name."""

ros_keys = record(ROS_KEYS)
