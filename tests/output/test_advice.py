"""The closing lines and the progress claim only what was measured."""

import re
import shlex
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from simpy_rwa.ui.dashboard.causes import REPORTS
from simpy_rwa.ui.dashboard.cautions import caution_lines
from simpy_rwa.ui.dashboard.changes import change_cell
from simpy_rwa.ui.dashboard.closing import closing_lines
from simpy_rwa.ui.dashboard.panels import phase_line
from simpy_rwa.ui.dashboard.remedies import Invocation
from simpy_rwa.ui.words import blocking_text

from simpy_rwa.packed import Packed
from simpy_rwa.questions.dimension.designs import Designs
from simpy_rwa.questions.dimension.goal import Goal
from simpy_rwa.questions.dimension.progress import DimensionProgress
from simpy_rwa.questions.risks import effort
from simpy_rwa.questions.run.progress import SweepProgress
from simpy_rwa.questions.status import Status
from simpy_rwa.results.finished import Cell, Sweep, Target
from simpy_rwa.scenario.resolving import read_document, resolve
from simpy_rwa.simulation.point import CAUSES, Outcome, Progress
from simpy_rwa.statistics.intervals import Bins, Estimate, estimate
from simpy_rwa.statistics.paired import Difference
from tests.helpers import cli, rows, scenario, write_scenario

PARETO = {"loads": [70], "holding": {"distribution": "pareto", "shape": 1.5}}
CUT = [{"between": [8, 9], "at": 20}]


def made_up(cell, blocked, cause):
    """An outcome of 10,000 requests, in which the first pair lost a third of those blocked."""
    case, network = cell.case, cell.case.network
    steady = not (case.failures and case.failures.scripted)
    bins = Bins(100, 10_000, tuple(np.bincount(np.arange(blocked) * 37 % 100, minlength=100)))
    bins = replace(bins, steady=steady)
    pairs = np.zeros((4, len(network.pairs)))
    pairs[0], pairs[1] = 1000, blocked * 2 / 3 / len(network.pairs)
    pairs[1:3, 0] = blocked / 3, blocked / 6000
    return Outcome(
        estimate(bins, cell.load, case.memory),
        bins,
        capped=False,
        cold=False,
        unsharpened=False,
        mean_hops=2,
        utilisation=0.5,
        seconds=1,
        causes=tuple(blocked * (name == cause) for name in CAUSES),
        pairs=Packed.of(pairs),
        distances=Packed.of(pairs),
        links=Packed.of(np.full((2, len(network.ends)), 0.5)),
    )


def swept(made, blocked=300, causes=("no_wavelength",) * 9):
    cells = {
        Cell(case, algorithm, load): cause
        for case in made.cases
        for algorithm, cause in zip(case.algorithms, causes, strict=False)
        for load in case.settings.traffic.loads or [55.0]
    }
    return Sweep(made, {}, tuple(cells), {x: made_up(x, blocked, y) for x, y in cells.items()})


def said(sweep, run=None):
    return "\n".join(map(str, closing_lines(sweep, 80, 1, run)))


def command_in(text):
    found = re.search(r"simpy-rwa run .*", text.replace("\\\n", ""))
    return found and shlex.split(found[0])[1:]


def test_every_cause_has_words():
    assert set(REPORTS) == set(CAUSES)


@pytest.mark.parametrize(
    ("settings", "cause", "expected"),
    [
        ({}, "no_wavelength", "W=4, F=2, unidirectional, 14 converters: fwl sp"),
        (
            {"algorithms": [{"policy": "mcr", "label": "it's $x, 1"}, "priced"]},
            "no_wavelength",
            "14 converters: it's $x, 1",
        ),
        ({"algorithms": ["spread"]}, "no_wavelength", "W=2, F=4"),
        ({"algorithms": [{"policy": "fwl", "assignment": "rcl"}]}, "no_wavelength", "W=2, F=4"),
        ({"algorithms": [{"policy": "fwl", "recovery": "shared"}]}, "no_wavelength", "W=2, F=4"),
        ({"algorithms": ["least-loss"], "wavelengths": 3}, "no_wavelength", "W=3, F=3"),
        ({"vary": [{"seed": 1}, {"seed": 2}]}, "no_channel", "W=4, F=3"),
        ({"link_fibers": [{"between": [1, 2], "fibers": 3}]}, "no_backup", "W=5, F=2–3"),
        ({"algorithms": ["priced"]}, "refused", "priced ksp-16, alternate ksp-16"),
        ({"algorithms": ["least-loss"]}, "refused", "least-loss, spread linear"),
        ({"traffic": {"loads": "auto"}}, "no_channel", "[55.0]"),
    ],
)
def test_the_command_applies_the_remedy(tmp_path, settings, cause, expected):
    path = str(tmp_path / write_scenario(tmp_path, "my net.yaml", **settings))
    sweep = swept(resolve(*read_document(path)), causes=[cause] * 2)
    text = said(sweep, Invocation((path,), Path("o")))
    _, name, *options = command_in(text)
    assert options[-2] == "--out"
    assert options[-1] != "o"
    case = resolve(*read_document(name, options[1:-2:2])).cases[0]
    labels = ", ".join(each.label for each in case.algorithms)
    assert expected in f"{case.summary()}: {labels} {case.settings.traffic.loads}"
    assert "help" not in text


