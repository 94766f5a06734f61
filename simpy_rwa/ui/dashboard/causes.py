"""Why and where a sweep's requests were blocked, as far as its counts can show."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from rich.text import Text

from simpy_rwa.errors import counted, listed, printable
from simpy_rwa.network.widths import share_out_of_reach
from simpy_rwa.planning.backups import never_backed, share_of
from simpy_rwa.planning.reach import with_regenerators
from simpy_rwa.planning.route_ranges import route_ranges
from simpy_rwa.planning.route_table import RouteTable
from simpy_rwa.results.classes import is_flexible
from simpy_rwa.results.finished import Cell, Sweep, featured
from simpy_rwa.results.lost_routes import lost_to_failures
from simpy_rwa.scenario.reach import protected_classes
from simpy_rwa.simulation.point import CAUSES, Outcome
from simpy_rwa.ui.dashboard import remedies
from simpy_rwa.ui.dashboard.remedies import Invocation, Remedy, command_lines, first_test
from simpy_rwa.ui.words import point_name

_LEAST_BLOCKED, _LEAST_OF_A_PAIR = 100, 20  # requests, to name a cause and a pair
_MUCH = 1 / 3  # of a cause's loss. Less than half, since a run may see more failures than usual


@dataclass(frozen=True)
class Cause:
    """How a cause of blocking is reported."""

    words: str  # follow "40% of blocked requests"
    remedies: tuple[Remedy, ...]  # the first that the scenario allows is offered
    with_failures: str = ""  # in place of ``words``
    of_any_algorithm: bool = False  # it is reported for all, and not only for the featured one
    helps_the_unserved: bool = False  # its remedies may serve pairs that were never served


_MORE_CHANNELS = (remedies.MORE_FIBERS, remedies.MORE_WAVELENGTHS)
_MORE_SLOTS = (remedies.MORE_FIBERS, remedies.MORE_SLOTS)
REPORTS = {
    "no_channel": Cause("met a full link", _MORE_CHANNELS, "met a full or failed link"),
    "no_wavelength": Cause(
        "found no wavelength free on all links",
        (remedies.CONVERTERS, remedies.SPLIT_CHANNELS, *_MORE_CHANNELS),
    ),
    "refused": Cause(
        "were refused by the policy",
        (remedies.NO_REFUSALS,),
        of_any_algorithm=True,
        helps_the_unserved=True,
    ),
    "no_backup": Cause("found no backup", _MORE_CHANNELS, of_any_algorithm=True),
    "fragmented": Cause("found enough slots, but not side by side", _MORE_SLOTS),
    "out_of_reach": Cause(
        "had no route in reach",
        (remedies.REGENERATORS,),
        of_any_algorithm=True,
        helps_the_unserved=True,
    ),
}
# Halving the band is no remedy here: it also cuts the runs of slots that a block needs.
_ON_SLOTS = REPORTS | {
    "no_channel": Cause(
        "met a link with too few idle slots per fiber",
        _MORE_SLOTS,
        "met a failed link, or too few idle slots per fiber",
    ),
    "no_wavelength": Cause(
        "did not find the same slots free on all links", (remedies.CONVERTERS, *_MORE_SLOTS)
    ),
    "no_backup": replace(REPORTS["no_backup"], remedies=_MORE_SLOTS),
}


def _report(cell: Cell, cause: str) -> Cause:
    return (_ON_SLOTS if is_flexible(cell.case) else REPORTS)[cause]


def cause_lines(sweep: Sweep, width: int, run: Invocation) -> tuple[list[Text], list[Text]]:
    """The featured point's links, pairs and main cause, with the command that tests a remedy.

    The second list is the same without the worst pairs, for a small screen.
    """
    cell, outcome = featured(sweep)
    blocked, name, main = sum(outcome.causes), point_name(cell), _main_cause(outcome)
    offered: tuple[Remedy, ...] = ()
    if main:
        text = _statement(cell, *main)
        report = _report(cell, main[1])
        offered = report.remedies if report.helps_the_unserved or not _cut_off(outcome) else ()
        if reason := _beyond_remedy(sweep, cell, outcome, main[1]):
            text, offered = f"{text} {reason}", ()
    elif blocked:
        text = f"{name} blocked {counted(blocked, 'request')}, too few to say why or where."
    else:
        text = f"{name} blocked nothing."
        offered = () if any(sum(x.causes) for _, x in sweep) else (remedies.HIGHER_LOADS,)
    before, after = [text], []
    if sweep.complete and (test := first_test(offered, sweep.scenario, cell, run)):
        before, after = [], [f"{text} To {test[0].purpose}:", *command_lines(test[1], width)]
    after += _other_causes(sweep, cell, main[1] if main else "")

    def lines(where: str) -> list[Text]:
        return [Text(printable(line)) for line in (*before, where, *after)]

    links = _fullest_links(cell, outcome)
    return lines(links + (_pairs_there(cell, outcome) if main else "")), lines(links)


def worst_pairs(outcome: Outcome) -> list[tuple[int, float]]:
    """The pairs that are known to block more than the network does, with their blocking.

    The worst comes first.
    """
    requests, lost, low, _ = outcome.pairs.unpack()
    shares = lost / np.maximum(requests, 1)
    known = (lost >= _LEAST_OF_A_PAIR) & (low > lost.sum() / requests.sum())
    order = np.lexsort((-lost, -shares))
    return [(int(pair), float(shares[pair])) for pair in order[known[order]]]


def _main_cause(outcome: Outcome) -> tuple[float, str] | None:
    """The commonest cause and its share. None if there were too few blocked, or too few bursts."""
    if (blocked := sum(outcome.causes)) < _LEAST_BLOCKED or outcome.estimate.few:
        return None
    count, cause = max(zip(outcome.causes, CAUSES, strict=True))
    return count / blocked, cause


def _statement(cell: Cell, share: float, cause: str) -> str:
    report = _report(cell, cause)
    words = (cell.case.failures and report.with_failures) or report.words
    return f"{point_name(cell)}: {_percent(share)} of blocked requests {words}."


def _percent(share: float) -> str:
    """100% only if it is all."""
    return f"{min(share, 0.99) if share < 1 else 1:.0%}"


def _cut_off(outcome: Outcome) -> bool:
    """Whether most of the loss is of pairs that were never served, for lack of a path."""
    requests, lost, _, _ = outcome.pairs.unpack()
    return bool(2 * lost[(lost == requests) & (lost >= _LEAST_OF_A_PAIR)].sum() > lost.sum())


def _beyond_remedy(sweep: Sweep, cell: Cell, outcome: Outcome, cause: str) -> str:
    """Why a cause's usual remedies could do little or nothing. Empty if they might work."""
    network, routes = cell.case.network, cell.algorithm.routes
    plan = sweep.plans.get(routes.key) if routes else None
    table = plan.routes if plan else RouteTable.of(())
    if cause == "out_of_reach":
        both = network, with_regenerators(network)
        now, then = (share_out_of_reach(x, route_ranges(x, table)) for x in both)
        return "Single links on those routes are too long." * (0 < now <= then)
    blocked, never = outcome.causes[CAUSES.index(cause)] / outcome.bins.requests, 0.0
    if cause == "no_backup":
        protects = protected_classes(network, cell.algorithm.rules)
        never = share_of(network, never_backed(network, table, protects))
        if 2 * never > blocked:
            lack = "in reach" if network.classes.limited else "route"
            return f"Most have no backup {lack}, however many fibers there are."
    if cell.case.failures and cause in ("no_backup", "no_channel"):
        point = cell.case.point(cell.algorithm, {}, cell.load, table)
        lost = lost_to_failures(replace(point, requests=outcome.bins.requests))
        share, lack = (lost.no_backup, "second ") if cause == "no_backup" else (lost.no_route, "")
        if share and never + share > _MUCH * blocked:
            return (
                f"Failures leave some pairs with no {lack}route, and more fibers cannot help them."
            )
    return ""


