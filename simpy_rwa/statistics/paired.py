"""Comparing two algorithms that faced the same requests.

A busy spell hits both alike, so the difference between them is known far better than their own
intervals suggest. It is measured batch by batch, over the requests that both counted.
"""

import functools
import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.packed import Packed
from simpy_rwa.statistics.control_variates import fit, jackknife
from simpy_rwa.statistics.intervals import (
    LEAST_BUSY_BATCHES,
    Bins,
    batch_count,
    estimate,
    ratio_variance,
    student,
)


@dataclass(frozen=True)
class Difference:
    """One algorithm's blocking less a baseline's, with its 95% interval."""

    requests: int
    baseline: float  # its blocking on those requests
    value: float
    low: float
    high: float
    short: bool
    few: bool  # the baseline blocked too few for a share of that to mean anything
    degrees: int  # of freedom, of the interval

    @property
    def half(self) -> float:
        return max(self.high - self.value, self.value - self.low)

    @property
    def chance(self) -> float:
        """The p-value: how often two equal algorithms would seem to differ this much."""
        from scipy.special import stdtr

        side = self.value - self.low if self.value > 0 else self.high - self.value
        errors = abs(self.value) / max(side, 1e-300) * student(self.degrees)
        return float(2 * stdtr(self.degrees, -errors))

    @property
    def ratio(self) -> tuple[float, float, float] | None:
        """To the baseline's blocking, with its interval; None if that says next to nothing."""
        if self.few or self.short or self.half >= max(self.baseline, abs(self.value)):
            return None
        value, low, high = (1 + x / self.baseline for x in (self.value, self.low, self.high))
        return value, max(low, 0.0), high

    @property
    def verdict(self) -> str:
        if self.short:
            return "too short"
        return "better" if self.high < 0 else "worse" if self.low > 0 else "not distinguishable"


def aligned(one: Bins, other: Bins) -> tuple[Bins, Bins]:
    """Both cut to the same bins. Runs that ``precision`` stopped differ in length."""
    if one.requests == other.requests:
        return one, other
    size = max(one.size, other.size)
    count = min(one.requests, other.requests) // size

    def cut(bins: Bins) -> Bins:
        def merged(counts: NDArray[Any]) -> NDArray[Any]:
            kept = counts[: count * size // bins.size]
            return np.asarray(kept.reshape(count, size // bins.size, *kept.shape[1:]).sum(axis=1))

        shadows = bins.shadows and Packed.of(merged(bins.shadows.unpack()))
        blocked = tuple(merged(np.array(bins.blocked)).tolist())
        return replace(bins, size=size, requests=count * size, blocked=blocked, shadows=shadows)

    return cut(one), cut(other)


@functools.lru_cache(maxsize=4096)  # the dashboard asks again at every frame
def difference(bins: Bins, baseline: Bins, load: float, memory: float = 1.0) -> Difference:
    pair = aligned(bins, baseline)
    if len(pair[0].blocked) < LEAST_BUSY_BATCHES:  # next to nothing in common
        pair = bins, baseline
    one, other = (estimate(each, load, memory) for each in pair)
    value, requests = one.blocking - other.blocking, min(each.requests for each in pair)
    reference, degrees = other.blocking, LEAST_BUSY_BATCHES - 1
    # Where pairing cannot help, the two intervals still give a cautious one.
    low, high = one.low - other.high, one.high - other.low
    if pair[0].requests == pair[1].requests:
        count = batch_count(requests / load / memory)
        (first, offered), (second, _) = (each.batches(count) for each in pair)
        if np.count_nonzero(first - second) >= LEAST_BUSY_BATCHES:
            degrees = len(offered) - 1
            half = student(degrees) * math.sqrt(ratio_variance(first - second, offered))
            fits = [fit(each, load, memory) for each in pair]
            if (ours := fits[0]) and (theirs := fits[1]):
                value, reference = ours.blocking - theirs.blocking, theirs.blocking
                degrees = ours.degrees
                half = student(degrees) * math.sqrt(jackknife(ours.shifts - theirs.shifts))
            low, high = value - half, value + half
    short = one.short or other.short
    return Difference(requests, reference, value, low, high, short, other.few, degrees)
