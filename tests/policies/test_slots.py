"""Each policy and assignment on a flexible grid, beside its twin in exact fractions."""

import functools
import random
from collections import Counter
from dataclasses import dataclass, replace
from itertools import combinations, pairwise
from math import inf

import networkx as nx
import numpy as np
import pytest
from scipy.stats import chisquare

from simpy_rwa.network.classes import Classes, Mode, TrafficClass
from simpy_rwa.network.network import Network
from simpy_rwa.policies.catalog import ASSIGNMENTS, POLICIES, REACH, WIDTHS, Rules
from simpy_rwa.simulation.point import CAUSES
from simpy_rwa.simulation.traffic.requests import Block
from tests.policies.slot_formulas import SlotJudge
from tests.policies.test_kernels import network_of, prepared, serve_and_release

BANDS = (7, 20, 63, 64, 65, 320)  # the masks have words of 64 slots
SEEDS = range(8 * len(BANDS))


@dataclass
class Situation:
    """A partly filled network, and one pair. Each class asks for a lightpath in turn."""

    network: Network
    free: list  # by link and fiber: the set of idle slots
    modes: list  # by class: its (slots, reach)
    guard: int
    ends: tuple
    paths: list

    @functools.cached_property
    def judges(self):
        network, steps = self.network, self.network.link_between.items()
        free = {step: self.free[link] for step, link in steps}
        km = {step: int(network.km[link]) for step, link in steps}
        return [
            SlotJudge(free, network.wavelengths, km, modes, self.guard, network.converters)
            for modes in self.modes
        ]

    def state(self, rules):
        members = (TrafficClass(modes=tuple(Mode(*x) for x in modes)) for modes in self.modes)
        network = replace(self.network, classes=Classes(tuple(members), self.guard, stated=True))
        slots = range(network.wavelengths)
        idle = [[sum(s in fiber for fiber in link) for s in slots] for link in self.free]
        state, pair = prepared(network, rules, self.ends, self.paths, idle)
        masks = state.channels.spectrum.masks
        for link, fibers in enumerate(self.free):
            for fiber, idle in enumerate(fibers):
                bits = sum(1 << slot for slot in idle).to_bytes(8 * masks.shape[2], "little")
                masks[link, fiber] = np.frombuffer(bits, "<i8")
        return state, pair


def ask(state, pair, kind):
    """Serve a request and release it. Returns its links, fibers, starts and widths, or a cause."""
    block = Block(np.zeros(1), np.ones(1), np.array([pair]), len(state.path), [kind])
    if serve_and_release(state, block) < 0:
        return CAUSES[block.causes[0]]
    hops = block.hops[0]
    chain = block.channels[0, :hops].tolist()
    return *state.channels.describe(chain), block.sizes[0, :hops].tolist()


def expected(situation, judge, rules):
    decision = judge.decide(rules, situation.paths, *situation.ends)
    if not decision:
        return judge.cause(
            situation.paths if rules.kind.routes else judge.all_paths(*situation.ends)
        )
    path, starts = decision
    widths = judge.widths(path)
    fibers = list(map(judge.lowest_fiber, pairwise(path), starts, widths))
    return situation.network.links_of(path), fibers, starts, widths


