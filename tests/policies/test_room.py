"""Max-Sum, RCL and least-loss on slots, beside twins in exact fractions and on plain sets."""

import functools
from fractions import Fraction
from itertools import pairwise

import networkx as nx
import pytest

from simpy_rwa.errors import InputError
from simpy_rwa.policies.catalog import Rules
from tests.helpers import point, scenario
from tests.policies.slot_formulas import SlotJudge
from tests.policies.test_slots import BANDS, ask, situation
from tests.simulation.test_engines import on_both_engines


class CapacityLoss:
    """Takes the block, and counts what each watched route has left."""

    def __init__(self, each):
        self.each, network = each, each.network
        self.link = frozenset if network.bidirectional else tuple
        graph, self.terms = nx.Graph(network.ends.tolist()), []
        for ends in network.pairs.tolist():
            links = [*pairwise(min(nx.all_simple_paths(graph, *ends), key=self.order))]
            widths = [judge.width(links) for judge in each.judges]
            self.terms += [(links, m) for m in widths if m <= network.wavelengths]

    def order(self, path):
        links, judges = [*pairwise(path)], self.each.judges
        widths = [m for judge in judges if (m := judge.width(links)) < float("inf")]
        slots = Fraction(sum(widths) * len(links), len(widths)) if widths else 0
        return -len(widths), slots, sum(judges[0].km[x] for x in links), path

    def loss(self, judge, links, start, relative):
        n, lost = judge.width(links), 0
        taken = {self.link(x): judge.lowest_fiber(x, start, n) for x in links}
        for route, m in self.terms:
            if taken.keys().isdisjoint(map(self.link, route)):
                continue
            room, fall = judge.room(m), 0
            for s in range(max(0, start - m + 1), start + n):
                gone = [
                    self.link(x) in taken and self.holds(x, taken[self.link(x)], s, m)
                    for x in route
                ]
                before = [room[x][s] for x in route]
                fall += min(before) - min(u - g for u, g in zip(before, gone, strict=True))
            if fall:
                lost += Fraction(fall, self.capacity(tuple(route), m) if relative else 1)
        return lost

    @functools.cache  # noqa: B019
    def holds(self, step, fiber, start, width):
        return self.each.judges[0].free[step][fiber].issuperset(range(start, start + width))

    @functools.cache  # noqa: B019
    def capacity(self, route, width):
        return sum(map(min, zip(*(self.each.judges[0].room(width)[x] for x in route), strict=True)))

    def decide(self, judge, rules):
        routes = [x for x in (list(pairwise(p)) for p in self.each.paths) if judge.available(x)]
        options = [
            (self.loss(judge, links, start, rules.assignment == "rcl"), len(links), place, start)
            for place, links in enumerate(routes if rules.policy == "max-sum" else routes[:1])
            for start in judge.available(links)
        ]
        if not options:
            return None
        _, hops, place, start = min(options)
        return [self.each.network.link_between[x] for x in routes[place]], [start] * hops


@pytest.mark.parametrize(
    ("policy", "assignment"),
    [("max-sum", "least-loaded"), ("alternate", "max-sum"), ("alternate", "rcl")],
)
def test_capacity_loss_agrees_with_its_formula(policy, assignment):
    rules, decided = Rules(policy, assignment, slotted=True), 0
    for seed in [*range(len(BANDS)), *(x for x in range(6, 30) if x % len(BANDS) < 5)]:
        each = situation(seed, True, False)
        (state, pair), twin = each.state(rules), CapacityLoss(each)
        for kind, judge in enumerate(each.judges):
            found = ask(state, pair, kind)
            found = None if isinstance(found, str) else (found[0], found[2])
            assert found == twin.decide(judge, rules), (seed, kind)
            decided += found is not None
    assert decided > 25


