"""What a trial says of the goal's limits, and what it suggests of designs that are like its own.

All figures are shares of their limit, so 1 is just enough. Each array has one for the whole
network, and then one for the worst pair if pairs have a limit.
"""

import math
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.network.erlang import erlang_b
from simpy_rwa.network.network import Network
from simpy_rwa.network.risks import Risks
from simpy_rwa.network.widths import likeness
from simpy_rwa.questions.dimension.goal import CONFIRMING, Down, Goal
from simpy_rwa.questions.dimension.search import Fibers, Floats
from simpy_rwa.simulation.point import Outcome

_NEGLIGIBLE = 0.02  # of a limit
_SWELLING = (0.6, 1.4)  # the least and most that a forecast multiplies each link's traffic by


def counted_pairs(network: Network, down: Down) -> NDArray[np.int64]:
    """The pairs that have traffic, and are not cut off."""
    cut_off = down is not None and Risks(network).cut_off(down)
    return np.flatnonzero((network.weights > 0) & np.logical_not(cut_off))


def intervals(goal: Goal, outcome: Outcome, pairs: NDArray[np.int64]) -> list[Floats]:
    """For each limit: rows of estimates, low ends and high ends, with a column for each pair."""
    whole = outcome.measured
    found = [np.array([[whole.value], [whole.low], [whole.high]]) / goal.blocking]
    if goal.pair_blocking:
        requests, blocked, low, high = outcome.pairs.unpack()[:, pairs]
        found.append(np.array([blocked / np.maximum(requests, 1), low, high]) / goal.pair_blocking)
    return found


class Reading:
    """One trial. ``pairs`` are those that count in it."""

    def __init__(
        self,
        network: Network,
        goal: Goal,
        pairs: NDArray[np.int64],
        fibers: Fibers,
        length: int,
        outcome: Outcome,
    ) -> None:
        self.fibers, self.length, self.outcome = fibers, length, outcome
        self._network, self._goal, self._like = network, goal, likeness(network)
        figures = []
        for seen, low, high in intervals(goal, outcome, pairs):
            margin = (high - seen) * math.sqrt(min(length / CONFIRMING[-1], 1))
            figures.append(np.max([seen, high, seen + margin, low + margin], axis=1))
        # ``level`` is where the interval is expected to end in the longest confirmation, and it
        # is unlikely to end below ``lowest``.
        self._seen, self.high, self.level, self.lowest = np.transpose(figures)
        self.busy: Floats = outcome.links.unpack()[0] * self._channels(fibers)  # by link

    def changes(self, fibers: Fibers | NDArray[np.int64]) -> Floats:
        """By limit and span: a forecast of how the level moves if the span has these fibers.

        It takes each link alone, by Erlang B. That only chooses what to simulate next.
        """
        before = self._own_losses
        scale = (self._seen + _NEGLIGIBLE) / (before.sum(axis=1) + _NEGLIGIBLE)
        return np.asarray(scale[:, None] * (self._losses(fibers, self._swelling) - before))

    @cached_property
    def _own_losses(self) -> Floats:
        return self._losses(self.fibers, self._swelling)

    @cached_property
    def _swelling(self) -> float:
        """Erlang B knows nothing of continuity or routing, so it is fitted to what was blocked."""
        low, high = _SWELLING
        wanted = self._seen[0] + 1 / self.outcome.bins.requests / self._goal.blocking
        for _ in range(8):
            middle = (low + high) / 2
            too_few = self._losses(self.fibers, middle)[0].sum() < wanted
            low, high = (middle, high) if too_few else (low, middle)
        return low

    def _losses(self, fibers: Fibers | NDArray[np.int64], swelling: float) -> Floats:
        goal, blocking = self._goal, erlang_b(swelling * self.busy, self._channels(fibers))
        by_link = [blocking * self.busy / (goal.load * self._like.scale) / goal.blocking]
        by_link += [blocking / goal.pair_blocking] if goal.pair_blocking else []
        return np.array([np.bincount(self._network.span_of, each) for each in by_link])

    def _channels(self, fibers: Fibers | NDArray[np.int64]) -> NDArray[np.int64]:
        return np.asarray(np.take(fibers, self._network.span_of) * self._like.network.wavelengths)
