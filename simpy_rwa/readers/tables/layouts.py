"""Choose the layout of a table, such as a list or a matrix.

The table is read in each layout that fits its shape. Each reading counts its doubts: things that
such a table seldom has, like a link from a node to itself. The reading with the fewest doubts is
taken. If two different readings tie, the user must choose. A reading that ends in an error competes
too, so that a list with a typing mistake is reported, and not read as a matrix.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Generic, TypeVar

from simpy_rwa.errors import InputError
from simpy_rwa.readers.tables.sheet import Sheet

T = TypeVar("T")

# The doubts that an oddity adds.
UNUSUAL, UNLIKELY, MISSHAPEN = 1, 2, 3

LAYOUTS = {
    "list": "a list",
    "counted-list": "a list under the counts of its nodes and links",
    "adjacency-list": "a list of each node's neighbours",
    "named-matrix": "a matrix with names",
    "unnamed-matrix": "a matrix without names",
}
TOPOLOGY_LAYOUTS = (*LAYOUTS, "matrix")
TRAFFIC_LAYOUTS = ("list", "named-matrix", "unnamed-matrix", "matrix")


@dataclass(frozen=True)
class TableChoices:
    """What the user set for a table, and the key that those settings are under."""

    section: str
    layout: str | None = None
    sheet: str | None = None
    row: int | None = None  # of a series of matrices, from 1
    exact_names: bool = False  # basel and Basel are two nodes


@dataclass(frozen=True)
class Reading(Generic[T]):
    layout: str
    doubts: int
    outcome: T | InputError


def attempt(layout: str, doubts: int, read: Callable[[], T], penalty: int = UNLIKELY) -> Reading[T]:
    """``penalty`` is the doubts that an error adds."""
    try:
        return Reading(layout, doubts, read())
    except InputError as error:
        return Reading(layout, doubts + penalty, error)


def choose(
    sheet: Sheet,
    readings: Iterable[Reading[T]],
    choices: TableChoices,
    gist: Callable[[T], object],
    summary: Callable[[T], str],
) -> T:
    """The best of some readings, which agree if their ``gist`` does. The first wins a tie."""
    kinds = {"matrix": ("named-matrix", "unnamed-matrix"), None: tuple(LAYOUTS)}
    allowed = [x for x in readings if x.layout in kinds.get(choices.layout, (choices.layout,))]
    if not allowed:
        raise sheet.error(
            sheet.rows[0],
            f"{sheet.shape()} do not make "
            f"{LAYOUTS.get(choices.layout or '', 'a matrix')}. "
            f"Correct them, or remove `layout` under `{choices.section}`.",
        )
    fewest = min(reading.doubts for reading in allowed)
    best = [reading for reading in allowed if reading.doubts == fewest]
    sound = [(x.layout, x.outcome) for x in best if not isinstance(x.outcome, InputError)]
    failed = [x for x in best if isinstance(x.outcome, InputError)]
    if not sound:
        raise InputError(str(failed[0].outcome))
    layout, outcome = sound[0]
    for other, rival in sound[1:]:
        if gist(rival) != gist(outcome):
            remedy = (
                f"Say which under `{choices.section}`, with {_setting(layout, other)} or "
                f"{_setting(other, layout)}."
                if other != layout
                else "Remove any titles, and name both its rows and its columns."
            )
            raise sheet.error(
                sheet.rows[0],
                f"this could be {LAYOUTS[layout]} ({summary(outcome)}) or {LAYOUTS[other]} "
                f"({summary(rival)}). {remedy}",
            )
    for reading in failed:
        if reading.layout != layout:
            raise InputError(
                f"{reading.outcome} If this is not {LAYOUTS[reading.layout]} but "
                f"{LAYOUTS[layout]}, set {_setting(layout, reading.layout)} "
                f"under `{choices.section}`."
            )
    return outcome


def _setting(layout: str, rival: str) -> str:
    plain = layout.endswith("matrix") and not rival.endswith("matrix")
    return f"`layout: {'matrix' if plain else layout}`"
