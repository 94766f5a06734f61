"""The dashboard's smaller parts. Each is a list of lines."""

import time
from functools import partial
from itertools import zip_longest

from rich.cells import cell_len
from rich.text import Text

from simpy_rwa.errors import counted, printable
from simpy_rwa.scenario.case import Scenario
from simpy_rwa.study.route_loads import load_unit
from simpy_rwa.study.status import Planning, Status
from simpy_rwa.ui.dashboard.blocking import window
from simpy_rwa.ui.dashboard.labels import fitted
from simpy_rwa.ui.dashboard.names import shortened
from simpy_rwa.ui.words import clock, pace, scientific


def bar(share: float, width: int, marks: str = "█░") -> Text:
    full = round(max(0.0, min(1.0, share)) * width)
    return Text.assemble((marks[0] * full, "cyan"), (marks[1] * (width - full), "dim"))


def rule(title: str, width: int) -> Text:
    line = Text.assemble(("── ", "dim"), (printable(title), "bold"))
    line.truncate(width, overflow="ellipsis")
    line.append(" " + "─" * width, "dim")
    line.truncate(width, overflow="crop")
    return line


def beside(left: list[Text], width: int, right: list[Text]) -> list[Text]:
    lines = []
    for first, second in zip_longest(left, right, fillvalue=Text()):
        first = first.copy()
        first.truncate(width, pad=True)
        lines.append(Text.assemble(first, "  ", second))
    return lines


def title_line(scenario: Scenario) -> Text:
    engines = " and ".join(dict.fromkeys(case.settings.engine for case in scenario.cases))
    rest = f"  {scenario.summary()}, {engines}"
    return Text.assemble((printable(scenario.name), "bold"), rest, no_wrap=False)


def phase_line(status: Status, width: int) -> Text:
    """The phase and its pace, with a bar if it is known how much of it is done."""
    name = (f"{status.phase:<10} ", "bold")
    elapsed = f"{clock(time.monotonic() - status.started)} elapsed"
    if (done := status.fraction) is None:
        return Text.assemble(name, f" {pace(status)}  {elapsed}")
    figures = f" {int(100 * done):3}%  {pace(status) or elapsed}"
    return Text.assemble(name, bar(done, max(8, width - 66)), figures)


def plan_text(planning: Planning) -> str:
    """A plan's loads, or how it and its bound are closing in."""
    shown = partial(load_unit(planning.routes.network).text, digits=6)
    if plan := planning.plan:
        loads = f"maximum load {shown(plan.max_load)}, total load {shown(plan.total_load)}"
        return f"{loads}, {plan.proof}" if plan.proof else loads
    if latest := planning.progress:
        gap = max(0.0, 1 - latest.bound / latest.value)
        return (
            f"{latest.objective} {shown(latest.value)}, bound {shown(latest.bound)}, gap {gap:.2%}"
        )
    return f"finding routes for {counted(len(planning.routes.network.pairs), 'pair')}"


def plans(status: Status, width: int, most: int) -> list[Text]:
    """Up to ``most`` of them, around the first that is not finished."""
    every = list(status.plans.values())
    busy = next((i for i, planning in enumerate(every) if not planning.plan), 0)
    seen = [every[i] for i in window(busy, most, len(every))]
    remark = max((load_unit(x.routes.network).remark for x in seen), default="")
    lines = [rule(f"Routes{remark}", width)]
    names = min(max([6, *(cell_len(x.routes.name) for x in every)]), width // 3)
    for planning in seen:
        line = Text.assemble(fitted(planning.routes.name, names, "bold"), " ", plan_text(planning))
        if planning.progress and planning.started and not planning.plan:
            limit = planning.routes.seconds or 0
            line.append(f"  {clock(time.monotonic() - planning.started)} of {clock(limit)} ")
            line.append_text(bar(planning.progress.bound / planning.progress.value, 10))
        lines.append(line)
    return lines


def hot_spots(status: Status, width: int, height: int) -> list[Text]:
    """The fullest links and the most blocked pairs of a running point."""
    if status.in_view is None:
        return [rule("Running point", width)]
    asked, latest = status.in_view
    network, algorithm = asked.case.network, asked.algorithm
    half = (width - 2) // 2
    rows = height - 2
    links = [(network.link_label(i), x, f"{x:4.0%}") for i, x in latest.fullest_links[:rows]]
    worst = latest.worst_pairs[:rows]
    pairs = [(network.label(network.pairs[i]), x / worst[0][1], scientific(x, 1)) for i, x in worst]
    lines = [rule(f"{algorithm.label} at {latest.load:.6g} Erlangs", width)]
    # By all the nodes, and not by those shown, so that the layout keeps still.
    if 2 * max(map(cell_len, network.nodes)) + len("→ 1.0e-1") <= half:
        left = _ranking("fullest links", links, half)
        return lines + beside(left, half, _ranking("most blocked", pairs, half))
    # Long names need the whole width, so one list goes under the other.
    if shown := (rows - 1) // 2:
        lines += _ranking("fullest links", links[:shown], width)
    return lines + _ranking("most blocked", pairs[: height - len(lines) - 1], width)


def _ranking(title: str, entries: list[tuple[str, float, str]], width: int) -> list[Text]:
    if not entries:
        return [Text(title, "underline"), Text("none yet", "dim")]
    figure = max(len(text) for _, _, text in entries)
    names = shortened([name for name, _, _ in entries], width - figure - 1)
    column = max(5, *map(cell_len, names))
    room = width - column - figure - 2
    lines = [Text(title, "underline")]
    for name, (_, share, text) in zip(names, entries, strict=True):
        middle = Text.assemble(bar(share, room, "■·"), " ") if room > 2 else " " * (room + 1)
        lines.append(Text.assemble(fitted(name, column), " ", middle, f"{text:>{figure}}"))
    return lines
