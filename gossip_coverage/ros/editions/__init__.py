"""Editions outside meetings. It is the same on every link, and needs no ROS."""

from .census import EditionCensus
from .messages import EditionCodec, EditionMessage, Purpose, Speaker, call_period, speaker_of

__all__ = [
    "EditionCensus",
    "EditionCodec",
    "EditionMessage",
    "Purpose",
    "Speaker",
    "call_period",
    "speaker_of",
]
