"""Every rule again, in exact fractions and with no cleverness, to judge the kernels by.

``idle`` maps a step (u, v) to its list of U by wavelength, and ``fibers`` maps it to F. A decision
is (path, the wavelength on each link), or None.
"""

from fractions import Fraction
from functools import cached_property
from itertools import count, pairwise
from math import prod

import networkx as nx


class Judge:
    def __init__(self, idle, fibers, converters=(), traffic=None, two_way=False):
        self.idle, self.fibers, self.converters = idle, fibers, converters
        self.traffic, self.two_way = traffic, two_way  # weights, by pair
        self.wavelengths = range(len(next(iter(idle.values()))))

    def segments(self, path):
        segments = []
        for step in pairwise(path):
            if not segments or step[0] in self.converters:
                segments.append([])
            segments[-1].append(step)
        return segments

    def u(self, links):
        """U by step and wavelength, as a request on the segment ``links`` sees it."""
        return self.idle

    def b(self, links, w):
        u = self.u(links)
        return min(u[link][w] for link in links)

    def available(self, links):
        return [w for w in self.wavelengths if self.b(links, w) > 0]

    def usage(self, links, w):
        u = self.u(links)
        return sum(1 - Fraction(u[link][w], self.fibers[link]) for link in links)

    def k(self, links):
        return sum(self.b(links, w) for w in self.wavelengths)

    def eq5(self, links):
        free = self.available(links)
        return sum(self.usage(links, w) for w in free) / len(free) ** 2

    @cached_property
    def watched(self):
        graph = nx.DiGraph(list(self.idle))
        return [
            (list(pairwise(min(nx.all_shortest_paths(graph, *pair)))), Fraction(weight))
            for pair, weight in self.traffic.items()
        ]

    def loss(self, links, w, relative=False):
        """Take the channels, and see what each watched route has left."""
        taken = {*links, *(link[::-1] for link in links if self.two_way)}
        lost = 0
        for route, weight in self.watched:
            after = min(self.idle[link][w] - (link in taken) for link in route)
            if after < self.b(route, w):
                lost += weight / (self.k(route) if relative else 1)
        return lost

    def max_sum(self, paths):
        options = [
            (self.loss(links, w), len(links), place, w)
            for place, links in enumerate(list(pairwise(path)) for path in paths)
            for w in self.available(links)
        ]
        if not options:
            return None
        _, hops, place, w = min(options)
        return list(paths[place]), [w] * hops

    def wavelength(self, assignment, links):
        u, free = self.u(links), self.available(links)

        def busy(link, w):
            return self.fibers[link] - u[link][w]

        def run(w):
            """How many available wavelengths are side by side with this one."""
            first = next(x for x in count(w, -1) if x - 1 not in among)
            return next(x for x in count(w) if x not in among) - first

        among = set(free)
        rule = {
            "least-loaded": lambda w: -self.b(links, w),
            "min-sum": lambda w: self.usage(links, w),
            "first-fit": lambda w: w,
            "last-fit": lambda w: -w,
            "best-fit": run,
            "most-used": lambda w: -sum(busy(link, w) for link in self.fibers),
            "least-used": lambda w: sum(busy(link, w) for link in self.fibers),
            "min-product": lambda w: prod(busy(link, w) for link in links),
            "max-sum": lambda w: self.loss(links, w),
            "rcl": lambda w: self.loss(links, w, relative=True),
        }[assignment]
        return min(free, key=lambda w: (rule(w), w))

    def route_first(self, policy, assignment, paths):
        fitting = [path for path in paths if all(map(self.available, self.segments(path)))]
        if not fitting:
            return None
        metric = {
            "mcr": lambda parts: -min(map(self.k, parts)),
            "lsnlr": lambda parts: sum(map(self.eq5, parts)),
            "fwl": lambda parts: sum(self.eq5(part) / self.k(part) for part in parts),
            "llr": lambda parts: -min(max(self.b(p, w) for w in self.wavelengths) for p in parts),
            "fplc": lambda parts: -min(len(self.available(part)) for part in parts),
            "alternate": None,
            "ksp-ff": None,
            "ff-ksp": lambda parts: max(self.available(part)[0] for part in parts),
        }[policy]
        path = fitting[0]
        if metric:
            hops = (lambda _: 0) if policy == "ff-ksp" else len  # its ties go by the list alone
            path = min(fitting, key=lambda path: (metric(self.segments(path)), hops(path)))
        parts = self.segments(path)
        return list(path), [self.wavelength(assignment, part) for part in parts for _ in part]

    def all_paths(self, source, destination):
        return list(nx.all_simple_paths(nx.DiGraph(list(self.fibers)), source, destination))

    def spread(self, cost, source, destination, paths=None):
        def price(link, w):
            u, f = self.u([link])[link][w], self.fibers[link]
            return 1 + Fraction(f - u, f) if cost == "linear" else Fraction(1, u)

        options = [
            (sum(price(link, w) for link in pairwise(path)), len(path), w, path)
            for path in paths or self.all_paths(source, destination)
            for w in self.available(list(pairwise(path)))
        ]
        if not options:
            return None
        _, nodes, w, path = min(options)
        return path, [w] * (nodes - 1)

    def decide(self, rules, paths, source, destination):
        if rules.policy == "spread":
            return self.spread(rules.cost, source, destination)
        if rules.policy == "max-sum":
            return self.max_sum(paths)
        return self.route_first(rules.policy, rules.assignment, paths)


def judge_of(network, idle):
    """``idle`` is by link and wavelength."""
    steps = network.link_between.items()
    return Judge(
        {step: list(map(int, idle[link])) for step, link in steps},
        {step: int(network.fibers[link]) for step, link in steps},
        network.converters,
        dict(zip(map(tuple, network.pairs.tolist()), network.weights.tolist(), strict=True)),
        network.bidirectional,
    )