class LeastLoss:
    """The formula of docs/reference/policies.md, worked out from nothing for each request."""

    def __init__(self, a_point, classes):
        self.network, self.classes, self.table = a_point.network, classes, a_point.routes
        network, self.slots = self.network, a_point.network.wavelengths
        self.free = {
            link: [set(range(self.slots)) for _ in range(count)]
            for link, count in enumerate(network.fibers.tolist())
        }
        self.watched = []
        for pair, weight in enumerate(network.weights.tolist()):
            for links in self.segments(self.table[pair][0]) if weight else ():
                slots = Fraction(weight) * sum(share * m for share, m in self.widths(links))
                self.watched.append((links, slots))
        self.scale = network.channels / sum(slots for _, slots in self.watched)

    def judge(self, modes):
        steps = self.network.link_between.items()
        free = {step: self.free[link] for step, link in steps}
        km = {step: self.network.km[link] for step, link in steps}
        return SlotJudge(free, self.slots, km, modes, 1, self.network.converters)

    def segments(self, path):
        return [tuple(links) for links in self.judge(()).segments(path)]

    @functools.cache  # noqa: B019
    def widths(self, links):
        found = ((share, self.judge(modes).width(links)) for share, modes in self.classes.values())
        return [(share, m) for share, m in found if m < float("inf")]

    def room(self, links, free):
        """R, if ``free`` has the idle slots of each fiber of each of the links."""
        total = 0
        for share, m in self.widths(links):
            blocks = [set(range(s, s + m)) for s in range(self.slots - m + 1)]
            b = [min(sum(x <= fiber for fiber in link) for link in free) for x in blocks]
            for k in range(max(b, default=0)):
                level, filled = [x for x, count in zip(blocks, b, strict=True) if count > k], set()
                for block in level:
                    filled |= block if filled.isdisjoint(block) else set()
                total += share * m * Fraction(len(level) + len(filled), 2)
        return total / (sum(share * m for share, m in self.widths(links)) or 1)

    def options(self, pair, name):
        """For each route that is tried: for each of its segments, the cost of each start."""
        judge, number = self.judge(self.classes[name][1]), self.network.link_between
        u = judge.room(1)

        @functools.cache
        def room(q, taken=frozenset(), block=frozenset()):
            free = [
                [
                    idle - block if (number[x], f) in taken else idle
                    for f, idle in enumerate(judge.free[x])
                ]
                for x in q
            ]
            return self.room(q, free)

        def price(links):
            used = (1 - Fraction(sum(u[x]), self.slots * judge.fibers[x]) for x in links)
            return judge.width(links) * sum(Fraction(1, 2) + 2 * share**3 for share in used)

        def cost(links, start):
            n = judge.width(links)
            block = frozenset(range(start, start + n))
            taken = frozenset((number[x], judge.lowest_fiber(x, start, n)) for x in links)
            total = Fraction(3 * n * start, 10 * self.slots)
            for q, slots in self.watched:
                if shared := frozenset(x for x in taken if x[0] in map(number.get, q)):
                    fall = room(q) - room(q, shared, block)
                    cushion = Fraction(self.slots * min(judge.fibers[x] for x in q), 5)
                    total += self.scale * slots / len(q) * fall / (room(q) + cushion - fall / 2)
            return price(links) + total

        def starts(links):
            b = [0, *(judge.b(links, s) for s in range(self.slots)), 0]
            return [s for s in range(self.slots) if b[s + 1] > min(b[s], b[s + 2])]

        routes = {x: self.segments(x) for x in self.table[pair]}
        prices = {x: sum(map(price, own)) for x, own in routes.items() if all(map(starts, own))}
        return {
            path: [{s: cost(links, s) for s in starts(links)} for links in routes[path]]
            for path in prices
            if prices[path] <= Fraction(3, 2) * min(prices.values())
        }

    def check(self, trace):
        number, held, choices = self.network.node_number, [], 0
        for line in trace:
            for end, idle, block in held:
                idle |= block if end < line["time"] else set()
            held = [x for x in held if x[0] > line["time"]]
            pair = self.network.pair_between[number[line["source"]], number[line["destination"]]]
            options = self.options(pair, line["class"])
            assert bool(options) == bool(line["route"])
            if not options:
                continue
            path = tuple(map(number.get, line["route"]))
            starts = line.get("wavelengths") or [line["wavelength"]] * (len(path) - 1)
            start_on = dict(zip(pairwise(path), starts, strict=True))
            parts = zip(options[path], self.segments(path), strict=True)
            chosen = sum(costs[start_on[links[0]]] for costs, links in parts)
            least = min(sum(min(x.values()) for x in own) for own in options.values())
            assert chosen <= least * (1 + 1e-5)  # the product's tables are in single precision
            choices += len(options) > 1
            widths = line.get("widths") or [line["slots"]] * len(starts)
            for link, fiber, s, n in zip(
                self.network.links_of(path), line["fibers"], starts, widths, strict=True
            ):
                self.free[link][fiber] -= set(range(s, s + n))
                end = line["time"] + line["holding"]
                held.append((end, self.free[link][fiber], set(range(s, s + n))))
        return choices


@pytest.mark.parametrize(
    ("slots", "fibers", "load", "more"),
    [
        (65, (1, 1, 1, 1, 1), 60, {}),
        (24, (1, 3, 2, 2, 3), 25, {"conversion": [2], "lightpaths": "bidirectional"}),
        (16, (4, 4, 4, 4, 4), 120, {}),
        (70, (2, 2, 3, 2, 2), 40, {"lightpaths": "bidirectional"}),
        (320, (1, 1, 2, 1, 1), 25, {"lightpaths": "bidirectional"}),
    ],
)
def test_least_loss_takes_the_cheapest_block(tmp_path, slots, fibers, load, more):
    wide, inf = slots // 4, float("inf")
    classes = {
        "a": (Fraction(3, 4), [(1, 200), (2, inf)]),
        "b": (Fraction(1, 4), [(wide, 450), (wide // 2, 150)]),
    }
    written = [
        {
            "name": name,
            "share": float(share),
            "modes": [{"slots": n, "reach": None if km == inf else km} for n, km in modes],
        }
        for name, (share, modes) in classes.items()
    ]
    ends = [(1, 2, 100), (2, 3, 150), (3, 4, 100), (4, 1, 200), (1, 3, 300)]
    links = [
        {"between": [a, b], "km": km, "fibers": f}
        for (a, b, km), f in zip(ends, fibers, strict=True)
    ]
    traffic = {"classes": written, "weights": [{"source": 2, "destination": 4, "weight": 3}]}
    settings = {"topology": {"links": links}, "wavelengths": slots, "guard": 1, "warmup": 0} | more
    a_point = point("least-loss", load, traffic, requests=40 if slots == 320 else 100, **settings)
    assert LeastLoss(a_point, classes).check(on_both_engines(tmp_path, a_point)[1]) > 5


def test_past_its_limit_it_is_refused_before_any_planning():
    with pytest.raises(InputError, match="past least-loss's limit of 40,000"):
        scenario(topology="torus15x15", guard=1, algorithms=["least-loss"])
