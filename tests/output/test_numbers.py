"""A number says no more than was measured."""

import math
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from simpy_rwa.output.numbers import amount, change, share
from simpy_rwa.statistics.intervals import Estimate, as_seen
from tests.output.reading import agrees, numbers_in

WIDTHS = st.floats(-4, 0.5).map(lambda power: 10**power)


def around(value, width):
    return Estimate(value, value / (1 + width), value * (1 + width), False, False)


@pytest.mark.parametrize(("words", "powers"), [(share, (-10, -0.7)), (amount, (-3, 7))])
@given(st.data(), WIDTHS)
def test_a_figure_has_the_digits_that_its_interval_supports(words, powers, data, width):
    figure = around(10 ** data.draw(st.floats(*powers)), width)
    agrees(text := words(figure), figure.value, figure.low, figure.high)
    half, (_, last_digit) = figure.high - figure.value, numbers_in(text)[0]
    if "±" in text:
        assert min(half / 15, 1) <= last_digit * 1.001
        assert last_digit <= half
    else:  # a digit for each end
        assert [len(re.sub(r"e.*|\D", "", x).strip("0")) for x in text.split(" to ")] == [1, 1]


@pytest.mark.parametrize(
    ("figure", "text"),
    [
        (Estimate(9.5e-5, 5e-6, 1.85e-4, False, False), "0.0005% to 0.02%"),
        (Estimate(0, 0, 7.91e-4, True, False), "under 0.08%"),
        (Estimate(1e-7, 0, 2.01e-6, True, False), "under 2.1e-6"),
        (as_seen(0), "0%"),
        (as_seen(0.99999), "99.9%"),
        (as_seen(1), "100%"),
    ],
)
def test_limits_and_extremes_are_not_rounded_away(figure, text):
    assert share(figure) == text


@given(st.floats(-4, 3), WIDTHS)
def test_a_change_has_a_direction_only_if_its_interval_has_one(power, width):
    text = change(ratio := around(10**power, width), "blocking")
    assert text.startswith("no clear") == (ratio.low <= 1 <= ratio.high)
    if not text.startswith("no clear"):
        assert ("less" in text) == (power < 0)
        assert not re.search(r"\b100% less|(?<![\d.])0%", text)
        ends = [x for x, _ in numbers_in(text)[1:]]
        low, high = sorted(x if "times" in text else 1 + math.copysign(x, power) for x in ends)
        assert (low <= ratio.low * 1.0001, ratio.high <= high * 1.0001) == (True, True)


@pytest.mark.parametrize(
    ("ratio", "text"),
    [
        (Estimate(0, 0, 0.205, True, False), "at least 79% less loss"),
        (Estimate(0, 0, 0.0014, True, False), "at least 99.8% less loss"),
        (Estimate(math.inf, 3.99, math.inf, True, False), "at least 3.9 times as much loss"),
        (Estimate(3, 0, math.inf, True, False), "too little loss to compare"),
        (as_seen(0.75), "25% less loss in this run"),
    ],
)
def test_a_change_with_no_sound_interval_says_so(ratio, text):
    assert change(ratio, "loss") == text
