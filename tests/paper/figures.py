"""The paper's figures, a panel for each scenario."""

from simpy_rwa.results.comparison import Binned
from simpy_rwa.results.reading import read_record, read_rows
from simpy_rwa.ui.figures.blocking import draw_blocking, figure
from tests.paper.claims import PANELS

SPREADS = ["spread linear", "spread inverse"]
# The scenarios of Figs. 6 to 9 also run other route sets, for the verdicts alone.
BEST = ["fwl f2", "llr f2", *SPREADS]


def draw_ratios(axes, folder, rows, baseline):
    """For curves that lie too close to tell apart."""
    paired = {(x["algorithm"], x["load"]): x for x in Binned.read(folder).against(baseline)}
    columns = {"blocking": "difference", "ci_low": "ci_low", "ci_high": "ci_high"}
    ratios = []
    for row in rows:
        x = paired.get((row["algorithm"], row["load"]))
        own = {k: 1 + x[name] / x["baseline_blocking"] if x else 1 for k, name in columns.items()}
        ratios.append(row | own)
    draw_blocking(axes, ratios, [])
    axes.set_yscale("linear")
    axes.set_ylabel(f"Blocking, as a multiple of that of {baseline}")
    axes.set_title("(b) the same, with paired intervals", fontsize=9)


def draw(number, results, paths):
    names = PANELS[number]
    columns = 3 if len(names) > 4 else 2
    lines = -(-len(names) // columns)
    size = (9, 5) if len(names) == 1 else (max(8, 3.2 * columns), 2.9 * lines + 0.7)
    with figure(paths, size) as canvas:
        entries = {}
        for i, name in enumerate(names):
            axes = canvas.add_subplot(lines, columns, i + 1)
            rows = [
                row for row in read_rows(results / name) if number < 6 or row["algorithm"] in BEST
            ]
            entries |= draw_blocking(axes, rows, [])
            about = read_record(results / name / "run.json")["scenario"]["description"]
            axes.set_title(f"({'abcde'[i]}) {about.split(': ')[1]}", fontsize=9)
            axes.locator_params(axis="x", nbins=4)
        if len(names) == 1:
            draw_ratios(canvas.add_subplot(1, 2, 2), results / names[0], rows, "fwl f2")
        canvas.legend(
            entries.values(),
            entries,
            loc="outside lower center",
            ncols=min(len(entries), 6 if len(entries) != 9 else 3),
            frameon=False,
            handlelength=3.5,
        )
