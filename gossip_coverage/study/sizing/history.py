"""The part of a long history that decides how many robots it takes."""

import logging
from bisect import bisect_right
from dataclasses import replace

from gossip_coverage_core.scenario import Scenario

log = logging.getLogger(__name__)

_LONG_HISTORY = 2 * 86400.0


def busiest_stretch(scenario: Scenario, seconds: float) -> tuple[Scenario, float]:
    """With only the most jobs that come within so many seconds, and when the first of them did."""
    jobs = scenario.tasks.jobs
    times = [job.time for job in jobs]
    ends = [bisect_right(times, time + seconds) for time in times]
    first = max(range(len(jobs)), key=lambda index: ends[index] - index)
    start, date = times[first], scenario.start_date
    kept = tuple(replace(job, time=job.time - start) for job in jobs[first : ends[first]])
    tasks = replace(scenario.tasks, jobs=kept)
    return replace(scenario, tasks=tasks, starts_at=date and date + start), start


def warn_of_a_long_history(scenario: Scenario) -> None:
    if scenario.tasks.jobs and scenario.least_duration > _LONG_HISTORY:
        log.warning(
            "each run replays %.0f days, which is slow, and quiet days hide a busy one; "
            "--busiest 86400 sizes the fleet for the busiest day",
            scenario.least_duration / 86400,
        )
