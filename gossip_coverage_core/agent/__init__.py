"""The paper's robot: all that it decides, with no I/O, clock or threads.

A host, which is the simulator or a ROS node, passes `events` in and carries the actions out.

    motion/      where to drive: the random destination and wait protocol
    meetings/    what two robots do when they are in contact
    ownership/   who owns which vertex, who borders on whom, and who is alive
    protocol/    the frames that cross the radio
    contact/     how robots come to hear each other: at short range, or on a network

Nothing here knows of any particular feature. Features plug in through `feature`.
"""

from .agent import Agent
from .feature import Feature, FeatureSet
from .snapshot import Snapshot
from .status import Status

__all__ = ["Agent", "Feature", "FeatureSet", "Snapshot", "Status"]
