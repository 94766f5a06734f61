import numpy as np
import pytest
from scipy.stats import binomtest

from simpy_rwa.simulation.run import simulate
from simpy_rwa.statistics.intervals import Bins, estimate
from tests.helpers import point

ONE_LINK = {"topology": {"links": [[1, 2]]}, "lightpaths": "bidirectional", "wavelengths": 3}


def test_without_bursts_the_interval_is_about_the_binomial_one():
    result = estimate(Bins(1000, 512_000, (10,) * 512), load=10)
    exact = binomtest(5120, 512_000).proportion_ci()
    assert result.value == 0.01
    assert result.high - result.low == pytest.approx(exact.high - exact.low, rel=0.03)


def test_bursts_of_nine_make_it_three_times_as_wide():
    random = np.random.default_rng(1)
    runs = [Bins(1000, 512_000, tuple(9 * random.poisson(1, 512))) for _ in range(100)]
    width = np.mean([(e := estimate(bins, load=10)).high - e.low for bins in runs])
    assert width == pytest.approx(3 * 2 * 1.96 * (0.009 / 512_000) ** 0.5, rel=0.07)


@pytest.mark.parametrize("blocked", [0, 3])
def test_no_or_few_blocked_requests_give_an_upper_limit(blocked):
    result = estimate(Bins(1000, 100_000, (blocked,) + (0,) * 99), load=100)
    assert result.few
    assert result.low == 0
    assert result.high > binomtest(blocked, 100_000).proportion_ci().high


@pytest.mark.parametrize("requests", [1, 2, 30])
def test_tiny_runs_still_have_an_interval(requests):
    outcome = simulate(point("mcr", 5000, requests=requests, **ONE_LINK))
    assert 0 <= outcome.estimate.low <= outcome.estimate.value <= outcome.estimate.high <= 1
    assert outcome.estimate.low < outcome.estimate.high
    assert "short" in outcome.cautions


@pytest.mark.parametrize(
    ("settings", "cautions"),
    [
        ({"requests": 5000}, []),
        ({"requests": 600}, ["short"]),
        ({"requests": 5000, "warmup": 1}, ["cold"]),
        ({"requests": 5000, "wavelengths": 40}, ["few"]),
        ({"requests": 5000, "precision": 0.001}, ["capped"]),
        (
            {"requests": 5000, "traffic": {"holding": {"distribution": "pareto", "shape": 1.5}}},
            ["short", "cold"],
        ),
    ],
)
def test_cautions(settings, cautions):
    assert simulate(point("mcr", 8, **ONE_LINK | settings)).cautions == cautions


def test_precision_stops_a_point_soon_after_it_is_reached():
    outcome = simulate(point("mcr", 4, requests=10**8, precision=0.02, **ONE_LINK))
    assert 0.013 < outcome.estimate.precision <= 0.02
    assert not outcome.cautions
    plain = simulate(point("mcr", 4, requests=outcome.bins.requests, **ONE_LINK))
    assert plain.bins == outcome.bins
