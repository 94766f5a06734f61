"""When links fail and are repaired. Like the requests, this never depends on the algorithm."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.jit.compile import kernel
from simpy_rwa.jit.shared import Shared, array
from simpy_rwa.simulation.failures.plan import Failures
from simpy_rwa.simulation.traffic.requests import Block, Stream

_DRAWN = 4096  # changes at a time, and about the most in a block
Columns = tuple[NDArray[Any], ...]  # times, spans, and whether each fails


class Changes(Shared):
    """Failures and repairs in order of time, and room to say what each did."""

    times: NDArray[np.float64] = array(np.float64)
    spans: NDArray[np.int32] = array(np.int32)
    fails: NDArray[np.uint8] = array(np.uint8)
    hit: NDArray[np.int32] = array(np.int32)  # of several at one time, under the last
    dropped: NDArray[np.int32] = array(np.int32)
    hit_by_class: NDArray[np.int32] = array(np.int32, 2)  # no columns unless classes are counted
    dropped_by_class: NDArray[np.int32] = array(np.int32, 2)

    def __init__(self, times: Any, spans: Any, fails: Any, classes: int = 0) -> None:
        super().__init__()
        self.times, self.spans, self.fails = times, spans, fails
        self.hit = np.zeros(len(times), dtype=np.int32)
        self.dropped = np.zeros(len(times), dtype=np.int32)
        self.hit_by_class, self.dropped_by_class = np.zeros((2, len(times), classes), np.int32)


class WithFailures:
    """A stream of requests, whose blocks bring the changes up to their last arrival.

    Changes fall on the even ticks of the requests' clock, so none ties with a departure. One that
    ties with an arrival comes first.
    """

    def __init__(
        self,
        requests: Stream,
        failures: Failures,
        spans: int,
        seed: np.random.SeedSequence,
        origin: float = 0.0,
        classes: int = 0,
    ) -> None:
        self._classes = classes
        self._requests, step = requests, 2 * requests.tick
        self.tick, self.step = requests.tick, requests.step
        self._random = None if failures.scripted else _Random(failures, spans, seed, step)
        self._ahead = self._random.start(origin) if self._random else _scripted(failures, self.step)

    @property
    def next_time(self) -> float:
        return self._requests.next_time

    def take(self, count: int, traced_hops: int = 0, before: float = math.inf) -> Block:
        if self._random:
            while len(self._ahead[0]) < _DRAWN or self._ahead[0][-1] <= self.next_time:
                both = zip(self._ahead, self._random.draw(), strict=True)
                self._ahead = tuple(map(np.concatenate, both))
            before = min(before, self._ahead[0][-1])
        block = self._requests.take(count, traced_hops, before)
        due = np.searchsorted(self._ahead[0], block.times[-1], "right")
        times, spans, fails = (column[:due] for column in self._ahead)
        block.changes = Changes(times, spans, fails, self._classes)
        self._ahead = tuple(column[due:] for column in self._ahead)
        return block


def _scripted(failures: Failures, step: float) -> Columns:
    """At one time, repairs come before failures."""
    changes = []
    for outage in failures.script:
        start, end = (np.rint(time / step) * step for time in (outage.at, outage.until))
        changes += [(start, True, outage.risk), (max(end, start + step), False, outage.risk)]
    times, fails, spans = map(np.array, zip(*sorted(changes), strict=True))
    return times, spans, fails


@dataclass
class _Random:
    """Links that are up and down for exponential times, as one Markov chain."""

    failures: Failures
    spans: int
    seed: np.random.SeedSequence
    step: float

    def start(self, origin: float) -> Columns:
        """Links are down from the start as often as at any later time, so need no warm-up."""
        self._generator = np.random.Generator(np.random.SFC64(self.seed))
        down = self._generator.random(self.spans) < self.failures.unavailability
        self._order = np.argsort(~down, kind="stable").astype(np.int32)  # those down come first
        self._down, self._now = int(down.sum()), origin // self.step * self.step
        return np.full(self._down, self._now), np.flatnonzero(down), np.ones(self._down, dtype=bool)

    def draw(self) -> Columns:
        gaps, picks = self._generator.standard_exponential(_DRAWN), self._generator.random(_DRAWN)
        drawn = Changes(gaps, np.zeros(_DRAWN), np.zeros(_DRAWN))
        means = float(self.failures.mttf), float(self.failures.mttr)
        self._down = _walk(drawn, picks, self._order, self._down, self._now, self.step, *means)
        self._now = float(drawn.times[-1])
        return drawn.times, drawn.spans, drawn.fails


@kernel
def _walk(
    drawn: Changes,
    picks: NDArray[np.float64],
    order: NDArray[np.int32],
    down: int,
    now: float,
    step: float,
    mttf: float,
    mttr: float,
) -> int:
    """Turn gaps of mean 1 into changes. Returns how many links are down after them."""
    for i in range(len(picks)):
        repairing, failing = down / mttr, (len(order) - down) / mttf
        now += max(1.0, np.rint(drawn.times[i] / (repairing + failing) / step)) * step
        pick = picks[i] * (repairing + failing)
        if pick < repairing or down == len(order):
            down -= 1
            place, edge, fails = min(int(pick * mttr), down), down, False
        else:
            place = min(down + int((pick - repairing) * mttf), len(order) - 1)
            edge, fails, down = down, True, down + 1
        order[place], order[edge] = order[edge], order[place]
        drawn.times[i], drawn.spans[i], drawn.fails[i] = now, order[edge], fails
    return down
