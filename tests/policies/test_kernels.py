from collections import Counter
from dataclasses import replace
from itertools import combinations, pairwise

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import chisquare

from simpy_rwa.jit.compile import kernel
from simpy_rwa.network.channels import release
from simpy_rwa.network.network import Network
from simpy_rwa.network.topology import Link, Topology
from simpy_rwa.planning.route_table import RouteTable
from simpy_rwa.policies.catalog import ASSIGNMENTS, Rules
from simpy_rwa.simulation.engine.serving import offer
from simpy_rwa.simulation.point import Point
from simpy_rwa.simulation.run import make_state
from simpy_rwa.simulation.traffic.requests import Block
from tests.policies.formulas import judge_of

ROUTE_FIRST = ("mcr", "lsnlr", "fwl", "fplc", "alternate")


def network_of(fibers, wavelengths, **options):
    links = tuple(Link(str(a), str(b), f) for (a, b), f in fibers.items())
    nodes = tuple({node for link in links for node in (link.a, link.b)})
    return Network.build(Topology("t", nodes, links), wavelengths=wavelengths, **options)


def prepared(network, rules, ends, paths, idle, load=1.0):
    pair = network.pair_between[ends]
    table = tuple(tuple(map(tuple, paths)) if i == pair else () for i in range(len(network.pairs)))
    state = make_state(Point(network, RouteTable.of(table), rules, load))
    state.channels.idle[:, : network.wavelengths] = idle
    state.channels.idle_total[:] = state.channels.idle.sum(axis=1)
    return state, pair


@kernel
def serve_and_release(state, block):
    lightpath = offer(state, block, 0)
    release(state.channels, lightpath, 0.0)
    return lightpath


def ask(network, state, pair):
    """Serve one request and release it again. Returns its links and wavelengths."""
    block = Block(np.zeros(1), np.ones(1), np.array([pair]), len(network.nodes))
    lightpath = serve_and_release(state, block)
    if lightpath < 0:
        return None
    links, _, wavelengths = state.channels.describe(block.channels[0, : block.hops[0]].tolist())
    return links, wavelengths


@st.composite
def situations(draw, conversion=False, uneven=False):
    size = draw(st.integers(3, 6))
    edges = {(draw(st.integers(0, v - 1)), v) for v in range(1, size)}
    edges |= draw(st.sets(st.sampled_from(list(combinations(range(size), 2))), min_size=2))
    # Few distinct values make ties common; thirds, sevenths and tenths make them round badly.
    counts = draw(st.sampled_from([[1], [3], [4], [3, 6], [2, 3, 5], [7, 10], [3, 9, 12], [19]]))
    network = network_of(
        {edge: draw(st.sampled_from(counts)) for edge in sorted(edges)},
        draw(st.sampled_from([1, 2, 3, 5, 16, 17, 35])),
        bidirectional=draw(st.booleans()),
        converters=draw(st.sets(st.sampled_from([str(n) for n in range(size)])))
        if conversion
        else (),
    )
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    if uneven:
        weights = random.choice([0, 0.1, 0.2, 0.3, 1], len(network.pairs))
        network = replace(network, weights=weights + (not weights.any()))
    shape = (len(network.fibers), network.wavelengths)
    idle = random.binomial(
        network.fibers[:, None], draw(st.sampled_from([0.1, 0.3, 0.6, 0.95])), shape
    )
    ends = tuple(draw(st.sampled_from(network.pairs.tolist())))
    every = sorted(nx.all_simple_paths(nx.Graph(sorted(edges)), *ends))
    paths = [every[i] for i in random.permutation(len(every))[: draw(st.integers(1, 5))]]
    return network, idle, ends, paths


def agrees(rules, situation):
    network, idle, ends, paths = situation
    judge = judge_of(network, idle)
    expected = judge.decide(rules, paths, *ends)
    decided = ask(network, *prepared(network, rules, ends, paths, idle))
    assert decided == (expected and (network.links_of(expected[0]), expected[1])), rules


