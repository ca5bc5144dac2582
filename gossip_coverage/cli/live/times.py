"""Times as the commands take them."""

import argparse
import time

from gossip_coverage_core.scenario.hours import read_date
from gossip_coverage_core.support.errors import InputError

from ...client.times import NO_TIME_ZONE, coming_date, in_words, with_zone

__all__ = ["NO_TIME_ZONE", "coming_date", "in_words", "time_of_day", "with_zone"]


def time_of_day(text: str) -> str:
    """An argument's type. What the time stands for is known only once the fleet has answered."""
    try:
        read_date(text, "UTC", time.time())
    except InputError as error:
        raise argparse.ArgumentTypeError(f"{text!r} is not a time: {error}") from None
    return text
