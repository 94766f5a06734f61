"""Blocking with a risk down, less the traffic that it cuts off."""

from dataclasses import replace

import pytest

from simpy_rwa.network.risks import Risks
from simpy_rwa.questions.risks.points import cut_off_share, with_risk_down
from simpy_rwa.results.store import point_key
from simpy_rwa.simulation.run import simulate
from tests.helpers import point

TRIANGLE_AND_BRIDGE = {"links": [[1, 2], [1, 3], [2, 3], [3, 4]]}


@pytest.mark.parametrize("engine", ["compiled", "simpy"])
def test_the_pairs_that_remain_have_the_very_requests_of_the_whole_run(engine):
    intact = point(load=70, topology=TRIANGLE_AND_BRIDGE, requests=9000, engine=engine)
    down, cut_off = with_risk_down(intact, 3), Risks(intact.network).cut_off(3)
    assert cut_off_share(intact.network, 3) == 0.5
    whole = replace(down, left_out=None)
    assert point_key(down) != point_key(whole)
    counts = simulate(whole).pairs.unpack()[:2]
    assert (counts[0] == counts[1])[cut_off].all()
    requests, blocked = counts[:, ~cut_off].sum(axis=1)
    found = simulate(replace(down, requests=int(requests)))
    assert (found.pairs.unpack()[:2] == counts * ~cut_off).all()
    assert 0 < found.estimate.value == blocked / requests < found.estimate.high


def test_a_risk_that_leaves_no_traffic_has_no_point():
    assert with_risk_down(point(topology={"links": [[1, 2]]}), 0) is None
