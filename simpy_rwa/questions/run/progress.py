"""How far a run has come."""

import time
from collections.abc import Hashable, Iterator
from dataclasses import replace

from simpy_rwa.output.answer import Table
from simpy_rwa.questions.measures import (
    BANDWIDTH,
    DROPPING,
    MEASURES,
    REQUESTS,
    UNAVAILABILITY,
    Measure,
)
from simpy_rwa.questions.status import QuestionProgress
from simpy_rwa.questions.tables import Entry, grid
from simpy_rwa.results.classes import sizes_differ
from simpy_rwa.results.finished import Cell, Sweep
from simpy_rwa.scenario.case import Scenario
from simpy_rwa.simulation.point import Outcome, Progress
from simpy_rwa.statistics.intervals import Estimate, as_seen

_SETTLED = 0.2  # the precision from which a point's variance says how long it will run
_LONG_RUN = 120  # seconds


class SweepProgress(QuestionProgress[Sweep]):
    phase = "Simulating"

    def __init__(self, finished: Sweep) -> None:
        super().__init__(finished)
        self.expected: dict[Cell, int] = {}  # requests, of each point that this run computes
        self.running: dict[Cell, Progress] = {}
        self._work: dict[Cell, tuple[float, int]] = {}  # seconds spent, and requests served in them
        self._first_seen: dict[Cell, tuple[float, int]] = {}

    def advance(self, cell: Cell, latest: Progress) -> None:
        """Note how far a running point has come."""
        now = time.monotonic()
        since, served = self._first_seen.setdefault(cell, (now, latest.served))
        if latest.served < served:  # its worker died, and it has started again
            since, served = self._first_seen[cell] = now, latest.served
        self.running[cell], self.expected[cell] = latest, latest.expected
        self._work[cell] = now - since, latest.served - served

    def finish(self, cell: Cell, outcome: Outcome, served: int) -> None:
        """Note that a point has ended, after so many requests with its warm-up."""
        self.running.pop(cell, None)
        self.expected[cell], self._work[cell] = served, (outcome.seconds, served)
        self.finished = self.finished.adding(cell, outcome)

    @property
    def in_view(self) -> tuple[Cell, Progress] | None:
        return next(iter(self.running.items()), None)

    @property
    def tally(self) -> str:
        return f"{len(self.finished.answers)} of {len(self.finished.asked)} runs done"

    @property
    def fraction(self) -> float | None:
        """Of the time. A point that has not begun is taken to be like the last of its kind."""
        if not self._work or any(map(self._is_open_ended, self.running)):
            return None
        paces = {_kind(cell): x / served for cell, (x, served) in self._work.items() if served}
        usual = sum(paces.values()) / len(paces) if paces else 1.0
        lengths = {cell.load: self.expected[cell] for cell in self._work}
        done = whole = 0.0
        for cell, requests in self.expected.items():
            if cell.case.settings.precision and cell not in self._work:
                requests = min(requests, lengths.get(cell.load, min(lengths.values())))
            served = self.running[cell].served if cell in self.running else 0
            pace = paces.get(_kind(cell), usual)
            done += pace * (requests if cell in self.finished.answers else served)
            whole += pace * requests
        return done / whole if whole else None

    def _is_open_ended(self, cell: Cell) -> bool:
        """Whether ``precision`` will stop the point, and it is too early to tell when."""
        wanted, so_far = cell.case.settings.precision, self.running[cell].measured
        return bool(wanted and (not so_far or so_far.precision > max(2 * wanted, _SETTLED)))

    def tables(self) -> Iterator[Table]:
        scenario, asked = self.finished.scenario, self.finished.asked
        focus = asked.index(self.in_view[0]) if self.in_view else None
        units = scenario.load_units
        unit = f"Erlangs per {units[0]}" if len(units) == 1 else "Erlangs"
        entries = [
            Entry(x.case.values, x.algorithm.label, x.case.load_per(x.load, units[0]))
            if len(units) == 1
            else Entry(x.case.values, x.algorithm.label, x.load)
            for x in asked
        ]
        for measure in shown_measures(scenario):
            cells = [self._figure(cell, measure) for cell in asked]
            table = grid(measure, list(zip(entries, cells, strict=True)), unit, focus)
            yield replace(table.filled(), title=f"{table.title} so far")

    def _figure(self, cell: Cell, measure: Measure) -> Estimate | str:
        if not (point := self.finished.answers.get(cell) or self.running.get(cell)):
            return "·"
        found = {
            REQUESTS: point.estimate,
            BANDWIDTH: point.by_class.bandwidth if point.by_class else point.estimate,
            DROPPING: point.survival.dropping if point.survival else None,
            UNAVAILABILITY: point.availability.network if point.availability else None,
        }[measure]
        if found and cell.case.replay:
            found = as_seen(found.value)
        return measure.scaled(found) or ("warming up" if cell in self.running else "")

    def hint(self, seconds: float) -> str:
        # A user's rule may be plain Python, which then takes the time on either engine.
        slow = (
            x.case.settings.engine == "simpy" and not x.algorithm.rules.user_rules
            for x in self.running
        )
        if seconds > _LONG_RUN and any(slow):
            return "`engine: compiled` gives the same results many times faster."
        return ""


def shown_measures(scenario: Scenario) -> list[Measure]:
    """The scenario's own measure, and one other if it has more to show."""
    failing = [case for case in scenario.cases if case.strikes]
    others = {
        REQUESTS: True,
        UNAVAILABILITY: any(case.waits for case in failing),
        DROPPING: failing,
        BANDWIDTH: sizes_differ(scenario),
    }
    wanted = [MEASURES[scenario.measure], *(x for x, applies in others.items() if applies)]
    return list(dict.fromkeys(wanted))[:2]


def _kind(cell: Cell) -> Hashable:
    """The same for points that are simulated at about the same speed."""
    case, algorithm = cell.case, cell.algorithm
    return case.network, case.settings.engine, case.failures, algorithm.rules, algorithm.routes
