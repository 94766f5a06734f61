"""Judging a design by its worst case: any risk that may be down, and any pair.

To simulate every risk for every design would take far too long. So the nearest design that was
tried under a risk gives a forecast, and only the risks that may bind are simulated.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.questions.dimension.goal import CONFIRMING, Down, Goal
from simpy_rwa.questions.dimension.readings import Reading, counted_pairs
from simpy_rwa.questions.dimension.search import (
    LENGTHS,
    STRICTER,
    FiberProblem,
    Fibers,
    Floats,
    first_guess,
)
from simpy_rwa.simulation.point import Outcome

_SCREENED = 2  # risks, under which each of many candidates is tried
_DRIFT = 0.5  # of a limit: what a forecast may miss once every link has changed by a fiber


class _Forecast(NamedTuple):
    """A design's level under one risk, where 1 is just enough."""

    before: float  # of the nearest design that was tried
    level: float
    most: float  # it is unlikely to be higher
    length: int  # of this design's own trial; 0 if it had none


class WorstCaseJudge:
    """``simulate(trials, length)`` runs trials; ``found`` hears of each design that will do."""

    def __init__(
        self,
        problem: FiberProblem,
        goal: Goal,
        downs: Sequence[Down],
        simulate: Callable[[list[tuple[Fibers, Down]], int], list[Outcome]],
        found: Callable[[Fibers, Outcome], None],
    ) -> None:
        self._problem, self._goal, self._simulate, self._found = problem, goal, simulate, found
        self._pairs = {down: counted_pairs(problem.network, down) for down in downs}
        self._readings: dict[Down, dict[Fibers, Reading]] = {down: {} for down in downs}
        self._aims = dict.fromkeys(downs, 1.0)
        # All short trials under a risk share their requests, and so their luck. This undoes it.
        self._luck = dict.fromkeys(downs, 1.0)
        self._rejected: set[Fibers] = set()
        self.aim = problem.blocking
        self.failed: Down = None  # under which the latest design failed

    def guess(self, roomy: Fibers) -> Fibers:
        """Fibers for the most that each link of a ``roomy`` design carries, under any risk."""
        readings = self._read([(roomy, down) for down in self._readings], 1)
        busy = np.max([each.busy for each in readings], axis=0)
        return self._problem.allowed(first_guess(self._problem.network, busy))

    def reject(self, fibers: Fibers, failed: Mapping[Down, Outcome]) -> Fibers:
        """It failed on other requests, under these risks. They get a stricter aim, so this ends.

        Returns the design to go on from: this one, to be repaired.
        """
        self._rejected.add(fibers)
        for down, outcome in failed.items():
            self._aims[down] *= STRICTER
            self._readings[down][fibers] = self._reading(fibers, down, CONFIRMING[-1], outcome)
        return fibers

    def meets(self, fibers: Fibers) -> bool:
        if fibers in self._rejected:
            return False
        forecasts = self._forecasts(fibers)
        doubtful = [down for down, x in forecasts.items() if x.most > 1]
        doubtful.sort(key=lambda down: -forecasts[down].level)
        for length in LENGTHS:
            readings: dict[Down, Reading] = {}
            # The worst go first, since one failure settles it.
            for downs in (doubtful[:_SCREENED], doubtful[_SCREENED:]):
                found = self._read([(fibers, down) for down in downs], length)
                readings |= zip(downs, found, strict=True)
                for down, reading in readings.items():
                    least = reading.level if reading.length >= LENGTHS[-1] else reading.lowest
                    if least.max() > self._aims[down]:
                        self.failed = down
                        return False
            doubtful = [down for down, x in readings.items() if _most(x).max() > self._aims[down]]
            doubtful.sort(key=lambda down: -readings[down].level.max())
        self._found(fibers, self._read([(fibers, None)], 1)[0].outcome)
        return True

    def blocking(self, designs: list[Fibers], length: int = 1) -> Floats:
        self._read([(x, down) for x in designs for down in self._telling(x, length)], length)
        return np.array([self._score(fibers) * self.aim for fibers in designs])

    def order(self, fibers: Fibers, step: int) -> NDArray[np.int64]:
        harm = np.full(len(fibers), 0.05 * (step < 0))  # so that price decides among the harmless
        for down in self._readings:
            if near := self._nearest(fibers, down):
                now, changed = near.changes(fibers), near.changes(np.add(fibers, step))
                level = (near.level + now.sum(axis=1))[:, None]
                harm += ((level + changed - now) ** 2 - level**2).sum(axis=0)
        return np.argsort(harm / (self._problem.prices + 1e-9), kind="stable")

    def _telling(self, fibers: Fibers, length: int) -> list[Down]:
        """The risks to try a candidate under: those near to binding that it changes most."""
        forecasts = self._forecasts(fibers)

        def interest(down: Down) -> float:
            before, level, _, _ = forecasts[down]
            return level if length > 1 else abs(level - before) * min(max(level, before), 1)

        untried = [down for down, x in forecasts.items() if x.length < length]
        wanted = _SCREENED - (len(forecasts) - len(untried))
        return sorted(untried, key=interest, reverse=True)[: max(wanted, 0)]

    def _score(self, fibers: Fibers) -> float:
        """Mostly the worst level. The others count too, or two that tie would hide each other."""
        forecasts = self._forecasts(fibers).values()
        # Forecasts overrate the harm of a removal, since traffic moves away from a tight link.
        tried = max(x.level for x in forecasts if x.length)
        levels = np.sort([min(x.level, max(x.before, tried)) for x in forecasts])
        excess = np.maximum(levels[:-1] - 1, 0).sum()
        return float(0.9 * levels[-1] + 0.1 * levels.mean() + excess / 2 + 0.01)

    def _forecasts(self, fibers: Fibers) -> dict[Down, _Forecast]:
        return {down: self._forecast(fibers, down) for down in self._readings}

    def _forecast(self, fibers: Fibers, down: Down) -> _Forecast:
        if not (near := self._nearest(fibers, down)):
            return _Forecast(1, 1, np.inf, 0)
        change, aim = near.changes(fibers).sum(axis=1), self._aims[down]
        distance = np.abs(np.subtract(fibers, near.fibers)).mean()
        scale = (self._luck[down] if near.length == 1 else 1) / aim
        return _Forecast(
            scale * near.level.max(),
            scale * (near.level + change).max(),
            (_most(near) + 2 * change.clip(0)).max() / aim + _DRIFT * distance,
            0 if distance else near.length,
        )

    def _nearest(self, fibers: Fibers, down: Down) -> Reading | None:
        """Among those that are equally near, the longest trial."""
        if not (readings := list(self._readings[down].values())):
            return None
        distances = np.abs(np.array([x.fibers for x in readings]) - fibers).sum(axis=1)
        return readings[int(np.lexsort(([-x.length for x in readings], distances))[0])]

    def _read(self, wanted: list[tuple[Fibers, Down]], length: int) -> list[Reading]:
        """The longest trial of each, which is at least of this length."""
        held = self._readings
        new = [(x, y) for x, y in wanted if x not in held[y] or held[y][x].length < length]
        for (fibers, down), outcome in zip(new, self._simulate(new, length), strict=True):
            reading, shorter = self._reading(fibers, down, length, outcome), held[down].get(fibers)
            if shorter and shorter.length == 1:
                self._luck[down] = (reading.level.max() + 0.1) / (shorter.level.max() + 0.1)
            held[down][fibers] = reading
        return [held[down][fibers] for fibers, down in wanted]

    def _reading(self, fibers: Fibers, down: Down, length: int, outcome: Outcome) -> Reading:
        network = self._problem.network
        return Reading(network, self._goal, self._pairs[down], fibers, length, outcome)


def _most(reading: Reading) -> Floats:
    """The level that the search allows for. With few losses, the interval says far too much."""
    if reading.length >= LENGTHS[-1]:
        return np.asarray(reading.level)
    return np.asarray(np.minimum(reading.high, 1.7 * reading.level))
