"""SPREAD: the cheapest (path, wavelength) over all paths of the layered graph."""

from collections.abc import Callable
from math import inf

from simpy_rwa.jit.compile import inline
from simpy_rwa.policies.layered import cheapest, following
from simpy_rwa.policies.state import Rule, State


def spreading(link_cost: Callable[[int, float], float]) -> Rule:
    """The policy for ``link_cost(U, 1 / F)``. A link with U = 0 is absent from that layer."""
    link_cost = inline(link_cost)

    def update(state: State, link: int, wavelength: int) -> None:
        channels, layers = state.channels, state.layers
        idle, per_fiber = channels.idle[link, wavelength], channels.per_fiber[link]
        layers.step[link, wavelength] = link_cost(idle, per_fiber) if idle else inf
        layers.floor = min(layers.floor, link_cost(channels.fibers[link], per_fiber))

    catch_up = following(update)

    def policy(state: State, pair: int) -> int:
        catch_up(state)
        return cheapest(state, pair)

    policy.__qualname__ = link_cost.__name__  # for a cache file of its own
    return policy


def _linear(idle: int, per_fiber: float) -> float:
    """1 + (F − U) / F."""
    return 2 - idle * per_fiber


def _inverse(idle: int, per_fiber: float) -> float:
    """1 / U."""
    return 1 / idle


linear, inverse = spreading(_linear), spreading(_inverse)
