"""The pictures of ``risks``: a sorted bar chart, and a map."""

from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from simpy_rwa.errors import listed
from simpy_rwa.output.charts.canvas import both_kinds, caption, figure
from simpy_rwa.output.charts.network_map import plot_network
from simpy_rwa.output.numbers import share
from simpy_rwa.output.text import shortened, wrapped
from simpy_rwa.questions.measures import MEASURES
from simpy_rwa.questions.risks.answer import intact_of
from simpy_rwa.results.reading import Row, read_record, read_table, reading, subtitle
from simpy_rwa.scenario.case import case_label
from simpy_rwa.scenario.values import flow
from simpy_rwa.statistics.intervals import Estimate

_MOST_BARS, _MOST_PANELS, _ACROSS, _LONGEST_NAME = 24, 6, 3, 28
_COLOURS = {"link": "#56B4E9", "group": "#E69F00", "node": "#009E73"}
_INTACT: Any = {"color": "#B2182B", "linestyle": "--", "linewidth": 1}
_CUT_OFF: Any = {"fc": "white", "ec": "#B2182B", "hatch": "////", "linewidth": 0.8}
_LOSS = "Share blocked or cut off"
_UNSEEN = 0.05  # of the axis; a shorter bar gets its figure in writing
_FIGURES = ("blocking", "ci_low", "ci_high")
Panel = tuple[str, str, str]  # a ranking's case, algorithm and load


def draw(folder: Path, to: Path, x: str | None) -> list[Path]:
    return draw_risks(folder, both_kinds(to, "risks"), both_kinds(to, "risk_map"))


def main_chart(folders: list[Path], x: str | None, paths: list[Path]) -> None:
    draw_risks(folders[0], paths, [])


def draw_risks(folder: Path, bars: list[Path], drawn: list[Path]) -> list[Path]:
    """Save the bars in ``bars``, and the map in ``drawn`` unless that is empty."""
    record = read_record(folder / "risks.json")
    texts = ("algorithm", "risk", "kind", "caution", *_FIGURES)
    rows = read_table(folder / "risks.csv", texts, ("load", "cut_off", "intact"), "risks.json")
    with reading(folder / "risks.csv", "risks.json"):
        measure = MEASURES[record.get("measure", "requests")]
        for row in rows:
            found, intact = measure.of(row), intact_of(row, measure)
            ends = map(str, (found.value, found.low, found.high)) if found else [""] * 3
            row |= dict(zip(_FIGURES, ends, strict=True))
            row |= {"intact": intact and intact.value, "of": measure.key}
        featured = record["featured"]
        _plot_bars(rows, _panel_of(featured), record["title"], subtitle(record), bars)
        if drawn:
            _plot_map(featured, record["title"], drawn)
    return bars + drawn


def _panel_of(row: Row) -> Panel:
    return case_label(row["case"]), row["algorithm"], flow(row["load"])


def _heading(panel: Panel) -> str:
    return ", ".join(filter(None, (*panel[:2], f"{panel[2]} Erlangs")))


def _plot_map(featured: dict[str, Any], title: str, paths: list[Path]) -> None:
    links = list(zip(featured["blocking"], featured["cut_off"], strict=True))
    harm = [_loss(*link) for link in links]
    bridges = {i: _cuts_off(part) for i, (_, part) in enumerate(links) if part}
    heading = f"{title}\n{_heading(_panel_of(featured))}"
    heading += "\nDashed links cut traffic off: it has no path while they are down" * bool(bridges)
    heading += "\nNo request that had a path was blocked" * (not any(featured["blocking"]))
    meaning = f"{_LOSS if bridges else 'Blocking'} with this link down"
    plot_network(
        featured["map"],
        harm,
        heading,
        meaning,
        paths,
        max(harm) or 1,
        of_shares=True,
        marked=bridges,
    )


def _loss(blocking: float, cut_off: float) -> float:
    """As a share of all requests. Blocking is a share of those that still have a path."""
    return cut_off + (1 - cut_off) * blocking


def _cuts_off(part: float) -> str:
    return f"cuts off {share(part)}"


def _hatched(row: Row) -> float:
    """Every node cuts off its own traffic. As bars, that would hide all the links."""
    return 0.0 if row["kind"] == "node" else float(row["cut_off"])


def _length(row: Row) -> float:
    return _loss(float(row["blocking"] or 1), _hatched(row))


