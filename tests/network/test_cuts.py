from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from simpy_rwa.network import erlang
from simpy_rwa.network.cuts import cut_bound
from simpy_rwa.network.network import Network
from simpy_rwa.network.topology import Link, Topology
from simpy_rwa.policies.catalog import POLICIES
from simpy_rwa.simulation.run import simulate
from tests.helpers import point, scenario
from tests.measurements.validation.theory import erlang_b


@pytest.mark.parametrize("channels", [1, 6, 300, 9216])
@pytest.mark.parametrize("intensity", [0, 0.01, 0.9, 1, 1.5, 1000])
def test_erlang_b_agrees_with_its_recursion(channels, intensity):
    load = channels * intensity
    assert erlang.erlang_b(load, channels) == pytest.approx(erlang_b(load, channels), rel=1e-8)


def random_network(size, seed, bidirectional):
    random = np.random.default_rng(seed)
    graph = nx.compose(
        nx.random_labeled_tree(size, seed=seed), nx.gnm_random_graph(size, size, seed)
    )
    links = tuple(Link(str(a), str(b), int(random.integers(1, 6))) for a, b in graph.edges)
    nodes = tuple(map(str, graph))
    weights = {(a, b): random.choice([0, 0.3, 1, 20]) for a in nodes for b in nodes if a != b}
    topology = Topology("t", nodes, links)
    return Network.build(
        topology,
        wavelengths=3,
        bidirectional=bidirectional,
        weights=weights | {("1", "0"): 1, ("0", "1"): 1},
    )


def brute_force(network, load):
    nodes, best = range(len(network.nodes)), 0
    for inside in (set(c) for size in nodes[1:] for c in combinations(nodes, size)):
        lost = 0
        for sides in [[(1, 0), (0, 1)]] if network.bidirectional else [[(1, 0)], [(0, 1)]]:

            def across(ends, amounts, inside=inside, sides=sides):
                return sum(
                    x
                    for (a, b), x in zip(ends, amounts, strict=True)
                    if (a in inside, b in inside) in sides
                )

            share = across(network.pairs, network.weights) / network.weights.sum()
            lost += share * erlang_b(
                share * load, across(network.ends, network.fibers) * network.wavelengths
            )
        best = max(best, lost)
    return best


@given(st.integers(2, 7), st.integers(0, 10**6), st.booleans(), st.floats(0.5, 500))
def test_the_bound_is_that_of_brute_force(size, seed, bidirectional, load):
    network = random_network(size, seed, bidirectional)
    assert cut_bound(network).blocking(load) == pytest.approx(brute_force(network, load), rel=1e-8)


@pytest.mark.parametrize("bidirectional", [False, True])
def test_the_search_is_never_above_the_exact_bound_and_nearly_always_meets_it(bidirectional):
    met = 0
    for seed in range(20):
        network = random_network(15, seed, bidirectional)
        exact, searched = cut_bound(network), cut_bound(network, exact=False)
        load = exact.capacity(1e-3)
        assert searched.blocking(load) <= 1e-3 * (1 + 1e-9)
        met += searched.blocking(load) > 0.999e-3
    assert met >= 19


@pytest.mark.parametrize(
    ("topology", "crossing", "pairs", "links"), [("nsfnet", 49, 182, 4), ("torus5x5", 150, 600, 10)]
)
def test_known_cuts(topology, crossing, pairs, links):
    bound = scenario(topology=topology, wavelengths=16, fibers=4).bound
    share = crossing / pairs
    assert 2 * share * erlang_b(share * bound.capacity(1e-3), links * 64) == pytest.approx(1e-3)


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize(("lightpaths", "load"), [("unidirectional", 36), ("bidirectional", 18)])
def test_no_policy_gets_below_the_bound(policy, lightpaths, load):
    """Two well-built triangles and two thin links between them, so that the bound is nearly met."""
    thin = [{"between": [1, 4], "fibers": 1}, {"between": [2, 5], "fibers": 2}]
    thick = [{"between": ends} for ends in ([1, 2], [2, 3], [3, 1], [4, 5], [5, 6], [6, 4])]
    links = [link | {"km": 100} for link in thick + thin]  # some policies rank routes by km
    traffic = {"weights": [{"source": 3, "destination": 6, "weight": 5}]}
    a_point = point(
        policy,
        load,
        traffic,
        topology={"links": links},
        fibers=8,
        lightpaths=lightpaths,
        requests=300_000,
    )
    found, bound = simulate(a_point).estimate, cut_bound(a_point.network).blocking(load)
    assert bound < found.value + 1.7 * (found.high - found.value)  # 99.9%
    assert bound > found.value / 1.2
