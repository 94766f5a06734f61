"""Curves and bars. The results are made up, so nothing is simulated."""

import xml.etree.ElementTree as ET
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

from simpy_rwa.output.charts.bars import draw_bars
from simpy_rwa.output.charts.chart import Bound, Chart, Value, save
from simpy_rwa.output.charts.marks import Mark
from simpy_rwa.output.charts.records import small_print
from simpy_rwa.questions.run.figures import class_chart
from tests.output.charts.geometry import curves, lines, texts, watching

ODD_NAMES = (
    "_hidden",
    "$5 or $6",
    r"$\nothing_{",
    "東京と大阪を結ぶ幹線" * 4,
    "long " * 60,
    "a\x1b<b>",
)


def value(y, algorithm="a", load=10, **case):
    return Value(case | {"algorithm": algorithm, "load": load}, y, 0.9 * y, 1.1 * y)


@pytest.fixture
def drawn(tmp_path):
    """Draws a chart, and checks that nothing on it overprints or is cut off."""

    def draw(values, x=None, title="title", **options):
        with watching() as figures:
            save(Chart(values, "Blocking", **options), [tmp_path / "a.png"], title, "details", x)
        assert figures[0].faults == []
        return figures[0]

    return draw


def against_w(loads=(11,)):
    return [
        value(share * load / w / 11, name, load * w, wavelengths=w)
        for w in (8, 16, 32, 64)
        for name, share in (("a", 0.5), ("b", 0.2))
        for load in loads
    ]


def test_a_key_is_the_axis_though_each_case_has_its_own_load(drawn):
    figure = drawn(against_w())
    (axes,) = figure.axes
    for curve, share in zip(curves(axes), (0.5, 0.2), strict=True):
        assert curve == pytest.approx(np.array([(w, share / w) for w in (8, 16, 32, 64)]))
    assert {"8 (88)", "64 (704)"} <= set(texts(figure))


def test_with_several_loads_in_each_case_a_panel_has_the_loads_of_one_rank(drawn):
    figure = drawn(against_w((9, 11)), "wavelengths")
    for axes, load in zip(figure.axes, (9, 11), strict=True):
        assert axes.get_xticklabels()[0].get_text() == f"8\n({8 * load})"
        assert curves(axes)[0][0] == pytest.approx([8, 0.5 * load / 88])


def test_the_algorithm_is_the_axis_though_each_case_has_its_own_load(drawn):
    figure = drawn(against_w(), "algorithm")
    points = np.vstack([curve for axes in figure.axes for curve in curves(axes)])
    assert sorted(points[:, 1]) == pytest.approx(sorted(x.y for x in against_w()))
    assert {"64 wavelengths", "704 Erlangs"} <= set(texts(figure))


def test_a_run_with_one_load_is_drawn_against_its_algorithms(drawn):
    figure = drawn([value(0.1, "a"), value(0.1, "b")])
    assert [x.get_text() for x in figure.axes[0].get_xticklabels()] == ["a", "b"]
    assert "10 Erlangs; details" in texts(figure)


def test_the_legend_has_one_entry_for_the_bounds_of_all_panels(drawn):
    places = [{"description": f"n{n}", "load": 10 * n + i} for n in (1, 2) for i in range(3)]
    values = [value(0.1, name, **place) for place in places for name in "ab"]
    bounds = [Bound(place, 0.05) for place in places]
    (legend,) = drawn(values, bounds=bounds).legends
    assert ["bound" in x.get_text() for x in legend.get_texts()] == [False, False, True]


def bars_from_the_top(axes):
    labels = {round(x.get_position()[1]): x.get_text() for x in axes.get_yticklabels()}
    bars = sorted(axes.patches, key=lambda bar: -bar.get_window_extent().y0)
    return [(labels[round(x.get_center()[1])], x.get_x() + x.get_width()) for x in bars]


def test_many_cases_with_no_order_are_sorted_bars(drawn):
    shares = {f"net {i}": (1 + i * 7 % 20) / 100 for i in range(20)}
    figure = drawn([value(y, topology=name) for name, y in shares.items()])
    names, lengths = zip(*bars_from_the_top(figure.axes[0]), strict=True)
    assert list(names) == sorted(shares, key=shares.get, reverse=True)
    assert lengths == pytest.approx([shares[name] for name in names])


