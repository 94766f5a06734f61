"""Each algorithm's cheapest fibers, live and finished."""

from collections.abc import Iterator

from rich.text import Text

from simpy_rwa.errors import counted, listed, printable
from simpy_rwa.network.risks import Risks
from simpy_rwa.results.finished import Target
from simpy_rwa.study.dimension.designs import Design, Designs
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
    yield from (Text(printable(line)) for line in _goal_lines(designs))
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
        row, pair_text = Text.assemble(name, figures), Text(printable(f"   {worst}"))
        if row.cell_len + pair_text.cell_len <= width:
            yield row + pair_text
        else:  # long names go under the row, and are not cut
            pair_text.pad_left(max(0, width - pair_text.cell_len))
            yield from (row, pair_text)
    for target, design in designs:
        yield from (Text(printable(line)) for line in _binding_lines(designs, target, design))
    if not all(design.confirmed for _, design in designs):
        yield Text("? unconfirmed: not yet shown to hold on fresh requests.", "yellow")
    marked = ((x.case, goal.load, {"short", "cold"} & {*y.outcome.cautions}) for x, y in designs)
    yield from caution_lines(marked, searched=True)
    yield from (Text(printable(line)) for line in _bound_lines(designs))


def _goal_lines(designs: Designs) -> Iterator[str]:
    goal, network = designs.goal, designs.scenario.cases[0].network
    if goal.pair_blocking:
        yield f"No pair may block more than {goal.pair_blocking:g}."
    if goal.survive:
        risks = counted(len(network.spans), "link")
        risks += f" and {counted(len(network.groups), 'group')}" if network.groups else ""
        yield f"That must also hold with any one of {risks} down. The table is with none down."
    if designs.cut_off:
        worst = sorted(designs.cut_off.items(), key=lambda risk: -risk[1])
        shares = (f"{Risks(network).label(risk)} ({100 * x:.3g}%)" for risk, x in worst)
        yield (
            f"Some traffic is cut off by {listed(shares, 4)}. It has no path then, and more "
            "fibers cannot help. So it is not counted as blocked."
        )


def _binding_lines(designs: Designs, target: Target, design: Design) -> Iterator[str]:
    network, name = target.case.network, target.algorithm.label
    label = Risks(network).label
    if design.risks:
        (risk, worst), *others = design.risks
        line = f"{name} blocked most with {label(risk)} down: {blocking_text(worst, False)}."
        if close := [label(other) for other, x in others if x.high >= worst.low]:
            line += f" Other cuts may be as bad: {listed(close, 3)}."
        if any(x.blocking for _, x in design.risks):
            yield line
        else:
            yield f"{name} blocked nothing with any risk down."
    if designs.goal.pair_blocking and (tightest := design.tightest_pair(network)):
        pair, down, blocking, high = tightest
        where = "" if down is None else f" with {label(down)} down"
        yield (
            f"{name}: nearest to that limit is {network.label(network.pairs[pair])}{where}: "
            f"{scientific(blocking, 1)}, and at most {scientific(high)}."
        )


def _bound_lines(designs: Designs) -> Iterator[str]:
    """One for all algorithms, unless they differ in protection and so in their bounds."""
    bounds = dict.fromkeys(designs.bounds.values())
    for bound in bounds:
        sharing = [x for x, its in designs.bounds.items() if its == bound]
        whose = f" for {listed((x.algorithm.label for x in sharing), 3)}" * (len(bounds) > 1)
        if not whose and all(x.algorithm.rules.protects for x in sharing):
            whose = " with this protection"
        line = f"No design{whose} costs less than {_amount(bound)}"
        found = [(not x.confirmed, x.cost) for target, x in designs if target in sharing]
        if found and (spare := min(found)[1] - bound) >= 0.5:
            line += f", so a better one could save at most {_amount(spare)}"
        yield f"{line}."
