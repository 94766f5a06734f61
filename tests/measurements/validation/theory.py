"""Exact blocking, computed without the product."""

from itertools import product
from math import factorial, prod

from scipy.optimize import brentq


def erlang_b(load, channels):
    blocking = 1.0
    for n in range(1, channels + 1):
        blocking = load * blocking / (n + load * blocking)
    return blocking


def product_form(capacities, routes, loads):
    """A loss network with fixed routes, by summing over its states (Kelly's product form)."""

    def fits(calls):
        return all(
            sum(n for n, route in zip(calls, routes, strict=True) if link in route) <= capacity
            for link, capacity in enumerate(capacities)
        )

    total = lost = 0.0
    for calls in filter(fits, product(range(max(capacities) + 1), repeat=len(routes))):
        weight = prod(a**n / factorial(n) for a, n in zip(loads, calls, strict=True))
        total += weight
        for i, load in enumerate(loads):
            if not fits([n + (j == i) for j, n in enumerate(calls)]):
                lost += weight * load
    return lost / total / sum(loads)


def erlang_load(blocking, channels):
    return brentq(lambda load: erlang_b(load, channels) - blocking, 1e-6, 10 * channels)
