"""Failures and recovery, audited from traces."""

import random
from dataclasses import replace
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest
import simpy

from simpy_rwa.policies.catalog import RECOVERIES
from simpy_rwa.simulation.run import Run, simulate
from tests.helpers import point, traced
from tests.policies.formulas import judge_of
from tests.simulation.failures.recovery_checker import Checker
from tests.simulation.test_engines import UNEQUAL, on_both_engines

OFTEN = {"mttf": 12, "mttr": 1.5}


def spans(path):
    return set(map(frozenset, pairwise(path)))


def checked(a_point, trace, judged=True):
    return checker_of(a_point, judged).check(trace)


def checker_of(a_point, judged=True, kind=Checker):
    network = a_point.network
    names, number = network.nodes, network.node_number
    fibers = {
        frozenset((names[a], names[b])): int(network.fibers[link])
        for (a, b), link in network.link_between.items()
    }

    def paths(source, destination):
        return a_point.routes[network.pair_between[number[source], number[destination]]]

    def candidates(*ends):
        return [[names[x] for x in path] for path in paths(*ends)] if a_point.routes else None

    def decide(checker, *ends):
        steps = [(names[a], names[b]) for a, b in network.ends.tolist()]
        idle = [[checker.idle(step, w) for w in range(network.wavelengths)] for step in steps]
        routes = a_point.routes and paths(*ends)
        judge, pair = judge_of(network, idle), [*map(number.get, ends)]
        found = judge.decide(a_point.rules, routes, *pair)
        if found and a_point.rules.protects:
            others = routes or [*nx.all_simple_paths(nx.Graph(network.ends.tolist()), *pair)]

            def is_sound(path):
                own, *rest = (
                    checker.risks({"route": [names[x] for x in each]}) for each in (path, *others)
                )
                return any(map(own.isdisjoint, rest))

            if not is_sound(found[0]) and (sound := [*filter(is_sound, others)]):
                checker.seen["trap"] += 1
                again = (
                    judge.decide(a_point.rules, sound, *pair)
                    if routes
                    else judge.spread(a_point.rules.cost, *pair, sound)
                )
                found = again or found
        return found and {"route": [names[x] for x in found[0]], "wavelengths": found[1]}

    shape = fibers, network.wavelengths, network.bidirectional, a_point.rules.recovery
    checker = kind(*shape, candidates, decide if judged else None)
    links = list(map(frozenset, network.named(network.spans)))
    checker.groups = [frozenset(links[span] for span in group.spans) for group in network.groups]
    checker.inner_nodes = network.node_disjoint
    return checker


def random_network(seed):
    draw = random.Random(seed)
    graph = nx.connected_watts_strogatz_graph(draw.randint(5, 7), 4, 0.5, seed=seed)
    links = [{"between": list(edge), "fibers": draw.randint(1, 3)} for edge in graph.edges]
    return {
        "topology": {"links": links},
        "wavelengths": draw.choice([1, 2, 3]),
        "lightpaths": ["unidirectional", "bidirectional"][seed % 2],
        "routes_per_pair": 3,
        "requests": 500,
        "warmup": 1,
        "seed": seed,
    }


@pytest.mark.parametrize("recovery", RECOVERIES)
@pytest.mark.parametrize(
    ("seed", "algorithm"),
    list(enumerate([{"policy": "fwl"}, {"policy": "mcr", "routes": "ksp"}, {"policy": "spread"}])),
)
def test_under_overlapping_failures_the_engines_agree_and_follow_the_rules(
    tmp_path, recovery, seed, algorithm
):
    settings = random_network(seed)
    load = 8 * settings["wavelengths"] * (2 - seed % 2)
    a_point = point(algorithm | {"recovery": recovery}, load, failures=OFTEN, **settings)
    outcome, trace = on_both_engines(tmp_path, a_point)
    seen, survival = checked(a_point, trace), outcome.survival
    assert seen["overlapping"] >= 3
    assert (survival.hit, survival.dropped) == (seen["hit"], seen["dropped"])
    assert survival.dropping.value == seen["dropped"] / seen["set_up"]
    assert survival.failures == sum(x.get("event") == "failure" and x["counted"] for x in trace)
    assert outcome.causes[3] == seen["no_backup"]
    assert (survival.dropped == survival.hit) == (recovery == "none")


