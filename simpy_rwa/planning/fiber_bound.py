"""A proved lower bound on what the fibers must cost, for some load and blocking.

No cut may lose more than the whole network is allowed to, so Erlang B sets its least channels. And
the carried requests, on their fewest hops, must fit into all the channels. On slots, each
request counts at its narrowest. Backups only take more. docs/dimensioning.md has the proof.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from simpy_rwa import limits
from simpy_rwa.network.cuts import many_cuts
from simpy_rwa.network.erlang import erlang_b
from simpy_rwa.network.network import Network
from simpy_rwa.network.widths import least_ranges

Floats = NDArray[np.float64]
_SECONDS = 10


@dataclass(frozen=True)
class FiberBound:
    cost: float  # of all the fibers, installed ones too
    equal: int  # no fewer on every link would do


def most_fibers(network: Network) -> int:
    return min(limits.FIBERS, limits.CHANNELS // (len(network.ends) * network.wavelengths))


def fiber_bound(
    network: Network, load: float, blocking: float, prices: Floats, least: NDArray[np.int64]
) -> FiberBound | None:
    """``prices`` and ``least`` are by span. None if the limit on fibers is too low."""
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import csr_array

    sides, shares = many_cuts(network)
    crossing = sides[:, network.spans[:, 0]] != sides[:, network.spans[:, 1]]
    rows = np.vstack([crossing, np.ones(len(network.spans), dtype=bool)])
    needs = np.append(
        _fibers_across(network, shares, load, blocking),
        _fibers_to_carry(network, load, blocking),
    )
    equal = int(np.ceil(needs / np.maximum(rows.sum(axis=1), 1)).max())
    if equal > most_fibers(network):
        return None
    binding = rows @ least < needs
    cost = float(prices @ least)
    if binding.any():
        result = milp(
            prices,
            constraints=LinearConstraint(csr_array(rows[binding].astype(float)), needs[binding]),
            integrality=np.ones(len(prices)),
            bounds=Bounds(least, np.inf),
            options={"time_limit": _SECONDS, "mip_rel_gap": 0},
        )
        # The solver's own bound holds even where it ran out of time.
        cost = max(cost, result.mip_dual_bound or 0)
    whole = np.all(prices == np.rint(prices))
    return FiberBound(math.ceil(cost - 1e-6) if whole else cost, max(equal, 1))


def _fibers_across(network: Network, shares: Floats, load: float, blocking: float) -> Floats:
    """The fewest fibers across each cut, by the strictest of these needs."""
    classes, band = network.classes, network.wavelengths
    if not classes.slotted:
        return _fewest_fibers(shares, load, blocking, band)
    narrowest = np.minimum(classes.widths[:, 0], band).astype(int)
    # A fiber holds at most W // n of the requests that are n slots wide or wider.
    needs = [
        _fewest_fibers(shares * classes.shares[band // narrowest <= x].sum(), load, blocking, x)
        for x in np.unique(band // narrowest)
    ]
    # The slots of the carried requests must fit, even if those that are lost were the widest.
    busy = load * (shares.max(axis=0) * (classes.shares @ narrowest) - blocking * narrowest.max())
    return np.asarray(np.max([*needs, np.ceil(busy / band - 1e-9)], axis=0))


def _fewest_fibers(shares: Floats, load: float, blocking: float, wavelengths: int) -> Floats:
    """Across each cut, by bisection."""
    shares, places = np.unique(shares.clip(0).round(12), axis=1, return_inverse=True)
    low = np.full(shares.shape[1], -1.0)
    high = np.full(shares.shape[1], np.ceil((2 * load + 100) / wavelengths))
    while np.any(high - low > 1):
        middle = np.ceil((low + high) / 2)
        enough = (shares * erlang_b(load * shares, middle * wavelengths)).sum(axis=0) <= blocking
        low, high = np.where(enough, (low, middle), (middle, high))
    return np.asarray(high[places.ravel()])


def _fibers_to_carry(network: Network, load: float, blocking: float) -> int:
    """If the requests that are lost were those that take most slots on all their links."""
    classes, hops = network.classes, network.pair_hops
    # Between converters, a segment may be of any length.
    ranges = least_ranges(network) * (not network.converters)
    widths = np.minimum(classes.widths, network.wavelengths).astype(int)
    mean = float(np.average(hops * (classes.shares @ widths)[ranges], weights=network.weights))
    busy = load * (mean - blocking * int((hops * widths.max(axis=0)[ranges]).max()))
    return math.ceil(busy / network.wavelengths / (1 if network.bidirectional else 2) - 1e-9)
