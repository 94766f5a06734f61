"""f1 and f2 against the paper's equations, exhaustive search and reference values."""

import itertools
import math
import os
import random
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from simpy_rwa.network.builtin import nsfnet, torus
from simpy_rwa.network.network import Network
from simpy_rwa.planning.methods import plan_routes
from simpy_rwa.planning.plan import TOLERANCE
from simpy_rwa.planning.solver import clock, highs
from simpy_rwa.planning.solver import gap as search
from tests.planning.judges import Literal, disjoint_sets, every_plan
from tests.planning.networks import from_links, from_topohub
from tests.planning.strategies import (
    FRACTIONS,
    IRREGULAR,
    WHOLE,
    WIDE,
    examples,
    graph_of,
    networks,
)

METHODS = st.sampled_from(["f1", "f2"])
COUNTS = st.integers(1, 3)
# The least common multiple of these is too large for exact lengths.
VARIED_FIBERS = (2, 3, 6, 983, 991, 997, 1009, 1013, 1019, 1021)
AMPLE = 600  # seconds, so that a busy machine cannot fail a test


@pytest.mark.parametrize(
    ("topology", "weights", "count", "method", "loads"),
    [
        (nsfnet, None, 2, "f1", (29, 1061)),
        (nsfnet, None, 2, "f2", (31, 1048)),
        (nsfnet, {("1", "2"): 10}, 2, "f1", (29, 1088)),
        (nsfnet, {("1", "2"): 10}, 2, "f2", (31, 1075)),
        (lambda: torus(5, 5), None, 4, "f1", (88, 8800)),
        (lambda: torus(5, 5), None, 4, "f2", (88, 8800)),
        (lambda: from_topohub("sndlib/nobel-eu"), None, 2, "f1", (131, 6794)),
        (lambda: from_topohub("sndlib/nobel-eu"), None, 2, "f2", (139, 6762)),
        (lambda: from_topohub("sndlib/germany50"), None, 2, "f2", (275, 23172)),
    ],
)
def test_reference_values_are_proved(topology, weights, count, method, loads):
    plan = plan_routes(Network.build(topology(), weights=weights), method, count, AMPLE)
    assert (plan.max_load, plan.total_load) == (plan.lower_bound, plan.total_bound) == loads
    assert plan.optimal
    assert plan.gap == 0


def test_germany50_f1_is_proved():
    plan = plan_routes(Network.build(from_topohub("sndlib/germany50")), "f1", 2, AMPLE)
    assert (plan.max_load, plan.lower_bound, plan.optimal) == (182, 182, True)


@pytest.mark.parametrize(("fibers", "weight"), [(4, 1), (3, 0.1), (1, math.pi * 1e-9), (7, 1e12)])
def test_loads_scale_with_weight_over_fibers(fibers, weight):
    plan = plan_routes(
        Network.build(nsfnet(), fibers=fibers, default_weight=weight), "f1", 2, AMPLE
    )
    assert plan.optimal
    assert plan.max_load * fibers / weight == pytest.approx(29)
    assert plan.total_load * fibers / weight == pytest.approx(1061)


@examples(60)
@given(networks(most_pairs=10, kinds=(WHOLE, FRACTIONS)), METHODS, COUNTS)
def test_agrees_with_the_literal_formulation(network, method, count):
    plan = plan_routes(network, method, count, AMPLE)
    assert plan.optimal
    expected = Literal(network, count).solve(method)
    assert (plan.max_load, plan.total_load) == pytest.approx(expected, rel=1e-9)


def check_against_every_plan(network, method, count):
    plan = plan_routes(network, method, count, AMPLE)
    loads = every_plan(network, count)
    highest, total = loads.max(axis=1), loads.sum(axis=1)
    if method == "f1":
        best = highest.min(), total[highest <= plan.max_load * (1 + 1e-13)].min()
    else:
        # Pair by pair, since a light pair's detour is lost in the rounding of the total.
        shortest = every_plan(network, count, shortest=True)
        best = shortest.max(axis=1).min(), total.min()
    assert plan.optimal
    assert (plan.max_load, plan.total_load) == pytest.approx(best, rel=TOLERANCE, abs=0)
    assert plan.lower_bound <= best[0] * (1 + 1e-9)
    assert plan.total_bound <= best[1] * (1 + 1e-9)


