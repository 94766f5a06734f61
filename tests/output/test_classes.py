"""What the screen and the figures say of classes. The outcomes are made up, so nothing compiles."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from rich.cells import cell_len
from simpy_rwa.ui.dashboard.classes import grouped
from simpy_rwa.ui.dashboard.remedies import Invocation

from simpy_rwa.output.charts import chart
from simpy_rwa.output.terminal.dashboard import frame
from simpy_rwa.questions.risks.figures import _words
from simpy_rwa.questions.run.figures import class_chart
from simpy_rwa.questions.run.progress import SweepProgress
from simpy_rwa.questions.status import Status
from simpy_rwa.simulation.findings import ByClass
from simpy_rwa.simulation.point import Progress
from simpy_rwa.statistics.intervals import Estimate
from tests.helpers import scenario
from tests.output.test_advice import command_in, made_up, said, swept

RING = {"links": [{"between": [i, i % 4 + 1], "km": 500} for i in range(1, 5)]}
RATES = {"gbps": {"from": 25, "to": 100, "step": 1}}
TWO = {"classes": [{"name": "[red]thin"}, {"name": "wide\x1b[2J", "slots": 4}]}


def around(share):
    return Estimate(share, 0.9 * share, 1.1 * share, False, False)


def classed(traffic, bandwidths=(0.1, 0.2, 0.3, 0.4), cause="fragmented", **settings):
    """Each algorithm blocks more requests than the one before. Class i loses i + 1 of 1,000."""
    usual = {"topology": RING, "wavelengths": 40, "algorithms": ["ksp-ff", "ff-ksp", "fwl", "mcr"]}
    usual |= {"modulations": "deeprmsa"} if "gbps" in traffic else {}
    sweep = swept(scenario(**usual | settings, traffic={"loads": [5, 6, 7, 8], **traffic}).whole)
    for cell in sweep.asked:
        place, count = cell.case.place_of(cell.algorithm), len(cell.case.network.classes)
        blocked = tuple(range(1, count + 1))
        shares = tuple(around(x / 1000) for x in blocked)
        found = ByClass(around(bandwidths[place]), shares, (1000,) * count, blocked)
        if cell.case.failures:  # and drops 2% of the rest
            dropped = tuple((1000 - x) / 50 for x in blocked)
            found = replace(found, dropped=dropped, dropping=(around(0.02),) * count)
        outcome = made_up(cell, 1000 + 300 * place, cause)
        sweep = sweep.adding(cell, replace(outcome, by_class=found))
    return sweep


def test_the_closing_lines_fit_and_a_group_has_its_own_counts_and_no_interval():
    lines = said(classed(RATES)).split("\n")
    assert sum(-(-cell_len(line) // 80) for line in lines) <= 22
    assert any(line.startswith("Bandwidth blocking") for line in lines)
    at = next(i for i, line in enumerate(lines) if line.startswith("Blocking by class"))
    ranges = [(int(a), int(b)) for a, b in re.findall(r"(\d+)–(\d+) Gb/s", lines[at])]
    assert [rate for a, b in ranges for rate in range(a, b + 1)] == list(range(25, 101))
    expected = [((a + b) / 2 - 24) / 1000 for a, b in ranges]
    for line in lines[at + 1 : at + 4]:
        assert list(map(float, line.split()[-len(ranges) :])) == pytest.approx(expected)


def test_classes_of_one_bit_rate_are_never_in_two_groups():
    members = [{"name": f"c{i}", "gbps": 100 - 10 * (i // 3), "slots": 1} for i in range(15)]
    classes = scenario(traffic={"loads": [5], "classes": members}).network.classes
    first, second = grouped(classes, 2)
    assert (first.name, first.members) == ("60–80 Gb/s", list(range(6, 15)))
    assert (second.name, second.members) == ("90–100 Gb/s", list(range(6)))


@pytest.mark.parametrize("settings", [{}, {"failures": {"mttf": 10, "mttr": 1}}])
def test_the_dashboard_shows_a_running_points_classes_as_text(settings):
    sweep = classed(TWO, **settings)
    cell, outcome = next(iter(sweep))
    status = Status(sweep.scenario)
    status.progress = SweepProgress(replace(sweep, answers={}))
    status.progress.expected = dict.fromkeys(sweep.asked, 10)
    status.enter("simulating")
    status.progress.advance(cell, Progress(5, 1, 10, None, [], [], by_class=outcome.by_class))
    screen = frame(status, 80, 24).plain
    assert re.search(r"\[red\]thin +wide\\x1b\[2J\nA ksp-ff.* ~1.00e-3±10% +~2.00e-3±10%", screen)


def test_a_winner_that_turns_away_wide_requests_is_not_hidden():
    def words(bandwidths):
        return said(classed(TWO, bandwidths, algorithms=["fwl", "mcr"])).replace("\n", " ")

    assert "Ranked by request blocking. Least blocking first: fwl sp" in words((0.2, 0.1))
    assert "differs. mcr sp blocks less of it than fwl sp" in words((0.2, 0.1))
    assert "differs" not in words((0.2, 0.19))  # the intervals overlap
    assert "differs" not in words((0.1, 0.2))
    assert not re.search("(?i)bandwidth|request blocking|class", said(swept(scenario().whole)))


@pytest.mark.parametrize(
    ("traffic", "settings", "cause", "words", "change"),
    [
        (TWO, {"algorithms": ["spread"]}, "no_wavelength", "the same slots", "fibers=3"),
        (TWO, {}, "no_channel", "too few idle slots", "fibers=3"),
        ({}, {"reach": 600}, "no_channel", "met a full link", "fibers=3"),
        ({}, {"reach": 600}, "out_of_reach", "no route in reach", "conversion=full"),
        ({}, {"reach": 600, "conversion": "full"}, "out_of_reach", "no route in reach", None),
        ({}, {"reach": 400}, "out_of_reach", "Single links on those routes are too long", None),
    ],
)
def test_causes_and_remedies_suit_the_grid(traffic, settings, cause, words, change):
    text = said(classed(traffic, cause=cause, **settings))
    assert words in text
    assert "cut bound" not in text
    assert change in command_in(text) if change else not command_in(text)


def test_dozens_of_classes_are_drawn_by_bit_rate_or_else_by_number():
    point = {"case": {}, "algorithm": "a", "load": 5.0}
    rows = [point | {"class": f"c{i}", "blocking": "0.1" if i else ""} for i in range(20)]
    rates = {f"c{i}": 10.0 * (i + 1) for i in range(20)}
    places = [x.place["bit rate"] for x in class_chart(rows, rates).values]
    assert places == list(np.arange(20, 201, 10))  # the first class had no request
    assert class_chart(rows, {"c3": 40.0}).values[0].place["class number"] == 2


@pytest.mark.parametrize("traffic", [TWO, RATES])
def test_blocking_and_dropping_by_class_each_say_what_they_are(traffic):
    lines = said(classed(traffic, failures={"mttf": 10, "mttr": 1})).split("\n")
    at = next(i for i, line in enumerate(lines) if line.startswith("Dropping by class, 8 Erlangs"))
    assert lines[at - 5].startswith("Blocking by class, 8 Erlangs")
    assert set(re.findall(r"\d\.\d+e-\d", " ".join(lines[at + 1 : at + 5]))) == {"2.00e-2"}


def test_the_dashboard_says_what_it_cuts():
    six = ["ksp-ff", "ff-ksp", "fwl", "mcr", "llr", "fplc"]
    sweep = classed(TWO, [0.1] * 6, algorithms=six, failures={"mttf": 10, "mttr": 1})
    status = Status(sweep.scenario)
    status.progress = SweepProgress(replace(sweep, answers={}))
    status.progress.expected = dict.fromkeys(sweep.asked, 10)
    status.enter("simulating")
    title, *lines = frame(status, 60, 24).plain.split("\n")
    assert title.endswith("…")
    assert not any(line.endswith("─…") for line in lines)
    at = next(i for i, line in enumerate(lines) if line.startswith("By class"))
    shown = sum(bool(re.match("[A-F] ", line)) for line in lines[at:])
    assert lines[at - 1].startswith(f"Showing {shown} of 6 algorithms")


def test_a_remedy_replaces_the_override_of_its_key():
    run = Invocation(("s", "--set", "fibers=2", "--engine", "simpy", "--set", "seed=2"), Path("o"))
    words = command_in(said(classed(TWO, cause="no_channel"), run))
    assert words[1:-2] == ["s", "--engine", "simpy", "--set", "seed=2", "--set", "fibers=3"]


@pytest.mark.parametrize("panels", [1, 4])
def test_arrows_of_upper_limits_end_inside_the_axes(tmp_path, monkeypatch, panels):
    drawn, save = [], Figure.savefig
    monkeypatch.setattr(Figure, "savefig", lambda x, *a, **k: drawn.append(x) or save(x, *a, **k))
    values = [
        chart.Value({"algorithm": f"a{i}", "class": f"c{n}", "load": load}, *figures)
        for i in range(5)
        for n in range(panels)
        for load, figures in ((1, (0, 0, 1e-4)), (2, (0.1, 0.09, 0.11)))
    ]
    chart.save(chart.Chart(values, "y"), [tmp_path / "a.png"], "title", "small\nprint")
    arrows = [
        (x, line) for x in drawn[0].axes for line in x.lines if 1e-4 in list(line.get_ydata())
    ]
    assert len(arrows) == 5 * panels
    for axes, line in arrows:
        points = (axes.transData.transform((1, 1e-4))[1] - axes.bbox.y0) * 72 / drawn[0].dpi
        assert points > line.get_markersize() / 2


def test_a_figure_tells_a_short_warm_up_from_a_short_run():
    cold, short = (_words([Path("a")], [{}], [{"caution": x}])[1] for x in ("cold", "short"))
    assert ("warm-up" in cold, "too short" in cold) == (True, False)
    assert ("warm-up" in short, "too short" in short) == (False, True)