def test_of_too_many_bars_the_ends_are_kept_and_the_figure_says_so(drawn):
    figure = drawn([value((i + 1) / 400, topology=f"n{i}") for i in range(300)])
    bars = bars_from_the_top(figure.axes[0])
    assert (bars[0][0], bars[-1][0], len(bars)) == ("n299", "n0", 60)
    assert any("30 highest and the 30 lowest of 300" in text for text in texts(figure))


def test_a_bar_of_zero_and_an_upper_limit_are_written_out(drawn):
    values = [value(10.0**-i, topology=f"n{i}") for i in range(1, 7)]
    limit = value(0, topology="limit")._replace(high=2e-5)
    assert {"0%", "under 0.002%"} <= set(texts(drawn([*values, limit, value(0, topology="zero")])))


@pytest.mark.parametrize("bound", [790, 1500])
def test_a_bars_figure_is_on_its_bar_and_not_beside_the_bound(bound):
    axes = Figure(figsize=(4, 3)).subplots()
    loads = [Mark(i, load, load - 2, load + 2) for i, load in enumerate((785, 760, 730, 500))]
    draw_bars(axes, "abcd", {"": loads}, False, "bound", dict.fromkeys(range(4), bound))
    axes.figure.draw_without_rendering()
    shortest = axes.transData.transform((500, 0))[0]
    boxes = [text.get_window_extent() for text in axes.texts]
    assert len(boxes) == 4
    assert all(axes.bbox.x0 < box.x0 < box.x1 < shortest for box in boxes)


def test_a_few_names_are_not_joined_by_lines(drawn):
    (axes,) = drawn([value(0.1, name, topology=net) for net in "xyz" for name in "ab"]).axes
    assert {each.lines[0].get_linestyle() for each in axes.containers} == {"None"}
    assert len({x for curve in curves(axes) for x in curve[:, 0]}) == 6


def test_a_zero_is_marked_under_all_else_on_a_logarithmic_axis(drawn):
    figure = drawn([value(y, load=load) for load, y in ((1, 0), (2, 1e-3), (3, 0.1))])
    (axes,) = figure.axes
    (zero,) = lines(axes, "zero")
    x, y = zero.get_transform().transform(zero.get_xydata())[0]
    assert axes.get_yscale() == "log"
    assert x == pytest.approx(axes.transData.transform((1, 1))[0])
    assert axes.bbox.y0 < y < axes.transData.transform((2, 0.9e-3))[1] - zero.get_markersize()
    assert "exactly 0" in texts(figure)


@pytest.mark.parametrize("loads_of_b", [(10, 30, 50), (10, 20, 50)])
def test_no_line_between_points_dips_under_the_bound(drawn, loads_of_b):
    def bound(load):
        return np.exp(-100 / load)  # concave on a logarithmic axis, as Erlang B is

    loads = {"a": (10, 30, 50), "b": loads_of_b}
    values = [value(1.01 * bound(load), name, load) for name in loads for load in loads[name]]
    bounds = [Bound({"load": load}, bound(load)) for load in range(10, 51)]
    (axes,) = drawn(values, bounds=bounds).axes
    (line,) = lines(axes, "bound")
    between = np.linspace(10, 50, 200)

    def heights(points):
        return np.interp(between, points[:, 0], np.log(points[:, 1]))

    for curve in curves(axes):
        assert all(heights(curve) > heights(line.get_xydata()))
    assert line.get_ydata() == pytest.approx(bound(np.array(line.get_xdata())))


@pytest.mark.parametrize("span", [1.02, 1.5, 3, 20, 60, 1e7])
def test_a_logarithmic_axis_has_two_labels_at_least(drawn, span):
    (axes,) = drawn([value(0.0015), value(0.0015 * span, load=11)]).axes
    low, high = axes.get_ylim()
    labels = axes.get_yticklabels(which="both")
    assert sum(bool(x.get_text()) and low <= x.get_position()[1] <= high for x in labels) >= 2


CROWDS = {
    "close numbers": [value(0.1, wavelengths=w) for w in (1, 2, 1000, 1001, 1002, 1003, 4000)],
    "long numbers": [value(0.1, load=1234567.25 + i / 8) for i in range(5)],
    "own loads": [value(1 / w, load=1234.5 * w, wavelengths=w) for w in range(2, 42)],
    "pairs of keys": [value(0.1, wavelengths=2**i, fibers=2 ** (11 - i)) for i in range(12)],
    "algorithms": [value(0.1 / i, f"policy number {i}", x) for i in range(1, 31) for x in (1, 2)],
    "panels": [
        value(0.001 * w * load, name, 1000 * load, wavelengths=w, topology=f"net {n} " * 9)
        for w in (8, 16, 32)
        for n in range(3)
        for name in "abc"
        for load in (1, 2)
    ],
    "bars in panels": [
        value(0.01 * (n + 1), name, load, topology=f"network {n} " * 9)
        for n in range(8)
        for name in "ab"
        for load in (1, 2, 3)
    ],
    "limits": [
        value(0, name, load)._replace(high=1e-4) for name in "abcdef" for load in range(1, 4)
    ],
    "one point": [value(0.1)],
}


