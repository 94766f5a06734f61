"""The verifier rejects each way in which a plan can be wrong."""

from dataclasses import replace

import pytest

from simpy_rwa.errors import RwaError
from simpy_rwa.planning import methods
from simpy_rwa.planning.route_table import RouteTable
from simpy_rwa.planning.verify import verify_plan
from tests.planning.networks import from_links

NETWORK = from_links([(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)])
PLAN = methods.plan_routes(NETWORK, "sp", 2)


@pytest.mark.parametrize(
    ("routes", "fault"),
    [
        ((), "0 routes"),
        (((0, 1, 3),), "1 route though more exist"),
        (((0, 1, 3), (0, 2, 3), (0, 1, 2, 3)), "3 routes"),
        (((0, 1, 3), (0, 1, 3)), "listed twice"),
        (((0, 1, 3), (0, 2)), "does not lead from '0' to '3'"),
        (((0, 3), (0, 1, 3)), "no link joins"),
        (((0, 1, 3), (0, 9, 3)), "no link joins"),
        (((0, 1, 3), (0, 2, 0, 2, 3)), "visits '0' twice"),
        (((0, 1, 3), (0, 1, 2, 3)), "share a link"),
        (((0, 1, 2, 3), (0, 2, 1, 3)), "share a link"),  # in opposite directions
        (((0, 2, 3), (0, 1, 3)), "not listed by hops"),
    ],
)
def test_broken_routes_are_rejected(routes, fault):
    table = list(PLAN.routes)
    table[NETWORK.pair_between[0, 3]] = routes
    with pytest.raises(RwaError, match=f"for 0→3, .*{fault}"):
        verify_plan(NETWORK, replace(PLAN, routes=RouteTable.of(table)), 2)


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"routes": RouteTable.of(list(PLAN.routes)[1:])}, "11 pairs"),
        ({"max_load": PLAN.max_load - 1}, "maximum load is"),
        ({"total_load": float("nan")}, "total load is"),
        ({"lower_bound": PLAN.max_load + 0.001}, "below its bound"),
        ({"total_bound": PLAN.total_load + 0.001}, "below its bound"),
        ({"optimal": True}, "called optimal"),
        ({"optimal": True, "lower_bound": PLAN.max_load, "total_bound": 1}, "its total load"),
    ],
)
def test_false_claims_are_rejected(changes, fault):
    with pytest.raises(RwaError, match=fault):
        verify_plan(NETWORK, replace(PLAN, **changes), 2)


def test_plan_routes_verifies_what_a_method_returns(monkeypatch):
    monkeypatch.setattr(methods, "sp_routes", lambda *_: tuple(r[:1] for r in PLAN.routes))
    with pytest.raises(RwaError, match="though more exist"):
        methods.plan_routes(NETWORK, "sp", 2)
