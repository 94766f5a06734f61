"""More fibers are not advised where failures took the routes away."""

import pytest
from simpy_rwa.results.lost_routes import lost_to_failures

from simpy_rwa.planning.methods import plan_routes
from simpy_rwa.results.finished import Cell, Sweep
from simpy_rwa.simulation.point import CAUSES
from simpy_rwa.simulation.run import simulate
from tests.helpers import scenario
from tests.output.test_advice import command_in, said

CUT = [{"between": [8, 9], "at": 0}]
FOR_A_TIME = [{"between": [8, 9], "at": 500, "until": 2500}, {"between": [1, 2], "at": 1500}]
RANDOM = {"mttf": 50, "mttr": 1}
DEDICATED = {"policy": "fwl", "recovery": "dedicated"}


def planned(failures, algorithm, load=20, **settings):
    usual = {"wavelengths": 16, "fibers": 4, "requests": 100_000, "engine": "compiled"}
    traffic = {"loads": [load]}
    made = scenario(failures=failures, algorithms=[algorithm], traffic=traffic, **usual | settings)
    plans = {x.key: plan_routes(x.network, x.method, x.count) for x in made.whole.route_sets()}
    cell = Cell(made.case, made.algorithms[0], load)
    return Sweep(made.whole, plans, (cell,), {}), made.case.point(cell.algorithm, plans, load)


def closing(sweep, point):
    outcome = simulate(point)
    return said(sweep.adding(sweep.asked[0], outcome)), outcome


@pytest.mark.parametrize(
    ("failures", "algorithm", "cause"),
    [
        (CUT, DEDICATED, "no_backup"),
        (FOR_A_TIME, DEDICATED, "no_backup"),
        (RANDOM, DEDICATED, "no_backup"),
        (RANDOM, {"policy": "fwl"}, "no_channel"),
    ],
)
def test_a_nearly_empty_network_loses_what_was_worked_out(failures, algorithm, cause):
    # It takes two failures at once to leave no route, so a random run must see very many.
    sweep, point = planned(failures, algorithm, requests=2e6 if failures is RANDOM else 1e5)
    (text, outcome), lost = closing(sweep, point), lost_to_failures(point)
    seen = outcome.causes[CAUSES.index(cause)] / outcome.bins.requests
    assert seen == pytest.approx(lost.no_backup if cause == "no_backup" else lost.no_route, rel=0.2)
    assert "more fibers cannot help" in text
    assert not command_in(text)


def test_more_fibers_are_still_advised_where_the_links_are_full():
    text, _ = closing(*planned({"mttf": 400, "mttr": 1}, DEDICATED, load=500))
    assert "found no backup" in text
    assert "fibers=5" in command_in(text)


@pytest.mark.parametrize("policy", ["fwl", "spread"])
def test_a_ring_with_links_down(policy):
    ring = {"links": [{"between": [i, i % 4 + 1]} for i in range(1, 5)]}
    # One cut leaves a line. Two opposite ones leave 4 of the 12 pairs joined.
    cuts = [{"between": [1, 2], "at": 0}, {"between": [3, 4], "at": 10 + 2500}]
    _, point = planned(cuts, DEDICATED | {"policy": policy}, topology=ring)
    assert lost_to_failures(point) == pytest.approx((8 / 12 / 2, (1 + 4 / 12) / 2))
