"""The migration from version 1 of the state file, which had a key for each kind of state."""

import base64
from collections.abc import Mapping
from typing import Any

from ..agent.ownership.ledger import Ledger
from ..agent.ownership.takeover_flag import TakeoverFlag
from ..features.tasks import Task
from ..features.tasks.known_tasks import KnownTasks, TaskNews


def sections_of_version_1(state: Mapping[str, Any]) -> dict[str, bytes]:
    tasks = [Task(int(i), int(v), float(x), float(y)) for i, v, x, y in state["open_tasks"]]
    finished = list(map(int, state["finished_tasks"]))
    return {
        Ledger.name: base64.b64decode(state["ledger"], validate=True),
        KnownTasks.name: KnownTasks.encode(TaskNews(tasks, finished)),
        TakeoverFlag.name: TakeoverFlag.encode(bool(state["wary"])),
    }
