"""Progress as plain lines, for pipes and CI."""

import sys
import time
from typing import Self

from simpy_rwa.errors import printable
from simpy_rwa.study.status import Status
from simpy_rwa.ui.panels import plan_text
from simpy_rwa.ui.words import blocking_text, engine_hint, load_text, pace

_QUIET_SECONDS = 5


class PlainProgress:
    def __init__(self) -> None:
        self._phase = ""
        self._told: set[object] = set()
        self._last = time.monotonic()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        pass

    def update(self, status: Status) -> None:
        for name, planning in status.plans.items():
            if planning.plan and self._first(f"plan {name}"):
                self.notice(f"routes {name}: {plan_text(planning)}")
        if status.phase != self._phase:
            self._phase = status.phase
            starting = f"{status.scenario.name}: {status.scenario.summary()}"
            self.notice(starting if status.phase == "starting" else status.phase)
        for cell in status.cells:
            if cell.outcome and not cell.reused and self._first(cell):
                result = blocking_text(cell.outcome.estimate, wide=True)
                where = f"{cell.algorithm.label} at {load_text(cell.load)} Erlangs"
                self.notice(f"{where}: {result}  {pace(status)}")
        for search in status.searches:
            if search.capacity and self._first(search):
                found = f"{search.capacity.load:.5g} Erlangs"
                self.notice(f"{search.algorithm.label} blocks {search.blocking:g} at {found}")
        if (hint := engine_hint(status)) and self._first(hint):
            self.notice(hint)
        if time.monotonic() - self._last > _QUIET_SECONDS:
            open_plans = [f"{n}: {plan_text(p)}" for n, p in status.plans.items() if not p.plan]
            self.notice(
                f"{status.phase} {status.fraction:.0%}  {'; '.join(open_plans) or pace(status)}"
            )

    def notice(self, text: str) -> None:
        print(printable(text), file=sys.stderr, flush=True)
        self._last = time.monotonic()

    printed = notice

    def _first(self, subject: object) -> bool:
        new = subject not in self._told
        self._told.add(subject)
        return new
