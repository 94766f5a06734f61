"""Confidence intervals for blocking that allow for its bursts.

Blocked requests come in bursts, so the binomial formula is too narrow. The variance comes from
batch means instead. It gives the number of independent requests that the run is worth, and the
interval is the exact binomial one for that number (Korn and Graubard's construction), which stays
honest when blocking is rare and its distribution skewed.
"""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.packed import Packed

Floats = NDArray[np.float64]
SOUND_RUN = 100  # holding times: 20 batches of 5
LEAST_BUSY_BATCHES = 10  # with blocking in fewer, the variance is not known well enough


@dataclass(frozen=True)
class Bins:
    """What was lost in each ``size`` consecutive requests. The last bin may be partial.

    That is a number of blocked requests, unless ``offered`` gives another whole for each bin.
    """

    size: int | float
    requests: int
    blocked: tuple[int | float, ...]
    shadows: Packed | None = None  # what each shadow system lost, by bin
    means: tuple[float, ...] = ()  # what each is known to lose, for each request
    outage: float = 0.0  # how long a random failure lasts, on average
    steady: bool = True  # else the run has no steady state for an interval to be about
    offered: tuple[float, ...] = ()  # bandwidth, or time held

    def batches(self, count: int) -> tuple[NDArray[Any], NDArray[Any]]:
        """What was lost and what was offered, in up to ``count`` nearly equal batches."""
        edges = self.edges(count)
        lost = np.add.reduceat(np.array(self.blocked), edges[:-1])
        if self.offered:
            return lost, np.add.reduceat(np.array(self.offered), edges[:-1])
        return lost, np.diff(np.minimum(edges * self.size, self.requests))

    def edges(self, count: int) -> NDArray[np.int64]:
        return np.linspace(0, len(self.blocked), min(count, len(self.blocked)) + 1).astype(np.int64)

    def of(self, lost: Floats, offered: Floats) -> "Bins":
        """The same run, by another measure than requests."""
        blocked, whole = tuple(lost.tolist()), tuple(offered.tolist())
        return replace(self, blocked=blocked, offered=whole, shadows=None, means=())


@dataclass(frozen=True)
class Estimate:
    """A measured figure, such as blocking, with its 95% interval."""

    value: float
    low: float
    high: float
    few: bool  # too few were lost to say more than that the figure is below ``high``
    short: bool  # the run was too short for the interval to be trusted
    sharp: bool = False  # by control variates, and not the plain share of blocked requests
    steady: bool = True  # else it is just what this run saw, and ``low`` and ``high`` say no more

    @property
    def precision(self) -> float:
        """The interval's longer side, as a share of the estimate."""
        if self.few or not self.steady:
            return math.inf
        return max(self.high - self.value, self.value - self.low) / self.value

    @property
    def is_limit(self) -> bool:
        """Whether all that is known is that the figure is below ``high``."""
        return self.low == 0 < self.high


