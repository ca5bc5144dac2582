"""What the coverage node, the broker and the monitor all start from."""

import time
from collections import Counter
from collections.abc import Callable

from gossip_coverage_core.agent.protocol.frames import Codec
from gossip_coverage_core.scenario import Scenario

from .fleet_key import read_key
from .heard_robots import SILENCE
from .parameters import declare_scenario, declare_speedup
from .places import Places
from .roster import Roster
from .runtime.lean_node import LeanNode
from .timing import Stopwatch, ros_time

_A_DATE = 1e9  # s. A /clock that reads more is a replay's, and tells the date itself.


class Context:
    def __init__(
        self, node: LeanNode, own: Scenario | None = None, running: Scenario | None = None
    ) -> None:
        self.node = node
        self.own = own or declare_scenario(node)
        """The scenario in this machine's file."""
        self.scenario = running or self.own
        """The one that the fleet runs. Read it anew each time, or follow it with `on_change`."""
        self.speedup = declare_speedup(node)
        self.real_second = max(self.speedup, 1.0)
        """A second of real time, on the node's clock. A fast clock makes no message faster."""
        self.watch = Stopwatch(node)
        self.places = Places(self.scenario)
        self.key = read_key(self.scenario)
        self.codec = Codec(self.scenario.graph, self.key)
        self.dropped: Counter[str] = node.dropped
        """Messages, by reason."""
        silence = SILENCE * self.real_second
        self.roster = Roster(node, self.scenario, self.codec, self.watch, silence, self.dropped)
        self._followers: list[Callable[[Scenario], None]] = [self.roster.follow]

    def date(self) -> float | None:
        """Seconds since 1970. None on simulated time that is yet to be heard, or has no time zone.

        That runs from the scenario's start, so all nodes agree on it, whenever they were started.
        """
        if not self.watch.simulated:
            return time.time()
        seconds, start = ros_time(self.node), self.scenario.start_date
        if seconds > _A_DATE:
            return seconds
        return start + seconds if seconds and start is not None else None

    def on_change(self, callback: Callable[[Scenario], None]) -> None:
        """Callbacks get each new scenario, in the order in which they were given."""
        self._followers.append(callback)

    def follow(self, scenario: Scenario) -> None:
        """Takes up another scenario. The graph stays, and with it `places` and `codec`."""
        assert scenario.graph.fingerprint == self.scenario.graph.fingerprint
        self.scenario = scenario
        for callback in self._followers:
            callback(scenario)
