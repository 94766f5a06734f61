"""Numbers and users' text as they appear in the terminal."""

import math

from simpy_rwa.results.finished import Cell
from simpy_rwa.statistics.intervals import Estimate
from simpy_rwa.study.status import Status

MARKS = {"short": "!", "cold": "!", "capped": "+"}
UNBOUNDED = "The cut bound does not apply with failures, or to a replay."
UNBOUNDED_ON_SLOTS = "The cut bound does not apply to the cases with several widths."
_DOING = {"writing": "routes and tables", "drawing": "figures"}


def scientific(value: float, digits: int = 2) -> str:
    if value == 0:
        return "0"
    mantissa, exponent = f"{value:.{digits}e}".split("e")
    return f"{mantissa}e{int(exponent)}"


def only_a_limit(estimate: Estimate, wide: bool) -> bool:
    """Whether it is shown as an upper limit. ±100% or more would say nothing."""
    return estimate.steady and bool(estimate.few or (estimate.precision >= 0.995 and not wide))


def blocking_text(estimate: Estimate, wide: bool) -> str:
    if not estimate.steady:
        return scientific(estimate.blocking)
    if only_a_limit(estimate, wide):
        return f"< {scientific(estimate.high, 1)}"
    if wide:
        interval = f"[{scientific(estimate.low)}, {scientific(estimate.high)}]"
        return f"{scientific(estimate.blocking)} {interval}"
    percent = estimate.precision * 100
    spread = f"{percent:.0f}" if percent >= 1 else f"{math.ceil(percent * 10) / 10:g}"
    return f"{scientific(estimate.blocking)} ±{spread}%"


def load_text(load: float) -> str:
    return f"{load:.10g}"


def point_name(cell: Cell) -> str:
    return cell.case.named(f"{cell.algorithm.label} at {load_text(cell.load)} Erlangs")


def compact(number: float) -> str:
    """``48.2k``, ``7.1M``."""
    for size, suffix in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if number >= size * 0.9995:
            return f"{number / size:.3g}{suffix}"
    return f"{number:.0f}"


def clock(seconds: float) -> str:
    minutes, seconds = divmod(round(seconds), 60)
    hours, minutes = divmod(minutes, 60)
    return f"{hours}:{minutes:02}:{seconds:02}" if hours else f"{minutes}:{seconds:02}"


def duration(seconds: float) -> str:
    """A rough time."""
    for size, unit in ((86400, "days"), (3600, "hours"), (60, "min")):
        if seconds >= 1.5 * size:
            return f"{round(seconds / size):,} {unit}"
    return f"{math.ceil(seconds)} s"


def pace(status: Status) -> str:
    """Points done, requests a second and time left, as far as they are known."""
    parts = []
    if status.simulating and status.simulating.tally:
        parts.append(status.simulating.tally)
    if status.phase in _DOING:
        parts.append(_DOING[status.phase])
    if status.rate:
        parts.append(f"{compact(status.rate)} req/s")
    if (left := status.seconds_left) is not None:
        parts.append(f"about {duration(5 * math.ceil(left / 5))} left")
    return "  ".join(parts)
