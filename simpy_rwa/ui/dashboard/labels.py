"""How the rows of a table are named: by case and algorithm, with a letter and a colour."""

from collections.abc import Mapping, Sequence
from string import ascii_letters

from rich.cells import cell_len
from rich.text import Text

from simpy_rwa.errors import printable
from simpy_rwa.scenario.case import Value, short_name, telling
from simpy_rwa.scenario.values import flow
from simpy_rwa.ui.dashboard.names import shortened

_COLOURS = ("cyan", "yellow", "green", "magenta", "bright_blue", "red", "bright_green", "white")


def letter(row: int) -> str:
    """Tells an algorithm's curve from the others without colour."""
    return ascii_letters[(row + 26) % 52]


def colour(row: int) -> str:
    return _COLOURS[row % len(_COLOURS)]


def fitted(text: str, width: int, style: str = "") -> Text:
    result = Text(printable(text), style)
    result.truncate(width, overflow="ellipsis", pad=True)
    return result


class Labels:
    """A column for each varied key, and then the algorithm, in at most ``room`` characters."""

    def __init__(
        self, cases: Sequence[Mapping[str, Value]], algorithms: Sequence[str], room: int
    ) -> None:
        self._keys = telling(cases[0])
        values = [{flow(case[key]) for case in cases} | {short_name(key)} for key in self._keys]
        self._widths = [max(map(cell_len, texts)) for texts in values]
        self._widths.append(max(len("Erlangs"), *(cell_len(name) + 2 for name in algorithms)))
        while self.width > room and max(self._widths) > 3:
            self._widths[self._widths.index(max(self._widths))] -= 1
        names = list(dict.fromkeys(algorithms))
        self._short = dict(zip(names, shortened(names, self._widths[-1] - 2), strict=True))

    @property
    def width(self) -> int:
        return sum(self._widths) + len(self._keys)

    def head(self, last: str = "") -> Text:
        return self._line([short_name(key) for key in self._keys], Text(last), "bold")

    def row(self, case: Mapping[str, Value], algorithm: str, place: int) -> Text:
        name = Text(f"{letter(place)} {self._short[algorithm]}", colour(place))
        return self._line([flow(case[key]) for key in self._keys], name, "")

    def _line(self, values: list[str], last: Text, style: str) -> Text:
        last.truncate(self._widths[-1], overflow="ellipsis", pad=True)
        return Text(" ", style).join([*map(fitted, values, self._widths), last])
