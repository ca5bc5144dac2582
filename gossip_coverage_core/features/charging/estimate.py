"""What a robot makes of its battery's readings, which may be wrong or may stop."""

import math

from ...scenario import Battery
from .current_sign import CurrentSign
from .events import BatteryReading

_SILENCE = 60.0  # s without a usable reading, after which the level is an estimate
_JUMP = 0.15  # more than the rates explain
_SECONDS_TO_BELIEVE_A_JUMP = 30.0
_SECONDS_TO_COMPLAIN = 300.0
_WINDOW = 0.05  # of the charge, over which a rate is measured
_RISE = 0.01  # that shows charging where the battery does not say
_RISE_TO_WAIT_FOR = 0.04  # Two steps of a whole percent, at half the usual rate.
_CAUTION = 1.25  # times the drain, while there is no reading
_OVERFULL = 1.25  # A level that is made from the voltage passes 1 when the battery is full.


class ChargeEstimate:
    """Levels are from 0 to 1, and rates are per second. They start as the scenario's.

    `level` is on the battery's own scale. Plans go by `usable`, `drain` and `gain`, on whose scale
    the robot powers down at 0.
    """

    def __init__(self, battery: Battery, now: float) -> None:
        self._battery = battery
        self._span = 1 - battery.empty
        self.drain = 1 / battery.runtime
        self.gain = 1 / battery.charge_time
        self._level: float | None = None
        self._read_at = now
        self._says_charging = self._rising = False
        self.has_status = True
        """Whether the battery itself says when it charges."""
        self._current = CurrentSign()
        self._lowest = math.inf
        self._window = now, math.nan, False
        self._jump: tuple[float, float] | None = None
        """Since when the readings have been at a level that they jumped to."""
        self._jumped_at = self._jumped_before = -math.inf
        """A single jump is no fault: the battery may have been changed."""
        self.in_percent = self._nonsense = False
        self.is_idle = False
        """A robot that rests may draw far less, which says nothing of its drain at work."""

    def change_battery(self, battery: Battery) -> None:
        """What it has read stands. So does a rate that it has measured, unless that is restated."""
        before, self._battery, self._span = self._battery, battery, 1 - battery.empty
        if (battery.runtime, battery.empty) != (before.runtime, before.empty):
            self.drain = 1 / battery.runtime
        if (battery.charge_time, battery.empty) != (before.charge_time, before.empty):
            self.gain = 1 / battery.charge_time

    def level(self, now: float) -> float | None:
        """None before the first reading. With none by the time it is overdue, it counts as low."""
        if self._level is None:
            return None if now < self._read_at + _SILENCE else 0.0
        if self.is_charging(now):
            return self._level
        caution = 1.0 if self.is_fresh(now) else _CAUTION
        return max(self._level - caution * self.drain * self._span * (now - self._read_at), 0.0)

    def usable(self, now: float) -> float | None:
        level = self.level(now)
        return None if level is None else self._battery.usable(level)

    @property
    def time_to_show_charge(self) -> float:
        """Seconds that it may charge unnoticed, where only a rising level would show it."""
        is_told = self.has_status or self._current.is_trusted
        return 0.0 if is_told else _RISE_TO_WAIT_FOR / (self.gain * self._span)

    def is_fresh(self, now: float) -> bool:
        return self._level is not None and now < self._read_at + _SILENCE

    def is_charging(self, now: float) -> bool:
        return self.is_fresh(now) and (self._says_charging or self._rising)

    def problem(self, now: float) -> str | None:
        if now >= self._read_at + _SILENCE:
            cause = "percentage is not a number from 0 to 1" if self._nonsense else "is silent"
            plan = "it charges on an estimate, and stays on the dock until there is a reading"
            return f"the battery {cause}, so {plan}: check battery_topic and its driver"
        if now < self._jumped_before + _SECONDS_TO_COMPLAIN:
            return (
                "the battery percentage jumps, and is believed only once it holds: check its driver"
            )
        return None

    def read(self, now: float, reading: BatteryReading) -> None:
        self._nonsense = not 0 <= reading.level <= 100 * _OVERFULL
        if self._nonsense:
            return
        if reading.level > _OVERFULL and not self.in_percent:
            self.in_percent, self._level = True, None
        level = min(reading.level / (100 if self.in_percent else 1), 1.0)
        if self._level is None or self._is_believable(now, level):
            self._current.read(level, reading.current)
            self.has_status = reading.charging is not None
            says = self._current.shows_charging if reading.charging is None else reading.charging
            self._accept(now, level, says)

    def _is_believable(self, now: float, level: float) -> bool:
        assert self._level is not None
        explained = _JUMP + max(self.drain, self.gain) * (now - self._read_at)
        if abs(level - self._level) <= explained:
            self._jump = None
            return True
        if self._jump is None or abs(level - self._jump[1]) > explained:
            self._jump = now, level
            self._jumped_before, self._jumped_at = self._jumped_at, now
        if now < self._jump[0] + _SECONDS_TO_BELIEVE_A_JUMP:
            return False
        self._jump, self._lowest, self._window = None, level, (now, math.nan, False)
        self._level = level
        return True

    def _accept(self, now: float, level: float, says_charging: bool) -> None:
        if self._level is not None and level < self._level:
            self._lowest = level
        self._lowest = min(self._lowest, level)
        self._rising = level > self._lowest + _RISE and not (says_charging or self._says_charging)
        if says_charging:
            self._lowest = level
        self._level, self._read_at, self._says_charging = level, now, says_charging
        self._learn(now, level, self.is_charging(now))

    def _learn(self, now: float, level: float, charging: bool) -> None:
        """Quick to believe a higher drain, and slow to believe a lower one."""
        then, before, was_charging = self._window
        change = level - before if charging else before - level
        if charging == was_charging and change >= _WINDOW and now > then:
            rate = change / self._span / (now - then)
            if charging:
                self.gain += (rate - self.gain) / 2
            elif rate > self.drain or not self.is_idle:
                self.drain += (rate - self.drain) * (0.75 if rate > self.drain else 0.25)
        elif charging == was_charging and change > -_WINDOW and level < 1:
            return
        self._window = now, level, charging
