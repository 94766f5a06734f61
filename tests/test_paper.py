"""The verdicts, on made-up data whose truth is known."""

import numpy as np
import pytest

from simpy_rwa.results.comparison import Binned
from simpy_rwa.scenario.resolving import read_document, resolve
from simpy_rwa.statistics.intervals import Bins
from tests.measurements.paper.claims import about_spread, among_route_policies
from tests.measurements.paper.evidence import FAILS, HOLDS, UNCLEAR, Lead, Wider, verdict, weigh


def run(random, factors):
    """Algorithm b blocks ``factors`` times as much as a, in busy spells that they share."""
    points = {"a": {}, "b": {}}
    for load, factor in enumerate(factors, 1):
        spells = random.exponential(20, 512)
        for label, scale in (("a", 1), ("b", factor)):
            points[label][load] = Bins(1000, 512_000, tuple(random.poisson(spells * scale)))
    return Binned(1, points)


@pytest.mark.parametrize(
    ("factors", "expected"),
    [([1.05] * 3, HOLDS), ([0.95] * 3, FAILS), ([1] * 3, UNCLEAR), ([2, 1.5, 0.9], FAILS)],
)
def test_a_lead_gets_the_right_verdict_nine_times_in_ten(factors, expected):
    random = np.random.default_rng(1)
    found = [verdict(weigh([Lead("s", "a", "b")], {"s": run(random, factors)})) for _ in range(200)]
    assert found.count(expected) >= 180


def test_a_load_at_which_the_loser_blocks_nothing_counts_against_the_claim():
    random = np.random.default_rng(1)
    found = [
        weigh([Lead("s", "a", "b")], {"s": run(random, factors)})[0]
        for factors in ([0, 2, 2], [0, 0.5, 0.5])
    ]
    assert [(each.verdict, each.crossing) for each in found] == [(FAILS, True), (FAILS, False)]


def test_gaps_and_majorities():
    random = np.random.default_rng(1)
    data = {"near": run(random, [1.2] * 3), "far": run(random, [1.5] * 3)}
    near, far = Lead("near", "a", "b"), Lead("far", "a", "b")
    findings = weigh([Wider(far, near), Wider(near, far), far], data)
    assert [finding.verdict for finding in findings] == [HOLDS, FAILS, HOLDS]
    assert findings[0].factor == pytest.approx(1.25, rel=0.03)
    assert (verdict(findings), verdict(findings, most=True)) == (FAILS, HOLDS)


def test_every_claim_is_about_long_runs_of_shipped_algorithms():
    conditions = [
        c
        for claim in among_route_policies() + about_spread("linear") + about_spread("inverse")
        for c in claim.conditions
    ]
    leads = {
        lead for c in conditions for lead in ([c] if isinstance(c, Lead) else [c.greater, c.lesser])
    }
    scenarios = {
        name: resolve(*read_document(f"paper/{name}")) for name in {x.scenario for x in leads}
    }
    for lead in leads:
        (scenario,) = scenarios[lead.scenario].cases
        assert {lead.first, lead.second} <= {algorithm.label for algorithm in scenario.algorithms}
        assert scenario.settings.requests >= max(10**6, 100 * max(scenario.settings.traffic.loads))
