"""Progress as plain lines, for pipes and CI."""

import sys
import time
from typing import Self

from simpy_rwa.errors import printable
from simpy_rwa.study.status import Status
from simpy_rwa.ui.dashboard.panels import plan_text
from simpy_rwa.ui.words import blocking_text, engine_hint, pace, point_name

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
        for key, planning in status.plans.items():
            if planning.plan and self._first(key):
                self.notice(f"routes {planning.routes.name}: {plan_text(planning)}")
        if status.phase != self._phase:
            self._phase = status.phase
            starting = f"{status.scenario.name}: {status.scenario.summary()}"
            self.notice(starting if status.phase == "starting" else status.phase)
        for cell, outcome in status.sweep.answers.items():
            if cell in status.expected and self._first(cell):
                result = blocking_text(outcome.estimate, wide=True)
                if cell.case.failures and (survival := outcome.survival):
                    result += f", dropped {survival.dropped:,} of {survival.hit:,} hit"
                self.notice(f"{point_name(cell)}: {result}  {pace(status)}")
        for target, capacity in status.capacities.answers.items():
            if self._first(target):
                found = f"{capacity.load:.5g} Erlangs"
                name = target.case.named(target.algorithm.label)
                self.notice(f"{name} blocks {target.blocking:g} at {found}")
        if status.stage and self._first(status.stage):
            self.notice(status.stage)
        for target, design in status.designs or ():
            if self._first((target, design.fibers)):
                self.notice(f"{target.algorithm.label}: a design that costs {design.cost:,.0f}")
        if (hint := engine_hint(status)) and self._first(hint):
            self.notice(hint)
        if time.monotonic() - self._last > _QUIET_SECONDS:
            open_plans = [
                f"{x.routes.name}: {plan_text(x)}" for x in status.plans.values() if not x.plan
            ]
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
