"""Changes that keep most of an input's structure, and so get past its first checks."""

import base64
import contextlib
import copy
import json
import math
import struct
import sys

FLOATS = [
    sign * size
    for size in (0.0, 5e-324, 1e-300, 1e-9, 1e-6, 1e-3, 1.0, 1e3, 1e6, 9e7, 1e9, 1e18, 1e39, 1e300)
    for sign in (1, 1, -1)
] + [sys.float_info.max, -sys.float_info.max, math.inf, -math.inf, math.nan]
INTEGERS = [
    -1,
    0,
    1,
    2,
    3,
    7,
    40,
    *(2**bits - k for bits in (8, 16, 31, 32, 63, 64) for k in (0, 1)),
]
TEXTS = ["", " ", "x" * 300, "a\nb", "\0", "\x1b[2J", "\ud800", "\u202e", "倉庫", "{0}%s", "²", "٣"]
_SINGLES = [1e-45, 9e7, -9e7, 3.4028234e38, -3.4028234e38, math.inf, math.nan]
_OTHERS = [None, True, False, [], {}, [[]], [None], {"": 0}, 10**400]
_TOP_BYTES_OF_PLAIN_DOUBLES = 0x3F, 0x40, 0xBF, 0xC0


def mutate_bytes(rng, data):
    at, choice = rng.randrange(len(data) + 1), rng.random()
    if choice < 0.35:
        doubles = [k - 7 for k in range(7, len(data)) if data[k] in _TOP_BYTES_OF_PLAIN_DOUBLES]
        at = rng.choice(doubles) if doubles and rng.random() < 0.6 else at
        new = struct.pack("<d", rng.choice(FLOATS))
    elif choice < 0.5:
        new = struct.pack("<f", rng.choice(_SINGLES))
    elif choice < 0.85:
        size = rng.choice((1, 2, 4, 4, 8))
        new = (rng.choice(INTEGERS) % 256**size).to_bytes(size, "little")
    elif choice < 0.95:
        new = rng.randbytes(1)
    else:
        return data[:at] + data[rng.randrange(len(data) + 1) :]
    return (data[:at] + new + data[at + len(new) :])[: len(data) or None]


def mutate_json(rng, data):
    try:
        root = [json.loads(data)]
        places = list(places_in(root))
        leaves = [(h, k) for h, k in places if not isinstance(h[k], dict | list)]
        holder, key = rng.choice(leaves if leaves and rng.random() < 0.6 else places)
        holder[key] = _changed(rng, holder[key], root)
        return json.dumps(root[0]).encode()
    except (ValueError, RecursionError):
        return mutate_bytes(rng, data)


def places_in(value):
    for key, each in value.items() if isinstance(value, dict) else enumerate(value):
        yield value, key
        if isinstance(each, dict | list):
            yield from places_in(each)


def _changed(rng, value, root):
    if rng.random() < 0.75:
        if isinstance(value, int | float):
            return rng.choice(FLOATS if rng.random() < 0.7 else INTEGERS)
        if isinstance(value, str):
            return _changed_text(rng, value)
        if isinstance(value, list) and value:
            return rng.choice((value[1:], value[::-1], value + value[:1], value[:1] * 70))
        if isinstance(value, dict) and value:
            gone = rng.choice(list(value))
            rest = {key: each for key, each in value.items() if key != gone}
            return rng.choice((rest, {**rest, rng.choice(TEXTS): value[gone]}))
    holder, key = rng.choice(list(places_in(root)))
    return copy.deepcopy(rng.choice((holder[key], rng.choice(_OTHERS + TEXTS + INTEGERS))))


def _changed_text(rng, text):
    """It may hold JSON, or bytes."""
    if text.startswith('{"'):
        return mutate_json(rng, text.encode(errors="replace")).decode(errors="replace")
    with contextlib.suppress(ValueError):
        if len(text) >= 12:
            packed = base64.b64decode(text, validate=True)
            return base64.b64encode(mutate_bytes(rng, packed)).decode()
    return rng.choice(("", text)) + rng.choice(TEXTS)
