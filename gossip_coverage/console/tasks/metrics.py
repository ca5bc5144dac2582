"""What Prometheus learns of tasks."""

from collections.abc import Mapping
from functools import partial
from typing import get_args

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram

from .models import OPEN, TaskStage

_BUCKETS = 5, 10, 20, 30, 60, 120, 300, 600, 1800, 3600, 14400  # s


class TaskMetrics:
    def __init__(self, registry: CollectorRegistry, open_counts: Mapping[str, int]) -> None:
        gauge = Gauge("gossip_tasks_open", "Open tasks", ["status"], registry=registry)
        self._ended = Counter("gossip_tasks_ended", "Ended tasks", ["status"], registry=registry)
        self._response = Histogram(
            "gossip_task_response_seconds",
            "From when a task came, or was to start, until it was done",
            buckets=_BUCKETS,
            registry=registry,
        )
        for status in get_args(TaskStage):
            if status in OPEN:
                gauge.labels(status).set_function(partial(open_counts.__getitem__, status))
            else:
                self._ended.labels(status)

    def count_end(self, status: str, seconds: float | None) -> None:
        self._ended.labels(status).inc()
        if status == "done" and seconds is not None:
            self._response.observe(seconds)
