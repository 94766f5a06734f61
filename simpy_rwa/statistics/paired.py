"""Comparing two algorithms that faced the same requests.

A busy spell hits both alike, so the difference between them is known far better than their own
intervals suggest. It is measured batch by batch, over the requests that both counted.
"""

import functools
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from simpy_rwa.packed import Packed
from simpy_rwa.statistics.control_variates import best_estimate, fit
from simpy_rwa.statistics.intervals import (
    LEAST_BUSY_BATCHES,
    SOUND_RUN,
    Bins,
    Estimate,
    Floats,
    as_seen,
    batch_count,
    estimate,
    ratio_errors,
    student,
)

Curve = Mapping[float, Bins]  # by load
K = TypeVar("K")


@dataclass(frozen=True)
class Difference:
    """One algorithm's blocking less a baseline's, with its 95% interval."""

    requests: int
    baseline: float  # its blocking on those requests
    value: float
    low: float
    high: float
    short: bool

    @property
    def verdict(self) -> str:
        if self.short:
            return "too short"
        return "better" if self.high < 0 else "worse" if self.low > 0 else "not distinguishable"


def aligned(one: Bins, other: Bins) -> tuple[Bins, Bins]:
    """Both cut to the same bins. Runs that ``precision`` stopped differ in length."""
    if (one.requests, one.size) == (other.requests, other.size):
        return one, other
    size = max(one.size, other.size)
    count = min(int(min(x.requests, len(x.blocked) * x.size) // size) for x in (one, other))

    def cut(bins: Bins) -> Bins:
        step = round(size / bins.size)

        def merged(counts: ArrayLike) -> NDArray[Any]:
            kept = np.asarray(counts)[: count * step]
            return np.asarray(kept.reshape(count, step, *kept.shape[1:]).sum(axis=1))

        return replace(
            bins,
            size=size,
            requests=round(count * size),
            blocked=tuple(merged(bins.blocked).tolist()),
            offered=bins.offered and tuple(merged(bins.offered).tolist()),
            shadows=bins.shadows and Packed.of(merged(bins.shadows.unpack())),
        )

    return cut(one), cut(other)


class _Paired(NamedTuple):
    """Two runs at one load, on the requests that both counted."""

    requests: int
    plain: tuple[Estimate, Estimate]
    values: tuple[float, float]  # sharper than the plain ones, if both can be
    errors: Floats  # of each value, by batch; empty if the runs cannot be paired
    degrees: int
    busy: NDArray[np.int64]  # the batches in which the first lost any, the second, and unequally


@functools.lru_cache(maxsize=4096)  # a run is compared with several, and more than once
def _paired(bins: Bins, baseline: Bins, load: float, memory: float) -> _Paired:
    pair = aligned(bins, baseline)
    if len(pair[0].blocked) < LEAST_BUSY_BATCHES:  # next to nothing in common
        pair = bins, baseline
    # `precision` may end a run as soon as it is long enough, and aligning then trims its last bin.
    short = min(bins.requests, baseline.requests) / load / memory < SOUND_RUN
    one, other = (replace(estimate(each, load, memory), short=short) for each in pair)
    requests, values = min(each.requests for each in pair), (one.value, other.value)
    if len({(each.requests, len(each.blocked)) for each in pair}) > 1:
        return _Paired(requests, (one, other), values, np.zeros((2, 0)), 0, np.zeros(3, int))
    batches = [each.batches(batch_count(requests / load / memory)) for each in pair]
    (first, _), (second, _) = batches
    errors, degrees = np.array([ratio_errors(*each) for each in batches]), len(first) - 1
    busy = np.count_nonzero([first, second, first - second], axis=1)
    ours, theirs = (fit(each, load, memory) for each in pair)
    if ours and theirs and busy[2] >= LEAST_BUSY_BATCHES:
        values, degrees = (ours.blocking, theirs.blocking), ours.degrees
        errors = np.array([ours.errors, theirs.errors])
    return _Paired(requests, (one, other), values, errors, degrees, busy)


def difference(bins: Bins, baseline: Bins, load: float, memory: float = 1.0) -> Difference:
    found = _paired(bins, baseline, load, memory)
    (one, other), value = found.plain, found.values[0] - found.values[1]
    if found.busy[2] >= LEAST_BUSY_BATCHES:
        half = student(found.degrees) * float(np.linalg.norm(found.errors[0] - found.errors[1]))
        low, high = value - half, value + half
    else:  # where pairing cannot help, the two intervals still give a cautious one
        low, high = one.low - other.high, one.high - other.low
    short = one.short or other.short
    return Difference(found.requests, found.values[1], value, low, high, short)


def ratio(curve: Curve, baseline: Curve, memory: float = 1.0) -> Estimate:
    """How many times as much a curve loses as a baseline, summed over their common loads.

    The interval is Fieller's. Runs at different loads are independent. If a run has no sound
    interval, or the two lost just the same, the result is only what was seen.
    """
    loads = [load for load in curve if load in baseline]
    runs = [_paired(curve[load], baseline[load], load, memory) for load in loads]
    ours, theirs = np.sum([each.values for each in runs], axis=0).tolist()
    same = all(curve[load].blocked == baseline[load].blocked for load in loads)
    if (same and theirs) or any(x.short or not x.steady for each in runs for x in each.plain):
        return as_seen(_divided(ours, theirs))
    busy = np.sum([each.busy for each in runs], axis=0)
    if busy.min() >= LEAST_BUSY_BATCHES and all(each.degrees for each in runs):
        errors = np.hstack([each.errors for each in runs]) * student(min(x.degrees for x in runs))
        (own, shared), (_, other) = (errors @ errors.T).tolist()
        a, b, c = theirs**2 - other, ours * theirs - shared, ours**2 - own
        if a > 0 < c:
            root = math.sqrt(max(b * b - a * c, 0))
            return Estimate(ours / theirs, (b - root) / a, (b + root) / a, False, False)
    lows, highs = np.sum([[(x.low, x.high) for x in each.plain] for each in runs], axis=0).T
    low, high = _divided(lows[0], highs[1]), _divided(highs[0], lows[1])
    return Estimate(_divided(ours, theirs), low, high, low == 0 or high == math.inf, False)


def _divided(part: float, whole: float) -> float:
    return float(part / whole) if whole else math.inf if part else 1.0


def unbeaten(curves: Mapping[K, Curve], memory: float = 1.0) -> list[K]:
    """The curve that lost least, and then those that it is not clearly ahead of.

    A lone winner has passed a test against every rival. So it is wrong no more often than one
    such test is, however many rivals there are.
    """
    totals = {
        name: sum(best_estimate(bins, load, memory).value for load, bins in curve.items())
        for name, curve in curves.items()
    }
    best, *others = sorted(curves, key=totals.__getitem__)
    ratios = {name: ratio(curves[name], curves[best], memory) for name in others}
    return [best, *(name for name, x in ratios.items() if not (x.steady and x.low > 1))]
