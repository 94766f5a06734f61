"""Risks, worst first: live and finished."""

from collections.abc import Iterator

from rich.cells import cell_len
from rich.text import Text

from simpy_rwa.errors import counted, listed, printable
from simpy_rwa.network.risks import Risks
from simpy_rwa.results.finished import Cell
from simpy_rwa.statistics.intervals import Estimate
from simpy_rwa.study.risks.effort import GOAL, WORST
from simpy_rwa.study.risks.harm import Blocking, Harms, Rankings
from simpy_rwa.study.risks.progress import RisksProgress
from simpy_rwa.ui.dashboard import last_screen, panels
from simpy_rwa.ui.dashboard.cautions import caution_lines
from simpy_rwa.ui.dashboard.labels import Labels, fitted
from simpy_rwa.ui.dashboard.names import shortened
from simpy_rwa.ui.words import MARKS, blocking_text, load_text, point_name

_SCREEN = 20  # lines, apart from the title, the last line and the prompt
_FIGURE = 15  # columns, for a blocking with its precision and its marks
_LEAST_ROWS, _MOST_ROWS, _NAMED = 3, 10, 4
_INTACT = "(intact)"


def live_lines(progress: RisksProgress, width: int, height: int) -> list[Text]:
    """The ranking that is being worked on. Runs that are not finished have a ~."""
    cell = progress.in_view[0] if progress.in_view else progress.latest
    risks = Risks(cell.case.network)
    running = {risk: x.estimate for (at, risk), x in progress.running.items() if at is cell}
    known = {risk: x.estimate for risk, x in progress.measured[cell].items()}
    known |= {risk: estimate for risk, estimate in running.items() if estimate}
    order = sorted(known, key=lambda x: (x is not None, -known[x].blocking))[: max(1, height - 2)]
    names = [_INTACT if risk is None else risks.label(risk) for risk in order]
    room = min(max(map(cell_len, [_INTACT, *names])), width // 2)
    most = max((x.blocking for x in known.values()), default=0) or 1
    lines = [panels.rule(progress.stage or "Risks", width)]
    lines.append(Text(printable(f"Blocking with one risk down: {point_name(cell)}"), "bold"))
    for risk, name in zip(order, shortened(names, room), strict=True):
        figure = ("~" if risk in running else " ") + blocking_text(known[risk], False)
        bar = panels.bar(known[risk].blocking / most, max(0, width - room - _FIGURE - 2), "■ ")
        lines.append(Text.assemble(fitted(name, room), f" {figure:<{_FIGURE}} ", bar))
    return lines


def closing_lines(rankings: Rankings, width: int) -> list[Text]:
    """One ranking's worst risks, or a line for each of several, and then what needs saying."""
    cell, harms = rankings.featured
    alone = len(rankings.asked) == 1
    notes = [_verdict(cell, harms) + _greater_loss(cell, harms)] if alone else []
    texts = [Text(printable(x)) for x in (*notes, *_cut_off(rankings), *_backups(rankings))]
    texts += _cautions(rankings)
    rows = max(_LEAST_ROWS, _SCREEN - 3 - last_screen.height(texts, width))
    table = [*(_ranking(cell, harms, width, rows) if alone else _summary(rankings, width, rows))]
    has_limit = any("< " in line.plain for line in table)  # else that mark needs no explaining
    return table + [text for text in texts if has_limit or not text.plain.startswith("< ")]


def _ranking(cell: Cell, harms: Harms, width: int, rows: int) -> Iterator[Text]:
    shown = harms.order[: min(rows, _MOST_ROWS)]
    names = list(map(Risks(cell.case.network).label, shown))
    room = min(max(map(cell_len, [_INTACT, *names])), max(8, width - _FIGURE - 30))
    which = f"the worst {len(shown)} of " * (len(shown) < len(harms.order))
    yield Text(printable(f"{point_name(cell)}: {which}{counted(len(harms.order), 'risk')}"))
    cuts_off = any(harms.cut_off[risk] for risk in shown)
    heads = f"{'risk':<{room}}  {'blocking':<{_FIGURE}}{'hit':>7}{'lost':>9}"
    yield Text(heads + f"{'cut off':>10}" * cuts_off, "bold")
    for risk, name in zip(shown, shortened(names, room), strict=True):
        shares = f"{_share(harms.strikes.hit[risk]):>7}{_share(harms.strikes.lost[risk]):>9}"
        cut_off = f"{_percent(harms.cut_off[risk]):>10}" if harms.cut_off[risk] else ""
        figure = _figure(harms.down.get(risk))
        yield Text.assemble(fitted(name, room), f"  {figure:<{_FIGURE}}{shares}{cut_off}")
    yield Text(f"{_INTACT:<{room}}  {_figure(harms.intact)}", "dim")


def _summary(rankings: Rankings, width: int, rows: int) -> Iterator[Text]:
    found, cases = list(rankings), rankings.scenario.cases
    names = [cell.algorithm.label for cell, _ in found]
    labels = Labels([case.values for case in cases], names, max(12, width - 2 * _FIGURE - 26))
    if len(found) > rows:  # the highest load of each, as in the figures
        top = {cell.case: max(x.load for x, _ in found if x.case is cell.case) for cell, _ in found}
        found = [(cell, harms) for cell, harms in found if cell.load == top[cell.case]][:rows]
    heads = f"{'Erlangs':>8}  {'intact':<{_FIGURE}}{'at worst':<{_FIGURE}}worst risk"
    yield Text.assemble(labels.head(), (heads, "bold"))
    room, tied = max(8, width - labels.width - 2 * _FIGURE - 10), False
    for cell, harms in found:
        case, worst = cell.case, harms.worst(cell)
        name = labels.row(case.values, cell.algorithm.label, case.place_of(cell.algorithm))
        top_run = next((harms.down[x] for x in harms.order if x in harms.down), None)
        figures = f"{_figure(harms.intact):<{_FIGURE}}{_figure(top_run):<{_FIGURE}}"
        risks = _fitting(list(map(Risks(case.network).label, worst)), room) or "not known"
        tied |= len(worst) > 1
        yield Text.assemble(name, f"{load_text(cell.load):>8}  {figures}", risks)
    if tied:
        yield Text("Risks on one line are tied: the runs cannot tell which of them is the worst.")
    if len(found) < len(rankings.answers):
        yield Text(
            f"These are {len(found)} of {len(rankings.answers)} rankings; risks.csv has all."
        )


def _fitting(names: list[str], room: int) -> Text:
    """As many of some names as fit, and then the number of the others."""
    for count in range(len(names), 0, -1):
        rest = f" +{len(names) - count}" * (count < len(names))
        if cell_len(text := printable(", ".join(names[:count]))) + len(rest) <= room:
            return Text(text + rest)
        if count == 1:
            return Text(shortened(names, room - len(rest))[0] + rest)
    return Text()


def _verdict(cell: Cell, harms: Harms) -> str:
    names = list(map(Risks(cell.case.network).label, harms.worst(cell)))
    if not harms.down:
        return "No risk leaves any traffic to be blocked."
    if not names:
        return "No risk blocked enough requests to be ranked. A higher --load would rank them."
    if len(names) == 1:
        return f"Blocking is highest with {names[0]} down."
    return f"Tied for the highest blocking, as far as measured: {listed(names, 2 * _NAMED)}."


def _greater_loss(cell: Cell, harms: Harms) -> str:
    """The worst link to lose may block nothing. A node always cuts off its own traffic."""
    risks = Risks(cell.case.network)
    worst = max((x for x in harms.cut_off if x not in risks.nodes), key=harms.cut_off.__getitem__)
    if harms.cut_off[worst] <= max((x.estimate.high for x in harms.down.values()), default=1):
        return ""
    return f" But {risks.label(worst)} cuts off more traffic than any risk blocks."


def _cut_off(rankings: Rankings) -> Iterator[str]:
    """It depends on the network and its traffic alone, so it is said once."""
    said: dict[str, Cell] = {}
    for cell, harms in rankings:
        if names := _cutting(Risks(cell.case.network), harms):
            text = f"Share of the traffic that is cut off, with no path left: {names}."
            said.setdefault(f"{text} It is lost, but it is not counted as blocked.", cell)
    same = len(said) == 1 and all(any(harms.cut_off.values()) for _, harms in rankings)
    for text, cell in list(said.items())[:2]:
        yield text if same else cell.case.named(text)
    if len(said) > 2:
        yield "Other cases have traffic cut off too: see the column cut_off."


def _cutting(risks: Risks, harms: Harms) -> str:
    """Every node cuts off its own traffic, so only those that cut off more are named."""
    network, shares = risks.network, harms.cut_off

    def cuts_others(node: int) -> bool:
        others = (network.pairs != node - risks.nodes.start).all(axis=1) & (network.weights > 0)
        return bool((risks.cut_off(node) & others).any())

    cutting = sorted((x for x in shares if shares[x]), key=lambda x: -shares[x])
    named = [x for x in cutting if x not in risks.nodes or cuts_others(x)]
    parts = [listed((f"{risks.label(x)} ({_percent(shares[x])})" for x in named), _NAMED)]
    parts += [f"each {'other ' * any(x in risks.nodes for x in named)}node's own"] * (
        len(named) < len(cutting)
    )
    return "; ".join(filter(None, parts))


def _backups(rankings: Rankings) -> Iterator[str]:
    """Protection can look worse than none here, which needs its reason."""
    labels = {
        cell.algorithm.label: None
        for cell, harms in rankings
        for found in (harms.down[risk] for risk in harms.worst(cell)[:1])
        if 2 * found.no_backup > sum(found.bins.blocked)
    }
    if labels:
        yield (
            f"With the worst risk down, most requests that {listed(labels, 3)} "
            f"block{'s' * (len(labels) == 1)} have a route but no backup."
        )


def _cautions(rankings: Rankings) -> Iterator[Text]:
    marked = (
        (cell.case, cell.load, found.cautions)
        for cell, harms in rankings
        for found in (harms.intact, *harms.down.values())
    )
    yield from caution_lines(marked)
    if not rankings.complete:
        yield Text("The run did not finish, so some intervals may still be wide.", "yellow")
    elif any(harms.rough for _, harms in rankings):
        yield Text(
            f"Some that may be among the worst {WORST} are not known to ±{GOAL:.0%}: "
            "raise `requests`.",
            "yellow",
        )


def _figure(found: Blocking | None) -> str:
    if found is None:
        return "no traffic left"
    marks = dict.fromkeys(MARKS.get(name, "") for name in found.cautions)
    return blocking_text(found.estimate, False) + "".join(marks)


def _share(estimate: Estimate | None) -> str:
    return _percent(estimate.blocking) if estimate else ""


def _percent(share: float) -> str:
    return "<0.1%" if 0 < share < 0.0005 else f"{share:.1%}" if share else "0"
