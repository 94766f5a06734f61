"""The paper's figures, a panel for each scenario."""

from simpy_rwa.study.saved import read_record, read_rows
from simpy_rwa.ui.plots import draw_blocking, figure
from tests.paper.claims import PANELS

SPREADS = ["spread linear", "spread inverse"]
# The scenarios of Figs. 6 to 9 also run other route sets, for the verdicts alone.
BEST = ["fwl f2", "llr f2", *SPREADS]


def draw(number, results, paths):
    names = PANELS[number]
    columns = min(len(names), 2 if len(names) == 4 else 3)
    lines = -(-len(names) // columns)
    size = (7, 4.2) if len(names) == 1 else (max(8, 3.2 * columns), 2.9 * lines + 0.7)
    with figure(paths, size) as canvas:
        entries = {}
        for i, name in enumerate(names):
            axes = canvas.add_subplot(lines, columns, i + 1)
            rows = [
                row for row in read_rows(results / name) if number < 6 or row["algorithm"] in BEST
            ]
            entries |= draw_blocking(axes, rows, [])
            about = read_record(results / name / "run.json")["scenario"]["description"]
            axes.set_title(f"({'abcde'[i]}) " * (len(names) > 1) + about.split(": ")[1], fontsize=9)
            axes.locator_params(axis="x", nbins=4)
        canvas.legend(
            entries.values(),
            entries,
            loc="outside lower center",
            ncols=min(len(entries), 6 if len(entries) != 9 else 3),
            frameon=False,
            handlelength=3.5,
        )
