"""A proved lower bound on what the fibers must cost, for some load and blocking.

No cut may lose more than the whole network is allowed to, so Erlang B sets its least channels. And
the carried requests, on their fewest hops, must fit into all the channels. On slots, each
request counts at its narrowest. The same holds without the links of a risk: for all requests if the
design must survive it, and for the protected ones in any case.
docs/evidence/designs.md has the proof.
"""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from simpy_rwa import limits
from simpy_rwa.network.cuts import many_cuts
from simpy_rwa.network.erlang import erlang_b
from simpy_rwa.network.network import Network
from simpy_rwa.network.risks import Risks
from simpy_rwa.network.widths import least_ranges

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
_SECONDS = 10
_ADDED = 1000  # constraints at most, each time that the solver runs


@dataclass(frozen=True)
class FiberBound:
    cost: float  # of all the fibers, installed ones too
    equal: int  # no fewer on every link would do, even without failures and backups


@dataclass(frozen=True)
class _Burden:
    """Some of the requests, and the links that must be able to carry them."""

    up: Mask  # by span
    pairs: Floats  # each pair's share of all requests; 0 if it is left out
    classes: Floats  # the same for each class
    hops: Floats  # by pair: the fewest of a working route
    doubled: Mask  # by class: it also holds a dedicated backup
    longer: Floats  # by pair: the longer of a working route and its backup has at least these hops
    allowed: float  # the share of all requests that may be lost


