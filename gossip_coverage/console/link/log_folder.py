"""The folder of the console's run logs. It is bounded, and has a note for the next start."""

import json
import logging
import time
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gossip_coverage_core.scenario.hours import LAST_DATE
from gossip_coverage_core.storage.runlog.checkpoints import OpenWait
from gossip_coverage_core.storage.runlog.logged_scenario import finite
from gossip_coverage_core.support.arrays import Floats
from gossip_coverage_core.support.outputs import DAMAGE

from .clock import SimulatedTime

_log = logging.getLogger(__name__)

MAX_BYTES = 4 * 10**9
"""Of all logs together."""

_STEM, _SUFFIX = "run", ".jsonl"
_NOTE = "last_watch.json"
_DAY = 86400.0  # s


class LastWatch(NamedTuple):
    """How things stood when robots were last heard."""

    graph: str
    date: float
    watched_since: float
    ages: Floats
    checkpoints: Mapping[str, OpenWait]
    """Their times count from then."""
    simulated: SimulatedTime | None


class LogFolder:
    def __init__(self, folder: Path, keep_days: float) -> None:
        self._folder, self._keep_days = folder, keep_days
        self.path = folder / (_STEM + _SUFFIX)
        """Each log has this name, with its date put in."""
        self.last_watch = self._read_note()

    def prune(self, current: Path | None) -> None:
        """By when they were last written, as a simulator's dates say nothing of that."""
        paths = self._folder.glob(f"{_STEM}-*{_SUFFIX}")
        logs = sorted(((path.stat(), path) for path in paths), key=lambda each: each[0].st_mtime)
        size = sum(facts.st_size for facts, _ in logs)
        for facts, path in logs:
            is_old = facts.st_mtime < time.time() - self._keep_days * _DAY
            if path != current and (is_old or size > MAX_BYTES):
                path.unlink(missing_ok=True)
                size -= facts.st_size

    def note(self, watch: LastWatch) -> None:
        """Nothing depends on the file, so it may fail to be written."""
        self.last_watch, simulated = watch, watch.simulated
        values = watch._asdict() | {
            "ages": watch.ages.round().astype(int).tolist(),
            "checkpoints": {name: wait._asdict() for name, wait in watch.checkpoints.items()},
            "simulated": simulated and [simulated.origin, simulated.now()],
        }
        with suppress(OSError):
            draft = self._folder / f".{_NOTE}"
            draft.write_text(json.dumps(values), encoding="utf-8")
            draft.replace(self._folder / _NOTE)

    def _read_note(self) -> LastWatch | None:
        try:
            values = json.loads((self._folder / _NOTE).read_text(encoding="utf-8"))
            simulated = values["simulated"] and SimulatedTime(*map(finite, values["simulated"]))
            if simulated and not simulated.origin + simulated.reading < LAST_DATE:
                raise ValueError("no clock shows that")
            return LastWatch(
                str(values["graph"]),
                finite(values["date"]),
                finite(values["watched_since"]),
                np.array(values["ages"], int).astype(float),
                {name: OpenWait.from_json(wait) for name, wait in values["checkpoints"].items()},
                simulated or None,
            )
        except FileNotFoundError:
            return None
        except (OSError, *DAMAGE) as error:
            _log.warning("%s is unreadable, so all waits begin anew: %s", _NOTE, error)
            return None
