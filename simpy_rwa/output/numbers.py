"""Numbers in words. Each has no more digits than its interval supports."""

import math
from collections.abc import Callable

from simpy_rwa.output.answer import Column, Content
from simpy_rwa.statistics.intervals import Estimate, as_seen

_LEAST_PERCENT = 1e-5  # smaller shares are written like 2.1e-6
_VAGUE = 0.5  # of an estimate. An interval wider than this is given by its two ends


def cell_text(cell: Content, column: Column) -> str:
    if cell is None or isinstance(cell, str):
        return cell or ""
    if column.kind == "change" and isinstance(cell, Estimate):
        return change(cell, column.noun)
    if column.kind == "given" and not isinstance(cell, Estimate):
        return given(cell)
    return share(cell) if column.kind == "share" else amount(cell)


def given(number: float) -> str:
    """A number that was not measured, with all its digits."""
    return f"{number:,.10g}"


def share(figure: Estimate | float) -> str:
    """A share of 1, in percent unless it is tiny.

    >>> [share(Estimate(x, 0.9 * x, 1.1 * x, False, False)) for x in (0.023, 0.0044, 2.1e-6)]
    ['2.3% ±0.2', '0.44% ±0.04', '2.1e-6 ±0.2e-6']
    >>> share(Estimate(9.5e-5, 2e-5, 1.85e-4, False, False)), share(0.64)
    ('0.002% to 0.02%', '64%')
    """
    figure = figure if isinstance(figure, Estimate) else as_seen(figure)
    size = figure.high if figure.is_limit else figure.value
    if not 0 < size < _LEAST_PERCENT:
        return _measured(figure, 100, "%", "")
    power = math.floor(math.log10(size))
    return _measured(figure, 10.0**-power, f"e{power}", f"e{power}")


def amount(figure: Estimate | float) -> str:
    if isinstance(figure, Estimate):
        return _measured(figure, 1, "", "")
    return f"{figure:,.0f}" if figure >= 100 or figure == int(figure) else _digits(figure, 3)


def _measured(figure: Estimate, scale: float, unit: str, unit_of_error: str) -> str:
    value, low, high = (scale * x for x in (figure.value, figure.low, figure.high))
    half = max(high - value, value - low)
    if not figure.steady or half <= 0:
        # A share is 100% only if it is all.
        return _digits(value, 3, math.floor if 99.9 < value < 100 else round) + unit
    if figure.is_limit:
        return f"under {_digits(high, 2, math.ceil)}{unit}"
    if half > _VAGUE * value:
        return f"{_digits(low, 1, math.floor)}{unit} to {_digits(high, 1, math.ceil)}{unit}"
    return f"{_within(value, half)}{unit} ±{_within(half, half)}{unit_of_error}"


def _digits(value: float, count: int, rounded: Callable[[float], int] = round) -> str:
    """To at most so many significant digits, with no exponent."""
    places = count - 1 - math.floor(math.log10(value)) if value else 0
    text = f"{rounded(round(value * 10.0**places, 9)) / 10.0**places:,.{max(0, places)}f}"
    return text.rstrip("0").rstrip(".") if places > 0 else text


def _within(value: float, error: float) -> str:
    """To the place of the error's first digit, or of its second if the first is a 1."""
    places = -math.floor(math.log10(error / 1.5))
    return f"{round(value, places):,.{max(0, places)}f}"


def change(ratio: Estimate, noun: str) -> str:
    """A multiple of some other amount, as a gain or a loss.

    >>> change(Estimate(0.86, 0.82, 0.9, False, False), "blocking")
    '14% less blocking (10% to 18%)'
    >>> change(Estimate(0.96, 0.92, 1.01, False, False), "blocking")
    'no clear difference (8% less to 1% more)'
    """
    value, low, high = ratio.value, ratio.low, ratio.high
    if not ratio.steady:
        if value in (0, 1, math.inf):
            words = {0: f"no {noun}", 1: f"the same {noun}", math.inf: f"more {noun}"}[value]
            return f"{words} in this run"
        return f"{_step(value)} {noun} in this run"
    if low <= 1 <= high:
        if low == 0 or high == math.inf:
            return f"too little {noun} to compare"
        return f"no clear difference ({_step(low)} to {_step(high)})"
    if low == 0 or high == math.inf:
        return f"at least {_step(low or high, math.floor)} {noun}"
    near, far = sorted((low, high), key=lambda x: abs(x - 1))
    if value >= 2:
        ends = f"{_digits(near, 2, math.floor)} to {_digits(far, 2, math.ceil)}"
        return f"{_digits(value, 2)} times as much {noun} ({ends})"
    return f"{_step(value)} {noun} ({_percent(near, math.floor)} to {_percent(far, math.ceil)})"


def _step(ratio: float, rounded: Callable[[float], int] = round) -> str:
    if ratio >= 2:
        return f"{_digits(ratio, 2, rounded)} times as much"
    return f"{_percent(ratio, rounded)} {'less' if ratio < 1 else 'more'}"


def _percent(ratio: float, rounded: Callable[[float], int] = round) -> str:
    """How far a ratio is from 1. It is 0% or 100% only if it is just that."""
    percent = round(100 * abs(ratio - 1), 9)
    if 0 < ratio < 0.01:
        left = _digits(100 * ratio, 1, lambda x: -rounded(-x))  # the more is left, the less is gone
        return f"{100 - float(left):.10g}%"
    return f"{_digits(percent, 1, rounded) if percent < 1 else rounded(percent)}%"


def compact(number: float) -> str:
    """``48,200``, ``7.1 million``."""
    return f"{_digits(number / 1e6, 2)} million" if number >= 1e6 else _digits(number, 2)


def duration(seconds: float) -> str:
    """A rough time."""
    for size, unit in ((86400, "days"), (3600, "hours"), (60, "min")):
        if seconds >= 1.5 * size:
            return f"{round(seconds / size):,} {unit}"
    return f"{math.ceil(seconds)} s"
