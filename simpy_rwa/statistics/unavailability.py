"""Confidence intervals for unavailability, which is time down over time held.

The time down comes in a few large pieces, one for each failure that matters. So the interval is
made as that of blocking is: batches give the variance, and that gives the number of independent
trials that the run is worth.
"""

import numpy as np

from simpy_rwa.statistics.intervals import Floats, binomial_interval, ratio_variance, too_few


def unavailability_intervals(lost: Floats, held: Floats, lengths: Floats, outage: float) -> Floats:
    """The two ends of each group's interval. The lower is 0 if too few batches saw any time down.

    ``lost`` is by batch and group, ``held`` is by group, and ``lengths`` are those of the batches.
    ``outage`` is how long a failure lasts, on average.
    """
    share = np.divide(lost.sum(axis=0), held, out=np.zeros(len(held)), where=held > 0).clip(0, 1)
    trials, few = np.full(len(held), np.inf), too_few(lost) | (share == 0)
    mixed = (share > 0) & (share < 1)
    variance = ratio_variance(lost[:, mixed], np.outer(lengths / lengths.sum(), held[mixed]))
    with np.errstate(divide="ignore"):
        trials[mixed] = (share * (1 - share))[mixed] / variance
    # A failure that was not seen is taken to bring down the whole group, for twice the usual time.
    unseen = np.maximum(np.minimum(held, lengths.sum()) / (2 * outage), 1e-3)
    trials = np.where(few | np.isinf(trials), np.minimum(trials, unseen), trials)
    return binomial_interval(share, trials, len(lost) - 1, few)
