import numpy as np
import pytest
from scipy import integrate, stats

from simpy_rwa.simulation.traffic.holding_times import Holding
from simpy_rwa.simulation.traffic.requests import Requests

WEIGHTS = np.array([0, 1, 10, 0, 0.01, 2.5, 0])
SIGMA = np.log(5) ** 0.5
HOLDINGS = [
    (Holding(), stats.expon()),
    (Holding("lognormal", cv=2), stats.lognorm(SIGMA, scale=np.exp(-(SIGMA**2) / 2))),
    (Holding("pareto", shape=3), stats.pareto(3, scale=2 / 3)),
]


def stream(seed=1, load=50.0, holding=None):
    return Requests(seed, load, WEIGHTS, holding or Holding())


@pytest.mark.parametrize("holding", [holding for holding, _ in HOLDINGS])
def test_the_stream_is_the_same_however_it_is_cut(holding):
    whole, pieces = stream(holding=holding).take(1000), stream(holding=holding)
    parts = [pieces.take(count) for count in (1, 7, 500, 492)]
    for name in ("times", "holdings", "pairs"):
        assert np.array_equal(
            getattr(whole, name), np.concatenate([getattr(p, name) for p in parts])
        )


def test_each_pair_has_a_poisson_stream_at_its_share_of_the_load():
    block = stream().take(400_000)
    assert set(block.pairs.tolist()) == {1, 2, 4, 5}
    for pair in np.flatnonzero(WEIGHTS):
        mean_gap = WEIGHTS.sum() / (50 * WEIGHTS[pair])
        gaps = np.diff(block.times[block.pairs == pair])
        assert stats.kstest(gaps, stats.expon(scale=mean_gap).cdf).pvalue > 0.001


@pytest.mark.parametrize(("holding", "law"), HOLDINGS)
def test_holding_times_follow_their_law(holding, law):
    assert law.mean() == pytest.approx(1)
    assert stats.kstest(stream(holding=holding).take(100_000).holdings, law.cdf).pvalue > 0.001
    for time in (0, 0.3, 2, 10):
        missing = integrate.quad(law.sf, time, np.inf)[0]
        assert holding.missing_after(time) == pytest.approx(missing, rel=1e-4)
    assert holding.memory == pytest.approx(max(1, law.moment(2) / 2))


@pytest.mark.parametrize("load", [0.001, 1.0, 777.7, 1e7])
def test_the_clock_is_exact_and_no_departure_coincides_with_an_arrival(load):
    block = stream(load=load).take(200_000)
    ends = block.times + block.holdings
    assert np.all(np.diff(block.times) > 0)
    assert np.array_equal(ends - block.times, block.holdings)
    assert not np.isin(ends, block.times).any()


def test_seeds_and_loads_give_unrelated_streams():
    holdings = [stream(*key).take(10_000).holdings for key in [(1, 50.0), (2, 50.0), (1, 51.0)]]
    assert np.abs(np.corrcoef(holdings) - np.eye(3)).max() < 0.04
