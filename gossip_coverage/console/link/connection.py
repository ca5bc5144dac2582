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
        self._decided_by: object = None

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
        decided_by = id(own), Counter(each.digest for each in self.editions.values())
        if not self.editions or decided_by == self._decided_by:
            return scenario
        self._decided_by = decided_by
        if {each.digest for each in self.editions.values()} == {edition_of(scenario).digest}:
            return scenario
        found = running_scenario(own, self.editions.values())
        is_same = edition_of(found) == edition_of(scenario)
        return scenario if is_same and _settings_of(found) == _settings_of(scenario) else found


def _settings_of(scenario: Scenario) -> tuple[object, ...]:
    on_mesh = scenario.link == "mesh" and (scenario.port, scenario.peers, scenario.interfaces)
    return scenario.graph.fingerprint, scenario.key_file, on_mesh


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
