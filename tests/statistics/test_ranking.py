"""A ranking says only what the runs show."""

import numpy as np
import pytest
from simpy_rwa.statistics.ranking import Ranking, rank
from simpy_rwa.ui.dashboard.ranking import in_words, ranking_lines

from simpy_rwa.results.comparison import Binned
from simpy_rwa.scenario.document import Document
from simpy_rwa.scenario.resolving import resolve
from simpy_rwa.statistics.intervals import Bins
from tests.helpers import ROOT, SMALL


def made_up(random, factors):
    """Curves that share their busy spells. At load 2 about a hundred times as much is blocked."""
    spells = random.exponential(1, (2, 512)) * [[2], [200]]
    return {
        label: {
            load: Bins(10_000, 5_120_000, tuple(random.poisson(spells[load - 1] * factor)))
            for load, factor in enumerate(own, 1)
        }
        for label, own in factors.items()
    }


@pytest.mark.parametrize(
    ("factors", "words"),
    [
        ({"a": (1, 1), "b": (1, 1)}, "Too close to call: a and b (a tie)."),
        (
            {"a": (1, 1), "b": (0.05, 1)},
            "Least blocking first: b; then a. The lead is clear only at 1 Erlangs.",
        ),
        ({"a": (1, 1), "b": (0.5, 1.2)}, "Curves cross: b leads at 1 Erlangs, and a at 2."),
        (
            {"worst": (2, 2), "a": (1, 1), "b": (1, 1), "best": (0.5, 0.8)},
            "Least blocking first: best; then a and b (a tie); then worst.",
        ),
    ],
)
def test_the_words_are_true_on_nearly_every_seed(factors, words):
    random = np.random.default_rng(1)
    assert sum(in_words(rank(made_up(random, factors), 1)) == words for _ in range(200)) >= 190


def test_three_are_no_tie_if_one_of_them_is_ahead_of_another():
    words = in_words(Ranking(["a", "b", "c"], [1], {("a", "c"): [1]}))
    assert words == "No single order: a, b and c (a is ahead of c)."


def said_of(vary, factors):
    """``factors`` are by case, then algorithm."""
    cases = resolve("s", Document(SMALL | {"vary": vary}, ROOT), []).cases
    flat = {(i, label): own for i, each in enumerate(factors) for label, own in each.items()}
    curves = made_up(np.random.default_rng(1), flat)
    binned = {
        case: Binned(1, {label: curves[i, label] for label in factors[i]})
        for i, case in enumerate(cases)
    }
    return " ".join(map(str, ranking_lines(binned, 1000)))


def test_the_best_cases_are_named():
    factors = [{"x": (level, level)} for level in (4, 2, 2, 1, 8)]
    assert said_of({"fibers": [1, 2, 3, 4, 5]}, factors) == (
        "Of the 5 cases, the best: F=4. Best of the rest: F=2 and F=3 (a tie)."
    )
    assert said_of({"seed": [1, 2, 3, 4, 5]}, factors) == ""
    assert said_of([{"name": f"try {i}", "seed": i} for i in range(5)], factors) == ""


def test_those_who_tie_are_named_with_their_cases():
    tie, lead = {"x": (1, 1), "y": (1, 1), "z": (3, 3)}, {"x": (2, 2), "y": (1, 1), "z": (3, 3)}
    said = said_of({"seed": [1, 2, 3, 4]}, [tie, tie, lead, tie])
    assert said == (
        "Least blocking with seed=1; seed=2 and seed=4: x and y (a tie). "
        "Least blocking with seed=3: y."
    )


def test_a_load_that_was_too_short_to_rank_is_named():
    (case,) = resolve("s", Document(SMALL, ROOT), []).cases
    curves = made_up(np.random.default_rng(1), {"a": (1, 1), "b": (0.5, 2)})
    curves = {name: {1: points[1], 90_000: points[2]} for name, points in curves.items()}
    assert " ".join(map(str, ranking_lines({case: Binned(1, curves)}, 200))) == (
        "Least blocking first: b; then a. "
        "Runs at 90000 Erlangs were too short to rank, and may differ."
    )
