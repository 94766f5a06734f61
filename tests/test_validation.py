import pytest

from tests.measurements.validation.cases import CASES, TRIANGLES, Case, triangle
from tests.measurements.validation.coverage import QUICK
from tests.measurements.validation.slot_cases import CHAINS, SLOT_CASES
from tests.measurements.validation.theory import (
    erlang_b,
    first_fit_blocking,
    kaufman_roberts,
    product_form,
)


@pytest.mark.parametrize("case", CASES + SLOT_CASES[:3], ids=lambda case: case.name)
def test_agrees_with_an_outside_value(case):
    assert case.agrees(estimate := case.measure()), estimate


def test_the_tolerance_tells_the_closest_two_policies_apart():
    wrong = Case("", "", TRIANGLES[2, 2, 6]["mcr"], triangle("lsnlr", 2, 2, 6))
    assert not wrong.agrees(wrong.measure())


@pytest.mark.parametrize("trial", QUICK, ids=lambda trial: trial.name)
@pytest.mark.long
def test_intervals_are_honest(trial):
    assert trial.passes(*(shares := trial.run())), shares


def test_the_formulas_that_judge():
    assert erlang_b(4, 6) == pytest.approx(0.117162, abs=1e-6)
    assert product_form([6], [{0}, {0}], [1, 3]) == pytest.approx(erlang_b(4, 6))
    assert first_fit_blocking(13, {2: 4}) == pytest.approx({2: erlang_b(4, 6)})
    assert kaufman_roberts(4, {1: 2, 4: 0.5}) == pytest.approx(
        first_fit_blocking(4, {1: 2, 4: 0.5})
    )
    slots, _, erlangs, _, exact = CHAINS[0]
    assert [*first_fit_blocking(slots, erlangs).values()] == pytest.approx(exact, abs=1e-6)
