"""A local search for the cheapest fibers that meet a blocking, guided by simulation.

Every trial faces the same requests. A trial's utilisation says which links to try next, and the
trials of those say which change to make. The result is the best found, and not known to be optimal.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.network.network import Network
from simpy_rwa.network.widths import likeness
from simpy_rwa.simulation.point import Outcome

Fibers = tuple[int, ...]  # by span
Floats = NDArray[np.float64]
_TRIED = 8  # links, for each kind of change
LENGTHS = (1, 4, 12)  # of the trials of one design, until it is clear whether it will do
STRICTER = 0.97  # the aim, after a design failed on fresh requests
_EXCHANGES = 5  # in a row, to make up for one fiber fewer


@dataclass(frozen=True)
class FiberProblem:
    """What a design must carry, what fibers cost, and how many a link may have."""

    network: Network
    load: float
    blocking: float
    prices: Floats  # of a fiber, by span
    least: Fibers
    most: int

    def cost(self, fibers: Fibers) -> float:
        return round(float(self.prices @ fibers), 6)

    def allowed(self, fibers: Iterable[float]) -> Fibers:
        return tuple(np.clip(list(fibers), self.least, self.most).astype(int).tolist())


def first_guess(network: Network, erlangs: Floats) -> list[int]:
    """Fibers for each link's traffic, with little to spare."""
    most, size = network.by_span(erlangs), likeness(network).network.wavelengths
    return [int(x) for x in np.rint((most + 0.5 * np.sqrt(most)) / size)]


class Judge(Protocol):
    """What the search learns from trials."""

    def meets(self, fibers: Fibers) -> bool:
        """Whether a design will do. Its trials grow longer until that is clear."""

    def blocking(self, designs: list[Fibers], length: int = 1) -> Floats:
        """A figure for each design, to compare with the others and with the problem's blocking."""

    def order(self, fibers: Fibers, step: int) -> NDArray[np.int64]:
        """The spans, starting with those where ``step`` more fibers look like the best change."""

    @property
    def aim(self) -> float:
        """The blocking that will do, which may be a little stricter than the problem's."""


class NetworkJudge:
    """Judges by the blocking of the intact network alone.

    ``simulate(designs, length)`` runs trials; ``found`` hears of each design that will do.
    """

    def __init__(
        self,
        problem: FiberProblem,
        guess: Fibers,
        simulate: Callable[[list[Fibers], int], list[Outcome]],
        found: Callable[[Fibers, Outcome], None],
    ) -> None:
        self._problem, self._simulate, self._found = problem, simulate, found
        self._rejected: set[Fibers] = set()
        self._guess, self.aim = guess, problem.blocking
        self.failed = None  # no risk is ever down

    def guess(self, roomy: Fibers) -> Fibers:
        return self._guess

    def reject(self, fibers: Fibers, failed: object) -> Fibers:
        """It failed on other requests. Each rejection asks a little more, so that this ends.

        Returns the design to go on from: the first, since known trials cost nothing to retrace.
        """
        self._rejected.add(fibers)
        self.aim *= STRICTER
        return self._guess

    def meets(self, fibers: Fibers) -> bool:
        if fibers in self._rejected:
            return False
        for length in LENGTHS:
            (outcome,) = self._simulate([fibers], length)
            estimate = outcome.measured
            if not estimate.low <= self.aim < estimate.high:
                break
        if meets := estimate.value <= self.aim:
            self._found(fibers, outcome)
        return meets

    def blocking(self, designs: list[Fibers], length: int = 1) -> Floats:
        floor = self._problem.blocking / 100
        return np.array([x.measured.value + floor for x in self._simulate(designs, length)])

    def order(self, fibers: Fibers, step: int) -> NDArray[np.int64]:
        problem, now = self._problem, np.array(fibers)
        (outcome,) = self._simulate([fibers], 1)
        size = likeness(problem.network).network.wavelengths
        busy = problem.network.by_span(outcome.links.unpack()[0]) * now * size
        # Idle channels, in standard deviations of the busy ones: now, or after a removal.
        slack = ((now + min(step, 0)) * size - busy) / np.sqrt(busy + 1)
        # A link that costs e times as much is worth about half a deviation.
        return np.argsort(step * (slack + np.log(problem.prices + 1e-9) / 2), kind="stable")


