"""Erlang's loss formula."""

import numpy as np
from numpy.typing import ArrayLike, NDArray


def erlang_b(load: ArrayLike, channels: ArrayLike) -> NDArray[np.float64]:
    """The blocking of ``load`` Erlangs on ``channels``, for arrays of either.

    >>> round(float(erlang_b(4, 6)), 6)
    0.117162
    """
    from scipy.special import gammaincc, gammaln, xlogy

    a, c = np.broadcast_arrays(np.asarray(load, dtype=float), np.asarray(channels, dtype=float))
    at_most = gammaincc(c + 1, a)  # the chance that a Poisson count is c or less
    with np.errstate(divide="ignore"):
        blocking = np.array(np.exp(xlogy(c, a) - a - gammaln(c + 1) - np.log(at_most)))
    # In deep overload that chance underflows. There the series for 1 / B converges fast.
    deep = at_most < 1e-250
    a, c = a[deep], c[deep]
    term, inverse = np.ones_like(a), np.ones_like(a)
    while np.any(term > 1e-17):
        term, c = term * np.maximum(c, 0) / a, c - 1
        inverse += term
    blocking[deep] = 1 / inverse
    return blocking
