"""Every saved time counts the outage, and the time from the last save to the cut."""

from dataclasses import replace

import pytest
from fleets import Bench, grid_scenario

from gossip_coverage_core.agent import events
from gossip_coverage_core.agent.contact import silence_timeout
from gossip_coverage_core.features.charging import BatteryReading
from gossip_coverage_core.features.charging.reservations import ReservationKey, Reservations
from gossip_coverage_core.features.checkpoints.last_visits import LastVisits
from gossip_coverage_core.features.closures import ClosureOrder, ClosuresFeature, Saw
from gossip_coverage_core.features.tasks import Task, TaskHeard, TasksFeature
from gossip_coverage_core.scenario import Battery, Checkpoint, Dock, Faults, Outage
from gossip_coverage_core.simulator.host import Host
from gossip_coverage_core.simulator.timeline import Timeline
from gossip_coverage_core.storage.state_file import decode_state, encode_state

GRID = grid_scenario(
    starts=(0, 9),
    docks=(Dock("home", 20, (0.0, 1.2, 0.0)),),
    checkpoints=(Checkpoint("gauge", 1, 0.6, 0.0, 30.0),),
)
SCENARIO = replace(GRID, robots=tuple(replace(r, battery=Battery(7200, 1800)) for r in GRID.robots))
ROBOT = SCENARIO.robots[0]
CORNER = ((4.5, 2.1), (6.0, 2.1), (6.0, 3.3), (4.5, 3.3))
DOOR = 2  # An edge beside the robot.


def busy_robot():
    """What a robot has saved that has something of every kind with a time in it."""
    bench = Bench(SCENARIO)
    bench.tell(0, BatteryReading(1.0, charging=False))
    while not bench.agents[0].snapshot().sections[LastVisits.name]:
        bench.wait(5)
        bench.finish_drive(0)
    while not bench.agents[0].status.of(ClosuresFeature).observations:
        bench.tell(0, Saw([DOOR]))
        bench.wait(5)
    bench.tell(0, ClosureOrder(CORNER, closes=True, until=600.0))
    bench.tell(0, TaskHeard(Task(7, 2, 1.2, 0.0), delay=900.0))
    return decode_state(encode_state(bench.agents[0].snapshot()), SCENARIO, ROBOT)


def restarted(age):
    bench = Bench(SCENARIO)
    bench.start(ROBOT, saved=replace(busy_robot(), age=age))
    return bench


def times_in(snapshot):
    sections = snapshot.sections
    [visit], [order] = sections[LastVisits.name].values(), sections["orders"]
    reservation = sections[Reservations.name][ReservationKey(0)]
    return {
        "visit": visit.time,
        "ordered": order.since,
        "reopens": order.until,
        "observed": sections["findings"][DOOR].time,
        "reserved": reservation.start,
        "task": sections["tasks"].delays[7],
    }


def earlier_by(seconds):
    return pytest.approx({key: time - seconds for key, time in times_in(busy_robot()).items()})


def test_every_saved_time_counts_the_outage():
    assert times_in(restarted(120.0).agents[0].snapshot()) == earlier_by(120.0)


def test_a_checkpoint_reports_the_wait_across_the_outage():
    bench = restarted(120.0)
    bench.finish_drive(0)
    bench.wait(1)
    [visit] = [n.values for n in bench.actions(0, events.Notice) if n.kind == "checkpoint"]
    assert visit["status"] == "late"
    assert visit["waited"] >= 120


def test_what_fell_due_in_the_outage_is_due_at_once():
    bench = Bench(SCENARIO)
    bench.start(ROBOT, saved=replace(busy_robot(), age=1000.0))
    status = bench.agents[0].status
    assert not status.of(ClosuresFeature).closed_areas
    assert [each.delay for each in status.of(TasksFeature)] == [0.0]


def test_an_outage_that_proves_longer_counts_and_one_that_proves_shorter_does_not():
    bench = restarted(20.0)
    for age in (300.0, 100.0):
        saves = len(bench.actions(0, events.Save))
        bench.tell(0, events.ClockSet(age))
        assert len(bench.actions(0, events.Save)) == saves + 1
        times = times_in(bench.agents[0].snapshot())
        assert times == earlier_by(300.0)
    bench.wait(299)
    assert bench.agents[0].status.of(ClosuresFeature).closed_areas
    bench.wait(2)
    assert not bench.agents[0].status.of(ClosuresFeature).closed_areas


@pytest.mark.parametrize(("lost_saves", "skew"), [(0, 0.0), (1, 0.0), (0, 0.01)])
def test_a_simulated_robot_counts_from_the_save_that_it_finds(lost_saves, skew):
    outage = Outage(ROBOT.name, 100.0, 120.0, lost_saves=lost_saves)
    scenario = replace(SCENARIO, faults=Faults(outages=(outage,), clock_skew=skew))
    timeline = Timeline()
    host = Host(scenario, ROBOT, timeline, (), lambda host, event: None)
    host.boot(with_state=False)
    for timeline.now, event in (
        (10.0, ClosureOrder(CORNER, True, until=600.0)),
        (40.0, events.Tick()),
    ):
        host.agent.handle(host.clock(), event)
        host.save()
    timeline.now = 100.0
    host.crash(lost_saves)
    timeline.now = 220.0
    [order] = host.boot(with_state=True).of(ClosuresFeature).orders
    assert order.until == pytest.approx(390.0, abs=0.5)


def test_a_neighbours_silence_does_not_count_the_outage():
    """Its reservation ran out long ago, but it may have been off too, and be about to start."""
    bench = Bench(SCENARIO)
    bench.tell(1, BatteryReading(1.0, charging=False))
    bench.meet(0, 1)
    saved = bench.agents[0].snapshot()
    assert ReservationKey(1) in saved.sections[Reservations.name]
    bench.start(ROBOT, saved=replace(saved, age=86400.0))
    del bench.agents[1]
    while not bench.actions(0, events.TookOver):
        assert bench.now < 86400
        bench.tell(0, BatteryReading(1.0, charging=False))
        bench.finish_drive(0)
        bench.wait(5, radio=False)
    assert bench.now >= silence_timeout(SCENARIO)
