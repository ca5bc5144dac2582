"""Carries IPv4 between TUN devices, and loses, delays and so reorders it. See `hosts.Wifi`.

Each delay is drawn evenly from nothing to twice the mean. Linux's netem would do, but not every
kernel has it.
"""

import contextlib
import heapq
import os
import pickle
import random
import select
import sys
import time

_UDP, _UDP_DATA = 17, 28


class AccessPoint:
    def __init__(self, loss, delay, radios):
        self._loss, self._delay, self._radios = loss, delay, radios
        self._owners, self._in_the_air = {}, []
        self._cut, self._has_multicast, self._recording = set(), True, None

    def run(self):
        poll, index_of = select.epoll(), {radio: k for k, radio in enumerate(self._radios)}
        for source in (sys.stdin.fileno(), *self._radios):
            poll.register(source, select.EPOLLIN)
        while True:
            wait = max(self._in_the_air[0][0] - time.monotonic(), 0) if self._in_the_air else None
            for source, _ in poll.poll(wait):
                if source in index_of:
                    self._take(index_of[source], os.read(source, 2**16))
                else:
                    name, *arguments = pickle.load(sys.stdin.buffer)
                    pickle.dump(getattr(self, name)(*arguments), sys.stdout.buffer)
                    sys.stdout.flush()
            while self._in_the_air and self._in_the_air[0][0] <= time.monotonic():
                _, to, packet = heapq.heappop(self._in_the_air)
                with contextlib.suppress(OSError):
                    os.write(self._radios[to], packet)

    def cut(self, hosts):
        self._cut = set(hosts)

    def block_multicast(self):
        self._has_multicast = False

    def record(self):
        self._recording = []

    def recording(self):
        packets, self._recording = self._recording, None
        return packets

    def _take(self, by, packet):
        is_multicast = packet[16] >= 224
        if packet[0] >> 4 != 4 or (is_multicast and not self._has_multicast):
            return
        self._owners[packet[12:16]] = by
        now, owner = time.monotonic(), self._owners.get(packet[16:20])
        for to in range(len(self._radios)) if owner is None else [owner]:
            if to == by:
                continue
            is_lost = random.random() < self._loss or by in self._cut or to in self._cut
            due = None if is_lost else now + random.uniform(0, 2 * self._delay)
            if due:
                heapq.heappush(self._in_the_air, (due, to, packet))
            if self._recording is not None and packet[9] == _UDP:
                self._recording.append((now, due, by, to, packet[_UDP_DATA:]))


if __name__ == "__main__":
    AccessPoint(float(sys.argv[1]), float(sys.argv[2]), [*map(int, sys.argv[3:])]).run()