@pytest.mark.parametrize(
    ("algorithm", "more"),
    [
        ({"policy": "least-loss", "recovery": "shared"}, {"wavelengths": 17, "fibers": 1}),
        ({"policy": "priced", "recovery": "restore"}, {}),
        ({"policy": "max-sum", "recovery": "dedicated"}, {}),
        ({"policy": "mcr", "assignment": "random", "recovery": "restore"}, {}),
        ({"policy": "fwl", "recovery": "restore"}, {"conversion": "full"}),
    ],
)
def test_no_other_policy_uses_a_failed_link(tmp_path, algorithm, more):
    a_point = point(algorithm, 40, failures=OFTEN, **UNEQUAL | {"requests": 600} | more)
    assert checked(a_point, on_both_engines(tmp_path, a_point)[1], judged=False)["hit"] > 10


# The shortest path from 1 to 4 leaves no backup, though every pair has two disjoint paths.
TRAP = [[1, 2], [2, 3], [3, 4], [1, 5], [5, 6], [6, 3], [2, 7], [7, 8], [8, 4]]


@pytest.mark.parametrize("recovery", ["dedicated", "shared"])
@pytest.mark.parametrize(
    "policy", ["spread", "least-loss", "priced", "max-sum", "alternate", "fwl"]
)
def test_protection_blocks_nothing_in_an_empty_network(policy, recovery):
    routes = {} if policy in ("spread", "least-loss") else {"routes": "ksp", "routes_per_pair": 4}
    algorithm = {"policy": policy, "recovery": recovery, **routes}
    a_point = point(algorithm, 0.5, topology={"links": TRAP}, wavelengths=16, requests=2000)
    assert simulate(a_point).estimate.value == 0


@pytest.mark.parametrize("lightpaths", ["unidirectional", "bidirectional"])
@pytest.mark.parametrize(
    "algorithm", [{"policy": "spread"}, {"policy": "fwl", "routes": "ksp", "routes_per_pair": 4}]
)
def test_after_a_trap_the_policy_takes_the_best_of_the_other_routes(
    tmp_path, algorithm, lightpaths
):
    links = [*TRAP, [4, 9], [9, 10], [10, 8], [7, 10]]
    settings = {"topology": {"links": links}, "lightpaths": lightpaths, "wavelengths": 2}
    a_point = point(algorithm | {"recovery": "dedicated"}, 4, requests=300, warmup=1, **settings)
    outcome, trace = on_both_engines(tmp_path, a_point)
    seen = checked(a_point, trace)
    assert seen["trap"] > 5
    assert outcome.causes[3] == seen["no_backup"] > 0


def test_a_shared_pool_can_be_gone(tmp_path):
    algorithm, often = {"policy": "alternate", "recovery": "shared"}, {"mttf": 3, "mttr": 0.02}
    a_point = point(algorithm, 60, failures=often, wavelengths=1, fibers=4, requests=2000, warmup=1)
    assert checked(a_point, on_both_engines(tmp_path, a_point)[1], judged=False)["pool_gone"]


@pytest.mark.parametrize("lightpaths", ["unidirectional", "bidirectional"])
@pytest.mark.parametrize("recovery", ["dedicated", "shared"])
def test_one_failure_at_a_time_drops_no_protected_lightpath(recovery, lightpaths):
    """Each link in turn, on a full network, after all that met the last failure have ended."""
    links = point().network.topology.links * 5
    cuts = [
        {"between": [x.a, x.b], "at": 10 + 2 * i, "until": 10.9 + 2 * i}
        for i, x in enumerate(links)
    ]
    algorithm, traffic = {"policy": "fwl", "recovery": recovery}, {"holding": "deterministic"}
    outcome = simulate(
        point(algorithm, 100, traffic, failures=cuts, lightpaths=lightpaths, requests=22_000)
    )
    assert outcome.survival.failures == len(cuts)
    assert outcome.estimate.value > 0.1
    assert outcome.survival.hit > len(cuts)
    assert outcome.survival.dropped == 0


def test_links_that_fail_at_one_time_fail_together(tmp_path):
    cuts = [{"between": [5, x], "at": 4, "until": 6} for x in (1, 2, 3)]
    cuts += [{"between": [1, 2], "at": 6}, {"between": [5, 1], "at": 6, "until": 7}]
    a_point = point({"policy": "spread", "recovery": "restore"}, 60, failures=cuts, **UNEQUAL)
    outcome, trace = on_both_engines(tmp_path, a_point)
    assert checked(a_point, trace)["hit"] == outcome.survival.hit > 10
    periods = outcome.timeline.unpack()
    for start, end, *counts in periods[:-1]:
        within = [line for line in trace if start <= line["time"] < end]
        routes = [line["route"] for line in within if "event" not in line]
        drops = sum(line.get("event") == "drop" for line in within)
        assert counts == [len(routes), routes.count(None), drops]
    assert periods[:, 2].sum() == UNEQUAL["requests"]


