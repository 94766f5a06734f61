"""When risks fail and are repaired. Like the requests, this never depends on the algorithm."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.jit.compile import kernel
from simpy_rwa.jit.shared import Shared, array
from simpy_rwa.simulation.failures.plan import Cycle, Failures
from simpy_rwa.simulation.traffic.requests import Block, Stream

_DRAWN = 4096  # changes at a time, and about the most in a block
Columns = tuple[NDArray[Any], ...]  # times, risks, and whether each fails


class Changes(Shared):
    """Failures and repairs in order of time, and room to say what each did."""

    times: NDArray[np.float64] = array(np.float64)
    risks: NDArray[np.int32] = array(np.int32)
    fails: NDArray[np.uint8] = array(np.uint8)
    hit: NDArray[np.int32] = array(np.int32)  # of several at one time, under the last
    dropped: NDArray[np.int32] = array(np.int32)
    hit_by_class: NDArray[np.int32] = array(np.int32, 2)  # no columns unless classes are counted
    dropped_by_class: NDArray[np.int32] = array(np.int32, 2)

    def __init__(self, times: Any, risks: Any, fails: Any, classes: int = 0) -> None:
        super().__init__()
        self.times, self.risks, self.fails = times, risks, fails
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
        self._script = _scripted(failures, self.step)
        self._random: _AlikeLinks | _Cycles | None = None
        if any(failures.others):
            self._random = _Cycles(failures.cycles(spans), seed, step)
        elif failures.random:
            self._random = _AlikeLinks(failures, spans, seed, step)
        self._ahead = self._random.start(origin) if self._random else _scripted(Failures(), step)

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
        drawn, self._ahead = _split(self._ahead, block.times[-1])
        scripted, self._script = _split(self._script, block.times[-1])
        times, risks, fails = map(np.concatenate, zip(drawn, scripted, strict=True))
        order = np.lexsort((fails, times))  # at one time, repairs come before failures
        block.changes = Changes(times[order], risks[order], fails[order], self._classes)
        return block


def _split(changes: Columns, time: float) -> tuple[Columns, Columns]:
    """The changes up to a time, and those after it."""
    due = np.searchsorted(changes[0], time, "right")
    return tuple(column[:due] for column in changes), tuple(column[due:] for column in changes)


def _scripted(failures: Failures, step: float) -> Columns:
    changes = []
    for outage in failures.script:
        start, end = (np.rint(time / step) * step for time in (outage.at, outage.until))
        changes += [(start, True, outage.risk), (max(end, start + step), False, outage.risk)]
    times, fails, risks = np.reshape(sorted(changes), (-1, 3)).T
    return times, risks, fails


@dataclass
class _AlikeLinks:
    """Links that all have the same mean times, as one Markov chain."""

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
        return drawn.times, drawn.risks, drawn.fails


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
        drawn.times[i], drawn.risks[i], drawn.fails[i] = now, order[edge], fails
    return down


class _Cycles(Shared):
    """Risks that each have their own mean times."""

    risks: NDArray[np.int32] = array(np.int32)
    means: NDArray[np.float64] = array(np.float64, 2)  # of each: up, and down
    down: NDArray[np.uint8] = array(np.uint8)
    due: NDArray[np.float64] = array(np.float64)  # the time of each one's next change

    def __init__(self, cycles: list[Cycle], seed: np.random.SeedSequence, step: float) -> None:
        super().__init__()
        self._generator, self._step = np.random.Generator(np.random.SFC64(seed)), step
        self.risks = np.array([cycle.risk for cycle in cycles])
        self.means = np.array([(cycle.mttf, cycle.mttr) for cycle in cycles])

    def start(self, origin: float) -> Columns:
        """Risks are down from the start as often as at any later time, so need no warm-up."""
        now, (up, down) = origin // self._step * self._step, self.means.T
        failed = self._generator.random(len(up)) < down / (up + down)
        left = self._generator.standard_exponential(len(up)) * np.where(failed, down, up)
        self.down, self.due = failed, now + np.maximum(1, np.rint(left / self._step)) * self._step
        return np.full(failed.sum(), now), self.risks[failed], np.ones(failed.sum(), dtype=bool)

    def draw(self) -> Columns:
        drawn = Changes(self._generator.standard_exponential(_DRAWN), *np.zeros((2, _DRAWN)))
        _take_turns(self, drawn, self._step)
        return drawn.times, drawn.risks, drawn.fails


@kernel
def _take_turns(cycles: _Cycles, drawn: Changes, step: float) -> None:
    """Turn times of mean 1 into changes."""
    for i in range(len(drawn.times)):
        first = 0
        for other in range(len(cycles.due)):
            first = other if cycles.due[other] < cycles.due[first] else first
        cycles.down[first] ^= 1
        lasting = drawn.times[i] * cycles.means[first, cycles.down[first]]
        drawn.times[i], drawn.risks[i] = cycles.due[first], cycles.risks[first]
        drawn.fails[i] = cycles.down[first]
        cycles.due[first] += max(1.0, np.rint(lasting / step)) * step