def test_more_fibers_are_tested_at_the_same_load(tmp_path):
    path = str(tmp_path / write_scenario(tmp_path, traffic={"loads": [9], "per": "channel"}))
    sweep = swept(resolve(*read_document(path)), causes=["no_channel"] * 2)
    _, name, *options = command_in(said(sweep, Invocation((path,), Path("o"))))
    case = resolve(*read_document(name, options[1:-2:2])).cases[0]
    assert "W=4, F=3" in case.summary()
    assert case.settings.traffic.loads == [9 * 4 * 2]


def test_the_command_runs_as_printed_and_keeps_the_overrides(tmp_path):
    name = write_scenario(tmp_path, fibers=1, wavelengths=8, engine="compiled")
    done = cli(tmp_path, "run", name, "--set", "traffic.loads=[77]")
    cli(tmp_path, *command_in(done.stdout))
    (row,) = rows(tmp_path / "results/s/converters/results.csv")
    assert (row["algorithm"], row["load"], row["no_wavelength"]) == ("fwl sp", "77", "0")
    assert len(rows(tmp_path / "results/s/results.csv")) == 2


def test_a_remedy_that_the_run_varied_is_not_offered():
    made = resolve("s", scenario().whole.document, [])
    made.document.data |= {"algorithms": ["fwl"], "vary": {"conversion": ["none", "full"]}}
    assert not command_in(said(swept(resolve("s", made.document, []))))


def test_ten_blocked_requests_give_no_cause_pair_or_remedy():
    text = said(swept(scenario().whole, 10))
    assert "blocked 10 requests, too few" in text
    assert not re.search("Worst|of blocked|simpy-rwa", text)
    text = said(swept(scenario().whole, 300))
    (point,) = re.findall(r"(.*): 100% of blocked requests", text)
    assert f"Fullest links ({point}): 1→2 is 50% in use, " in text
    assert "Worst pairs there: 1→2 has 10% of its requests blocked." in text


@pytest.mark.parametrize(("cause", "words"), [("no_backup", "found no"), ("refused", "were ref")])
def test_another_algorithms_own_cause_is_told(cause, words):
    text = said(swept(scenario().whole, causes=("no_channel", cause)))
    assert f"spread linear at 70 Erlangs: 100% of blocked requests {words}" in text


def test_where_nothing_was_blocked_the_load_should_rise():
    text = said(swept(scenario().whole, 0))
    assert "For ±" not in text
    assert "traffic.loads=auto" in command_in(text)


@pytest.mark.parametrize("settings", [{"traffic": PARETO}, {"failures": CUT}, {"precision": 0.9}])
def test_no_length_is_advised_where_it_would_not_help(settings):
    assert effort(swept(scenario().whole, 30), 1)
    assert effort(swept(scenario(**settings).whole, 30), 1) is None


def test_a_point_that_blocked_nothing_does_not_set_the_length():
    sweep = swept(scenario().whole, 30)
    first = sweep.asked[0]
    partly = sweep.adding(first, made_up(first, 0, ""))
    assert effort(partly, 1).requests == effort(sweep, 1).requests
    assert "at 3 of 4 points" in said(partly)


