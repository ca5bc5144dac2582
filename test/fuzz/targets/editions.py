"""The content of an edition from the key's holder, and on into a fleet that takes it up."""

import zlib
from dataclasses import replace
from functools import cache

from map_files import write_scenario

from gossip_coverage_core.features.reconfiguration import EditionOffered
from gossip_coverage_core.inputs import load_scenario
from gossip_coverage_core.inputs.editions import make_edition, with_edition
from gossip_coverage_core.support.errors import InputError

from . import site
from .fleet import at_work
from .mutation import mutate_json as mutate  # noqa: F401

_ADA, _BO, _CY = site.KEYS["robots"]
_CHANGES = (
    {**site.KEYS, **site.HOURS, **site.VARIANTS[0]},
    {**site.KEYS, "robots": [_CY, {"name": "di", "speed": 0.2}, _ADA], "docks": []},
    {"robots": [_BO, _ADA, _CY], "rule": "gossip-lloyd", "settled": "station", "timeout": 9},
)


@cache
def _editions():
    running = site.scenario(0)
    files = (write_scenario(site.folder(), **keys) for keys in _CHANGES)
    return [make_edition(load_scenario(file), running, by="desk", date=1.0) for file in files]


def seeds():
    return [zlib.decompress(edition.content) for edition in _editions()]


def run(data):
    variant = len(data) % len(site.VARIANTS)
    edition = replace(_editions()[0], content=zlib.compress(data))
    try:
        with_edition(site.scenario(variant), edition)
    except InputError:
        return False
    fleet = at_work(variant)
    for robot in fleet.agents:
        fleet.tell(robot, EditionOffered(edition))
    fleet.carry_on()
    return True
