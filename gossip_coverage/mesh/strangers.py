"""Those that call on the mesh with another key."""

from typing import NamedTuple

from .session import Address

# Seconds.
_OF_LATE = 30.0
_STILL_THERE = 5.0
_LONGER_THAN_A_COMMAND = 10.0

_KEPT = 64


class _Calls(NamedTuple):
    source: Address
    first: float
    last: float


class Strangers:
    def __init__(self) -> None:
        self._by_life: dict[bytes, _Calls] = {}
        """The latest last."""

    def hear(self, now: float, life: bytes, source: Address) -> None:
        first = self._by_life.pop(life).first if life in self._by_life else now
        self._by_life[life] = _Calls(source, first, now)
        if len(self._by_life) > _KEPT:
            del self._by_life[next(iter(self._by_life))]

    def have_called(self, now: float) -> bool:
        return any(now < calls.last + _OF_LATE for calls in self._by_life.values())

    def hosts(self, now: float, robots_port: int) -> list[str]:
        """Not those of a damaged packet, or of a command that was given the wrong key."""
        hosts = set()
        for (host, port), first, last in self._by_life.values():
            patience = 0.0 if port == robots_port else _LONGER_THAN_A_COMMAND
            if first + patience < last and now < last + _STILL_THERE:
                hosts.add(host)
        return sorted(hosts)
