"""The simulator replays `Tasks.jobs`."""

from fleets import grid_scenario

from gossip_coverage_core.scenario import Job, Tasks
from gossip_coverage_core.simulator import simulate

JOBS = (Job(0.0, 3), Job(40.0, 57, priority=2), Job(40.0, 12), Job(3000.0, 30))


def replayed(**settings):
    tasks = Tasks(jobs=JOBS, service_time=5.0)
    return simulate(grid_scenario(starts=(0, 59), network=True, tasks=tasks, **settings)).tasks


def test_each_job_is_requested_at_its_time_and_done_once_though_the_fleet_settles_sooner():
    records = replayed()
    asked = [(each.requested, each.task.vertex, each.task.priority) for each in records]
    assert asked == [(job.time, job.vertex, job.priority) for job in JOBS]
    assert [each.times_done for each in records] == [1] * len(JOBS)


def test_a_duration_leaves_out_later_jobs():
    assert [each.requested for each in replayed(duration=40.0)] == [0.0, 40.0, 40.0]


def test_a_fleet_that_starts_settled_does_a_batch_that_all_comes_at_the_start():
    tasks = Tasks(jobs=(Job(0.0, 3), Job(0.0, 5)))
    result = simulate(grid_scenario(3, 3, starts=(4,), network=True, tasks=tasks))
    assert [each.status for each in result.tasks] == ["done", "done"]
