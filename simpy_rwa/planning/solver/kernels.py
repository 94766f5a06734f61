"""Compiled loops that find the cheapest route set of many pairs. ``used`` is pairs × arcs."""

import math

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.jit.compile import compiled
from simpy_rwa.planning.flow import Graph, augment

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]

# The dearest link's cost. Sums of whole costs along any route then stay exact as floats.
DEAREST = 2.0**40

_augment = compiled(augment)


@compiled
def price(
    graph: Graph, pairs: Integers, count: int, major: Floats, minor: Floats, used: Flags
) -> None:
    """Mark each pair's cheapest ``count`` disjoint routes, or as many as exist."""
    for pair in range(len(pairs)):
        for _ in range(count):
            if not _augment(graph, major, minor, pairs[pair, 0], pairs[pair, 1], used[pair]):
                break


@compiled
def reroute(
    graph: Graph,
    pairs: Integers,
    count: int,
    major: Floats,
    minor: Floats,
    used: Flags,
    toll: Floats,
    link: Integers,
    weights: Floats,
    traffic: Floats,
    scale: Floats,
    soft: bool,
) -> None:
    """Lift each pair off ``traffic`` in turn, and put it back on its cheapest routes.

    ``toll`` is ``major`` or ``minor``, and is set for each pair. If ``soft``, it is the rise in
    Σ exp(traffic / scale). Otherwise it is 1 on links where traffic would pass ``scale``.
    """
    for pair in range(len(pairs)):
        weight, top = weights[pair], 0.0
        for arc in range(len(link)):
            if used[pair, arc]:
                traffic[link[arc]] -= weight
                used[pair, arc] = False
        for arc in range(len(link)):
            after = traffic[link[arc]] + weight
            toll[arc] = after / scale[link[arc]] if soft else 1.0 * (after > scale[link[arc]])
            top = toll[arc] if toll[arc] > top else top
        if soft:
            for arc in range(len(link)):
                rise = math.exp(toll[arc] - top) * (1 - math.exp(-weight / scale[link[arc]]))
                toll[arc] = math.floor(DEAREST * rise)
        for _ in range(count):
            if not _augment(graph, major, minor, pairs[pair, 0], pairs[pair, 1], used[pair]):
                break
        for arc in range(len(link)):
            if used[pair, arc]:
                traffic[link[arc]] += weight
