"""The paper's figures, a panel for each case."""

from itertools import groupby

from simpy_rwa.output.charts import chart
from simpy_rwa.output.charts.arrangement import arrange
from simpy_rwa.output.charts.canvas import figure
from simpy_rwa.questions.measures import REQUESTS
from simpy_rwa.questions.run.figures import chart_of, ratio_chart
from simpy_rwa.results.comparison import changes, read_bins
from simpy_rwa.results.reading import read_record, read_rows

# The scenarios of Figs. 6 to 9 also run other route sets, for the verdicts alone.
BEST = ["fwl f2", "llr f2", "spread linear", "spread inverse"]


def draw(number, folder, paths):
    rows = [row for row in read_rows(folder) if number < 6 or row["algorithm"] in BEST]
    title = read_record(folder / "run.json")["title"]
    panels = {
        about.split(": ")[1]: chart_of(list(own), REQUESTS)
        for about, own in groupby(rows, lambda row: row.get("description", title))
    }
    alone = len(panels) == 1
    if alone:  # its curves lie too close to tell apart
        panels["the same, with paired intervals"] = ratio_chart(
            changes(read_bins(folder), "fwl f2")
        )
    columns = 3 if len(panels) > 4 else 2
    lines = -(-len(panels) // columns)
    with figure(paths, (9, 5) if alone else (max(8, 3.2 * columns), 2.9 * lines + 0.7)) as canvas:
        entries = {}
        for i, (about, panel) in enumerate(panels.items()):
            axes = canvas.add_subplot(lines, columns, i + 1)
            plan = arrange([value.place for value in panel.values], "load")
            entries = chart.draw(axes, panel, plan, panel.values) | entries
            axes.set_title(f"({'abcde'[i]}) {about}", fontsize=9)
            axes.locator_params(axis="x", nbins=4)
        canvas.legend(
            entries.values(),
            entries,
            loc="outside lower center",
            ncols=min(len(entries), 6 if len(entries) != 9 else 3),
            frameon=False,
            handlelength=3.5,
        )
