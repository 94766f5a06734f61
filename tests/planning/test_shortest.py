"""sp, ksp and the count of disjoint paths, against brute force."""

import subprocess
import sys
from fractions import Fraction
from itertools import pairwise

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from simpy_rwa.errors import InputError
from simpy_rwa.network.builtin import nsfnet, torus
from simpy_rwa.network.network import Network
from simpy_rwa.planning.disjoint import short_pairs
from simpy_rwa.planning.methods import plan_routes
from tests.helpers import scenario
from tests.planning.networks import from_links, from_topohub
from tests.planning.strategies import examples, graph_of, networks


def greedy(graph, source, destination, count):
    graph, routes = graph.copy(), []
    while len(routes) < count and nx.has_path(graph, source, destination):
        routes.append(tuple(min(nx.all_shortest_paths(graph, source, destination))))
        graph.remove_edges_from(pairwise(routes[-1]))
    return tuple(routes)


def check_pair(graph, pair, routes, count):
    """The greedy routes. Where greed blocks a route that exists, as many disjoint ones as exist."""
    expected = greedy(graph, *pair, count)
    most = count if len(expected) == count else min(count, nx.edge_connectivity(graph, *pair))
    if len(expected) == most:
        assert routes == expected
        return
    links = [frozenset(step) for route in routes for step in pairwise(route)]
    assert [[route[0], route[-1]] for route in routes] == [pair] * most
    assert all(nx.is_simple_path(graph, route) for route in routes)
    assert len(set(links)) == len(links)


def check_sp(network, count):
    graph, plan = graph_of(network), plan_routes(network, "sp", count)
    for pair, routes in zip(network.pairs.tolist(), plan.routes, strict=True):
        check_pair(graph, pair, routes, count)


@examples(60)
@given(networks(8), st.integers(1, 4))
def test_sp_follows_the_greedy_rule(network, count):
    check_sp(network, count)


def test_sp_follows_the_greedy_rule_on_a_backbone():
    check_sp(Network.build(from_topohub("sndlib/nobel-eu")), 3)


def test_sp_reference_value():
    plan = plan_routes(Network.build(nsfnet()), "sp", 2)
    assert (plan.max_load, plan.total_load, plan.gap, plan.optimal) == (36, 1048, None, False)


def test_sp_escapes_a_shortest_path_that_blocks_the_second():
    network = from_links([(0, 1), (1, 2), (2, 3), (0, 4), (4, 5), (5, 2), (1, 6), (6, 7), (7, 3)])
    assert greedy(graph_of(network), 0, 3, 2) == ((0, 1, 2, 3),)
    routes = plan_routes(network, "sp", 2).routes[network.pair_between[0, 3]]
    assert routes == ((0, 1, 6, 7, 3), (0, 4, 5, 2, 3))


def test_sp_loads_neither_solver_nor_compiler():
    script = (
        "import sys\n"
        "from simpy_rwa.network import builtin, network\n"
        "from simpy_rwa.planning import disjoint, methods, route_file\n"
        "nsfnet = network.Network.build(builtin.nsfnet())\n"
        "methods.plan_routes(nsfnet, 'sp', 2)\n"
        "assert 'scipy' not in sys.modules\n"
        "disjoint.short_pairs(nsfnet, 3)\n"
        "assert not {'numba', 'scipy.optimize'} & set(sys.modules)\n"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


@examples(60)
@given(networks(6), st.sampled_from(["ksp", "ksp-km"]), st.integers(1, 12))
def test_ksp_lists_the_first_of_all_simple_paths(network, method, count):
    def rank(path):
        km = sum(Fraction(str(length)) for length in network.km[network.links_of(path)])
        return km if method == "ksp-km" else 0, len(path), path

    plan = plan_routes(network, method, count)
    for pair, routes in zip(network.pairs.tolist(), plan.routes, strict=True):
        paths = sorted(nx.all_simple_paths(graph_of(network), *pair), key=rank)
        assert routes == tuple(map(tuple, paths[:count]))


@examples(60)
@given(networks(9), st.integers(1, 6))
def test_short_pairs_agrees_with_a_flow_for_each_pair(network, count):
    graph = graph_of(network)
    short = [nx.edge_connectivity(graph, *pair) < count for pair in network.pairs.tolist()]
    assert short_pairs(network, count) == sum(short)


def test_short_pairs_sees_cuts_between_well_connected_parts():
    links = [(side + link.a, side + link.b) for side in "ab" for link in torus(3, 3).links]
    network = from_links([*links, ("a1", "b1"), ("a5", "b5")], bidirectional=True)
    assert [short_pairs(network, count) for count in (2, 3, 4)] == [0, 81, 81]


def test_an_unknown_method_is_refused():
    with pytest.raises(InputError, match="Did you mean 'ksp-km'"):
        plan_routes(Network.build(nsfnet()), "ksp_km", 2)


def test_compiled_sp_is_the_same_greedy_rule():
    network = from_links(list(nx.connected_watts_strogatz_graph(36, 4, 0.4, seed=1).edges))
    graph, plan = graph_of(network), plan_routes(network, "sp", 3)
    for pair, routes in list(zip(network.pairs.tolist(), plan.routes, strict=True))[::7]:
        check_pair(graph, pair, routes, 3)


@pytest.mark.parametrize("method", ["ksp", "ksp-km", "ksp-slots"])
def test_planning_pair_by_pair_reports_rising_shares(method):
    links = [{"between": [i, (i + 1) % 6], "km": 10} for i in range(6)]
    shares = []
    plan_routes(scenario(topology={"links": links}).network, method, 2, report=shares.append)
    assert shares == pytest.approx([done / 30 for done in range(30)])
