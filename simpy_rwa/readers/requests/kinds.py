"""The column that says what kind each request is: its class, or its bit rate."""

import math
import re
from collections.abc import Callable, Sequence
from pathlib import Path

from simpy_rwa import limits
from simpy_rwa.errors import located, quoted
from simpy_rwa.readers.tables.columns import words
from simpy_rwa.readers.tables.sheet import Row

CLASS, GBPS = "class", "gbps"
_OF = "(?:traffic|request|requested|call|connection|service|lightpath)?"
_RATE = "bitrate|datarate|linerate|bandwidth|bw"
_NAMES = {
    CLASS: f"{_OF}class(?:name|id)?|classofservice|cos",
    GBPS: f"{_OF}(?:{_RATE}|(?:{_RATE}|rate|capacity|demand|size)?(?:in)?([mgt])b(?:it)?p?s)",
}
_GBPS_IN = {"m": 1e-3, "g": 1.0, "t": 1e3}


def _match(what: str, name: str) -> re.Match[str] | None:
    return re.fullmatch(_NAMES[what], words(name[:80]).replace(" ", ""))


def is_kind(name: str) -> bool:
    """Whether a column of this name holds classes or bit rates."""
    return any(_match(what, name) for what in _NAMES)


def kind_column(path: Path, header: Row, wanted: Sequence[str]) -> tuple[str, int] | None:
    """The first of ``wanted`` that a table has, and its place."""
    for what in wanted:
        found = [i for i, name in enumerate(header.cells) if _match(what, name)]
        if len(found) > 1:
            names = " and ".join(quoted(header[i]) for i in found[:2])
            raise located(path, header.line, f"{names} could both be `{what}`. Rename one.")
        if found:
            return what, found[0]
    return None


def rate_reader(
    name: str, number: Callable[[str], float], remarks: list[str]
) -> Callable[[str], float]:
    """What turns the cells of the column ``name`` into Gb/s."""
    found = _match(GBPS, name)
    if not (prefix := found and found[1]):
        remarks.append(f"took {quoted(name)} to be in Gb/s")
    scale = _GBPS_IN[prefix or "g"]
    return lambda cell: float(f"{number(cell) * scale:.12g}")  # without the product's rounding


class Kinds:
    """Numbers the classes or the bit rates of a file, in the order in which they come."""

    def __init__(self, path: Path, what: str, read_rate: Callable[[str], float] = float) -> None:
        self._path, self.what, self._read_rate = path, what, read_rate
        self.first_lines: dict[str | float, int] = {}  # of each name or rate
        self._numbers: dict[str | float, int] = {}

    def number(self, cell: str, line: int) -> int:
        kind = self._rate(cell, line) if self.what == GBPS else cell.strip()
        if kind not in self._numbers:
            if len(self._numbers) == limits.CLASSES:
                noun = "bit rates. Round" if self.what == GBPS else "classes. Group"
                problem = f"more than {limits.CLASSES:,} different {noun} them into fewer."
                raise located(self._path, line, problem)
            self._numbers[kind], self.first_lines[kind] = len(self._numbers), line
        return self._numbers[kind]

    def _rate(self, cell: str, line: int) -> float:
        try:
            if 0 < (rate := self._read_rate(cell)) < math.inf:
                return rate
        except ValueError:
            pass
        raise located(self._path, line, f"the bit rate is {quoted(cell)}. Use a number above 0.")
