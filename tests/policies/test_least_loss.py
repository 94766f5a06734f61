from collections import Counter
from fractions import Fraction
from itertools import pairwise
from math import floor

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from simpy_rwa.errors import InputError
from simpy_rwa.policies.expected_flows import flows, set_losses
from simpy_rwa.simulation.run import simulate
from simpy_rwa.statistics.paired import difference
from tests.helpers import point, scenario
from tests.measurements.validation.theory import erlang_b
from tests.simulation.test_engines import UNEQUAL, audit, on_both_engines


def test_flows_lose_least_and_turn_where_the_paths_do():
    """All the traffic is from 1 to 2 on a triangle, so there is one split to choose."""
    traffic = {"default_weight": 0, "weights": [{"source": 1, "destination": 2, "weight": 1}]}
    network = point("least-loss", 12, traffic, topology="ring3", lightpaths="bidirectional").network
    direct = minimize_scalar(
        lambda x: x * erlang_b(x, 8) + 2 * (12 - x) * erlang_b(12 - x, 8), bounds=(0, 12)
    ).x
    offered, ends, onto, erlangs = flows(network, 12)
    assert offered == pytest.approx([direct, 12 - direct, 12 - direct], rel=0.02)
    # Links 1–3 and 2–3 meet at their second ends.
    assert (ends.tolist(), onto.tolist()) == ([3, 5], [2, 1])
    assert erlangs == pytest.approx(offered[1:])


@pytest.mark.parametrize("lightpaths", ["unidirectional", "bidirectional"])
def test_flows_on_a_tree_are_those_of_its_only_paths(lightpaths):
    tree = nx.random_labeled_tree(9, seed=1)
    network = scenario(topology=tree, lightpaths=lightpaths).network
    through, turns = Counter(), Counter()
    for pair in network.pairs.tolist():
        links = network.links_of(nx.shortest_path(tree, *pair))
        through.update(links)
        turns.update([*pairwise(links), *pairwise(links[::-1])])
    offered, ends, onto, erlangs = flows(network, len(network.pairs))
    assert dict(enumerate(offered)) == pytest.approx(through)
    assert dict(zip(zip(ends // 2, onto, strict=True), erlangs, strict=True)) == pytest.approx(
        turns
    )


@pytest.mark.parametrize(("lightpaths", "load"), [("unidirectional", 70), ("bidirectional", 35)])
def test_every_decision_is_the_formulas_over_all_paths(tmp_path, lightpaths, load):
    """From scratch for each request, where the kernel updates its costs and prunes its search."""
    traffic = {"weights": [{"source": 1, "destination": 4, "weight": 4}]}
    a_point = point("least-loss", load, traffic, lightpaths=lightpaths, **UNEQUAL)
    network, (outcome, trace) = a_point.network, on_both_engines(tmp_path, a_point)
    audit(a_point, trace, judged=False)
    losses, (offered, *turns) = set_losses(network, load), flows(network, load)
    graph, held = nx.Graph(network.ends.tolist()), []

    def cost(idle, link, w):
        open_ = [1.0, 1.0]
        for end, other, erlangs in zip(*turns, strict=True):
            if end // 2 == link and idle[other, w] <= idle[link, w]:
                open_[end % 2] -= erlangs / offered[link] / (1 + (idle[other, w] == idle[link, w]))
        held_back = losses.through[link] * max(open_[0], 0) * max(open_[1], 0)
        return floor(losses.scarcity / idle[link, w] + held_back) + 1

    for request in trace[:600]:
        idle = np.repeat(network.fibers[:, None], network.wavelengths, axis=1)
        for _, links, w in (held := [x for x in held if x[0] > request["time"]]):
            idle[links, w] -= 1
        pair = [network.node_number[request[end]] for end in ("source", "destination")]
        options = []
        for path in nx.all_simple_paths(graph, *pair):
            links = network.links_of(path)
            price = sum(int(losses.price[link, idle[link].sum()]) for link in links)
            for w in np.flatnonzero(idle[links].min(axis=0)):
                options.append((price + sum(cost(idle, x, w) for x in links), w, path, price))
        expected = None, None
        if options:
            _, w, path, price = min(options)
            hops = len(path) - 1
            extra = Fraction(hops - nx.shortest_path_length(graph, *pair), hops)
            if not extra or price * max(extra, Fraction(1, 2)) <= losses.request:
                expected = [network.nodes[node] for node in path], w
                held.append((request["time"] + request["holding"], network.links_of(path), w))
        assert (request["route"], request["wavelength"]) == expected
    assert outcome.causes[2]


@pytest.mark.parametrize(
    ("load", "settings", "others"),
    [
        (
            100,
            {"wavelengths": 16, "fibers": 1, "lightpaths": "bidirectional"},
            ["priced", "spread"],
        ),
        (2500, {"topology": "torus5x5", "wavelengths": 8, "fibers": 8}, ["fwl", "spread"]),
    ],
    ids=["one fiber", "overloaded torus"],
)
def test_it_is_ahead(load, settings, others):
    ours, *theirs = (
        simulate(point(x, load, requests=260_000, **settings)) for x in ["least-loss", *others]
    )
    assert [difference(ours.bins, other.bins, load).verdict for other in theirs] == ["better"] * 2


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"algorithms": ["least-loss"], "conversion": [1]}, "only without converters"),
        ({"algorithms": [{"policy": "fwl", "assignment": "rcl"}], "conversion": "full"}, "rcl is"),
        (
            {"algorithms": ["least-loss"], "topology": nx.circulant_graph(1000, [1, 2, 3, 4])},
            "limit",
        ),
    ],
)
def test_what_is_not_defined_or_too_large_is_refused(settings, words):
    with pytest.raises(InputError, match=words):
        scenario(**settings)
