"""Check that a scenario's ``recovery`` suits the network."""

from simpy_rwa import limits
from simpy_rwa.errors import counted
from simpy_rwa.network.classes import OUT_OF_REACH
from simpy_rwa.network.network import Network
from simpy_rwa.planning.disjoint import disjoint_paths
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
            whose = f" for {'.'.join(map(str, place))}" * bool(member.recovery)
            raise document.error(
                here, f"a backup needs a second route. Set `routes_per_pair` to 2 or more{whose}."
            )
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
    loaded = network.weights > 0
    if (alone := loaded & (disjoint_paths(network)[*network.pairs.T] < 2)).any():
        share = (
            network.weights[alone].sum() / network.weights.sum() * classes.shares[protected].sum()
        )
        notices.append(
            f"{alone.sum():,} of {counted(int(loaded.sum()), 'pair')} with traffic have no second "
            f"link-disjoint path, so protection blocks {blocked_by(rules)}: "
            f"{share:.2%} of the load."
        )


def blocked_by(rules: Rules) -> str:
    """What protection blocks for pairs that can have no backup."""
    return (
        "all their requests" if rules.recoveries <= {*PROTECTIONS} else "their protected requests"
    )
