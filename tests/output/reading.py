"""Printed numbers, read back."""

import re
from decimal import Decimal

import pytest


def numbers_in(text):
    """Each number, with the worth of its last digit. An error is in its figure's percent."""
    scale = 0.01 if "%" in text else 1
    found = (Decimal(x.replace(",", "")) for x in re.findall(r"\d[\d,.]*(?:e-\d+)?", text))
    return [(scale * float(x), scale * 10.0 ** x.as_tuple().exponent) for x in found]


def agrees(text, value, low=None, high=None):
    """Assert that a text has a figure and its interval, to the digits that it shows."""
    (first, digit), *others = numbers_in(text)
    value, low, high = (float(value if x in (None, "") else x) for x in (value, low, high))
    if text.startswith("under"):
        assert low == 0 < high <= first * (1 + 1e-9) < 1.1 * high
    elif " to " in text:
        assert low / 2 < first <= low * (1 + 1e-9)
        assert high * (1 - 1e-9) <= others[0][0] < 2 * high
    else:
        half = max(high - value, value - low)
        # Large amounts end in zeros that are no digits.
        rounding = 0.501 * max(digit, half / 1.5 if digit == 1 else 0)
        assert first == pytest.approx(value, abs=rounding, rel=0 if half else 0.005), text
        assert [x for x, _ in others] == pytest.approx([half] if half else [], abs=rounding), text
