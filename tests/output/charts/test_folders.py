"""The figures of folders that the commands wrote."""

import re

import numpy as np
import pytest

from tests.helpers import ROOT, cli, rows, write_scenario
from tests.output.charts.geometry import curves, lines, texts, watching

QUICK = {"engine": "compiled", "requests": 5000, "algorithms": ["fwl"]}


def plotted(folder, *args):
    with watching(saving="--out" in args) as figures:
        cli(folder, "plot", *args)
    assert [fault for figure in figures for fault in figure.faults] == []
    return figures


@pytest.mark.parametrize("per_wavelength", [True, False])
def test_blocking_against_w_is_one_panel_with_a_curve_for_each_policy(tmp_path, per_wavelength):
    cases = [{"wavelengths": w, "traffic.loads": [11 * w]} for w in (8, 16, 32, 64)]
    totals = write_scenario(tmp_path, fibers=1, engine="compiled", vary=cases)
    name = ROOT / "scenarios" / "against_w.yaml" if per_wavelength else totals
    settings = "--set", "requests=20000", "--set", "algorithms=[mcr, fwl]"
    cli(tmp_path, "run", name, *settings, "--out", "o")
    blocking, *others = plotted(tmp_path, "o")
    (axes,) = blocking.axes
    table = rows(tmp_path / "o/results.csv")
    for curve, label in zip(curves(axes), ("mcr sp", "fwl sp"), strict=True):
        own = [x for x in table if x["algorithm"] == label]
        shares = [float(x["blocking"]) if float(x["ci_low"]) else np.nan for x in own]
        assert list(curve[:, 0]) == [8, 16, 32, 64]
        assert curve[:, 1] == pytest.approx(shares, nan_ok=True)
    assert list(lines(axes, "bound")[0].get_xdata()) == [8, 16, 32, 64]
    said = " ".join(texts(blocking))
    assert ("11 Erlangs per wavelength; NSFNET" if per_wavelength else "64 (704)") in said
    assert all("NSFNET" in " ".join(texts(figure)) for figure in (blocking, *others))


def test_cases_go_by_their_names(tmp_path):
    names = [f"_plan ${i}$" for i in range(7)]
    vary = [{"name": name, "fibers": 1 + i % 2, "seed": i} for i, name in enumerate(names)]
    scenario = write_scenario(tmp_path, **QUICK, traffic={"loads": [90]}, vary=vary)
    cli(tmp_path, "run", scenario, "--out", "o")
    (axes,) = plotted(tmp_path, "o")[0].axes
    ranked = sorted(rows(tmp_path / "o/results.csv"), key=lambda row: -float(row["blocking"]))
    assert [x.get_text() for x in axes.get_yticklabels()] == [row["name"] for row in ranked]


def test_a_folder_of_risks_is_drawn_alone_and_has_no_axis_to_choose(tmp_path):
    scenario = write_scenario(tmp_path, **QUICK, topology="ring4", traffic={"loads": [20]})
    cli(tmp_path, "risks", scenario, "--out", "r")
    bars, _ = plotted(tmp_path, "r")
    lengths = [bar.get_width() for bar in bars.axes[0].patches]
    assert lengths == pytest.approx([float(x["blocking"]) for x in rows(tmp_path / "r/risks.csv")])
    (alone,) = plotted(tmp_path, "r", "--out", "bars.pdf")
    assert texts(alone) == texts(bars)
    assert (tmp_path / "bars.pdf").read_bytes().startswith(b"%PDF")
    assert "Leave out --x load" in cli(tmp_path, "plot", "r", "--x", "load", status=2).stderr
    assert "Plot each folder alone" in cli(tmp_path, "plot", "r", "r", status=2).stderr


def test_a_bridge_that_blocks_nothing_is_the_longest_bar_and_the_darkest_link(tmp_path):
    links = [["A", "B"], ["B", "C"], ["C", "A"], ["C", "D"]]  # 6 of the 12 pairs have D
    scenario = write_scenario(tmp_path, **QUICK, topology={"links": links}, traffic={"loads": [1]})
    cli(tmp_path, "risks", scenario, "--out", "r")
    bars, network = plotted(tmp_path, "r")
    first = bars.axes[0].patches[0]
    assert (bars.axes[0].get_yticklabels()[0].get_text(), first.get_width()) == ("C-D", 0.5)
    assert first.get_hatch()
    assert "cuts off 50%" in texts(bars)
    assert "cuts off 50%" in texts(network)
    assert network.axes[0].collections[0].get_colors().sum(axis=1).argmin() == 3


def test_a_figure_for_a_paper_lacks_only_the_title_and_the_small_print(tmp_path):
    scenario = write_scenario(tmp_path, **QUICK, description="Mine", traffic={"loads": [90]})
    cli(tmp_path, "run", scenario, "--out", "o")
    bare = plotted(tmp_path, "o", "--no-title")
    for without, usual in zip(bare, plotted(tmp_path, "o"), strict=True):
        assert not re.search("Mine|NSFNET", " ".join(texts(without)))
        assert "Mine" in texts(usual)
        assert without.axes[0].get_ylabel() == usual.axes[0].get_ylabel()


def test_the_figure_of_availability_has_each_class(tmp_path):
    classes = [{"name": "gold", "recovery": "dedicated"}, {"name": "plain"}]
    traffic, failures = {"loads": [10], "classes": classes}, {"mttf": 20, "mttr": 0.5}
    scenario = write_scenario(tmp_path, **QUICK, traffic=traffic, failures=failures, outage="wait")
    cli(tmp_path, "run", scenario, "--out", "o")
    axes = plotted(tmp_path, "o")[-1].axes[0]
    assert [x.get_text() for x in axes.get_xticklabels()] == ["fwl sp", "gold", "plain"]
    table = rows(tmp_path / "o/results.csv") + rows(tmp_path / "o/classes.csv")
    expected = [(i, float(row["unavailability"])) for i, row in enumerate(table)]
    assert np.vstack(curves(axes)) == pytest.approx(np.array(expected))


def test_with_named_cases_each_class_has_its_own_symbol(tmp_path):
    traffic = {"loads": [90], "classes": [{"name": name} for name in "abc"]}
    vary = [{"name": "today"}, {"name": "plan", "fibers": 1}]
    settings = QUICK | {"algorithms": ["fwl", "llr"], "traffic": traffic, "vary": vary}
    cli(tmp_path, "run", write_scenario(tmp_path, **settings), "--out", "o")
    *_, classes, _ = plotted(tmp_path, "o")
    for axes in classes.axes:
        looks = [(x.lines[0].get_marker(), x.lines[0].get_color()) for x in axes.containers]
        assert len(set(looks)) == len(looks) >= 3