TINY = st.one_of(
    networks(5, 4, kinds=(WHOLE, FRACTIONS, IRREGULAR, WIDE)),
    networks(5, 4, kinds=(WHOLE, WIDE), fibers=VARIED_FIBERS),
)


@examples(80)
@given(TINY, METHODS, COUNTS)
def test_agrees_with_exhaustive_search(network, method, count):
    check_against_every_plan(network, method, count)


@examples(150)
@given(TINY, METHODS, COUNTS)
def test_the_exact_model_needs_no_heuristic(network, method, count):
    """The heuristics usually find the optimum first, which would hide a false proof."""
    with pytest.MonkeyPatch.context() as patch:
        for heuristic in ("_balance", "_shorten", "_improve"):
            patch.setattr(search, heuristic, lambda *_: ())
        check_against_every_plan(network, method, count)


@examples(25)
@given(networks(5, 3), METHODS, COUNTS)
def test_pairs_without_traffic_get_the_fewest_hops(network, method, count):
    plan = plan_routes(network, method, count, AMPLE)
    for pair, weight, routes in zip(network.pairs, network.weights, plan.routes, strict=True):
        if not weight:
            sets = disjoint_sets(graph_of(network), *pair.tolist(), len(routes))
            assert sum(map(len, routes)) == min(sum(map(len, paths)) for paths in sets)


@pytest.mark.parametrize("method", ["f1", "f2"])
def test_a_network_without_traffic_has_routes_and_no_load(method):
    plan = plan_routes(from_links([(1, 2), (2, 3), (1, 3)], default_weight=0), method, 2)
    assert plan.routes[0] == ((0, 1), (0, 2, 1))
    assert (plan.max_load, plan.gap, plan.optimal) == (0, 0, True)


def unequal_nsfnet():
    draw = random.Random(0)
    links = tuple(replace(link, fibers=draw.randint(2, 8)) for link in nsfnet().links)
    return Network.build(replace(nsfnet(), links=links))


def test_a_finished_plan_does_not_depend_on_the_time_allowed():
    first, second = (plan_routes(unequal_nsfnet(), "f1", 2, s) for s in (AMPLE, 10 * AMPLE))
    assert first.optimal
    assert first == second


@pytest.mark.parametrize(("method", "best"), [("f1", (29, 1061)), ("f2", (31, 1048))])
@pytest.mark.parametrize("looks", [0, 3, 10, 30, 60, 100])
def test_a_plan_cut_short_has_true_bounds(monkeypatch, method, best, looks):
    """The clock jumps past the deadline after some number of looks at it."""
    times = itertools.chain([clock.time.monotonic()] * looks, itertools.repeat(1e300))
    monkeypatch.setattr(clock, "time", type("Time", (), {"monotonic": lambda: next(times)}))
    plan = plan_routes(Network.build(nsfnet()), method, 2, AMPLE)
    assert 0 < plan.lower_bound <= best[0] <= plan.max_load
    assert 0 < plan.total_bound <= best[1]
    assert not plan.optimal or (plan.max_load, plan.total_load) == best


def test_no_time_still_gives_a_plan():
    plan = plan_routes(Network.build(nsfnet()), "f1", 2, seconds=0)
    assert not plan.optimal
    assert plan.gap == 1 - plan.lower_bound / plan.max_load > 0


def test_progress_closes_in_on_the_plan():
    seen = []
    plan = plan_routes(Network.build(nsfnet(), fibers=4), "f1", 2, AMPLE, seen.append)
    stages = [(name, [*steps]) for name, steps in itertools.groupby(seen, lambda p: p.objective)]
    assert [name for name, _ in stages] == ["maximum load", "total load"]
    for (_, steps), final in zip(stages, (plan.max_load, plan.total_load), strict=True):
        assert steps[-1].value == steps[-1].bound == final
        for earlier, later in itertools.pairwise(steps):
            assert earlier.bound <= later.bound <= later.value <= earlier.value


def test_what_the_solver_prints_is_dropped(monkeypatch, capfd):
    solve, written = highs.optimize.linprog, []

    def noisy(*args, **options):
        written.append(os.write(1, b"noise"))
        return solve(*args, **options)

    monkeypatch.setattr(highs.optimize, "linprog", noisy)
    plan_routes(Network.build(nsfnet()), "f1", 2, AMPLE)
    os.write(1, b"restored")
    assert written
    assert capfd.readouterr().out == "restored"