def _plot_bars(
    rows: list[Row], featured: Panel, title: str, summary: str, paths: list[Path]
) -> None:
    rankings: dict[Panel, list[Row]] = {}
    for row in rows:
        rankings.setdefault(_panel_of(row), []).append(row)
    for ranking in rankings.values():
        ranking.sort(key=_length, reverse=True)
    panels = _chosen(list(rankings), featured)
    shown = [rankings[panel][:_MOST_BARS] for panel in panels]
    across = 2 if len(panels) == 4 else min(len(panels), _ACROSS)
    down, tallest = -(-len(panels) // across), max(map(len, shown))
    size = max(6.5, 3.8 * across), 1.5 + down * (0.7 + 0.19 * max(tallest, 5))
    with figure(paths, size) as canvas:
        for place, (panel, own) in enumerate(zip(panels, shown, strict=True), 1):
            axes = canvas.add_subplot(down, across, place)
            _draw_ranking(axes, own)
            axes.set_title(wrapped(_heading(panel), int(12 * size[0] / across)), fontsize=9)
        kinds = [kind for kind in _COLOURS if any(x["kind"] == kind for y in shown for x in y)]
        keys = [Patch(color=_COLOURS[kind], label=f"a {kind} is down") for kind in kinds]
        if any(_hatched(row) for own in shown for row in own):
            keys.append(Patch(label="cut off: no path is left", **_CUT_OFF))
        line = Line2D([], [], label="no failure", **_INTACT)
        columns = 3 if len(keys) > 3 else 4
        canvas.legend(
            handles=[*keys, line], loc="outside lower center", ncols=columns, frameon=False
        )
        notes = _notes([rankings[panel] for panel in panels], len(rankings))
        caption(canvas, title, "\n".join([f"{summary}; the thin bars are 95% intervals", *notes]))


def _chosen(panels: list[Panel], featured: Panel) -> list[Panel]:
    """All if they are few. Else those at the featured load, the featured case's first."""
    if len(panels) <= _MOST_PANELS:
        return panels
    near = [panel for panel in panels if panel[2] == featured[2]]
    kept = sorted(near, key=lambda x: (x != featured, x[0] != featured[0]))[:_MOST_PANELS]
    return [panel for panel in near if panel in kept]


def _draw_ranking(axes: Axes, rows: list[Row]) -> None:
    ends = [_draw_bar(axes, place, row) for place, row in enumerate(rows)]
    axes.axvline(rows[0]["intact"], clip_on=False, zorder=3, **_INTACT)
    names = [shortened(x["risk"], _LONGEST_NAME) if _hatched(x) else _name(x) for x in rows]
    axes.set_yticks(range(len(rows)), names, fontsize=8)
    cuts_off = any(map(_hatched, rows))
    meaning = wrapped(_LOSS, 20) if cuts_off else f"Share of {rows[0]['of']} blocked"
    axes.set(ylim=(len(rows) - 0.4, -0.6), xlabel=meaning)
    zeros = [float(x["ci_high"]) for x in rows if x["blocking"] and not float(x["blocking"])]
    right = max(axes.get_xlim()[1], 3 * max(zeros, default=0))  # room for their words
    axes.set_xlim(0, right)
    box = {"fc": "white", "ec": "none", "pad": 1}
    for place, (row, end) in enumerate(zip(rows, ends, strict=True)):
        if words := _words(row, cuts_off and end < _UNSEEN * right):
            at = (end if end < right / 2 else 0), place  # a long bar has its words on it
            axes.annotate(
                words, at, (4, 0), textcoords="offset points", va="center", size=7, bbox=box
            )
    axes.locator_params(axis="x", nbins=4)
    axes.xaxis.set_major_formatter(lambda value, _: share(max(value, 0)))
    axes.set_axisbelow(True)
    axes.grid(True, axis="x", linewidth=0.4, color="0.88")


def _draw_bar(axes: Axes, place: int, row: Row) -> float:
    """First the traffic that is cut off, and then what is blocked. Returns where it ends."""
    if cut_off := _hatched(row):
        axes.barh(place, cut_off, 0.72, **_CUT_OFF)
    if not row["blocking"]:
        return cut_off
    value, low, high = (_loss(float(row[column]), cut_off) for column in _FIGURES)
    whiskers = [[max(0, value - low)], [max(0, high - value)]]
    look = {"elinewidth": 0.8, "capsize": 2, "capthick": 0.8}
    colour = _COLOURS[row["kind"]]
    axes.barh(place, value - cut_off, 0.72, cut_off, color=colour, xerr=whiskers, error_kw=look)
    return high


def _words(row: Row, too_short: bool) -> str:
    """What a bar cannot show by its length."""
    if _hatched(row):
        return _cuts_off(row["cut_off"])
    if not row["blocking"]:
        return "no traffic left"
    blocking, low, high = (float(row[column]) for column in _FIGURES)
    written = share(Estimate(blocking, low, high, low == 0, short=False))
    return written if too_short or not blocking else ""


def _name(row: Row) -> str:
    name = shortened(row["risk"], _LONGEST_NAME)
    return name + (f" ({_cuts_off(row['cut_off'])})" if row["cut_off"] else "")


def _notes(rankings: list[list[Row]], count: int) -> list[str]:
    """What the bars leave out."""
    rows = [row for ranking in rankings for row in ranking]
    hidden = [row for ranking in rankings for row in ranking[_MOST_BARS:]]
    unseen = dict.fromkeys(_name(x) for x in hidden if x["cut_off"] and x["kind"] != "node")
    unsound = any({"short", "cold"} & set(row["caution"].split()) for row in rows)
    notes = {
        f"The worst {_MOST_BARS} of {max(map(len, rankings))} risks": hidden,
        f"{len(rankings)} of the {count} rankings in risks.csv": len(rankings) < count,
        "Each panel has its own scale": len(rankings) > 1,
        "A node's bar leaves out the traffic that it cuts off": any(
            x["kind"] == "node" for x in rows
        ),
        f"Not shown: {listed(unseen, 3)}": unseen,
        "Some runs are too short to trust: see the table's caution column": unsound,
    }
    return [". ".join(said)] if (said := [text for text, holds in notes.items() if holds]) else []