class FiberSearch:
    def __init__(self, problem: FiberProblem, judge: Judge) -> None:
        self._problem, self._judge = problem, judge
        self._meets, self._blocking = judge.meets, judge.blocking

    def equal(self, start: int, likely: int) -> Fibers | None:
        """The fewest fibers that will do if all links get the same; no fewer than ``start`` can.

        It gives up far above both ``start`` and the ``likely`` number.
        """
        problem = self._problem

        def design(count: int) -> Fibers:
            return problem.allowed([count] * len(problem.least))

        low, high, step = start - 1, start, 1
        while not self._meets(design(high)):
            if high >= min(problem.most, 8 * max(start, likely) + 8):
                return None
            low, high, step = high, min(high + step, problem.most), 2 * step
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if self._meets(design(middle)) else (middle, high)
        return design(high)

    def cheapest(self, guess: Fibers, known: Fibers) -> Fibers:
        """From a ``guess`` that may not do, and a ``known`` design that does."""
        cost = self._problem.cost
        best = min(self._grown(guess, cost(known)) or known, known, key=cost)
        while cheaper := self._trimmed(best) or self._exchanged(best):
            best = cheaper
        return best

    def _enlarged(self, fibers: Fibers, many: bool) -> Fibers | None:
        """With the addition that helps most for its price; ``many`` lets it be on several links."""
        problem, (now,) = self._problem, self._blocking([fibers])
        options = self._changes(fibers, 1, many)
        gains = np.log(now) - np.log(self._blocking(options))
        prices = [max(problem.cost(option) - problem.cost(fibers), 1e-9) for option in options]
        # Where several additions gain about as much for their price, the larger saves steps.
        return options[int(np.argmax(gains / np.power(prices, 0.8)))] if options else None

    def _grown(self, fibers: Fibers | None, budget: float) -> Fibers | None:
        while fibers and not self._meets(fibers):
            far = self._blocking([fibers])[0] > 3 * self._problem.blocking
            fibers = self._enlarged(fibers, far)
            if fibers and self._problem.cost(fibers) > budget:
                return None
        return fibers

    def _trimmed(self, fibers: Fibers) -> Fibers | None:
        """With the removal that saves most for the blocking that it adds, and still will do."""
        problem, (now,) = self._problem, self._blocking([fibers])
        options = self._changes(fibers, -1, many=True)
        harms = dict(zip(options, self._blocking(options) - now, strict=True))

        def harm(option: Fibers) -> float:
            saving = problem.cost(fibers) - problem.cost(option)
            return float((max(harms[option], 0) + problem.blocking / 20) / saving)

        hopeful = [x for x in options if harms[x] + now < 1.2 * problem.blocking]
        hopeful.sort(key=harm)
        # On a large network, several that each do little harm are first tried together.
        together = (
            np.min(hopeful[:n], axis=0) for n in (6, 3) if 10 * n <= len(fibers) and hopeful
        )
        bold = list(map(problem.allowed, together))
        aim = self._judge.aim
        bold = [x for x, y in zip(bold, self._blocking(bold), strict=True) if y < 0.9 * aim]
        return next(filter(self._meets, bold + hopeful[:2]), None)

    def _exchanged(self, fibers: Fibers) -> Fibers | None:
        """Take a fiber away, and then move others: each time the best move not yet made."""
        problem, budget = self._problem, self._problem.cost(fibers)
        options, visited = self._changes(fibers, -1), set[Fibers]()
        for _ in range(_EXCHANGES + 1):
            options = [x for x in options if problem.cost(x) < budget and x not in visited]
            if not options:
                break
            # The two that look best get longer trials, since the best of many is partly luck.
            finalists = self._best(options)
            blocking = self._blocking(finalists, LENGTHS[1])
            visited.add(current := finalists[int(blocking.argmin())])
            if blocking.min() < 1.2 * problem.blocking and self._meets(current):
                return current
            more, fewer = (self._best(self._changes(current, step)) for step in (1, -1))
            moves = [np.add(a, b) - current for a in more for b in fewer]
            options = [*more, *map(problem.allowed, moves), *finalists]
        return None

    def _best(self, options: list[Fibers]) -> list[Fibers]:
        return [options[i] for i in np.argsort(self._blocking(options), kind="stable")[:2]]

    def _changes(self, fibers: Fibers, step: int, many: bool = False) -> list[Fibers]:
        """A fiber more on each of the tightest links, or one fewer on those with most to spare."""
        problem, now = self._problem, np.array(fibers)
        order = self._judge.order(fibers, step)
        free = now < problem.most if step > 0 else (now > problem.least) & (problem.prices > 0)
        links = order[free[order]].tolist()
        groups = [[link] for link in links[:_TRIED]]
        groups += [links[:n] for n in (3, 8, 24, 72) if many and 3 * n <= len(now)]
        changed = (now + step * np.isin(np.arange(len(now)), group) for group in groups if group)
        return list(dict.fromkeys(map(problem.allowed, changed)))
