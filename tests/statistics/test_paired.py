import numpy as np
import pytest
from scipy.stats import ttest_1samp

from simpy_rwa.simulation.run import simulate
from simpy_rwa.statistics.intervals import Bins
from simpy_rwa.statistics.paired import aligned, difference, ratio, unbeaten
from tests.helpers import point
from tests.measurements.validation.cases import TRIANGLES, triangle


def run(policy, requests, **more):
    return simulate(point(**triangle(policy, 2, 2, 6) | {"requests": requests} | more))


def test_pairing_finds_a_difference_that_the_intervals_hide():
    mcr, lsnlr = run("mcr", 200_000), run("lsnlr", 200_000)
    assert mcr.estimate.low < lsnlr.estimate.high
    found, exact = difference(mcr.bins, lsnlr.bins, 6), TRIANGLES[2, 2, 6]
    assert found.verdict == "worse"
    assert found.value == pytest.approx(
        exact["mcr"] - exact["lsnlr"], abs=1.7 * (found.high - found.value)
    )
    assert difference(lsnlr.bins, mcr.bins, 6).verdict == "better"


def test_runs_of_different_lengths_are_compared_on_their_common_requests():
    short, long = aligned(run("mcr", 9000).bins, run("mcr", 70_001).bins)
    assert short == long
    assert 8700 < short.requests <= 9000


@pytest.mark.parametrize(
    ("requests", "more", "verdict"),
    [(5000, {"wavelengths": 50}, "not distinguishable"), (300, {}, "too short")],
)
def test_little_evidence_gives_no_verdict(requests, more, verdict):
    found = difference(run("mcr", requests, **more).bins, run("llr", requests, **more).bins, 6)
    assert found.verdict == verdict
    assert found.low < found.high


def made_up(random, factors, mean=1.0, halved=()):
    """Curves that share their busy spells, and lose three times as much at load 2 as at load 1.

    A curve has a factor for each load. Those that are ``halved`` end early, as with ``precision``.
    """
    spells = random.exponential(mean, (2, 1024)) * [[1], [3]]

    def bins(name, load, factor):
        lost = random.poisson(spells[load - 1] * factor)
        size, lost = (50, lost[:512]) if name in halved else (100, lost.reshape(-1, 2).sum(axis=1))
        return Bins(size, 512 * size, tuple(lost.tolist()))

    return {
        name: {load: bins(name, load, factor) for load, factor in enumerate(own, 1)}
        for name, own in enumerate(factors)
    }


def test_the_ends_of_a_ratio_are_where_a_paired_t_test_gives_five_percent():
    curves = [{1: x[1]} for x in made_up(np.random.default_rng(1), [(0.8, 1), (1, 1)]).values()]
    found = ratio(*curves)
    ours, theirs = (np.reshape(curve[1].blocked, (64, -1)).sum(axis=1) for curve in curves)
    assert found.value == pytest.approx(ours.sum() / theirs.sum())
    for end in (found.low, found.high):
        assert ttest_1samp(ours - end * theirs, 0).pvalue == pytest.approx(0.05)


@pytest.mark.parametrize(
    ("factors", "more", "most"),
    [
        ((1, 1), {}, 0.985),
        ((2, 0.5), {}, 0.985),
        ((2, 0.5), {"halved": [0]}, 0.985),
        ((1, 1), {"mean": 0.005}, 1),
        ((0.1, 0.1), {"mean": 0.005}, 1),
    ],
)
def test_the_interval_of_a_ratio_holds_the_truth(factors, more, most):
    """With few losses it may be cautious. The limits are those of 300 trials at 99.5%."""
    random, truth = np.random.default_rng(1), (factors[0] + 3 * factors[1]) / 4
    found = [ratio(*made_up(random, [factors, (1, 1)], **more).values()) for _ in range(300)]
    assert 0.915 <= np.mean([x.low <= truth <= x.high for x in found]) <= most


@pytest.mark.parametrize(
    ("factors", "wrong", "right"),
    [([(1, 1)] * 2, 0.09, 0), ([(1, 1)] * 4, 0.05, 0), ([(1, 1), (1, 1), (1, 0.8)], 0, 0.97)],
)
def test_a_lone_winner_is_seldom_wrong(factors, wrong, right):
    random = np.random.default_rng(1)
    lone = [x[0] for _ in range(200) if len(x := unbeaten(made_up(random, factors))) == 1]
    true = sum(factors[name] != (1, 1) for name in lone)
    assert (len(lone) - true <= 200 * wrong, true >= 200 * right) == (True, True)


def test_twins_and_short_runs_have_no_interval_and_no_winner():
    curves = made_up(np.random.default_rng(1), [(1, 1), (9, 9)])
    assert (unbeaten(curves), unbeaten(curves, memory=1000)) == ([0], [0, 1])
    assert unbeaten({"a": curves[0], "b": curves[0]}) == ["a", "b"]
    assert not ratio(curves[0], curves[0]).steady


def test_a_run_that_is_just_long_enough_stays_so_beside_a_longer_one():
    """2,500 requests are 100 holding times at 25 Erlangs, and no whole number of bins."""
    just, longer = Bins(8, 2500, (1,) * 313), Bins(8, 4000, (2, 3) * 250)
    assert unbeaten({"just": {25: just}, "longer": {25: longer}}) == ["just"]
    assert difference(just, longer, 25).verdict == "better"
