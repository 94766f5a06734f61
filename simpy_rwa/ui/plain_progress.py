"""Progress as plain lines, for pipes and CI."""

import sys
import time
from collections.abc import Hashable
from typing import Self

from simpy_rwa.errors import printable
from simpy_rwa.study.route_loads import load_unit
from simpy_rwa.study.status import Status
from simpy_rwa.ui.dashboard.panels import plan_text
from simpy_rwa.ui.views import hint, view_of
from simpy_rwa.ui.views.view import first
from simpy_rwa.ui.words import pace

_QUIET_SECONDS = 5


class PlainProgress:
    def __init__(self) -> None:
        self._phase = ""
        self._told: set[Hashable] = set()
        self._last = time.monotonic()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        pass

    def update(self, status: Status) -> None:
        for key, planning in status.plans.items():
            if planning.plan and first(key, self._told):
                remark = load_unit(planning.routes.network).remark
                self.notice(f"routes {planning.routes.name}: {plan_text(planning)}{remark}")
        if status.phase != self._phase:
            self._phase = status.phase
            starting = f"{status.scenario.name}: {status.scenario.summary()}"
            self.notice(starting if status.phase == "starting" else status.phase)
        if progress := status.progress:
            for line in view_of(progress).news(progress, status, self._told):
                self.notice(line)
        if (advice := hint(status)) and first(advice, self._told):
            self.notice(advice)
        if time.monotonic() - self._last > _QUIET_SECONDS:
            open_plans = [
                f"{x.routes.name}: {plan_text(x)}" for x in status.plans.values() if not x.plan
            ]
            done = "" if status.fraction is None else f" {int(100 * status.fraction)}%"
            self.notice(f"{status.phase}{done}  {'; '.join(open_plans) or pace(status)}")

    def notice(self, text: str) -> None:
        print(printable(text), file=sys.stderr, flush=True)
        self._last = time.monotonic()

    printed = notice
