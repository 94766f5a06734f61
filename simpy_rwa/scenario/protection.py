"""Check that a scenario's ``recovery`` suits the network, and say which pairs get no backup."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from simpy_rwa import limits
from simpy_rwa.errors import counted
from simpy_rwa.network.classes import OUT_OF_REACH
from simpy_rwa.network.network import Network
from simpy_rwa.planning.disjoint import lone_routes, prospects
from simpy_rwa.planning.route_table import RouteTable
from simpy_rwa.policies.catalog import PROTECTIONS, Rules
from simpy_rwa.scenario.classes import called
from simpy_rwa.scenario.document import Document, Place


def check_protection(
    rules: Rules,
    routes: int | None,
    network: Network,
    document: Document,
    place: Place,
    notices: list[str],
) -> None:
    """Check the backups of the algorithm at ``place``, whose pairs get ``routes`` routes each."""
    classes, size = network.classes, len(network.fibers) * len(network.spans)
    recoveries = rules.recovery_of_each(len(classes))
    protected = [i for i, recovery in enumerate(recoveries) if recovery in PROTECTIONS]
    for i in protected:
        member, widths, shared = classes.members[i], classes.widths[i], recoveries[i] == "shared"
        here = (*(("traffic", "classes", i) if member.recovery else place), "recovery")
        if network.converters:
            raise document.error(
                here,
                f"{recoveries[i]} protection is defined only without converters. "
                "Use `conversion: none`, or `recovery: restore`.",
            )
        if routes == 1:
            key = ".".join(map(str, (*place, "routes_per_pair")))
            raise document.error(here, f"a backup needs a second route. Set `{key}` to 2 or more.")
        if shared and (widest := widths[widths < OUT_OF_REACH].max(initial=1)) > 1:
            raise document.error(
                here,
                f"shared protection is defined only for one slot, and {called([member.name])} "
                f"takes up to {widest}{' with its guard' * bool(classes.guard)}. Use dedicated.",
            )
        if shared and size * network.wavelengths > limits.SHARED_BACKUP_CELLS:
            raise document.error(
                here,
                "links × links × wavelengths is past shared protection's limit of "
                f"{limits.SHARED_BACKUP_CELLS:,}. Use dedicated, or a smaller network.",
            )
    loaded, known = network.weights > 0, prospects(network)
    pairs = f"{counted(int(loaded.sum()), 'pair')} with traffic"
    if (alone := loaded & known.hopeless).any():
        share = (
            network.weights[alone].sum() / network.weights.sum() * classes.shares[protected].sum()
        )
        lack = _two(network, "paths") if network.shares_risks else "second link-disjoint path"
        notices.append(
            f"{alone.sum():,} of {pairs} have no {lack}, so protection blocks {_blocked(rules)}: "
            f"{share:.2%} of the load."
        )
    if (unknown := loaded & ~known.hopeless & ~known.proved).any():
        notices.append(
            f"for {unknown.sum():,} of {pairs}, such as "
            f"{network.label(network.pairs[unknown.argmax()])}, the search for "
            f"{_two(network, 'paths')} reached its limit. Such paths may or may not exist, and "
            f"protection may block {_blocked(rules)}."
        )


def lone_route_notices(
    method: str, network: Network, table: RouteTable, rules: Rules, told: NDArray[np.bool_]
) -> Iterator[str]:
    """The notices on routes that share a risk with every other route of their pair.

    Other notices explain the pairs in ``told``.
    """
    loaded, lone = network.weights > 0, lone_routes(network, table)
    if method != "sp" and (lost := loaded & (lone == 1) & ~told).any():
        yield _without_backups(method, network, lost, f", so protection blocks {_blocked(rules)}")
    if rules.own and (count := (loaded & (lone > 0) & (lone < 1)).sum()):
        yield (
            f"under {method}, {count:,} of {counted(int(loaded.sum()), 'pair')} have a route that "
            "none of their others can back up. Protection blocks a request that your policy puts "
            "on such a route."
        )


def shared_risk_notices(method: str, network: Network, table: RouteTable) -> Iterator[str]:
    """The same for routes that no algorithm uses yet, if more than links must be disjoint."""
    if network.shares_risks:
        lost = (network.weights > 0) & (lone_routes(network, table) == 1)
        if lost.any() and table.flat().counts.max() > 1:
            yield _without_backups(method, network, lost, "")


def _without_backups(method: str, network: Network, lost: NDArray[np.bool_], effect: str) -> str:
    known = prospects(network)
    could, unknown = (lost & known.proved).sum(), (lost & ~known.proved & ~known.hopeless).sum()
    remedy = "No other routes would give these pairs a backup."
    if could:
        remedy = f"`routes: sp` gives such routes to {could:,} of these pairs."
    elif unknown:
        remedy = f"For {unknown:,} of these pairs, the search for such routes reached its limit."
    pairs = counted(int(np.count_nonzero(network.weights)), "pair")
    return (
        f"under {method}, {lost.sum():,} of {pairs} have no {_two(network, 'routes')}{effect}. "
        f"{remedy}"
    )


def _two(network: Network, things: str) -> str:
    """Two paths or routes of which one could be the other's backup."""
    if not network.shares_risks:
        return f"two link-disjoint {things}"
    *others, last = (
        ["link"] + ["inner node"] * network.node_disjoint + ["group"] * bool(network.groups)
    )
    return f"two {things} without a common {', '.join(others)} or {last}"


def _blocked(rules: Rules) -> str:
    """What protection blocks for pairs that can have no backup."""
    return (
        "all their requests" if rules.recoveries <= {*PROTECTIONS} else "their protected requests"
    )