def _other_causes(sweep: Sweep, told: Cell, told_cause: str) -> Iterator[str]:
    """A line for each cause that is a trait of an algorithm, where it is most of the loss."""
    found: dict[str, list[tuple[float, Cell]]] = {}
    for cell, outcome in sweep:
        share, cause = _main_cause(outcome) or (0, "")
        known = (cell.algorithm.label, cause) == (told.algorithm.label, told_cause)
        if share > 0.5 and REPORTS[cause].of_any_algorithm and not known:
            found.setdefault(cause, []).append((share, cell))
    for cause, points in found.items():
        share, cell = max(points, key=lambda point: point[0])
        labels = dict.fromkeys(each.algorithm.label for _, each in points)
        del labels[cell.algorithm.label]
        theirs = {each for each, _ in sweep if each.algorithm.label in labels}
        when = ", in some of the runs" * bool(theirs - {each for _, each in points})
        more = f" That is also the main cause for {listed(labels, 4)}{when}." if labels else ""
        yield _statement(cell, share, cause) + more


def _fullest_links(cell: Cell, outcome: Outcome) -> str:
    network, (used, full) = cell.case.network, outcome.links.unpack()
    fullest = (i for i in np.lexsort((-full, -used))[:3] if used[i])
    links = [(network.link_label(i), f"{used[i]:.0%}") for i in fullest]
    if not links:
        return f"No link was in use ({point_name(cell)})."
    return f"Fullest links ({point_name(cell)}): {_shares(links, '{} is {} in use')}."


def _pairs_there(cell: Cell, outcome: Outcome) -> str:
    network = cell.case.network
    pairs = [
        (network.label(network.pairs[i]), _percent(x) if x >= 0.1 else f"{100 * x:.2g}%")
        for i, x in worst_pairs(outcome)[:2]
    ]
    if not pairs:
        return ""
    return f" Worst pairs there: {_shares(pairs, '{} has {} of its requests blocked')}."


def _shares(named: list[tuple[str, str]], first: str) -> str:
    """Names with their shares. The wording of the ``first`` says what they are shares of."""
    return ", ".join([first.format(*named[0]), *map(" ".join, named[1:])])
