"""One module for each kind of input.

Each has `seeds()`, which are valid inputs, `mutate(rng, data)`, and `run(data)`. That returns
whether the input was accepted, and raises where it did harm. None opens a socket.
"""

import importlib
import warnings

NAMES = (
    *("requests", "frames", "broker", "beacons", "statuses", "mesh"),
    *("state_files", "scenarios", "editions"),
)


def load(name):
    return importlib.import_module(f"{__name__}.{name}")


def attempt(target, data):
    """An overflow in NumPy is only a warning, but what follows it is nonsense."""
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        return target.run(data)
