"""Whole runs, audited from their traces."""

import heapq
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
import simpy

from simpy_rwa.simulation.run import Run, simulate
from tests.helpers import point, traced
from tests.policies.formulas import judge_of

UNEQUAL = {
    "topology": {
        "links": [
            [1, 2], {"between": [2, 3], "fibers": 1}, {"between": [3, 4], "fibers": 5}, [4, 5],
            {"between": [5, 1], "fibers": 2}, [2, 5], [3, 5], [5, 6],
        ]
    },
    "fibers": 3,
    "wavelengths": 3,
    "requests": 1200,
    "warmup": 2,
}  # fmt: skip
ALGORITHMS = [
    *({"policy": name} for name in ("mcr", "lsnlr", "fwl", "llr", "alternate", "fplc")),
    {"policy": "fwl", "assignment": "min-sum"},
    {"policy": "alternate", "routes": "ksp", "routes_per_pair": 3, "assignment": "most-used"},
    {"policy": "spread", "cost": "linear"},
    {"policy": "spread", "cost": "inverse"},
]


def audit(a_point, trace, judged=True):
    """Replay a trace on plain sets: no channel is taken twice, and each decision is the rule's."""
    network = a_point.network
    fibers = {step: int(network.fibers[link]) for step, link in network.link_between.items()}
    taken, ends = set(), []
    for request in trace:
        while ends and ends[0][0] < request["time"]:
            taken -= set(heapq.heappop(ends)[1])

        def free(step, w, taken=taken):
            link = network.link_between[step]
            return [f for f in range(fibers[step]) if (link, f, w) not in taken]

        pair = tuple(network.node_number[request[end]] for end in ("source", "destination"))
        decision = None
        if request["route"]:
            path = [network.node_number[name] for name in request["route"]]
            decision = path, request.get("wavelengths", [request["wavelength"]] * (len(path) - 1))
            assert (path[0], path[-1]) == pair
        if judged:
            steps = map(tuple, network.ends.tolist())
            idle = [[len(free(step, w)) for w in range(network.wavelengths)] for step in steps]
            paths = a_point.routes and a_point.routes[network.pair_between[pair]]
            judge = judge_of(network, idle)
            assert decision == judge.decide(a_point.rules, paths, *pair)
        if decision:
            path, colours = decision
            lowest = [free(step, w)[0] for step, w in zip(pairwise(path), colours, strict=True)]
            assert request["fibers"] == lowest
            channels = list(zip(network.links_of(path), lowest, colours, strict=True))
            taken |= set(channels)
            heapq.heappush(ends, (request["time"] + request["holding"], channels))


def on_both_engines(folder, a_point):
    outcome, trace = traced(folder, replace(a_point, engine="simpy"))
    other, other_trace = traced(folder, replace(a_point, engine="compiled"))
    assert trace == other_trace
    assert replace(outcome, seconds=0) == replace(other, seconds=0)
    return outcome, trace


@pytest.mark.parametrize(("lightpaths", "load"), [("unidirectional", 60), ("bidirectional", 30)])
@pytest.mark.parametrize("algorithm", ALGORITHMS, ids=lambda a: "-".join(map(str, a.values())))
def test_engines_agree_and_follow_the_rules(tmp_path, algorithm, lightpaths, load):
    a_point = point(algorithm, load, lightpaths=lightpaths, **UNEQUAL)
    outcome, trace = on_both_engines(tmp_path, a_point)
    assert 0.01 < outcome.estimate.value < 0.5
    audit(a_point, trace)


@pytest.mark.parametrize(("lightpaths", "load"), [("unidirectional", 60), ("bidirectional", 30)])
@pytest.mark.parametrize("policy", ["priced", "max-sum", {"policy": "fwl", "assignment": "rcl"}])
def test_engines_agree_on_the_slower_rules(tmp_path, policy, lightpaths, load):
    a_point = point(policy, load, lightpaths=lightpaths, **UNEQUAL)
    audit(a_point, on_both_engines(tmp_path, a_point)[1], judged=False)


