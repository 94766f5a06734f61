"""The runs behind a ranking of risks, as jobs for workers."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from simpy_rwa.questions.jobs import Report, simulate
from simpy_rwa.questions.risks.effort import states_to_strike
from simpy_rwa.questions.risks.harm import Blocking, Strikes
from simpy_rwa.questions.risks.points import with_risk_down
from simpy_rwa.simulation.point import CAUSES, Point
from simpy_rwa.statistics.intervals import Estimate, group_intervals, too_few

_CAUTIONS = ("few", "short", "cold", "capped")  # the others are about drops, and there are none
_BATCHES = 20


def blocking(point: Point, risk: int | None, *, report: Report) -> Blocking:
    """With a risk down, which must leave some traffic, or else intact."""
    own = replace(point, waits=False) if risk is None else with_risk_down(point, risk)
    assert own
    found = simulate(own, None, report=report)
    cautions = tuple(name for name in found.cautions if name in _CAUTIONS)
    bandwidth = found.by_class.bandwidth if found.by_class else None
    no_backup = found.causes[CAUSES.index("no_backup")]
    return Blocking(
        found.estimate, found.measured, found.bins, cautions, bandwidth, no_backup, found.inputs
    )


def strikes(point: Point, risks: tuple[int, ...], *, report: Report) -> Strikes:
    from simpy_rwa.simulation.strikes import strike_states

    states = states_to_strike(point.load)
    counts, inputs = strike_states(point, risks, states, report)
    batches = np.add.reduceat(counts, np.arange(_BATCHES) * states // _BATCHES)
    held, *struck = batches.transpose(2, 0, 1)
    hit, lost = (dict(zip(risks, _shares(x, held, point.load), strict=True)) for x in struck)
    return Strikes(hit, lost, inputs)


def _shares(
    part: NDArray[np.int64], whole: NDArray[np.int64], load: float
) -> list[Estimate | None]:
    """From counts by batch and risk."""
    lows, highs = group_intervals(part, whole, np.full(part.shape[1], load)).tolist()
    totals = part.sum(axis=0).tolist(), whole.sum(axis=0).tolist(), too_few(part).tolist()
    return [
        Estimate(some / every, low, high, few, short=False) if every else None
        for some, every, few, low, high in zip(*totals, lows, highs, strict=True)
    ]
