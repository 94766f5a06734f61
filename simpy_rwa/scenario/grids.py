"""Refuse a policy or an assignment that is not defined for a scenario's slots or reach."""

from collections.abc import Mapping

from simpy_rwa.errors import listed
from simpy_rwa.network.classes import Classes
from simpy_rwa.policies.catalog import (
    ASSIGNMENTS,
    FIXED,
    POLICIES,
    REACH,
    WIDTHS,
    AssignmentKind,
    PolicyKind,
    Rules,
)
from simpy_rwa.scenario.document import Document, Place


def check_grid(rules: Rules, classes: Classes, document: Document, place: Place) -> None:
    """``place`` is that of the algorithm."""
    grid = FIXED if not classes.slotted else REACH if classes.limited else WIDTHS
    roles: list[tuple[str, PolicyKind | AssignmentKind, Mapping[str, PolicyKind | AssignmentKind]]]
    roles = [("policy", rules.kind, POLICIES), ("assignment", rules.assignment_kind, ASSIGNMENTS)]
    for key, kind, catalog in roles:
        if grid not in kind.grids:
            needs = "each class has one width" if WIDTHS in kind.grids else "requests take one slot"
            found = "a reach" if grid == REACH else "wider requests, guard included"
            others = listed(name for name, x in catalog.items() if grid in (x.on_slots or x).grids)
            raise document.error(
                (*place, key),
                f"{getattr(rules, key)} works only where {needs} at any distance, and this "
                f"scenario has {found}. Use one of: {others}.",
            )
