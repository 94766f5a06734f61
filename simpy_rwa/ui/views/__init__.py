"""One view for each question."""

from typing import Any

from simpy_rwa.study.status import QuestionProgress, Status
from simpy_rwa.ui.views.capacity import CapacityView
from simpy_rwa.ui.views.dimension import DimensionView
from simpy_rwa.ui.views.risks import RisksView
from simpy_rwa.ui.views.sweep import SweepView
from simpy_rwa.ui.views.view import View

VIEWS: tuple[View[Any], ...] = (SweepView(), DimensionView(), CapacityView(), RisksView())


def view_of(progress: QuestionProgress[Any]) -> View[Any]:
    return next(view for view in VIEWS if isinstance(progress, view.shows))


def hint(status: Status) -> str | None:
    """The advice, if any, of the question that is being worked on."""
    return view_of(status.progress).hint(status.progress, status) if status.progress else None