def test_the_checker_sees_what_is_wrong(tmp_path):
    a_point = point({"policy": "fwl", "recovery": "dedicated"}, 40, failures=OFTEN, **UNEQUAL)
    _, trace = traced(tmp_path, a_point)
    for event in ("failure", "repair", "move", "drop"):
        place = next(i for i, line in enumerate(trace) if line.get("event") == event)
        with pytest.raises(AssertionError):
            checked(a_point, trace[:place] + trace[place + 1 :], judged=False)
    on_one_fiber = [x | {"fibers": [0] * len(x["fibers"])} if x.get("fibers") else x for x in trace]
    with pytest.raises(AssertionError, match="used twice"):
        checked(a_point, on_one_fiber, judged=False)


def test_all_face_the_same_failures_and_the_requests_of_a_run_without_any(tmp_path):
    def seen(algorithm, **more):
        _, trace = traced(tmp_path, point(algorithm, 60, **UNEQUAL | more))
        keys = ("time", "holding", "source", "destination")
        requests = [[line[key] for key in keys] for line in trace if "event" not in line]
        return requests, [line for line in trace if "link" in line]

    one = seen("fwl", failures=OFTEN)
    assert one == seen({"policy": "spread", "recovery": "shared"}, failures=OFTEN)
    assert one[0] == seen("fwl")[0]
    assert one[1]


def test_each_link_is_up_and_down_for_exponential_times(tmp_path):
    from scipy.stats import kstest

    a_point = point("fwl", 0.01, topology="ring4", failures={"mttf": 5, "mttr": 2}, requests=200)
    _, trace = traced(tmp_path, a_point)
    for link in (["1", "2"], ["2", "3"], ["3", "4"], ["1", "4"]):
        own = [line for line in trace if line.get("link") == link]
        for event, mean in (("failure", 2), ("repair", 5)):
            spells = [b["time"] - a["time"] for a, b in pairwise(own) if a["event"] == event]
            assert len(spells) > 2000
            assert kstest(spells, "expon", (0, mean)).pvalue > 0.001


@pytest.mark.parametrize("recovery", RECOVERIES)
def test_the_network_is_empty_at_the_end(recovery):
    model = Run(
        point(
            {"policy": "fwl", "recovery": recovery}, 60, engine="simpy", failures=OFTEN, **UNEQUAL
        )
    )
    channels, env = model.state.channels, simpy.Environment()
    idle, free = channels.idle.copy(), channels.free.copy()
    env.run(until=model.start(env)[1])
    assert channels.in_use > 0
    env.run()
    assert channels.in_use == 0
    assert np.array_equal(channels.free, free)
    assert np.array_equal(channels.idle, idle * (channels.failed == 0)[:, None])


def test_a_link_that_is_down_is_not_in_use_and_spare_channels_are():
    """On a triangle, a direct lightpath has one channel and its backup two."""
    shape = {"topology": "ring3", "lightpaths": "bidirectional", "requests": 200_000}
    algorithm = {"policy": "alternate", "recovery": "dedicated"}
    outcome = simulate(point(algorithm, 5, **shape))
    working = 5 * (1 - outcome.estimate.value) / 24  # Little's law
    assert outcome.survival.spare == pytest.approx(2 * working, rel=0.01)
    assert outcome.utilisation == pytest.approx(3 * working, rel=0.01)
    outcome = simulate(point("alternate", 5, failures=[{"between": [1, 2], "at": 0}], **shape))
    used, full = outcome.links.unpack()
    assert used[0] == full[0] == 0
    assert used.mean() == pytest.approx(outcome.utilisation, rel=0.01)


def test_results_do_not_depend_on_blocks_or_on_the_register(tmp_path):
    a_point = point({"policy": "fwl", "recovery": "shared"}, 40, failures=OFTEN, requests=30_000)
    in_small_blocks = traced(tmp_path, a_point)[0]
    assert replace(simulate(a_point), seconds=0) == replace(
        in_small_blocks, seconds=0, traced=False
    )
    never = simulate(point(failures={"mttf": 1e12, "mttr": 1}))
    assert never.bins.blocked == simulate(point()).bins.blocked
    # With no failure seen, neither can be called small.
    assert {"few_failures", "short"} <= set(never.cautions)
    assert never.survival.dropping.few
    assert never.survival.dropping.high > 0.003
