"""How many slots each pair's requests take, as far as that is known before a run."""

import functools
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.network.classes import Classes
from simpy_rwa.network.network import Network

Integers = NDArray[np.int64]


def usable_widths(network: Network) -> Integers:
    """The slots by class and range, with 0 where no mode both reaches and fits into the band."""
    widths = network.classes.widths.astype(np.int64)
    return np.where(widths <= network.wavelengths, widths, 0)


def distinct_widths(network: Network) -> list[int]:
    """Every width that a lightpath may have, in rising order."""
    return sorted(set(usable_widths(network).ravel().tolist()) - {0})


def places(network: Network) -> int:
    """No fiber can hold more lightpaths than this."""
    return network.wavelengths // min(distinct_widths(network), default=1)


def least_ranges(network: Network) -> Integers:
    """For each pair, a range of lengths such that no path has all its segments in nearer ones."""
    from scipy.sparse import csgraph

    if not network.classes.limited:
        return np.zeros(len(network.pairs), dtype=np.int64)
    km = csgraph.dijkstra(network.least_graph(network.km)[0])
    for node in network.converters:
        km = np.minimum(km, np.maximum(km[:, node, None], km[node]))
    return network.classes.range_of(km[*network.pairs.T])


def share_out_of_reach(network: Network, ranges: Integers) -> float:
    """The share of all requests that can never be carried, given the range of each pair."""
    by_range = network.classes.shares @ (usable_widths(network) == 0)
    return float(np.average(by_range[ranges], weights=network.weights))


@dataclass(frozen=True)
class Likeness:
    """A network of plain wavelengths that blocks about as much. It gives guesses, never bounds."""

    network: Network
    scale: float  # its Erlangs for each Erlang of the real network


@functools.lru_cache(maxsize=64)
def likeness(network: Network) -> Likeness:
    """By Hayward's approximation: a wavelength is as many slots as their variance over their mean.

    A network without slots is its own likeness.
    """
    if not network.classes.slotted:
        return Likeness(network, 1.0)
    widths, ranges = np.maximum(usable_widths(network), 1), least_ranges(network)
    slots, squares = (
        network.weights * (network.classes.shares @ widths**n)[ranges] for n in (1, 2)
    )
    unit = squares.sum() / slots.sum()
    wavelengths = max(1, int(network.wavelengths / unit + 1e-9))
    plain = replace(network, wavelengths=wavelengths, weights=slots, classes=Classes())
    return Likeness(plain, float(slots.sum() / network.weights.sum() / unit))
