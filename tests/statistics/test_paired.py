import pytest

from simpy_rwa.simulation.run import simulate
from simpy_rwa.statistics.paired import aligned, difference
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
