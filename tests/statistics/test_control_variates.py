import heapq
from dataclasses import replace

import numpy as np
import pytest

from simpy_rwa.simulation.recorders.recorder import Counted
from simpy_rwa.simulation.recorders.shadows import Shadows
from simpy_rwa.simulation.run import simulate
from simpy_rwa.simulation.traffic.requests import Requests
from simpy_rwa.statistics.paired import difference
from tests.helpers import cli, point, rows, write_scenario
from tests.measurements.validation.cases import TRIANGLES, link, triangle
from tests.measurements.validation.sharpness import Sharpening
from tests.measurements.validation.theory import erlang_b, erlang_load, product_form
from tests.simulation.test_engines import UNEQUAL


@pytest.mark.parametrize("lightpaths", ["unidirectional", "bidirectional"])
def test_shadows_are_plain_loss_systems_with_erlangs_means(lightpaths):
    traffic = {"weights": [{"source": 2, "destination": 6, "weight": 5}], "holding": "lognormal"}
    a_point = point("fwl", 40, traffic, lightpaths=lightpaths, variance_reduction=True, **UNEQUAL)
    network, sides = a_point.network, a_point.cuts.unpack()
    shadows = Shadows(network, sides, 40, Counted())
    sizes, requests = shadows.free.copy(), Requests(1, 40.0, network.weights, a_point.holding)
    blocks = [requests.take(count) for count in (1, 700, 300)]
    for block in blocks:
        shadows.count(block)

    def crosses(side, a, b):
        return side[a] != side[b] if network.bidirectional else side[a] and not side[b]

    lanes = [[True] * len(network.pairs), *([crosses(s, *p) for p in network.pairs] for s in sides)]
    lost, means = np.zeros((2, 2, len(sizes)))
    for (rung, lane), size in np.ndenumerate(sizes):
        share, ends = network.weights[lanes[lane]].sum() / network.weights.sum(), []
        means[min(lane, 1), rung] += share * erlang_b(40 * share, size)
        for block in blocks:
            for time, holding, pair in zip(block.times, block.holdings, block.pairs, strict=True):
                while ends and ends[0] < time:
                    heapq.heappop(ends)
                if lanes[lane][pair] and len(ends) < size:
                    heapq.heappush(ends, time + holding)
                else:
                    lost[min(lane, 1), rung] += lanes[lane][pair]
    assert shadows.lost.sum(axis=0).tolist() == lost.ravel().tolist()
    assert lost[:, -1].all()
    assert shadows.means == pytest.approx(means.ravel())


def test_it_is_sharper_and_covers_the_exact_value():
    line = link(30, 1, 20, topology={"links": [[1, 2], [2, 3]]}, requests=10_000)
    trial = Sharpening("", line, least_gain=2, seeds=200)
    assert trial.passes(
        found := trial.against(product_form((20, 20), [{0}, {0, 1}, {1}], [10] * 3))
    ), found
    assert found.sharpened == 1
    assert found.covered < 0.99


def test_counts_stay_and_the_engines_agree():
    a_point = point("fwl", 80, requests=20_000, variance_reduction=True, precision=0.1)
    sharp, other = (simulate(replace(a_point, engine=x)) for x in ("compiled", "simpy"))
    assert replace(sharp, seconds=0) == replace(other, seconds=0)
    plain = simulate(replace(a_point, cuts=None, precision=None, requests=sharp.bins.requests))
    assert plain.bins.blocked == sharp.bins.blocked
    assert sharp.estimate.precision <= 0.1 < plain.estimate.precision


@pytest.mark.parametrize("change", [{"load": 20.0}, {"requests": 2000}, {"warmup": 1.0}])
def test_where_it_cannot_help_it_says_so(change):
    a_point = replace(point("fwl", 80, variance_reduction=True), **change)
    outcome = simulate(a_point)
    assert outcome.estimate == simulate(replace(a_point, cuts=None)).estimate
    assert "plain" in outcome.cautions


@pytest.mark.long
def test_paired_intervals_cover_the_exact_difference_at_unequal_lengths():
    one, other = (
        point(**triangle(policy, 2, 2, 6), requests=requests, variance_reduction=True)
        for policy, requests in (("mcr", 10_000), ("llr", 17_000))
    )
    found = [
        difference(*(simulate(replace(x, seed=seed)).bins for x in (one, other)), 6)
        for seed in range(1, 201)
    ]
    exact = TRIANGLES[2, 2, 6]["mcr"] - TRIANGLES[2, 2, 6]["llr"]
    assert 0.91 <= np.mean([x.low <= exact <= x.high for x in found]) <= 0.99


def test_the_commands_use_it(tmp_path):
    shape = {"topology": {"links": [[1, 2]]}, "lightpaths": "bidirectional", "wavelengths": 10}
    name = write_scenario(tmp_path, **shape, traffic={"loads": 15}, variance_reduction="yes")
    cli(tmp_path, "run", name, "--out", "o", "--engine", "compiled")
    row = rows(tmp_path / "o/results.csv")[0]
    assert float(row["blocking"]) != int(row["blocked"]) / 10_000
    assert float(row["blocking"]) == pytest.approx(erlang_b(15, 20), rel=0.04)
    cli(tmp_path, "capacity", name, "--blocking", 0.01, "--out", "o")
    found = float(rows(tmp_path / "o/capacity.csv")[0]["load"])
    assert found == pytest.approx(erlang_load(0.01, 20), rel=0.006)
