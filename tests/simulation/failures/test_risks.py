"""Failures of nodes and groups, and ``outage: wait``."""

import random
from dataclasses import replace

import numpy as np
import pytest
import simpy

from simpy_rwa.errors import InputError
from simpy_rwa.network.network import Group
from simpy_rwa.network.risks import Risks
from simpy_rwa.policies.catalog import RECOVERIES
from simpy_rwa.simulation.failures.plan import Cycle, Failures, Outage
from simpy_rwa.simulation.run import Run, make_stream, simulate
from tests.helpers import point, traced
from tests.simulation.failures.recovery_checker import Checker
from tests.simulation.failures.test_failures import checker_of, random_network
from tests.simulation.failures.waiting_checker import WaitingChecker, times_by
from tests.simulation.test_engines import on_both_engines

TRIANGLE = {"topology": "ring3", "lightpaths": "bidirectional", "wavelengths": 64, "fibers": 1}


def with_groups(a_point, seed, nodes=False):
    """Two groups of two links each, drawn at random."""
    draw, spans = random.Random(seed), range(len(a_point.network.spans))
    groups = tuple(Group(f"duct {i}", tuple(draw.sample(spans, 2))) for i in range(2))
    return replace(a_point, network=replace(a_point.network, groups=groups, node_disjoint=nodes))


def all_failing(a_point, **more):
    risks = Risks(a_point.network)
    times = (risks.links, 15, 1.5), (risks.groups, 8, 1), (risks.nodes, 40, 0.5)
    kinds = tuple(tuple(Cycle(risk, *means) for risk in some) for some, *means in times)
    return replace(a_point, failures=Failures(others=kinds), **more)


def assert_times_are_recounted(a_point, outcome, trace):
    network, found = a_point.network, outcome.availability
    held, down = times_by(lambda line: (line["source"], line["destination"]), trace)
    pairs = network.named(network.pairs)
    assert found.pairs.unpack()[:2].tolist() == [[x[pair] for pair in pairs] for x in (held, down)]
    assert found.network.value == pytest.approx(down.total() / held.total())
    assert down.total() > 0


@pytest.mark.parametrize("waits", [False, True])
@pytest.mark.parametrize("recovery", RECOVERIES)
@pytest.mark.parametrize(
    ("seed", "algorithm"),
    [(4, {"policy": "fwl", "routes": "ksp", "routes_per_pair": 5}), (5, {"policy": "spread"})],
)
def test_under_overlapping_risks_the_engines_agree_and_follow_the_rules(
    tmp_path, waits, recovery, seed, algorithm
):
    settings = random_network(seed) | {"wavelengths": 2}
    a_point = point(algorithm | {"recovery": recovery}, 14, **settings)
    a_point = all_failing(with_groups(a_point, seed, nodes=waits == seed % 2), waits=waits)
    outcome, trace = on_both_engines(tmp_path, a_point)
    seen = checker_of(a_point, kind=WaitingChecker if waits else Checker).check(trace)
    assert seen["overlapping"] >= 10
    assert all(any(key in line for line in trace) for key in ("link", "risk", "node"))
    assert (outcome.survival.hit, outcome.survival.dropped) == (seen["hit"], seen["dropped"])
    if waits:
        assert_times_are_recounted(a_point, outcome, trace)


@pytest.mark.parametrize("recovery", ["dedicated", "shared"])
@pytest.mark.parametrize("nodes", [False, True])
def test_no_protected_lightpath_is_down_while_risks_fail_one_at_a_time(tmp_path, recovery, nodes):
    algorithm = {"policy": "fwl", "routes": "ksp", "routes_per_pair": 6, "recovery": recovery}
    a_point = with_groups(point(algorithm, 60, requests=2500), 1, nodes)
    risks = Risks(a_point.network)
    turns = [*risks.groups, *risks.links] * 3
    script = [Outage(risk, 10 + i / 2, 10.5 + i / 2) for i, risk in enumerate(turns)]
    a_point = replace(a_point, failures=Failures(script=tuple(script)), waits=True)
    outcome, trace = traced(tmp_path, a_point)
    assert outcome.survival.hit > 100
    assert outcome.estimate.value > 0.05
    assert outcome.availability.network.value == 0
    assert not any(line.get("event") == "down" for line in trace)


def test_waiting_on_slots_is_as_on_wavelengths_if_all_requests_are_equally_wide(tmp_path):
    def events(width):
        algorithm = {"policy": "alternate", "assignment": "first-fit"}
        classes = [{"name": x, "slots": width, "recovery": x} for x in RECOVERIES[:3]]
        settings = {"wavelengths": 3 * width, "fibers": 2, "requests": 1500, "warmup": 1}
        a_point = all_failing(
            with_groups(point(algorithm, 40, {"classes": classes}, **settings), 2), waits=True
        )
        outcome, trace = on_both_engines(tmp_path, a_point)
        assert_times_are_recounted(a_point, outcome, trace)
        held, down = times_by(lambda line: line["class"], trace)
        shares = [down[name] / held[name] for name in RECOVERIES[:3]]
        assert [x.value for x in outcome.availability.classes] == pytest.approx(shares)
        return [(x.get("event"), x.get("route"), (x.get("wavelength") or 0) / width) for x in trace]

    assert events(30) == events(1)