@pytest.mark.parametrize("conversion", ["full", [2, 5]])
@pytest.mark.parametrize("policy", ["fwl", "llr", "alternate"])
def test_conversion(tmp_path, policy, conversion):
    a_point = point(policy, 60, conversion=conversion, **UNEQUAL)
    _, trace = on_both_engines(tmp_path, a_point)
    assert any(len(set(request["wavelengths"] or ())) > 1 for request in trace)
    audit(a_point, trace)


@pytest.mark.parametrize("holding", ["deterministic", "lognormal", "pareto"])
def test_other_holding_times_and_random_assignment(tmp_path, holding):
    algorithm = {"policy": "mcr", "assignment": "random"}
    a_point = point(algorithm, 60, traffic={"holding": holding}, **UNEQUAL)
    audit(a_point, on_both_engines(tmp_path, a_point)[1], judged=False)


@pytest.mark.parametrize("fibers", [64, 65, 130])
def test_more_fibers_than_a_word_has_bits(tmp_path, fibers):
    a_point = point(
        "mcr",
        5 * fibers,
        topology={"links": [[1, 2]]},
        wavelengths=2,
        fibers=fibers,
        warmup=1,
        requests=2000,
    )
    _, trace = on_both_engines(tmp_path, a_point)
    assert max(request["fibers"][0] for request in trace if request["route"]) == fibers - 1
    audit(a_point, trace, judged=False)


def test_engines_agree_over_many_blocks():
    a_point = point("fwl", 820, wavelengths=16, fibers=4, requests=120_000)
    one, other = (simulate(replace(a_point, engine=engine)) for engine in ("simpy", "compiled"))
    assert replace(one, seconds=0) == replace(other, seconds=0)


def test_no_channel_leaks():
    model = Run(point("spread", 60, engine="simpy", **UNEQUAL))
    channels = model.state.channels
    empty = channels.idle.copy(), channels.free.copy(), channels.idle_total.copy()
    env = simpy.Environment()
    env.run(until=model.start(env)[1])
    assert channels.in_use > 0
    env.run()
    assert channels.in_use == 0
    assert all(map(np.array_equal, empty, (channels.idle, channels.free, channels.idle_total)))


def test_every_algorithm_faces_the_same_requests(tmp_path):
    seen, decided = set(), set()
    for algorithm in [*ALGORITHMS, {"policy": "mcr", "assignment": "random"}]:
        _, trace = traced(tmp_path, point(algorithm, 60, **UNEQUAL))
        keys = ("time", "holding", "source", "destination", "counted")
        seen.add(tuple(tuple(request[key] for key in keys) for request in trace))
        decided.add(str([(request["route"], request["wavelength"]) for request in trace]))
    assert len(seen) == 1
    assert len(decided) > len(ALGORITHMS) // 2


def test_the_outcome_is_what_the_trace_shows(tmp_path):
    a_point = point("fwl", 60, **UNEQUAL | {"requests": 20_001})
    outcome, trace = traced(tmp_path, a_point)
    assert all(request["counted"] == (request["time"] >= 2) for request in trace)
    counted = [request for request in trace if request["counted"]]
    carried = [request for request in counted if request["route"]]
    assert len(counted) == outcome.bins.requests == outcome.pairs.unpack()[0].sum() == 20_001
    lost = [request["route"] is None for request in counted]
    size = outcome.bins.size
    assert list(outcome.bins.blocked) == [sum(lost[i : i + size]) for i in range(0, 20_001, size)]
    assert outcome.estimate.value == np.mean(lost)
    assert outcome.mean_hops == pytest.approx(np.mean([len(r["route"]) - 1 for r in carried]))
    first = [r["route"] is None for r in counted if (r["source"], r["destination"]) == ("1", "2")]
    assert tuple(outcome.pairs.unpack()[:2, 0]) == (len(first), sum(first))
    # Little's law.
    channel_time = sum(r["holding"] * (len(r["route"]) - 1) for r in carried)
    capacity = (counted[-1]["time"] - 2) * a_point.network.channels
    assert outcome.utilisation == pytest.approx(channel_time / capacity, rel=0.01)
