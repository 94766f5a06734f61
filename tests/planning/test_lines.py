"""Routes over parallel lines, against brute force over the paths of a multigraph."""

import random
from collections import Counter
from dataclasses import replace
from itertools import combinations, product

import networkx as nx
import numpy as np
import pytest

from simpy_rwa.errors import InputError
from simpy_rwa.network.classes import Classes, Mode, TrafficClass
from simpy_rwa.network.cuts import cut_bound
from simpy_rwa.network.network import Group, Network
from simpy_rwa.network.topology import Link, Topology
from simpy_rwa.planning.backups import two_paths_within
from simpy_rwa.planning.disjoint import protectable
from simpy_rwa.planning.methods import plan_routes
from simpy_rwa.planning.route_file import dump_plan, read_plan
from simpy_rwa.planning.route_table import reverse


def multigraph(seed, size=6, extra=5, **settings):
    rng = random.Random(seed)
    ends = [(rng.randrange(node), node) for node in range(1, size)]
    ends += rng.sample(list(combinations(range(size), 2)), extra - 2) + rng.choices(ends, k=2)
    links = tuple(Link(str(a), str(b), None, rng.randint(1, 5)) for a, b in ends)
    return Network.build(Topology("t", tuple(map(str, range(size))), links), **settings)


def all_paths(network, pair):
    """Each as its spans and its inner nodes."""
    graph = nx.MultiGraph([(a, b, span, {}) for span, (a, b) in enumerate(network.spans.tolist())])
    paths = nx.all_simple_edge_paths(graph, *pair)
    return {tuple(x[2] for x in path): {x[0] for x in path[1:]} for path in paths}


def spans_of(network, route):
    return tuple(network.span_of[network.links_of(route)].tolist())


def are_apart(network, paths, chosen):
    def risks(path):
        groups = [x for x in network.groups if set(x.spans) & set(path)]
        return [*path, *groups, *(f"node {x}" for x in paths[path] if network.node_disjoint)]

    return max(Counter(x for path in chosen for x in risks(path)).values()) == 1


@pytest.mark.parametrize(("nodes", "groups"), [(False, 0), (True, 0), (False, 3), (True, 2)])
def test_a_line_backs_up_another_unless_they_share_a_risk(nodes, groups):
    for seed in range(15):
        network, rng = multigraph(seed, bidirectional=seed % 2 == 1), random.Random(seed)
        made = tuple(Group(str(i), tuple(rng.sample(range(10), 2))) for i in range(groups))
        classes = Classes((TrafficClass("a", modes=(Mode(1, 7),)),))
        network = replace(network, groups=made, node_disjoint=nodes, classes=classes)
        routes, km = plan_routes(network, "sp", 2).routes, network.by_span(network.km)
        served, hopeless = two_paths_within(network, 7, network.weights > 0)
        for i, pair in enumerate(network.pairs.tolist()):
            paths, own = all_paths(network, pair), [spans_of(network, x) for x in routes[i]]
            twos = [two for two in combinations(paths, 2) if are_apart(network, paths, two)]
            assert (len(own) == 2 and are_apart(network, paths, own)) == bool(twos)
            assert protectable(network)[i] == bool(twos)
            near = any(all(km[list(path)].sum() <= 7 for path in two) for two in twos)
            assert (served[i], hopeless[i]) == (near, not near)


@pytest.mark.parametrize("method", ["ksp", "ksp-km", "ksp-slots"])
def test_the_shortest_paths_count_a_line_as_one_hop_of_its_own_length(method):
    for seed in range(10):
        network = multigraph(seed)
        costs = network.by_span(network.km) if method == "ksp-km" else np.ones(10)
        plan = plan_routes(network, method, 4)
        for pair, routes in zip(network.pairs.tolist(), plan.routes, strict=True):
            least = sorted(costs[list(path)].sum() for path in all_paths(network, pair))[:4]
            assert [costs[list(spans_of(network, x))].sum() for x in routes] == least
            assert all(spans_of(network, reverse(x)) == spans_of(network, x)[::-1] for x in routes)


@pytest.mark.parametrize("seed", range(4))
def test_f1_reaches_the_least_maximum_load(seed):
    weights = {("0", "3"): 3, ("1", "2"): 2, ("0", "1"): 2, ("2", "3"): 1}
    network = multigraph(seed, 4, 3, weights=weights, default_weight=0, bidirectional=True)
    choices = [
        [weight * np.bincount(path, minlength=6) for path in all_paths(network, map(int, pair))]
        for pair, weight in weights.items()
    ]
    best = min((sum(each).max(), sum(each).sum()) for each in product(*choices))
    plan = plan_routes(network, "f1", 1)
    assert (plan.max_load, plan.total_load, plan.optimal) == (*best, True)


def test_a_route_file_names_the_lines(tmp_path):
    network, path = multigraph(0), tmp_path / "r.json"
    plan = plan_routes(network, "sp", 3)
    path.write_text(text := dump_plan(network, plan))
    assert '"line":2' in text
    assert list(read_plan(network, path, []).routes) == list(plan.routes)
    for line, message in (("9", "which have no line 9"), ("0", "is no line"), ("[]", "is no line")):
        path.write_text(text.replace('"line":2', f'"line":{line}'))
        with pytest.raises(InputError, match=message):
            read_plan(network, path, [])


@pytest.mark.parametrize("bidirectional", [False, True])
def test_a_cut_has_the_fibers_of_all_its_lines(bidirectional):
    apart, one = (
        Network.build(Topology("t", ("a", "b"), links), wavelengths=4, bidirectional=bidirectional)
        for links in ((Link("a", "b", 1), Link("b", "a", 2)), (Link("a", "b", 3),))
    )
    assert cut_bound(apart).blocking(15) == cut_bound(one).blocking(15)
    assert cut_bound(apart).cut(15) == ["a–b line 1", "a–b line 2"]
