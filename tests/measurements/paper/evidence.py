"""From paired batches to a verdict on a claim."""

from dataclasses import dataclass
from math import exp, log, sqrt

from scipy import stats

from simpy_rwa.statistics.intervals import batch_count, estimate, ratio_variance
from simpy_rwa.statistics.paired import aligned

DEGREES = 19  # of freedom: a sound run has at least 20 batches
HOLDS, FAILS, UNCLEAR = "holds", "does not hold", "not distinguishable"


@dataclass(frozen=True)
class Lead:
    """How far ``first`` is ahead of ``second``: log(second's blocking / first's)."""

    scenario: str
    first: str
    second: str

    def _batches(self, data):
        """For each sound load: its rank, both algorithms' batches, and how many blocked too few."""
        points = data[self.scenario].points
        for rank, load in enumerate(sorted(points[self.first])):
            both = aligned(points[self.first][load], points[self.second][load])
            estimates = [estimate(bins, load) for bins in both]
            if not any(each.short for each in estimates):
                first, second = (b.batches(batch_count(b.requests / load))[0] for b in both)
                yield rank, first, second, sum(each.few for each in estimates)

    def by_load(self, data):
        """(lead, variance) by the load's rank, where neither has too few blocked requests."""
        found = {}
        for rank, first, second, few in self._batches(data):
            if not few:
                ratio = second.sum() / first.sum()
                found[rank] = log(ratio), ratio_variance(second, first) / ratio**2
        return found

    def tests(self, data):
        """The mean over the loads, and then each load, since curves may cross.

        Each load is judged by the difference, which is sound even if one side blocked nothing.
        """
        gaps = [second - first for _, first, second, few in self._batches(data) if few < 2]
        each = [(gap.mean(), gap.var(ddof=1) / len(gap)) for gap in gaps]
        return [_mean(list(self.by_load(data).values())), *each]

    def __str__(self):
        return f"{self.scenario}: {self.first} ahead of {self.second}"


@dataclass(frozen=True)
class Wider:
    """One lead is greater than another, at loads of the same rank."""

    greater: Lead
    lesser: Lead

    def tests(self, data):
        one, other = self.greater.by_load(data), self.lesser.by_load(data)
        both = [(one[i][0] - other[i][0], one[i][1] + other[i][1]) for i in one if i in other]
        return [_mean(both)]

    def __str__(self):
        return f"({self.greater}) by more than ({self.lesser})"


def _mean(leads):
    """Each load has its own requests, so their variances add."""
    if not leads:
        return 0.0, float("inf")
    return sum(x for x, _ in leads) / len(leads), sum(v for _, v in leads) / len(leads) ** 2


@dataclass(frozen=True)
class Finding:
    condition: Lead | Wider
    factor: float
    low: float
    high: float
    verdict: str
    crossing: bool  # significantly ahead at one load, and behind at another


def weigh(conditions, data):
    """A finding for each condition of one claim."""
    tests = [condition.tests(data) for condition in conditions]
    # One contradiction refutes a claim, so that test allows for how many are made (Bonferroni).
    against = stats.t.isf(0.025 / sum(map(len, tests)), DEGREES)
    findings = []
    for condition, own in zip(conditions, tests, strict=True):
        lead, variance = own[0]
        half = stats.t.isf(0.025, DEGREES) * sqrt(variance)
        refuted = any(x + against * sqrt(v) < 0 for x, v in own)
        verdict = FAILS if refuted else HOLDS if lead - half > 0 else UNCLEAR
        crossing = refuted and any(x - against * sqrt(v) > 0 for x, v in own)
        factors = exp(lead), exp(lead - half), exp(lead + half)
        findings.append(Finding(condition, *factors, verdict, crossing))
    return findings


def verdict(findings, most=False):
    """``most``: the claim is only that more than half of its conditions hold."""
    needed = len(findings) // 2 + 1 if most else len(findings)
    verdicts = [finding.verdict for finding in findings]
    if verdicts.count(HOLDS) >= needed:
        return HOLDS
    return FAILS if len(findings) - verdicts.count(FAILS) < needed else UNCLEAR