def most_fibers(network: Network) -> int:
    return min(limits.FIBERS, limits.CHANNELS // (len(network.ends) * network.wavelengths))


def fiber_bound(
    network: Network,
    load: float,
    blocking: float,
    prices: Floats,
    least: NDArray[np.int64],
    survived: Sequence[int] = (),
    recoveries: Sequence[str] = (),
    pair_blocking: float = 1.0,
) -> FiberBound | None:
    """``prices`` and ``least`` are by span. None if the limit on fibers is too low.

    ``survived`` are the risks under which the blocking must hold too. ``recoveries`` are by class.
    """
    sides, _ = many_cuts(network)
    crossing = sides[:, network.spans[:, 0]] != sides[:, network.spans[:, 1]]
    rows = np.vstack([crossing, np.ones(len(network.spans), dtype=bool)]).astype(float)
    burdens = _burdens(network, blocking, survived, recoveries)
    across: dict[object, Floats] = {}  # most risks cut no pair off, and share these
    needs = []
    for burden in burdens:
        key = burden.allowed, *(x.tobytes() for x in (burden.pairs, burden.classes, burden.doubled))
        if key not in across:
            across[key] = _fibers_across(network, sides, burden, load, pair_blocking)
        needs.append(np.append(across[key], _fibers_to_carry(network, burden, load)))
    equal = int(np.ceil(needs[0] / np.maximum(rows.sum(axis=1), 1)).max())
    if equal > most_fibers(network):
        return None
    cost = _least_cost(rows, np.array([x.up for x in burdens]), np.array(needs), prices, least)
    whole = np.all(prices == np.rint(prices))
    return FiberBound(math.ceil(cost - 1e-6) if whole else cost, max(equal, 1))


def _burdens(
    network: Network, blocking: float, survived: Sequence[int], recoveries: Sequence[str]
) -> list[_Burden]:
    """The first is that of the working lightpaths in the intact network."""
    risks, classes = Risks(network), network.classes.shares
    pairs, fewest = network.weights / network.weights.sum(), network.pair_hops.astype(float)
    spans, single = np.arange(len(network.spans)), np.zeros(len(classes), dtype=bool)
    dedicated = single | np.isin(recoveries or "none", ["dedicated"])
    protected = dedicated | np.isin(recoveries or "none", ["shared"])
    burdens, longer = (
        [_Burden(spans >= 0, pairs, classes, fewest, single, fewest, blocking)],
        fewest,
    )
    guarded = risks.guarded if protected.any() else range(0)
    for risk in sorted({*survived, *guarded}):
        up, hops = ~np.isin(spans, risks.spans_of(risk)), _hops_without(risks, risk)
        left, hops = pairs * np.isfinite(hops), np.where(np.isfinite(hops), hops, 0)
        if risk in survived:
            burdens.append(_Burden(up, left, classes, hops, dedicated, hops, blocking * left.sum()))
        if risk in guarded:  # a protected lightpath has a route, working or spare, that avoids it
            burdens.append(_Burden(up, left, classes * protected, hops, single, hops, blocking))
            longer = np.maximum(longer, hops)
    if dedicated.any():
        burdens.append(_Burden(spans >= 0, pairs, classes, fewest, dedicated, longer, blocking))
    return burdens


def _hops_without(risks: Risks, risk: int) -> Floats:
    """The fewest hops of each pair while a risk is down; infinite if it is cut off."""
    from scipy.sparse import coo_array, csgraph

    network, size = risks.network, len(risks.network.nodes)
    ends = np.delete(network.ends, risks.links_of(risk), axis=0).astype(np.int32)
    graph = coo_array((np.ones(len(ends)), tuple(ends.T)), shape=(size, size)).tocsr()
    return np.asarray(csgraph.dijkstra(graph, directed=False, unweighted=True)[*network.pairs.T])


def _least_cost(
    rows: Floats, up: Mask, needs: Floats, prices: Floats, least: NDArray[np.int64]
) -> float:
    """Under each burden, the links of each row that are ``up`` must have the fibers that it needs.

    Those are too many constraints to state at once, so the ones that a solution breaks are added.
    """
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import csr_array

    def lacking(fibers: Floats) -> Floats:
        return np.asarray(needs - (up * fibers) @ rows.T)

    cost, end = float(prices @ least), time.monotonic() + _SECONDS
    fibers, stated = least.astype(float), np.zeros(needs.shape, dtype=bool)
    while (broken := (lacks := lacking(fibers)) > 0.5).any() and time.monotonic() < end:
        # By the lack on each link, which puts the small cuts first: those are the ones that bind.
        worst = np.argsort(-(lacks / np.maximum(rows.sum(axis=1), 1))[broken], kind="stable")
        stated.flat[np.flatnonzero(broken)[worst[:_ADDED]]] = True
        burden, row = stated.nonzero()
        result = milp(
            prices,
            constraints=LinearConstraint(csr_array(rows[row] * up[burden]), needs[stated]),
            integrality=np.ones(len(prices)),
            bounds=Bounds(least, np.inf),
            options={"time_limit": max(end - time.monotonic(), 1), "mip_rel_gap": 0},
        )
        # The solver's own bound holds even where it ran out of time, or lacked some constraints.
        cost = max(cost, result.mip_dual_bound or 0)
        if result.x is None:
            break
        fibers = np.rint(result.x)
    return cost


def _fibers_across(
    network: Network, sides: Mask, burden: _Burden, load: float, pair_blocking: float
) -> Floats:
    """The fewest fibers across each cut, by the strictest of these needs."""
    band, traffic = network.wavelengths, np.zeros((len(network.nodes),) * 2)
    traffic[*network.pairs.T] = burden.pairs
    both = (traffic + traffic.T, 0 * traffic) if network.bidirectional else (traffic, traffic.T)
    shares = ((sides.astype(float) @ np.stack(both)) * ~sides).sum(axis=2)  # by direction and cut
    allowed = np.minimum(burden.allowed, pair_blocking * shares.sum(axis=0))
    narrowest = np.minimum(network.classes.widths[:, 0], band).astype(int)
    # A fiber holds at most W // n of the requests that are n slots wide or wider. One with a
    # dedicated backup crosses the cut twice.
    places = band // narrowest / (1 + burden.doubled)
    needs = [
        _fewest_fibers(shares * burden.classes[places <= x].sum(), load, allowed, x)
        for x in np.unique(places)
    ]
    # The slots of the carried requests must fit, even if those that are lost were the widest.
    slots = narrowest * (1 + burden.doubled)
    busy = load * (shares.max(axis=0) * (burden.classes @ slots) - allowed * slots.max())
    return np.asarray(np.max([*needs, np.ceil(busy / band - 1e-9)], axis=0))


def _fewest_fibers(shares: Floats, load: float, allowed: Floats, places: float) -> Floats:
    """Across each cut, by bisection. A fiber has ``places`` for lightpaths."""
    figures = np.vstack([shares.clip(0).round(12), allowed])
    figures, cuts = np.unique(figures, axis=1, return_inverse=True)
    shares, allowed = figures[:2], figures[2]
    low = np.full(shares.shape[1], -1.0)
    high = np.full(shares.shape[1], np.ceil((2 * load + 100) / places))
    while np.any(high - low > 1):
        middle = np.ceil((low + high) / 2)
        lost = (shares * erlang_b(load * shares, np.floor(middle * places))).sum(axis=0)
        low, high = np.where(lost <= allowed, (low, middle), (middle, high))
    return np.asarray(high[cuts.ravel()])


def _fibers_to_carry(network: Network, burden: _Burden, load: float) -> int:
    """If the requests that are lost were those that take most slots on all their links."""
    # Between converters, a segment may be of any length.
    ranges = least_ranges(network) * (not network.converters)
    widths = np.minimum(network.classes.widths, network.wavelengths).astype(int)[:, ranges]
    slots = widths * (burden.hops + np.outer(burden.doubled, burden.longer))  # by class and pair
    busy = load * float(burden.classes @ slots @ burden.pairs - burden.allowed * slots.max())
    return math.ceil(busy / network.wavelengths / (1 if network.bidirectional else 2) - 1e-9)
