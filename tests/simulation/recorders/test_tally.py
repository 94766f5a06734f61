"""Causes and utilisation, counted again from a trace."""

import heapq
from collections import Counter
from dataclasses import replace
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest

from simpy_rwa.simulation.run import simulate
from tests.helpers import Answer, cli, point, rows, write_scenario
from tests.measurements.validation.cases import link
from tests.measurements.validation.theory import erlang_b
from tests.simulation.test_engines import UNEQUAL, on_both_engines


def recount(a_point, trace):
    """The causes, and each link's time-averaged utilisation and share of time full."""
    network, causes, ends = a_point.network, Counter(), []
    idle = np.repeat(network.fibers[:, None], network.wavelengths, axis=1)
    start = now = next(request["time"] for request in trace if request["counted"])
    spent = np.zeros((2, len(idle)))
    graph = nx.Graph(network.ends.tolist())

    def pass_time(until):
        nonlocal now
        if until > now:
            used = 1 - idle.mean(axis=1) / network.fibers
            spent[:], now = spent + (until - now) * np.array([used, ~idle.any(axis=1)]), until

    def fits(path):
        cuts = [0, *(i for i in range(1, len(path) - 1) if path[i] in network.converters)]
        parts = (path[a : b + 1] for a, b in pairwise([*cuts, len(path) - 1]))
        return all(idle[network.links_of(part)].min(axis=0).any() for part in parts)

    for request in trace:
        while ends and ends[0][0] < request["time"]:
            end, *channels = heapq.heappop(ends)
            pass_time(end)
            idle[tuple(channels)] += 1
        pass_time(request["time"])
        pair = tuple(network.node_number[request[end]] for end in ("source", "destination"))
        if request["route"]:
            links = network.links_of([network.node_number[name] for name in request["route"]])
            colours = request.get("wavelengths", [request["wavelength"]] * len(links))
            idle[links, colours] -= 1
            heapq.heappush(ends, (request["time"] + request["holding"], links, colours))
        elif request["counted"]:
            listed = a_point.routes and a_point.routes[network.pair_between[pair]]
            paths = list(listed or nx.all_simple_paths(graph, *pair))
            open_ = any(idle[network.links_of(path)].any(axis=1).all() for path in paths)
            causes[2 if any(map(fits, paths)) else int(open_)] += 1
    return tuple(causes[i] for i in range(3)), spent / (now - start)


@pytest.mark.parametrize(
    ("policy", "settings", "present"),
    [
        ("fwl", {}, (True, True, False)),
        ("spread", {"lightpaths": "bidirectional"}, (True, True, False)),
        ("priced", {}, (True, True, True)),
        ("least-loss", {}, (True, True, True)),
        ("llr", {"conversion": [2]}, (True, True, False)),
        ("mcr", {"conversion": "full"}, (True, False, False)),
    ],
)
def test_causes_and_utilisation_are_what_the_trace_shows(tmp_path, policy, settings, present):
    a_point = point(policy, 110, **UNEQUAL | {"requests": 4000} | settings)
    outcome, trace = on_both_engines(tmp_path, a_point)
    causes, shares = recount(a_point, trace)
    assert outcome.causes == (*causes, 0, 0, 0)
    assert tuple(map(bool, causes)) == present
    assert sum(causes) == sum(outcome.bins.blocked)
    assert outcome.links.unpack() == pytest.approx(shares, abs=1e-8)


def test_the_files_agree_with_littles_law_and_erlang_b(tmp_path):
    name = write_scenario(
        tmp_path,
        topology={"links": [["a", "b"], ["b", "c"], {"between": ["c", "d"], "fibers": 30}]},
        traffic={
            "loads": 9,
            "default_weight": 0,
            "weights": [
                {"source": s, "destination": d, "weight": w}
                for s, d, w in (("a", "b", 2), ("d", "b", 1))
            ],
        },
        algorithms=["fwl"],
        requests=1e6,
        engine="compiled",
    )
    cli(tmp_path, "run", name, "--out", "o")
    links = {x["source"] + x["destination"]: x for x in rows(tmp_path / "o/utilisation.csv")}
    assert list(links["ab"]) == [
        "algorithm", "load", "source", "destination", "fibers", "utilisation", "full",
    ]  # fmt: skip
    for ends, load, channels in (("ab", 6, 8), ("cb", 3, 8), ("dc", 3, 120)):
        carried = load * (1 - erlang_b(load, 8))
        assert float(links[ends]["utilisation"]) == pytest.approx(carried / channels, rel=0.01)
    assert float(links["ab"]["full"]) == pytest.approx(erlang_b(6, 8), rel=0.02)
    assert links["ba"]["utilisation"] == links["dc"]["full"] == "0"
    assert [row["hops"] for row in rows(tmp_path / "o/pairs.csv")] == ["1", "2"]
    (whole,), answer = rows(tmp_path / "o/results.csv"), Answer(tmp_path / "o")
    used, fibers = ([float(x[key]) for x in links.values()] for key in ("utilisation", "fibers"))
    assert float(whole["utilisation"]) == pytest.approx(np.average(used, weights=fibers))
    assert answer["cause"] == {"cause": "no_channel", "share": 1, "algorithm": "fwl sp"}
    assert answer["busiest_link"] == {"link": "a→b", "utilisation": pytest.approx(max(used))}
    assert answer["worst_pair"] == {"pair": "a→b"}


def test_each_pairs_interval_is_honest():
    """Each direction of one link is a pair with Erlang B's blocking, in large bursts."""
    a_point = point(**link(190, 10, 10, lightpaths="unidirectional", requests=50_000))
    found = [simulate(replace(a_point, seed=seed)).pairs.unpack() for seed in range(1, 201)]
    _, _, low, high = np.hstack(found)
    assert 0.92 <= np.mean((low <= erlang_b(95, 100)) & (erlang_b(95, 100) <= high)) <= 0.985
