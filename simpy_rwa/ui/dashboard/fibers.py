"""Each algorithm's cheapest fibers, live and finished."""

from collections.abc import Iterator

from rich.text import Text

from simpy_rwa.errors import printable
from simpy_rwa.study.dimension.designs import Designs, design_rows
from simpy_rwa.ui.dashboard.labels import Labels
from simpy_rwa.ui.words import CAUTIONS, blocking_text, scientific


def _amount(cost: float) -> str:
    return f"{cost:,.0f}"


def design_lines(designs: Designs, width: int) -> Iterator[Text]:
    goal = designs.goal
    unit = ("added " if goal.keep else "") + ("fiber-km" if goal.cost == "km" else "fibers")
    yield Text(f"The {unit} for {goal.load:g} Erlangs at a blocking of {goal.blocking:g}")
    labels = Labels([{}], [x.algorithm.label for x in designs.asked], max(12, width - 60))
    heads = f"{'found':>11}{'if equal':>11}{'blocking':>15}   worst pair"
    yield Text.assemble(labels.head(), (heads, "bold"))
    for (target, design), row in zip(designs, design_rows(designs), strict=True):
        name = labels.row({}, row["algorithm"], target.case.place_of(target.algorithm))
        cost = _amount(design.cost) + (" " if design.confirmed else "?")
        figures = f"{cost:>12}{_amount(design.equal):>10}"
        figures += f"{blocking_text(design.outcome.estimate, False):>15}"
        worst = row["worst_pair"] and f"{scientific(row['worst_blocking'], 1)} {row['worst_pair']}"
        yield Text.assemble(name, figures, printable(f"   {worst}"))
    if not all(design.confirmed for _, design in designs):
        yield Text("? unconfirmed: not yet tried on fresh requests.", "yellow")
    found = {name for _, design in designs for name in design.outcome.cautions}
    yield from (Text(CAUTIONS[name], "yellow") for name in ("short", "cold") if name in found)
    bound = f"No design costs less than {_amount(designs.bound or 0)}"
    if designs.answers and (spare := designs.cheapest()[1].cost - (designs.bound or 0)) >= 0.5:
        bound += f", so a better one could save at most {_amount(spare)}"
    yield Text(f"{bound}.")
