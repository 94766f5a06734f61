"""Read numbers in cells, with a decimal point or comma, and numbers used as node names."""

import re
from collections.abc import Collection, Sequence

# A number with this decimal mark, and perhaps the other mark between its thousands.
_NUMBER = {
    mark: re.compile(
        rf"[-+]?(([1-9]\d{{0,2}}([{other} ']\d{{3}})+|\d+)([{mark}]\d*)?|[{mark}]\d+)"
        r"([eE][-+]?\d+)?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}
_THOUSANDS = {".": re.compile("[, ']"), ",": re.compile("[. ']")}
_FLOATED = re.compile(r"\d{1,15}\.0+|\d\.\d+[eE]\+0\d", re.ASCII)
# What stands for no value at all.
BLANKS = frozenset(("", "-", "--", "–", "—"))


def decimal_marks(cell: str) -> set[str]:
    """The decimal marks with which a cell is a number: none, one or both."""
    return {mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(cell)}


def is_number(cell: str) -> bool:
    return bool(decimal_marks(cell))


def parse_number(cell: str, mark: str) -> float:
    """The value of a cell that has ``mark`` among its ``decimal_marks``."""
    return float(_THOUSANDS[mark].sub("", cell).replace(",", "."))


def unfloated(name: str) -> str:
    """``3`` for the ``3.0`` or ``3.000e+00`` that pandas and NumPy make of a node's number."""
    if _FLOATED.fullmatch(name) and float(name).is_integer():
        return str(int(float(name)))
    return name


def whole_number(cell: str) -> int | None:
    text = unfloated(cell)
    return int(text) if text.isascii() and text.isdigit() and len(text) < 10 else None


def counts_up(cells: Sequence[str], starts: Collection[int] = (0, 1)) -> bool:
    """Whether cells just number their rows or columns."""
    return any(
        all(whole_number(cell) == i for i, cell in enumerate(cells, start)) for start in starts
    )


def has_gaps(names: Collection[str]) -> bool:
    """Whether names are numbers, but not those that anyone would number nodes with."""
    return all(map(is_number, names)) and not counts_up(
        sorted(names, key=lambda name: whole_number(name) or 0)
    )
