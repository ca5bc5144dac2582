"""A simulated run's figures, worked out again from the lines of its log.

It imports nothing of the product, and takes the slow and obvious way to each figure.
"""

import json
import math
from itertools import pairwise
from statistics import fmean

import numpy as np
from scipy.sparse.csgraph import floyd_warshall

ENDED = ("done", "failed", "refused", "cancelled")
STOPS = ("death", "crash", "flat battery")


class Recount:
    def __init__(self, path):
        self.header, *self.events = map(json.loads, path.read_text().splitlines())
        self.end = self.events[-1]["t"]
        graph = self.header["graph"]
        self.phi, self.n = np.array(graph["phi"]), len(graph["phi"])
        self.edges = [(*edge, w) for edge, w in zip(graph["edges"], graph["weights"], strict=True)]
        self.names = {i: robot["name"] for i, robot in enumerate(self.header["robots"])}
        self.names |= {event["robot"]: event["name"] for event in self.of("robot")}
        self.states = list(self._states())

    def of(self, event, kind=None):
        return [e for e in self.events if e["event"] == event and kind in (None, e.get("kind"))]

    def _states(self):
        """For each span of time: its start, its length, each robot's claim and the closed floor."""
        claims = {robot: [] for robot in self.names}
        for vertex, robot in enumerate(self.header["owner"]):
            claims[robot].append(vertex)
        since, closed = 0.0, {"vertices": [], "edges": []}
        for event in self.events:
            if event["event"] in ("territory", "end") or event.get("kind") == "closures":
                yield since, event["t"] - since, claims, closed
                since = event["t"]
            if event["event"] == "territory":
                claims = {**claims, event["robot"]: event["vertices"]}
            elif event.get("kind") == "closures":
                closed = event["values"]

    # The floor

    def distances(self, among, closed_edges=()):
        lengths = np.zeros((self.n, self.n))
        for row, (u, v, length) in enumerate(self.edges):
            if u in among and v in among and row not in closed_edges:
                lengths[u, v] = length
        return floyd_warshall(lengths, directed=False)

    def cost(self, state):
        """Each piece of a territory is served from its own best vertex."""
        *_, claims, closed = self.states[state]
        total = weight = 0.0
        for claim in claims.values():
            metres = self.distances(set(claim), closed["edges"])
            for piece in {tuple(u for u in claim if metres[v, u] < math.inf) for v in claim}:
                total += min(sum(self.phi[u] * metres[v, u] for u in piece) for v in piece)
                weight += sum(self.phi[u] for u in piece)
        return total / weight if weight else None

    def owner(self):
        """By name, or None."""
        claims = self.states[-1][2]
        claimants = ([r for r in claims if vertex in claims[r]] for vertex in range(self.n))
        return [self.names[robots[0]] if len(robots) == 1 else None for robots in claimants]

    def unclaimed(self, state=-1):
        *_, claims, closed = self.states[state]
        return len(set(range(self.n)).difference(closed["vertices"], *claims.values()))

    def unclaimed_share(self):
        seconds = sum(state[1] * self.unclaimed(k) for k, state in enumerate(self.states))
        return seconds / (self.end * self.n)

    def last_change(self):
        return self.states[-1][0]

    def waits(self):
        """For each vertex but the docks, its waits while it was open."""
        seen = {vertex: [] for vertex in range(self.n)}
        sight = self.header["sight"]
        in_sight = self.distances(range(self.n)) <= (sight["metres"] - 1e-9 if sight else 0.0)
        for visit in self.of("visit"):
            for vertex in np.flatnonzero(in_sight[visit["vertex"]]):
                seen[vertex].append(visit["t"])
        waits = {}
        for vertex in seen.keys() - {dock["vertex"] for dock in self.header["docks"]}:
            shut = [(t, t + s) for t, s, _, c in self.states if s and vertex in c["vertices"]]
            opens, closes = [0.0, *(b for _, b in shut)], [*(a for a, _ in shut), self.end]
            waits[vertex] = [
                later - earlier
                for start, stop in zip(opens, closes, strict=True)
                for earlier, later in pairwise(
                    [start, *(t for t in seen[vertex] if start < t < stop), stop]
                )
            ]
        return waits

    def idleness(self):
        """The mean, and the worst."""
        waits = [(self.phi[v], wait) for v, each in self.waits().items() for wait in each]
        mean = sum(phi * wait**2 / 2 for phi, wait in waits) / sum(phi * w for phi, w in waits)
        return mean, max(wait for _, wait in waits)

    # Work

    def checkpoint(self, point):
        """Walks from each visit to the next, one period at a time."""
        told = [e for e in self.of("notice", "checkpoint") if e["values"]["name"] == point["name"]]
        visits = [each["t"] for each in told if each["values"]["status"] != "failed"]
        counts = {"done": 0, "late": 0, "failed": len(told) - len(visits), "missed": 0}
        waits = [round(b - a, 3) for a, b in pairwise([0.0, *visits, self.end])]
        for wait in waits[:-1]:
            counts["done" if wait <= point["every"] else "late"] += 1
        for wait in [*(wait - point["every"] for wait in waits[:-1]), waits[-1]]:
            periods = 1
            while round(wait - periods * point["every"], 3) > 0:
                counts["missed"], periods = counts["missed"] + 1, periods + 1
        return counts, max(waits)

    def checkpoints(self):
        each = [self.checkpoint(point)[0] for point in self.header["checkpoints"]]
        return {key: sum(c[key] for c in each) for key in ("done", "late", "failed", "missed")}

    def tasks(self):
        stories = {}
        for event in self.of("task"):
            stories.setdefault(event["task"], []).append(event)
        fates, responses, waits = [], [], []
        for request, *reports in stories.values():
            said = [report["status"] for report in reports]
            final = [status for status in said if status in ("failed", "cancelled")]
            fates.append("done" if "done" in said else (final or said[-1:] or ["unanswered"])[0])
            if "done" in said:
                responses.append(reports[said.index("done")]["t"] - request["t"])
            elif fates[-1] not in ENDED:
                waits.append(self.end - request["t"])
        return {
            "requested": len(stories),
            **{fate: fates.count(fate) for fate in (*ENDED, "unanswered")},
            "open": len(waits),
            "mean_response_time": fmean(responses) if responses else None,
            "worst_response_time": max(responses, default=None),
            "longest_open_wait": max(waits, default=None),
        }

    # Robots

    def levels(self, robot):
        """Its states and levels. A flat battery is at the level where it powers down."""
        levels, empty = [], 0.0
        for event in (e for e in self.events if e.get("robot") == robot):
            if event.get("kind") == "shift":
                levels.append((event["values"]["state"], event["values"]["level"]))
                empty = event["values"].get("empty", 0.0)
            elif event.get("kind") == "flat battery":
                levels.append(("flat", empty))
        return levels

    def charges(self):
        count = 0
        for levels in map(self.levels, self.names):
            for k, (state, level) in enumerate(levels):
                if state == "charging" and (k == 0 or levels[k - 1][0] != "charging"):
                    after = (each for each in levels[k:] if each[0] != "charging")
                    end = next(after, None)
                    count += end[1] > level if end else levels[-1][1] >= level
        return count

    def lowest_charge(self):
        return min((level for r in self.names for _, level in self.levels(r)), default=None)

    def seconds_at_work(self, robot):
        holds, on_duty, lost = robot in self.header["owner"], True, False
        seconds = since = 0.0
        for event in (e for e in self.events if e.get("robot") == robot or e["event"] == "end"):
            seconds += (holds and on_duty and not lost) * (event["t"] - since)
            since, kind = event["t"], event.get("kind")
            if event["event"] == "territory":
                holds = bool(event["vertices"])
            elif kind == "shift":
                on_duty = event["values"]["state"] in ("working", "handing over", "undocking")
            elif kind in ("localisation", "restart"):
                lost = kind == "localisation" and event["values"]["lost"]
        return seconds

    def mean_at_work(self):
        return sum(map(self.seconds_at_work, self.names)) / self.end

    def mean_speed(self):
        """Where robots keep to the edges, and nothing pushes them aside."""
        lengths = {frozenset((u, v)): length for u, v, length in self.edges}
        metres = seconds = 0.0
        for robot in self.names:
            own = [event for event in self.events if event.get("robot") == robot]
            way = [event["vertex"] for event in own if event["event"] == "visit"]
            metres += sum(lengths[frozenset(step)] for step in pairwise(way) if step[0] != step[1])
            seconds += self.end - next((e["t"] for e in own if e["event"] == "robot"), 0.0)
            for event in own:
                if event.get("kind") in (*STOPS, "restart"):
                    seconds += (self.end - event["t"]) * (1 if event["kind"] == "restart" else -1)
        return metres / seconds