@pytest.mark.parametrize(
    ("recovery", "routes", "exact"), [("none", 1, 0.047619), ("dedicated", 2, 0.005745)]
)
def test_unavailability_on_a_triangle_is_as_theory_says(recovery, routes, exact):
    algorithm = {"policy": "alternate", "recovery": recovery, "routes_per_pair": routes}
    a_point = point(algorithm, 3, failures={"mttf": 10, "mttr": 1}, requests=10**6, **TRIANGLE)
    found = simulate(replace(a_point, waits=True)).availability.network
    assert found.precision < 0.07
    assert abs(found.value - exact) < 0.75 * (found.high - found.low)  # three standard errors


def test_each_risk_is_down_for_its_own_share_of_the_time_and_as_often_as_its_rate_says():
    cycles = Cycle(0, 5, 1), Cycle(2, 40, 0.5), Cycle(4, 9, 3)
    a_point = replace(point("fwl", 1, **TRIANGLE), failures=Failures(others=(cycles,)))
    stream, changes = make_stream(a_point)[0], []
    while stream.next_time < 200_000:
        each = stream.take(10_000).changes
        changes.append((each.times, each.risks, each.fails))
    times, risks, fails = map(np.concatenate, zip(*changes, strict=True))
    assert set(risks) == {0, 2, 4}
    for cycle in cycles:
        own, kinds = times[risks == cycle.risk], fails[risks == cycle.risk]
        assert kinds[::2].all()
        assert not kinds[1::2].any()
        gaps, slack = np.diff(own), 4 / np.sqrt(len(own) / 2)
        assert gaps[::2].mean() == pytest.approx(cycle.mttr, rel=slack)
        assert gaps[1::2].mean() == pytest.approx(cycle.mttf, rel=slack)


def test_a_failure_that_never_ends_has_an_interval_about_the_blocking_of_what_is_left():
    """Without one link, the triangle's three pairs share two links of one channel each."""
    a_point = point("alternate", 3, requests=200_000, **TRIANGLE | {"wavelengths": 1})
    found = simulate(replace(a_point, failures=Failures(script=(Outage(0, 0),)))).estimate
    # Five states, all equally likely. A short pair is blocked in three, and the long one in four.
    assert found.steady
    assert found.precision < 0.01
    assert abs(found.value - 2 / 3) < 0.75 * (found.high - found.low)


def test_rare_failures_of_nodes_make_a_run_short_though_links_fail_often():
    a_point = point("alternate", 3, failures={"mttf": 10, "mttr": 1}, **TRIANGLE)
    rare = replace(a_point.failures, others=((Cycle(3, 1e5, 1),),))
    assert "few_failures" not in simulate(a_point).cautions
    assert "few_failures" in simulate(replace(a_point, failures=rare)).cautions


def test_a_users_process_fails_and_repairs_nodes_and_groups():
    a_point = point({"policy": "alternate", "recovery": "dedicated"}, 0.001, **TRIANGLE)
    network = replace(a_point.network, groups=(Group("river", (0, 1)),))
    env = simpy.Environment()
    plane, _ = Run(replace(a_point, network=network, engine="simpy", waits=True)).start(env)
    a, b, c = network.nodes
    lightpath = plane.request(b, c).value
    plane.fail(b, c)
    assert (lightpath.route, lightpath.down) == ([b, a, c], False)
    plane.fail(risk="river")
    plane.fail(node=a)
    plane.repair(risk="river")
    assert (lightpath.down, lightpath.dropped, len(plane.failed)) == (True, False, 3)
    plane.repair(node=a)
    assert (lightpath.route, lightpath.down) == ([b, a, c], False)
    plane.repair(b, c)
    assert lightpath.route == [b, c]
    plane.release(lightpath)
    assert plane.idle.all()
    for wrong, message in (
        (lambda: plane.fail(risk="rivr"), "river"),
        (lambda: plane.fail(a), "name one thing"),
        (lambda: plane.fail(a, b, node=c), "name one thing"),
        (lambda: plane.repair(node=a), "has not cut"),
    ):
        with pytest.raises(InputError, match=message):
            wrong()


def test_a_trace_names_parallel_lines_and_a_process_cuts_one_or_all(tmp_path):
    topology = {"links": [["A", "B"], ["A", "B"]], "parallel_edges": "separate"}
    algorithm = {"policy": "alternate", "recovery": "dedicated"}
    script = [{"between": ["A", "B"], "line": 1, "at": 11}]
    a_point = point(algorithm, 3, topology=topology, failures=script, outage="wait", requests=50)
    events = [line for line in traced(tmp_path, a_point)[1] if "event" in line]
    assert [line.get("line") or line["lines"] for line in events[:2]] == [1, [2]]
    plane, _ = Run(replace(a_point, engine="simpy", failures=None)).start(simpy.Environment())
    lightpath = plane.request("A", "B").value
    plane.fail("A", "B", line=1)
    assert not lightpath.down
    plane.fail("A", "B")
    assert lightpath.down
    with pytest.raises(InputError, match="use 1 to 2"):
        plane.fail("A", "B", line=3)
