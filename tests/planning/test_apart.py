"""Routes that share no node or group, against brute force over all simple paths."""

import random
from dataclasses import replace
from itertools import combinations, pairwise

import networkx as nx
import numpy as np
import pytest

from simpy_rwa.errors import RwaError
from simpy_rwa.network.network import Group, Network
from simpy_rwa.planning import apart, disjoint
from simpy_rwa.planning.disjoint import lone_routes, prospects, protectable
from simpy_rwa.planning.methods import plan_routes
from simpy_rwa.planning.verify import verify_plan
from simpy_rwa.policies.catalog import Rules
from simpy_rwa.scenario.protection import check_protection, lone_route_notices
from tests.planning.networks import from_links, from_topohub
from tests.planning.strategies import graph_of


def random_network(seed, nodes, groups):
    rng = random.Random(seed)
    size = rng.randint(6, 9)
    links = {(rng.randrange(node), node) for node in range(1, size)}
    links |= set(rng.sample(list(combinations(range(size), 2)), rng.randint(4, 8)))
    spans = range(len(links))
    made = (Group(str(i), tuple(rng.sample(spans, rng.randint(2, 3)))) for i in range(groups))
    return replace(from_links(sorted(links)), groups=tuple(made), node_disjoint=nodes)


def risks_of(network, path):
    links = {tuple(sorted(step)) for step in pairwise(path)}
    ends = [tuple(span) for span in network.spans.tolist()]
    groups = {x.name for x in network.groups if any(ends[span] in links for span in x.spans)}
    return frozenset(links | groups | set(path[1:-1] if network.node_disjoint else ()))


def most_apart(network, paths, limit):
    """The size of the largest set of those paths that share no risk."""

    def most(sets, room):
        rests = ([x for x in sets[i + 1 :] if x.isdisjoint(own)] for i, own in enumerate(sets))
        return max((1 + most(rest, room - 1) for rest in rests), default=0) if room else 0

    return most([risks_of(network, path) for path in paths], limit)


def plain(network):
    return replace(network, groups=(), node_disjoint=False)


@pytest.mark.parametrize("count", [2, 3])
@pytest.mark.parametrize(("nodes", "groups"), [(True, 0), (False, 5), (True, 3)])
def test_sp_finds_routes_that_share_no_risk_wherever_they_exist(nodes, groups, count):
    changed = hopeless = 0
    for seed in range(25):
        network = random_network(seed, nodes, groups)
        graph, known = graph_of(network), prospects(network)
        before, after = (plan_routes(x, "sp", count).routes for x in (plain(network), network))
        lone = lone_routes(network, after)
        for i, pair in enumerate(network.pairs.tolist()):
            exact = 2 if groups else count  # with groups, routes past the second are greedy
            best = most_apart(network, nx.all_simple_paths(graph, *pair), exact)
            assert most_apart(network, after[i], exact) == best
            assert known.proved[i] == protectable(network)[i] == (lone[i] < 1) == (best > 1)
            assert most_apart(plain(network), after[i], count) == len(after[i])
            if best == 1 or most_apart(network, before[i], count) == len(before[i]):
                assert after[i] == before[i]
            changed, hopeless = changed + (after[i] != before[i]), hopeless + (best == 1)
    assert changed > 5 < hopeless


def test_no_pair_of_germany50_needs_to_share_a_node():
    network = replace(Network.build(from_topohub("sndlib/germany50")), node_disjoint=True)
    before, after = (plan_routes(x, "sp", 2) for x in (plain(network), network))
    shared = [bool(set(a[1:-1]) & set(b)) for a, b in before.routes]
    assert [a != b for a, b in zip(before.routes, after.routes, strict=True)] == shared
    assert not any(set(a[1:-1]) & set(b) for a, b in after.routes)
    with pytest.raises(RwaError, match="the routes share a risk, and need not"):
        verify_plan(network, before, 2, apart=True)


def test_a_search_that_reaches_its_limit_claims_nothing(monkeypatch):
    """Any two of the three paths from 0 to 4 share a group, and no one group cuts all three."""
    network = from_links([(0, 1), (0, 2), (0, 3), (1, 4), (2, 4), (3, 4)])
    groups = tuple(Group(str(spans), spans) for spans in combinations(range(3), 2))
    network = replace(network, groups=groups)
    pair = network.pair_between[0, 4]
    assert not protectable(network)[pair]
    monkeypatch.setattr(apart, "MOST_TRIES", 1)
    monkeypatch.setattr(disjoint, "_prospects", disjoint._prospects.__wrapped__)
    assert protectable(network)[pair]
    assert not prospects(network).proved[pair]
    assert len(plan_routes(network, "sp", 2).routes[pair]) == 2
    notices = []
    check_protection(Rules("spread", recovery="dedicated"), None, network, None, (), notices)
    assert "without a common link or group reached its limit" in notices[-1]


def test_notices_count_the_pairs_without_a_backup_and_those_that_could_have_one():
    """Two triangles meet at node 2, and a long way leads round it. A third hangs on node 4."""
    links = [(0, 1), (1, 2), (0, 2), (2, 3), (3, 4), (2, 4), (4, 5), (5, 6), (4, 6)]
    network = from_links([*links, *pairwise([0, 7, 8, 9, 10, 4])])
    weights = [float(pair in ([0, 4], [0, 5], [5, 6])) for pair in network.pairs.tolist()]
    network = replace(network, node_disjoint=True, weights=np.array(weights))
    rules, notices = Rules("fwl", recovery="dedicated"), []
    check_protection(rules, 2, network, None, (), notices)
    (said,) = notices
    assert "1 of 3 pairs with traffic have no two paths without a common link or inner" in said
    table, told = plan_routes(network, "ksp", 2).routes, np.zeros(len(weights), bool)
    (said,) = lone_route_notices("ksp", network, table, rules, told)
    assert "under ksp, 2 of 3 pairs have no two routes" in said
    assert "`routes: sp` gives such routes to 1 of these pairs" in said
