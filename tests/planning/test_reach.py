"""ksp-slots and the paths in reach, against brute force."""

import math
import random
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest

from simpy_rwa.network.classes import Classes, Mode, TrafficClass
from simpy_rwa.network.network import Network
from simpy_rwa.network.topology import Link, Topology
from simpy_rwa.planning.backups import two_paths_within
from simpy_rwa.planning.methods import plan_routes
from simpy_rwa.planning.reach import Paths, longest_segments
from tests.helpers import scenario

MEMBERS = (
    TrafficClass("a", 3, (Mode(1, 4), Mode(3, 12))),
    TrafficClass("b", 1, (Mode(2, 3), Mode(9, 8))),
)


class Drawn:
    """A small random network with converters, and all its paths."""

    def __init__(self, seed):
        draw, self.graph = (
            random.Random(seed),
            nx.connected_watts_strogatz_graph(7, 2, 0.5, seed=seed),
        )
        self.graph.add_edges_from(draw.sample(range(7), 2) for _ in range(3))
        self.km = {frozenset(edge): draw.randint(0, 9) for edge in self.graph.edges}
        self.converters = draw.sample(range(7), seed % 4)
        links = tuple(Link(*map(str, edge), km=km) for edge, km in self.km.items())
        topology = Topology("drawn", tuple(map(str, range(7))), links)
        plain = Network.build(topology, converters=list(map(str, self.converters)))
        self.network = replace(plain, classes=Classes(MEMBERS, guard=1))
        self.paths = [
            list(map(tuple, nx.all_simple_paths(self.graph, *pair)))
            for pair in plain.pairs.tolist()
        ]

    def segments(self, path):
        found = [[]]
        for step in pairwise(path):
            found[-1].append(self.km[frozenset(step)])
            found += [[]] * (step[1] in self.converters)
        return [x for x in found if x]

    def length(self, path):
        return sum(map(sum, self.segments(path)))

    def order(self, path):
        served = slots = Fraction(0)
        for each in MEMBERS:
            used = sum(
                len(x) * min([math.inf, *(m.slots + 1 for m in each.modes if m.reach >= sum(x))])
                for x in self.segments(path)
            )
            if used < math.inf:
                served, slots = served + each.share, slots + each.share * used
        return -served, slots / served if served else 0, self.length(path), path


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("count", [2, 64])
def test_ksp_slots_takes_the_best_of_the_shortest_paths(seed, count):
    drawn = Drawn(seed)
    plan = plan_routes(drawn.network, "ksp-slots", count)
    for paths, routes in zip(drawn.paths, plan.routes, strict=True):
        by_hops = sorted(paths, key=lambda path: (len(path), path))
        by_km = sorted(by_hops, key=drawn.length)
        best = sorted({*by_hops[:count], *by_km[:count]}, key=drawn.order)[:count]
        assert list(routes) == ([x for x in best if drawn.order(x)[0]] or best[:1])
    longest = [max(map(sum, drawn.segments(x))) for routes in plan.routes for x in routes]
    assert longest_segments(drawn.network, plan.routes.flat()).tolist() == longest


def test_what_is_claimed_of_paths_in_reach_is_true():
    hopeless = regenerated = 0
    for drawn in map(Drawn, range(24)):
        paths, pairs = Paths(drawn.network), drawn.network.pairs
        least = [min(max(map(sum, drawn.segments(x))) for x in own) for own in drawn.paths]
        direct = np.array([min(map(drawn.length, own)) for own in drawn.paths])
        for reach in (4, 8):
            exists, lost = np.array(least) <= reach, paths.hopeless(reach)
            assert not (exists & lost).any()
            assert drawn.converters or (exists | lost).all()
            assert paths.found(reach, pairs[~exists]) == 0
            found = paths.found(reach, pairs)
            assert found >= (direct <= reach).sum()
            hopeless += lost.sum()
            regenerated += found - (direct <= reach).sum()
    assert hopeless
    assert regenerated


def test_the_key_of_ksp_slots_follows_all_that_its_routes_do():
    base = {"algorithms": [{"policy": "fwl", "routes": "ksp-slots"}], "reach": 3000}
    wide = {"traffic": {"loads": 1, "classes": [{"slots": 2}]}}
    changes = [{}, {"reach": 2000}, {"guard": 1}, {"conversion": [6]}, wide]
    assert len({scenario(**base | x).algorithms[0].routes.key for x in changes}) == len(changes)


@pytest.mark.parametrize("seed", range(4))
def test_two_paths_within_a_reach_agree_with_brute_force(seed):
    graph, rng = (
        nx.connected_watts_strogatz_graph(8, 4, 0.5, seed=seed),
        np.random.default_rng(seed),
    )
    nx.set_edge_attributes(graph, {edge: int(rng.integers(1, 9)) for edge in graph.edges}, "km")
    links = [{"between": [a, b], "km": km} for a, b, km in graph.edges(data="km")]
    network = scenario(topology={"links": links}, reach=7, algorithms=["mcr"]).network
    served, hopeless = two_paths_within(network, 7, network.weights > 0)
    expected = []
    for ends in network.pairs:
        paths = nx.all_simple_paths(graph, *(int(network.nodes[i]) for i in ends))
        near = [
            set(map(frozenset, pairwise(x))) for x in paths if nx.path_weight(graph, x, "km") <= 7
        ]
        expected.append(any(a.isdisjoint(b) for a in near for b in near))
    assert 0 < sum(expected) < len(expected)
    assert served.tolist() == (~hopeless).tolist() == expected
