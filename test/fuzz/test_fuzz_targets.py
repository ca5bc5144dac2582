"""The fuzzer's targets, on seeded changes to valid inputs. `make fuzz` goes on from here."""

import random

import pytest
import targets

_INPUTS = 60


@pytest.fixture(params=targets.NAMES)
def name(request):
    if request.param in ("broker", "statuses", "mesh"):
        pytest.importorskip("rclpy")
    return request.param


def test_valid_inputs_are_accepted(name):
    """Or a change of format would leave the fuzzer nothing to start from."""
    target = targets.load(name)
    assert [seed for seed in target.seeds() if not targets.attempt(target, seed)] == []


def test_changed_inputs_do_no_harm(name):
    target, rng = targets.load(name), random.Random(name)
    seeds, accepted = target.seeds(), 0
    for _ in range(_INPUTS):
        data = rng.choice(seeds)
        for _ in range(rng.choice((1, 1, 2, 3))):
            data = target.mutate(rng, data)
        print(data)  # Shown on a failure. The last is its cause.
        accepted += targets.attempt(target, data)
    assert accepted