@pytest.mark.parametrize(
    ("settings", "caution", "words"),
    [
        ({}, "short", "7,000 requests"),
        (
            {"traffic": {"loads": 70, "holding": {"distribution": "lognormal", "cv": 7}}},
            "short",
            "175,000 requests",
        ),
        ({"traffic": PARETO}, "short", "no run is long enough"),
        ({"failures": {"mttf": 2099, "mttr": 1}}, "few_failures", "700,000 requests"),
        ({"failures": {"mttf": 1e9, "mttr": 1}}, "few_failures", "even at the limit"),
        ({"warmup": 1}, "cold", "set warmup: 10."),
        ({"traffic": PARETO}, "cold", "set warmup: 50000."),
    ],
)
def test_a_caution_gives_this_scenarios_figure(settings, caution, words):
    (line,) = caution_lines([(scenario(**settings).case, 70, [caution])])
    assert words in line.plain


def test_a_replay_is_not_told_to_count_more(tmp_path):
    lines = "".join(f"{i},1,2,1\n" for i in range(50))
    (tmp_path / "r.csv").write_text(f"time,source,destination,holding\n{lines}")
    made = scenario(tmp_path, traffic={"replay": "r.csv"})
    assert effort(swept(made.whole, 30), 1) is None
    assert "longer replay" in next(caution_lines([(made.case, 1, ["short"])])).plain


def test_no_interval_is_wider_than_its_estimate():
    assert blocking_text(Estimate(1e-3, 3e-4, 2.35e-3, False, False), False).startswith("< 2.")
    change = Difference(1000, 0.01, 0.03, 0.0165, 0.0435, False, False, 19)
    assert change_cell(change, 15)[0].strip() == "worse*"


@pytest.mark.parametrize(
    ("change", "half", "shown"),
    [(-100, 24.5, "-100 to -75%*"), (-94, 13.5, "-100 to -80%*"), (-80, 14, "-80 ±14%*")],
)
def test_no_change_in_blocking_goes_below_all_of_it(change, half, shown):
    ends = (x / 1e4 for x in (change, change - half, change + half))
    assert change_cell(Difference(1000, 0.01, *ends, False, False, 19), 15)[0].strip() == shown


def test_a_shared_cause_is_limited_to_some_runs_only_if_it_is():
    made = scenario(algorithms=["fwl", "mcr", "llr"])
    sweep = swept(made.whole, causes=("no_channel", "refused", "refused"))
    assert "That is also the main cause for llr sp." in said(sweep)
    last = sweep.asked[-1]
    sweep = sweep.adding(last, made_up(last, 300, "no_channel"))
    assert "main cause for llr sp, in some of the runs." in said(sweep)


def test_the_time_of_the_advice_includes_a_point_that_blocked_nothing():
    sweep = swept(scenario().whole, 30)
    first = sweep.asked[0]
    text = said(sweep.adding(first, replace(made_up(first, 0, ""), seconds=100)))
    assert "which blocked nothing and may not reach ±10%." in text


def times_left(monkeypatch, **settings):
    """What is shown, and the truth, each second of a run whose second algorithm is 20 × slower."""
    clock = SimpleNamespace(now=0.0, monotonic=lambda: clock.now)
    for module in ("status", "sweep.progress"):
        monkeypatch.setattr(f"simpy_rwa.questions.{module}.time", clock)
    sweep = swept(scenario(**settings).whole)
    status = Status(sweep.scenario)
    status.progress = progress = SweepProgress(replace(sweep, answers={}))
    progress.expected = dict.fromkeys(sweep.asked, 10_000)
    status.enter("simulating")
    for cell in sorted(sweep.asked, key=lambda cell: cell.load):
        seconds = 5 if cell.algorithm.label == "fwl sp" else 100
        for second in range(1, seconds + 1):
            clock.now += 1
            served = 10_000 * second // seconds
            progress.advance(cell, Progress(cell.load, served, 10_000, None, [], []))
            yield status.seconds_left, 210 - clock.now
        progress.finish(cell, replace(sweep.answers[cell], seconds=seconds), 10_000)


def test_a_time_left_is_right_or_is_not_shown(monkeypatch):
    shown = [(left, true) for left, true in times_left(monkeypatch) if left is not None]
    assert len(shown) > 180
    assert all(left == pytest.approx(true, rel=0.1, abs=1) for left, true in shown)
    assert all(left is None for left, _ in times_left(monkeypatch, precision=0.01))


def test_dimension_counts_its_trials_and_claims_no_share():
    made = scenario()
    status, asked = Status(made.whole), (Target(made.case, made.algorithms[0], 0.01),)
    status.progress = DimensionProgress(Designs(made.whole, {}, asked, goal=Goal(70, 0.01)))
    status.progress.trials = 248
    status.enter("dimensioning")
    assert "0/1 designs, 248 trials" in (line := phase_line(status, 80).plain)
    assert "%" not in line
