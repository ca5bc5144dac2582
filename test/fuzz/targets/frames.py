"""A frame with a sound key and checksum, in place of one that a running fleet sends.

An input is a byte for the site's variant, one for the frame to replace, the kind, and the body.
"""

import itertools
from dataclasses import replace
from functools import cache

from gossip_coverage_core.agent.protocol.frames import Codec, FrameError, Kind, MeetingFrame
from gossip_coverage_core.features.patrol.introductions import Introduction, Introductions
from gossip_coverage_core.features.rebalancing.record_table import RecordNews
from gossip_coverage_core.features.rebalancing.sections import Bid, Bids

from . import site
from .fleet import KEY, at_work, give_work
from .mutation import mutate_bytes

_STEPS = 40  # within which the frame that is replaced is sent
_ENVELOPE, _SIGNATURE = 12, 20  # bytes before the kind, and after the body
_BEFORE_NEWS = 47  # bytes of an input
_RARE_NEWS = {
    kind.tag: (0, kind.encode(news))
    for kind, news in (
        (Introductions, [Introduction(0, 1, 2.0), Introduction(1, 2, 2.0)]),
        (Bids, RecordNews(1, (Bid(1, 9, 0.5, 9.0, 3), Bid(0, 9, 0.5, 0.5, 7)))),
    )
}


@cache
def seeds():
    """For each kind of frame and of news, the first such frame with no other news."""
    found = {}
    for variant in range(len(site.VARIANTS)):
        codec = _codec(variant)
        for number, frame in enumerate(map(codec.decode, _frames_sent(variant)[:256])):
            digests = {tag: (digest, b"") for tag, (digest, _) in frame.contents.items()}
            for tag, content in {**_RARE_NEWS, **frame.contents}.items():
                if content[1]:
                    body = codec.encode(replace(frame, contents={tag: content}))
                    found.setdefault((variant, tag, len(content[1]) > 24), (number, body))
            body = codec.encode(replace(frame, contents=digests))
            found.setdefault((variant, frame.kind), (number, body))
    return [
        bytes([variant, number]) + body[_ENVELOPE:-_SIGNATURE]
        for (variant, *_), (number, body) in found.items()
    ]


def mutate(rng, data):
    start = _BEFORE_NEWS if rng.random() < 0.7 and len(data) > _BEFORE_NEWS else 0
    return data[:start] + mutate_bytes(rng, data[start:])


def run(data):
    if len(data) < 3 or data[2] not in list(Kind):
        return False
    variant, numbers = data[0] % len(site.VARIANTS), itertools.count()
    codec = _codec(variant)
    forged = codec._close_envelope(data[2], data[3:])
    try:
        assert isinstance(codec.decode(forged), MeetingFrame)
    except FrameError:
        return False
    replaced = []

    def intercept(frame):
        if next(numbers) != data[1]:
            return frame
        replaced.append(frame)
        return forged

    fleet = _fleet(variant, intercept)
    while not replaced and fleet.now < _STEPS:
        fleet.step()
    if not any(agent.status.dropped for agent in fleet.agents.values()):
        fleet.carry_on()
        dropped = [agent.status.dropped for agent in fleet.agents.values()]
        assert not any(dropped), "a robot has passed on what the others refuse"
        return True
    return False


def _fleet(variant, intercept):
    fleet = at_work(variant, intercept=intercept)
    give_work(fleet)
    return fleet


def _frames_sent(variant):
    frames = []
    fleet = _fleet(variant, lambda frame: frames.append(frame) or frame)
    while fleet.now < _STEPS:
        fleet.step()
    return frames


@cache
def _codec(variant):
    return Codec(site.scenario(variant).graph, KEY)
