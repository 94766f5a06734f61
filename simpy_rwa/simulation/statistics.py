"""Confidence intervals for blocking that allow for its bursts.

Blocked requests come in bursts, so the binomial formula is too narrow. The variance comes from
batch means instead. It gives the number of independent requests that the run is worth, and the
interval is the exact binomial one for that number (Korn and Graubard's construction), which stays
honest when blocking is rare and its distribution skewed.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

SOUND_RUN = 100  # holding times: 20 batches of 5
LEAST_BUSY_BATCHES = 10  # with blocking in fewer, the variance is not known well enough


@dataclass(frozen=True)
class Bins:
    """Blocked requests in each ``size`` consecutive requests. The last bin may be partial."""

    size: int
    requests: int
    blocked: tuple[int, ...]

    def batches(self, count: int) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """The blocked and offered requests in up to ``count`` nearly equal batches."""
        edges = np.unique(np.linspace(0, len(self.blocked), count + 1).astype(np.int64))
        offered = np.diff(np.minimum(edges * self.size, self.requests))
        return np.add.reduceat(np.array(self.blocked), edges[:-1]), offered


@dataclass(frozen=True)
class Estimate:
    """Blocking with its 95% interval."""

    blocking: float
    low: float
    high: float
    few: bool  # too few were blocked to say more than that blocking is below ``high``
    short: bool  # the run was too short for the interval to be trusted

    @property
    def precision(self) -> float:
        """The interval's longer side, as a share of the estimate."""
        if self.few:
            return math.inf
        return max(self.high - self.blocking, self.blocking - self.low) / self.blocking


def batch_count(duration: float) -> int:
    """More batches estimate the variance better, as long as each is long against a holding time."""
    return 10 if duration < SOUND_RUN else int(np.clip(duration // 20, 20, 64))


def ratio_variance(counts: NDArray[np.int64], offered: NDArray[np.int64]) -> float:
    """The variance of Σ counts / Σ offered, from independent batches."""
    if len(counts) < 2:
        return 0.0
    residuals = (counts - counts.sum() / offered.sum() * offered) / offered.sum()
    return float(np.sum(residuals**2)) * len(counts) / (len(counts) - 1)


def student(degrees: float) -> float:
    """The multiple of a standard error that gives a 95% interval."""
    from scipy.special import stdtrit

    return float(stdtrit(max(degrees, 1), 0.975))


def estimate(bins: Bins, load: float, memory: float = 1.0) -> Estimate:
    """Estimate blocking. ``memory`` is how many holding times the network remembers its state."""
    from scipy.special import betaincinv

    duration = bins.requests / load / memory
    blocked, offered = bins.batches(batch_count(duration))
    blocking = int(blocked.sum()) / bins.requests
    few = np.count_nonzero(blocked) < min(LEAST_BUSY_BATCHES, len(blocked))
    binomial = blocking * (1 - blocking) / bins.requests
    burst = max(1.0, ratio_variance(blocked, offered) / binomial) if binomial else 1.0
    if few or not binomial:
        # Unseen bursts are taken to be as large as on one link that carries the whole load.
        burst = max(burst, 1 + math.sqrt(load))

    worth = bins.requests / burst * (student(math.inf) / student(len(blocked) - 1)) ** 2
    hits = blocking * worth
    low = 0.0 if few else float(betaincinv(hits, worth - hits + 1, 0.025))
    high = 1.0 if blocking == 1 else float(betaincinv(hits + 1, worth - hits, 0.975))
    return Estimate(blocking, low, high, bool(few), duration < SOUND_RUN)
