"""A feed that is opened again whenever it must be, and the scenario that its robots run."""

import logging
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress

from gossip_coverage_core.agent.protocol.frames import Codec
from gossip_coverage_core.inputs.editions import edition_of
from gossip_coverage_core.scenario import Edition, Scenario
from gossip_coverage_core.support.errors import InputError

from ...client.running_scenario import running_scenario
from ...ros.editions import speaker_of
from ...ros.fleet_key import read_key
from ...ros.places import Places
from ...ros.robot_status import Statuses
from .feed import Feed
from .mesh_feed import MeshFeed

_log = logging.getLogger(__name__)


class Connection:
    """It is for one graph and one link. Raises InputError or OSError where it cannot be made."""

    def __init__(self, scenario: Scenario, places: Places, dropped: Counter[str]) -> None:
        self._key, self._settings = read_key(scenario), _settings_of(scenario)
        self.codec = Codec(scenario.graph, self._key)
        self.feed = _open_feed(scenario, self._key, places, dropped)
        self.editions: Mapping[str, Edition] = {}
        """What robots run, by name."""
        self._named: set[str] = set()
        self._decided: tuple[Scenario, Scenario, Counter[str]] | None = None
        """The file, the choice, and the digests that it went by."""

    def suits(self, scenario: Scenario) -> bool:
        """Its key file may have been replaced. One that has become unreadable changes nothing."""
        with suppress(InputError):
            if read_key(scenario) != self._key:
                return False
        return _settings_of(scenario) == self._settings

    def running(self, own: Scenario, scenario: Scenario, robots: Statuses) -> Scenario:
        """To be called often. It returns `scenario` until the robots turn out to run another."""
        census = self.feed.census
        named = {status.edition.digest for status in robots.values() if status.edition}
        if not named <= self._named:
            census.ask_all_again()
        self._named, census.speaker = named, speaker_of(scenario)
        census.ask()
        self.editions = {name: each for name, each in census.running.items() if name in robots}
        digests = Counter(each.digest for each in self.editions.values())
        last = self._decided
        if not digests or (last and last[0] is own and last[1] is scenario and last[2] == digests):
            return scenario
        edition = edition_of(scenario)
        if digests.keys() != {edition.digest}:
            found = running_scenario(own, self.editions.values())
            if (edition_of(found), _settings_of(found)) != (edition, _settings_of(scenario)):
                scenario = found
        self._decided = own, scenario, digests
        return scenario


def _settings_of(scenario: Scenario) -> tuple[object, ...]:
    on_mesh = scenario.link == "mesh" and (scenario.port, scenario.peers, scenario.interfaces)
    return scenario.graph.fingerprint, on_mesh


def _open_feed(
    scenario: Scenario, key: bytes | None, places: Places, dropped: Counter[str]
) -> Feed:
    if scenario.link == "mesh":
        return MeshFeed(scenario, key, dropped)
    try:
        from .topic_feed import TopicFeed
    except ImportError as error:
        _log.debug("ROS cannot be imported: %s", error)
        raise InputError(
            f"a fleet with `link` set to {scenario.link} is heard only with ROS 2: source your "
            "installation and start the console again, or give the fleet a mesh"
        ) from None
    return TopicFeed(scenario, key, places, dropped)