def batch_count(duration: float) -> int:
    """More batches estimate the variance better, as long as each is long against a holding time."""
    return 10 if duration < SOUND_RUN else int(np.clip(duration // 20, 20, 64))


def ratio_errors(counts: NDArray[Any], offered: NDArray[Any]) -> Any:
    """Each batch's part in the error of Σ counts / Σ offered. Their squares sum to its variance."""
    total = offered.sum(axis=0)
    residuals = (counts - counts.sum(axis=0) / total * offered) / total
    return residuals * math.sqrt(len(counts) / max(len(counts) - 1, 1))


def ratio_variance(counts: NDArray[Any], offered: NDArray[Any]) -> Any:
    """The variance of Σ counts / Σ offered, from independent batches along the first axis."""
    return np.sum(ratio_errors(counts, offered) ** 2, axis=0)


def student(degrees: float) -> float:
    """The multiple of a standard error that gives a 95% interval."""
    from scipy.special import stdtrit

    return float(stdtrit(max(degrees, 1), 0.975))


def estimate(bins: Bins, load: float, memory: float = 1.0) -> Estimate:
    """Estimate blocking. ``memory`` is how many holding times the network remembers its state."""
    duration = bins.requests / load / memory
    blocking = sum(bins.blocked) / (sum(bins.offered) or bins.requests)
    if not bins.steady:
        return as_seen(blocking)
    blocked, offered = bins.batches(batch_count(duration))
    ends = group_intervals(blocked[:, None], offered[:, None], np.array([load]), bins.outage)
    low, high = ends[:, 0].tolist()
    return Estimate(blocking, low, high, bool(too_few(blocked)), duration < SOUND_RUN)


def estimates_by_group(
    blocked: NDArray[Any],
    offered: NDArray[Any],
    loads: Floats,
    bins: Bins,
    load: float,
    memory: float,
) -> tuple[Estimate | None, ...]:
    """Each group's blocking, from its counts in the ``bins`` of a run. None with no request."""
    duration = bins.requests / load / memory
    blocked, offered = (
        np.add.reduceat(x, bins.edges(batch_count(duration))[:-1]) for x in (blocked, offered)
    )
    lows, highs = group_intervals(blocked, offered, loads, bins.outage).tolist()
    counts = blocked.sum(axis=0).tolist(), offered.sum(axis=0).tolist(), too_few(blocked).tolist()

    def found(lost: int, requests: int, few: bool, low: float, high: float) -> Estimate | None:
        if not requests or not bins.steady:
            return as_seen(lost / requests) if requests else None
        return Estimate(lost / requests, low, high, few, duration < SOUND_RUN)

    return tuple(map(found, *counts, lows, highs))


def weighted(blocked: NDArray[Any], offered: NDArray[Any], weights: Floats, bins: Bins) -> Bins:
    """The bins of a run in which each group's requests count with the group's own weight."""
    # The interval assumes that a loss counts as one. So the unit is the mean weight of a loss,
    # weighed by its size. With few losses it is the heaviest request, for those not yet seen.
    lost, unit = blocked.sum(axis=0), weights[offered.any(axis=0)].max()
    if lost[weights == unit].sum() >= LEAST_BUSY_BATCHES:
        unit = lost @ weights**2 / (lost @ weights)
    return bins.of(blocked @ (weights / unit), offered @ (weights / unit))


def as_seen(share: float) -> Estimate:
    return Estimate(share, share, share, few=False, short=False, steady=False)


def too_few(blocked: NDArray[Any]) -> Any:
    return np.count_nonzero(blocked, axis=0) < min(LEAST_BUSY_BATCHES, len(blocked))


def group_intervals(
    blocked: NDArray[Any], offered: NDArray[Any], loads: Floats, outage: float = 0.0
) -> Floats:
    """The two ends of each group's interval, from its counts by batch and its load."""
    requests = offered.sum(axis=0)
    blocking = blocked.sum(axis=0) / np.maximum(requests, 1)
    burst, few = np.ones(len(loads)), too_few(blocked)
    mixed = (blocking > 0) & (blocking < 1)
    binomial = (blocking * (1 - blocking))[mixed] / requests[mixed]
    burst[mixed] = np.maximum(1, ratio_variance(blocked[:, mixed], offered[:, mixed]) / binomial)
    # Unseen bursts are taken to be as large as on one link that carries the whole load, or as
    # all that arrives during a failure. Those that a long failure makes weigh most, hence the 2.
    unseen = 1 + np.sqrt(loads) + 2 * outage * loads
    burst = np.where(few | ~mixed, np.maximum(burst, unseen), burst)
    return binomial_interval(blocking, requests / burst, len(blocked) - 1, few)


def binomial_interval(share: Any, trials: Any, degrees: float, open_below: Any = False) -> Floats:
    """The exact interval, widened since the number of ``trials`` is itself estimated."""
    from scipy.special import betaincinv

    worth = trials * (student(math.inf) / student(degrees)) ** 2
    hits = share * worth
    low = betaincinv(
        hits, worth - hits + 1, 0.025, out=np.zeros_like(hits), where=~np.asarray(open_below)
    )
    high = np.where(worth > hits, betaincinv(hits + 1, worth - hits, 0.975), 1.0)
    return np.array([low, high])
