"""Replays a trace with failures on plain sets and dicts. It shares no code with the product."""

import functools
from collections import Counter
from dataclasses import dataclass
from itertools import groupby, pairwise

import networkx as nx


@dataclass
class Held:
    ends: tuple
    end: float
    working: dict
    backup: dict | None


class Checker:
    """``candidates(source, destination)`` gives a pair's routes; None stands for all paths.

    ``decide(checker, source, destination)``, if given, is what the policy must choose.
    """

    groups, inner_nodes = (), False  # sets of links that fail together; and `disjoint: nodes`

    def __init__(self, fibers, wavelengths, bidirectional, recovery, candidates, decide=None):
        self.fibers, self.wavelengths = fibers, wavelengths  # by frozenset of a link's ends
        self.link = frozenset if bidirectional else tuple
        self.recovery, self.candidates, self.decide = recovery, candidates, decide
        self.held, self.down, self.taken, self.calls = {}, set(), set(), Counter()
        self.seen, self.failed = Counter(), {}

    def check(self, trace):
        assert [line["time"] for line in trace] == sorted(line["time"] for line in trace)
        for time, group in groupby(trace, lambda line: line["time"]):
            self.depart(time)
            lines = list(group)
            kinds = [line.get("event", "request") for line in lines]
            order = ["repair", "failure", "move", "request"]
            ranks = [order.index(x if x in order else "move") for x in kinds]
            assert ranks == sorted(ranks)
            for line in lines:
                if line.get("event") in ("failure", "repair"):
                    self.change(line)
            recoveries = [line for line in lines if "event" in line and "request" in line]
            if "failure" in kinds or "repair" in kinds or recoveries:
                self.seen["overlapping"] += "failure" in kinds and len(self.failed) > 1
                self.recover(recoveries, time, "repair" in kinds)
            for line in lines:
                if "event" not in line:
                    self.arrive(line)
        self.depart(float("inf"))
        assert not self.held
        assert not self.taken
        assert not +self.calls
        return self.seen

    def change(self, line):
        links = frozenset(map(frozenset, line.get("links") or [line["link"]]))
        risk = line.get("risk"), line.get("node"), links
        if "node" in line:
            assert links == {link for link in self.fibers if line["node"] in link}
        assert "risk" not in line or links in self.groups
        assert (risk in self.failed) == (line["event"] == "repair")
        if not self.failed.pop(risk, None):
            self.failed[risk] = links
        self.down = set().union(*self.failed.values())

    def risks(self, path):
        spans = self.spans(path)
        inner = path["route"][1:-1] if self.inner_nodes else ()
        return {*spans, *inner, *(group for group in self.groups if group & spans)}

    @functools.cached_property
    def all_risks(self):
        return {*self.fibers, *self.groups, *(node for link in self.fibers for node in link)}

    def spans(self, path):
        return {frozenset(step) for step in pairwise(path["route"])}

    def cells(self, path):
        steps = list(map(self.link, pairwise(path["route"])))
        colours = path.get("wavelengths") or [path["wavelength"]] * len(steps)
        return list(zip(steps, colours, strict=True))

    def unworked(self, link, w):
        """Fibers that no working lightpath, or dedicated backup, is on."""
        fibers = 0 if frozenset(link) in self.down else self.fibers[frozenset(link)]
        return sum((link, w, fiber) not in self.taken for fiber in range(fibers))

    def pool(self, link, w):
        if self.recovery != "shared":
            return 0
        return min(max(self.calls[link, w, x] for x in self.all_risks), self.unworked(link, w))

    def idle(self, step, w):
        return self.unworked(self.link(step), w) - self.pool(self.link(step), w)

    def channels(self, path):
        return {(*cell, f) for cell, f in zip(self.cells(path), path["fibers"], strict=True)}

    def take(self, path, ends):
        assert (path["route"][0], path["route"][-1]) == ends
        assert not self.spans(path) & self.down, "a lightpath on a failed link"
        assert not self.channels(path) & self.taken, "a channel is used twice"
        for link, w, fiber in self.channels(path):
            assert 0 <= w < self.wavelengths
            assert 0 <= fiber < self.fibers[frozenset(link)]
        self.taken |= self.channels(path)

    def call(self, held, change):
        for cell in self.cells(held.backup):
            for risk in self.risks(held.working):
                self.calls[*cell, risk] += change

    def unprotect(self, held):
        if held.backup and self.recovery == "shared":
            self.call(held, -1)
        elif held.backup:
            self.taken -= self.channels(held.backup)
        held.backup = None

    def depart(self, time):
        for number in [number for number, held in self.held.items() if held.end < time]:
            held = self.held.pop(number)
            self.unprotect(held)
            self.taken -= self.channels(held.working)

    def best_backup(self, working, ends):
        routes = self.candidates(*ends)
        if routes is None:
            graph = nx.Graph(map(tuple, self.fibers))
            paths = nx.all_simple_paths(graph, *ends)
            options = [(p, w) for p in paths for w in range(self.wavelengths)]
            options.sort(key=lambda x: (len(x[0]), x[1], list(map(int, x[0]))))
        else:
            options = [(p, w) for p in routes for w in range(self.wavelengths)]
        costs, risks = [], self.risks(working)
        idle, pool = functools.cache(self.idle), functools.cache(self.pool)
        for route, w in (x for x in options if not self.risks({"route": x[0]}) & risks):
            path, added = {"route": route, "wavelength": w}, []
            for link, _ in self.cells(path):
                most = 1 + max(self.calls[link, w, risk] for risk in risks)
                added.append((max(0, most - pool(link, w)), idle(link, w)))
            if all(a <= b for a, b in added):
                costs.append((sum(a for a, _ in added), len(costs), route, w))
        return min(costs)[2:] if costs else None

    def arrive(self, line):
        ends, protects = (line["source"], line["destination"]), "backup" in line
        assert protects == (self.recovery in ("dedicated", "shared"))
        if self.decide:
            chosen = self.decide(self, *ends)
            if chosen and protects and not self.best_backup(chosen, ends):
                self.seen["no_backup"] += line["counted"]
                chosen = None
            assert (chosen and self.cells(chosen)) == (line["route"] and self.cells(line))
        if not line["route"]:
            return
        assert all(self.idle(*cell) for cell in self.cells(line)), "it took a spare channel"
        held = Held(ends, line["time"] + line["holding"], line, line.get("backup"))
        if protects:
            assert (held.backup["route"], held.backup["wavelength"]) == self.best_backup(line, ends)
        self.take(line, ends)
        if self.recovery == "dedicated":
            self.take(held.backup, ends)
        elif protects:
            self.call(held, 1)
        self.held[line["request"]] = held
        self.seen["set_up"] += line["counted"]

    def recover(self, lines, time, repaired):
        hit = [n for n, held in self.held.items() if self.spans(held.working) & self.down]
        assert [line["request"] for line in lines] == sorted(hit)
        for held in self.held.values():
            if held.backup and self.spans(held.backup) & self.down:
                self.unprotect(held)
        for number in hit:
            self.taken -= self.channels(self.held[number].working)
        for line in lines:
            held, moved = self.held[line["request"]], line["event"] == "move"
            target, backup = held.backup, held.backup
            if backup and self.recovery == "shared":
                target = backup if all(self.unworked(*c) for c in self.cells(backup)) else None
                self.seen["pool_gone"] += not target
            self.unprotect(held)
            if self.recovery == "restore":
                target = self.decide(self, *held.ends) if self.decide else moved and line
            assert (moved and self.cells(line)) == (bool(target) and self.cells(target))
            if moved:
                assert self.recovery != "dedicated" or line["fibers"] == backup["fibers"]
                self.take(line, held.ends)
                held.working = line
            else:
                del self.held[line["request"]]
            self.seen["hit"] += line["counted"]
            self.seen["dropped"] += line["counted"] and not moved
            self.seen["dropped_with_backup"] += bool(backup) and not moved
