"""A sharper estimate of blocking, from what the shadow systems lost on the same requests.

A run in which the shadows lost more than their known mean was unlucky, for the network too. Batch
by batch, the network's losses are regressed on that excess, and what is left is the estimate.
Ordinary regression intervals are too narrow for such bursty counts, so the variance is the
jackknife's.
"""

import functools
import math
from dataclasses import dataclass, replace

import numpy as np

from simpy_rwa.statistics.intervals import (
    Bins,
    Estimate,
    Floats,
    binomial_interval,
    estimate,
    ratio_variance,
)

# Each control is a ladder (all traffic, or the cuts) at the size that lost this many times as much
# as the network. Counts are matched, not means, so that the run's luck does not choose the size.
# A thin run may not bear three controls, and then gets fewer.
_CONTROLS = (((0, 2), (1, 1), (1, 4)), ((0, 4), (1, 3)), ((1, 3),))
_MOST_LEVERAGE = 0.9  # of one batch, past which the fit rests on it alone
_BATCH = 2.4  # holding times; the residuals forget sooner than blocking does
_MOST_BATCHES = 64


@dataclass(frozen=True)
class Fit:
    blocking: float
    shifts: Floats  # how leaving out each batch would move it
    degrees: int
    unseen: float  # variance allowed for departures from the shadows too rare to have been seen

    @property
    def errors(self) -> Floats:
        """Each batch's part in the error, by the jackknife. Their squares sum to its variance."""
        return np.asarray((self.shifts - self.shifts.mean()) * math.sqrt(1 - 1 / len(self.shifts)))

    @property
    def variance(self) -> float:
        return float(self.errors @ self.errors) + self.unseen


@functools.lru_cache(maxsize=256)  # each point is compared with several
def fit(bins: Bins, load: float, memory: float) -> Fit | None:
    """None where the shadows cannot help."""
    if bins.shadows is None or (plain := estimate(bins, load, memory)).few or plain.short:
        return None
    count = min(int(bins.requests / load / memory / _BATCH), _MOST_BATCHES)
    blocked, offered = bins.batches(count)
    lost = np.add.reduceat(bins.shadows.unpack().astype(float), bins.edges(count)[:-1])
    ladders = np.split(lost, 2, axis=1)
    excesses = np.split(lost - np.outer(offered, bins.means), 2, axis=1)
    spread = float(ratio_variance(blocked, offered))
    for wanted in _CONTROLS if len(blocked) >= 20 else ():
        controls = [excesses[i] @ _rung(ladders[i], times * blocked.sum()) for i, times in wanted]
        design = np.column_stack([offered, *controls])
        scales = np.linalg.norm(design, axis=0) + 1e-300
        solver = np.linalg.pinv(design / scales, 1e-8) / scales[:, None]
        residuals, leverage = blocked - design @ (solver @ blocked), np.diag(design @ solver)
        if leverage.max() < _MOST_LEVERAGE:
            shifts, degrees = solver[0] * residuals / (1 - leverage), len(blocked) - len(solver)
            found = Fit(float(solver[0] @ blocked), shifts, degrees, spread / (4 * count))
            if 0 < found.blocking < 1 and found.variance < spread:
                return found
    return None


def _rung(ladder: Floats, wanted: float) -> Floats:
    """Weights for the two sizes whose losses lie on either side of ``wanted``."""
    rungs = np.arange(ladder.shape[1])
    levels = np.log(np.maximum.accumulate(ladder.sum(axis=0)) + 0.5) + 1e-9 * rungs
    return np.asarray(np.maximum(0, 1 - abs(rungs - np.interp(np.log(wanted), levels, rungs))))


def best_estimate(bins: Bins, load: float, memory: float = 1.0) -> Estimate:
    """The sharper estimate if there is one, and otherwise the plain one."""
    plain = estimate(bins, load, memory)
    if bins.shadows is None or (found := fit(bins, load, memory)) is None:
        return plain
    share = found.blocking
    ends = binomial_interval(share, share * (1 - share) / found.variance, found.degrees)
    return replace(plain, value=share, low=float(ends[0]), high=float(ends[1]), sharp=True)
