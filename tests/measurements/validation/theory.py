"""Exact blocking, computed without the product."""

from collections import Counter
from itertools import product
from math import factorial, prod

import numpy as np
from scipy.optimize import brentq


def erlang_b(load, channels):
    blocking = 1.0
    for n in range(1, channels + 1):
        blocking = load * blocking / (n + load * blocking)
    return blocking


def kaufman_roberts(slots, erlangs):
    """Blocking by width where any free slots will do. ``erlangs`` is by width too."""
    weights = [1.0]
    for busy in range(1, slots + 1):
        weights.append(
            sum(a * n * weights[busy - n] for n, a in erlangs.items() if n <= busy) / busy
        )
    return {n: sum(weights[-n:]) / sum(weights) for n in erlangs}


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


def first_fit_blocking(slots, erlangs):
    """Blocking by width on one fiber, from the Markov chain. ``erlangs`` is by width too."""
    states, number, rates, blocks = [frozenset()], {frozenset(): 0}, Counter(), []
    for here, state in enumerate(states):  # a state is a set of (start, width); the list grows
        idle = set(range(slots)) - {start + i for start, n in state for i in range(n)}
        starts = {n: [s for s in range(slots) if idle >= {*range(s, s + n)}] for n in erlangs}
        blocks.append([not starts[n] for n in erlangs])
        moves = [(state - {block}, 1) for block in state]
        moves += [(state | {(starts[n][0], n)}, a) for n, a in erlangs.items() if starts[n]]
        for target, rate in moves:
            if target not in number:
                number[target] = len(states)
                states.append(target)
            rates[number[target], here] += rate
            rates[here, here] -= rate
    balance = np.zeros((len(states), len(states)))
    balance[*np.transpose(list(rates))] = list(rates.values())
    balance[0] = 1  # one equation is redundant, and this makes the sum 1
    shares = np.linalg.solve(balance, np.arange(len(states)) == 0)
    return dict(zip(erlangs, (shares @ blocks).tolist(), strict=True))


def erlang_load(blocking, channels):
    return brentq(lambda load: erlang_b(load, channels) - blocking, 1e-6, 10 * channels)
