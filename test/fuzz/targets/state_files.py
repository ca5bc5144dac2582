"""A state file whose checksum is mended, and on into a robot that starts from it."""

import contextlib
import json
import zlib
from dataclasses import replace

from sample_files import SAMPLES

from gossip_coverage_core.agent.snapshot import Timestamp
from gossip_coverage_core.storage.state_age import StateAge
from gossip_coverage_core.storage.state_file import decode_state, encode_state

from . import site
from .fleet import RunningFleet, snapshots_at_work
from .mutation import mutate_json

_SAVED, _NOW = Timestamp(1.8e9, "one boot", 500.0), Timestamp(1.8e9 + 60, "the next", 20.0)


def seeds():
    """Also as if from before an edit of the map, and in the earlier versions of the format."""
    saved = [replace(snapshots_at_work(k)[0], taken=_SAVED) for k in range(len(site.VARIANTS))]
    documents = [json.loads(encode_state(each, site.scenario(0).graph)) for each in saved]
    state = documents[0]["state"]
    own = {"graph": state["graph"], "robot": state["robot"]}
    first, second = (_sample(name) for name in ("state-v1.json", "state-v2-every-feature.json"))
    sections = {**state["sections"], "bookings": second["sections"]["bookings"]}
    for version, other in (
        (documents[0]["version"], {**state, "graph": "00" * 8}),
        (1, {**first, **own, "ledger": state["sections"]["ledger"], "open_tasks": [[7, 0, 1, 1]]}),
        (2, {**second, **own, "sections": sections}),
    ):
        documents.append({**documents[0], "version": version, "state": other})
    return [json.dumps(document).encode() for document in documents]


def _sample(name):
    return json.loads((SAMPLES / name).read_bytes())["state"]


def mutate(rng, data):
    """Mostly within the sections, which are few beside the other values, and hold far more."""
    with contextlib.suppress(ValueError, LookupError, TypeError, RecursionError):
        if rng.random() < 0.7:
            document = json.loads(data)
            sections = json.dumps(document["state"]["sections"]).encode()
            document["state"]["sections"] = json.loads(mutate_json(rng, sections))
            return json.dumps(document).encode()
    return mutate_json(rng, data)


def run(data):
    variant = len(data) % len(site.VARIANTS)
    scenario = site.scenario(variant)
    try:
        saved = decode_state(_mended(data), scenario, scenario.robots[0])
    except ValueError:
        return False
    age = StateAge(saved.taken)
    age.follow(_NOW, 0.0)
    others = snapshots_at_work(variant)[1:]
    RunningFleet(variant, [replace(saved, age=age.seconds), *others]).carry_on()
    return True


def _mended(data):
    try:
        document = json.loads(data)
        document["crc32"] = zlib.crc32(json.dumps(document["state"], sort_keys=True).encode())
    except (ValueError, LookupError, TypeError, RecursionError):
        return data
    return json.dumps(document).encode()