@pytest.mark.parametrize("crowd", CROWDS)
def test_nothing_overprints_or_is_cut_off(drawn, crowd):
    assert drawn(CROWDS[crowd]).faults == []


PLACES = {
    "legend": lambda name, i: {"algorithm": name, "load": i},
    "bars": lambda name, i: {"topology": name, "algorithm": f"a{i}"},
    "panels": lambda name, i: {"description": name, "load": i + 10 * len(name), "algorithm": "a"},
}


@pytest.mark.parametrize("where", PLACES)
def test_names_stay_text(tmp_path, where):
    values = [value(0.1 * i, **PLACES[where](name, i)) for name in ODD_NAMES for i in (1, 2)]
    with watching(saving=True) as figures:
        save(Chart(values, "y"), [tmp_path / "a.svg"], " ".join(ODD_NAMES), "details")
    assert figures[0].faults == []
    written = list(ET.parse(tmp_path / "a.svg").getroot().itertext())
    for name in (*ODD_NAMES[:3], r"a\x1b<b>"):
        assert name in written
        assert name in texts(figures[0])


def test_a_pdf_has_no_type_3_font_and_no_date(tmp_path):
    save(Chart(against_w(), "y"), [tmp_path / "a.pdf"], "title", "details")
    content = (tmp_path / "a.pdf").read_bytes()
    assert b"/FontFile2" in content
    assert b"/Type3" not in content
    assert b"/CreationDate" not in content


def test_the_legend_says_what_an_arrow_saw(drawn):
    values = [value(0.1, "a"), value(0, "b")._replace(high=0.2)]
    figure = drawn(values, of_blocking=True)
    assert "upper limit only: nothing was blocked" in texts(figure)
    values[1] = values[1]._replace(y=0.01)
    assert "no requests were blocked" in " ".join(texts(drawn(values, of_blocking=True)))
    assert "blocked" not in " ".join(texts(drawn(values)))


def test_the_whisker_of_a_lone_point_does_not_fill_its_panel(drawn):
    low, high = drawn([value(0.01)]).axes[0].get_ylim()
    assert np.log(1.1 / 0.9) < 0.2 * np.log(high / low)


def test_dozens_of_classes_are_drawn_by_bit_rate_or_else_by_number():
    point = {"case": {}, "algorithm": "a", "load": 5.0}
    rows = [point | {"class": f"c{i}", "blocking": "0.1" if i else ""} for i in range(20)]
    rates = {f"c{i}": 10.0 * (i + 1) for i in range(20)}
    places = [x.place["bit rate"] for x in class_chart(rows, rates).values]
    assert places == list(np.arange(20, 201, 10))  # the first class had no request
    assert class_chart(rows, {"c3": 40.0}).values[0].place["class number"] == 2


@pytest.mark.parametrize("panels", [1, 4])
def test_arrows_of_upper_limits_end_inside_the_axes(drawn, panels):
    places = [{"algorithm": f"a{i}", "class": f"c{n}"} for i in range(5) for n in range(panels)]
    limits = [value(0, load=1, **place)._replace(high=1e-4) for place in places]
    figure = drawn(limits + [value(0.1, load=2, **place) for place in places])
    arrows = [(x, line) for x in figure.axes for line in x.lines if 1e-4 in list(line.get_ydata())]
    assert len(arrows) == 5 * panels
    for axes, line in arrows:
        points = (axes.transData.transform((1, 1e-4))[1] - axes.bbox.y0) * 72 / figure.dpi
        assert points > line.get_markersize() / 2


@pytest.mark.parametrize("caution", ["cold", "short"])
def test_a_figure_tells_a_short_warm_up_from_a_short_run(caution):
    _, words = small_print([Path("a")], [{}], [{"caution": caution}])
    assert ("warm-up" in words, "too short" in words) == (caution == "cold", caution == "short")