def idle_runs(draw, slots, longest):
    """Idle and busy runs by turns."""
    idle, slot = set(), -draw.randint(0, longest)
    while slot < slots:
        end = slot + draw.randint(1, longest)
        idle |= set(range(max(slot, 0), min(end, slots)))
        slot = end + draw.randint(1, 1 + min(longest, slots // 4))
    return idle


@functools.cache
def situation(seed, reach, conversion):
    draw, slots = random.Random(seed), BANDS[seed % len(BANDS)]
    size = draw.randint(4, 5)
    edges = {(draw.randrange(v), v) for v in range(1, size)}
    edges = sorted(edges | {*draw.sample(list(combinations(range(size), 2)), 5)})
    counts = draw.choice([[1], [1, 2], [3], [2, 3, 5], [1, 3, 7]])
    network = network_of(
        {edge: draw.choice(counts) for edge in edges},
        slots,
        bidirectional=draw.random() < 0.5,
        converters=[str(n) for n in range(size) if draw.random() < 0.5 and conversion and seed % 5],
    )
    km = [draw.choice([100, 200, 300]) for _ in network.spans]
    network = replace(network, km=np.array(km, dtype=float)[network.span_of])
    guard, longest = draw.choice([0, 0, 1, 2]), draw.choice([slots // 8 + 1, slots // 3, 2 * slots])
    free = [[idle_runs(draw, slots, longest) for _ in range(f)] for f in network.fibers]
    wide = draw.choice([63, 64, 65, 66, 127, 129] if slots == 320 else [slots // 2, slots - guard])
    widths = draw.randint(1, 3), draw.randint(2, slots // 6 + 2), wide
    modes = [[(n, inf)] for n in widths]
    for each in modes if reach else ():  # routes are often exactly as long as a reach
        n, far = each[0][0], draw.choice([200, 400, 600, inf])
        each[:] = draw.sample([(n, far), (n - n // 3, draw.choice([100, 200, 300]))], 2)
    ends = tuple(draw.choice(network.pairs.tolist()))
    every = sorted(nx.all_simple_paths(nx.Graph(edges), *ends))
    paths = draw.sample(every, min(len(every), draw.randint(2, 4)))
    return Situation(network, free, modes, guard, ends, paths)


def situations(rules):
    kinds = rules.kind, rules.assignment_kind
    reach, converts = all(REACH in x.grids for x in kinds), all(x.converts for x in kinds)
    return [situation(seed, reach, converts) for seed in SEEDS]


# A rule that the catalog says is defined on slots is tested here, and fails if it has no twin.
# Those that have a kernel of their own for slots are in test_room.py.
ALL_RULES = [
    *(Rules(name, kind.assignment) for name, kind in POLICIES.items() if WIDTHS in kind.grids),
    Rules("spread", cost="inverse"),
    *(
        Rules("alternate", name)
        for name, kind in ASSIGNMENTS.items()
        if WIDTHS in kind.grids and not kind.on_slots and name not in ("random", "least-loaded")
    ),
]


@pytest.mark.parametrize("rules", ALL_RULES, ids=lambda x: f"{x.policy}-{x.assignment}-{x.cost}")
def test_rule_agrees_with_its_formula(rules):
    for seed, each in enumerate(situations(rules)):
        state, pair = each.state(rules)
        for kind, judge in enumerate(each.judges):
            assert ask(state, pair, kind) == expected(each, judge, rules), (seed, kind)


def test_the_situations_reach_the_hard_cases():
    rules, seen = Rules("alternate", "last-fit"), set()
    for each in situations(rules):
        for judge in each.judges:
            if isinstance(found := expected(each, judge, rules), str):
                seen.add(found)
                continue
            (_, fibers, starts, widths), slots = found, each.network.wavelengths
            cases = {
                f"top of {slots}": starts[0] + widths[0] == slots,
                "wider than a word": widths[0] > 64,
                "changes fiber": len(set(fibers)) > 1,
                "changes width": len(set(widths)) > 1,
            }
            seen |= {name for name, happened in cases.items() if happened}
    assert seen == {
        *("out_of_reach", "no_wavelength", "fragmented", "no_channel"),
        *("wider than a word", "changes fiber", "changes width"),
        *(f"top of {slots}" for slots in BANDS),
    }


def test_random_assignment_is_uniform_over_the_usable_starts():
    network = replace(network_of({(0, 1): 2}, 130, bidirectional=True), km=np.zeros(1))
    # No fiber has slots 20 to 22, though each of them is idle on one.
    free = [[{0, 1, 2, 20, 21, *range(61, 67)}, {22, *range(62, 66), 127, 128, 129}]]
    one = Situation(network, free, [[(3, inf)]], 0, (0, 1), [[0, 1]])
    state, pair = one.state(Rules("alternate", "random"))
    seen = Counter(ask(state, pair, 0)[2][0] for _ in range(3000))
    assert sorted(seen) == [0, 61, 62, 63, 64, 127]
    assert chisquare(list(seen.values())).pvalue > 0.001
