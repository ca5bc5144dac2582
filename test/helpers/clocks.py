"""A bench whose robots have wall clocks, on a floor whose east end is a ward."""

from fleets import Bench, grid_scenario

from gossip_coverage_core.agent import events
from gossip_coverage_core.features.timekeeping import DATE_PERIOD, DateRead, TimekeepingFeature
from gossip_coverage_core.scenario import Hours
from gossip_coverage_core.scenario.hours import read_date
from gossip_coverage_core.storage.state_file import decode_state, encode_state

BERLIN = "Europe/Berlin"
HOUR = 3600.0
WARD = (3.3, -1.0), (6.0, -1.0), (6.0, 4.0), (3.3, 4.0)
IN_THE_WARD = 9


def date(text, time_zone=BERLIN):
    """A time alone lies on Monday, 4 January 2027."""
    return read_date(text, time_zone, read_date("2027-01-04", time_zone, 0.0))


def with_ward(starts=(0, 1, 2), closed="22:00-06:00", time_zone=BERLIN, **settings):
    zones = {"zones": {"ward": WARD}, "zone_hours": {"ward": Hours.read(closed, time_zone)}}
    return grid_scenario(starts=starts, time_zone=time_zone, **{**zones, **settings})


class ClockBench(Bench):
    """`errors` has the seconds that a robot's clock is ahead, or None where it has no date."""

    def __init__(self, scenario, start, errors=None, synchronised=()):
        self.start_date, self.errors = date(start), dict(errors or {})
        self.synchronised = set(synchronised)
        super().__init__(scenario)

    def tell(self, robot, event):
        if isinstance(event, events.Moved) and self.agents[robot].status.anchor is None:
            self.read_clock(robot)
        super().tell(robot, event)

    def read_clock(self, robot):
        error = self.errors.get(robot, 0.0)
        shown = None if error is None else self.start_date + self.now + error
        self.tell(robot, DateRead(shown, robot in self.synchronised))

    def set_clock(self, robot, error):
        self.errors[robot] = error
        self.read_clock(robot)

    def wait_until(self, text, period=20 * DATE_PERIOD):
        while (left := date(text) - self.start_date - self.now) > 0:
            self.wait(min(left, period))
            for robot in self.agents:
                self.read_clock(robot)

    def restart(self, robot):
        """From its state file, and as after a boot that cannot tell how long it was off."""
        me = self.scenario.robots[robot]
        saved = decode_state(encode_state(self.agents[robot].snapshot()), self.scenario, me)
        self.start(me, saved=saved, now=self.now)

    def meet_all(self):
        for robot in list(self.agents)[1:] * 2:
            self.meet(0, robot)

    def clock(self, robot):
        return self.agents[robot].status.of(TimekeepingFeature, self.now)

    def states(self):
        return [self.clock(robot).state for robot in self.agents]

    def may_enter(self, vertex=IN_THE_WARD):
        return [agent.status.can_reach(vertex) for agent in self.agents.values()]
