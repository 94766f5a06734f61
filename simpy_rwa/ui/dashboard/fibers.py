"""Each algorithm's cheapest fibers, live and finished."""

from collections.abc import Iterator

from rich.text import Text

from simpy_rwa.errors import printable
from simpy_rwa.study.dimension.designs import Designs
from simpy_rwa.ui.dashboard.causes import worst_pairs
from simpy_rwa.ui.dashboard.cautions import caution_lines
from simpy_rwa.ui.dashboard.labels import Labels
from simpy_rwa.ui.words import blocking_text, scientific


def _amount(cost: float) -> str:
    return f"{cost:,.0f}"


def design_lines(designs: Designs, width: int) -> Iterator[Text]:
    goal = designs.goal
    unit = ("added " if goal.keep else "") + ("fiber-km" if goal.cost == "km" else "fibers")
    yield Text(f"The {unit} for {goal.load:g} Erlangs at a blocking of {goal.blocking:g}")
    labels = Labels([{}], [x.algorithm.label for x in designs.asked], max(12, width - 60))
    heads = f"{'found':>11}{'if equal':>11}{'blocking':>15}   worst pair"
    yield Text.assemble(labels.head(), (heads, "bold"))
    for target, design in designs:
        name = labels.row({}, target.algorithm.label, target.case.place_of(target.algorithm))
        cost = _amount(design.cost) + (" " if design.confirmed else "?")
        figures = f"{cost:>12}{_amount(design.equal):>10}"
        figures += f"{blocking_text(design.outcome.estimate, False):>15}"
        network, worst = target.case.network, "not known"
        for pair, share in worst_pairs(design.outcome)[:1]:
            worst = f"{scientific(share, 1)} {network.label(network.pairs[pair])}"
        yield Text.assemble(name, figures, printable(f"   {worst}"))
    if not all(design.confirmed for _, design in designs):
        yield Text("? unconfirmed: not yet shown to hold on fresh requests.", "yellow")
    marked = ((x.case, goal.load, {"short", "cold"} & {*y.outcome.cautions}) for x, y in designs)
    yield from caution_lines(marked, searched=True)
    bound = f"No design costs less than {_amount(designs.bound or 0)}"
    if designs.answers and (spare := designs.cheapest()[1].cost - (designs.bound or 0)) >= 0.5:
        bound += f", so a better one could save at most {_amount(spare)}"
    yield Text(f"{bound}.")
