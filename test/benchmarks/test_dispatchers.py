"""In a corridor whose vertices are 1.5 s apart, with tasks of 30 s."""

import pytest
from fleets import grid_scenario

from benchmarks.dispatchers import Bids, Pool
from gossip_coverage_core.scenario import Job, Tasks


def waits(kind, stations, *jobs):
    scenario = grid_scenario(1, 60, stations, tasks=Tasks(service_time=30.0))
    return kind(scenario, stations).waits(jobs)


def test_bids_waits_for_a_near_robot_where_pool_sends_a_far_one():
    jobs = Job(0, 0), Job(25, 2)
    assert waits(Bids, (0, 50), *jobs) == pytest.approx([0, 8])
    assert waits(Pool, (0, 50), *jobs) == pytest.approx([0, 72])


def test_pool_takes_the_nearest_job_first_and_bids_the_oldest():
    jobs = Job(0, 0), Job(1, 20), Job(2, 2)
    assert waits(Bids, (0,), *jobs) == pytest.approx([0, 59, 115])
    assert waits(Pool, (0,), *jobs) == pytest.approx([0, 89, 31])


@pytest.mark.parametrize("kind", [Bids, Pool])
def test_a_robot_on_its_way_back_sets_out_from_the_vertex_ahead(kind):
    """It leaves vertex 20 at 60 s, and comes to vertex 15 at 67.5 s."""
    assert waits(kind, (0,), Job(0, 20), Job(67, 17)) == pytest.approx([30, 3.5])