# Drawing a situation takes longer than judging it, so each one serves several rules.
@settings(max_examples=250)
@given(situation=situations() | situations(conversion=True))
def test_policy_agrees_with_its_formula(situation):
    for policy in (*ROUTE_FIRST, "llr"):
        agrees(Rules(policy), situation)
    for policy in ("ksp-ff", "ff-ksp"):
        agrees(Rules(policy, "first-fit"), situation)


@settings(max_examples=150)
@given(situation=situations() | situations(conversion=True), policy=st.sampled_from(ROUTE_FIRST))
def test_assignment_agrees_with_its_formula(policy, situation):
    for assignment in sorted(set(ASSIGNMENTS) - {"random", "max-sum", "rcl"}):
        agrees(Rules(policy, assignment), situation)


@settings(max_examples=120)
@given(situation=situations(uneven=True))
def test_max_sum_and_rcl_agree_with_their_formulas(situation):
    for rules in (Rules("max-sum"), Rules("fwl", "max-sum"), Rules("mcr", "rcl")):
        agrees(rules, situation)


@settings(max_examples=400)
@given(situation=situations())
def test_spread_agrees_with_brute_force(situation):
    for cost in ("linear", "inverse"):
        agrees(Rules("spread", cost=cost), situation)


def two_routes(rules, fibers, paths, idle_by_step):
    wavelengths = len(next(iter(idle_by_step.values())))
    network = network_of(dict.fromkeys(idle_by_step, fibers), wavelengths, bidirectional=True)
    idle = [idle_by_step[tuple(ends)] for ends in network.ends.tolist()]
    links, colours = ask(network, *prepared(network, rules, (0, paths[0][-1]), paths, idle))
    return [network.links_of(path) for path in paths].index(links), colours[0]


@pytest.mark.parametrize(
    ("rules", "route"),
    [
        (Rules("llr"), "a"),
        (Rules("spread"), "a"),
        (Rules("spread", cost="inverse"), "a"),
        (Rules("mcr"), "b"),
    ],
)
@pytest.mark.parametrize("order", ["ab", "ba"])
def test_the_papers_figure_1(rules, route, order):
    paths = {"a": [0, 1, 3], "b": [0, 2, 3]}
    idle = dict.fromkeys(pairwise(paths["a"]), (2, 0, 0)) | dict.fromkeys(
        pairwise(paths["b"]), (1, 1, 1)
    )
    chosen, wavelength = two_routes(rules, 2, [paths[name] for name in order], idle)
    assert (order[chosen], wavelength) == (route, 0)


@pytest.mark.parametrize("rules", [Rules("lsnlr"), Rules("fwl"), Rules("spread")])
@pytest.mark.parametrize("flip", [False, True])
def test_rounding_does_not_decide_a_tie(rules, flip):
    """0.1 + 0.2 + 0.3 and 0.3 + 0.2 + 0.1 differ as floats."""
    paths = [[0, 1, 2, 5], [0, 3, 4, 5]]
    values = [(9,), (8,), (7,), (7,), (8,), (9,)] if flip else [(7,), (8,), (9,), (9,), (8,), (7,)]
    idle = dict(zip([step for path in paths for step in pairwise(path)], values, strict=True))
    assert two_routes(rules, 10, paths, idle) == (0, 0)


def test_random_assignment_is_uniform_over_what_is_available():
    network = network_of({(0, 1): 2}, 40, bidirectional=True)
    available = [0, 3, 15, 16, 31, 39]
    idle = [[(w in available) * (1 + w % 2) for w in range(40)]]
    state, pair = prepared(network, Rules("alternate", "random"), (0, 1), [[0, 1]], idle)
    seen = Counter(ask(network, state, pair)[1][0] for _ in range(6000))
    assert sorted(seen) == available
    assert chisquare(list(seen.values())).pvalue > 0.001
