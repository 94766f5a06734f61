"""Rows as a short table: in HTML for a notebook, and in plain text for a terminal's IPython.

A column's head is its key in the rows, so that the table shows how to get at each figure.
"""

from collections.abc import Iterator, Sequence
from html import escape
from numbers import Real
from typing import Any

from rich.cells import cell_len, set_cell_size

from simpy_rwa.errors import counted, printable
from simpy_rwa.output.cautions import CAUTIONS, cautions_of
from simpy_rwa.output.numbers import amount, given, share
from simpy_rwa.results.reading import Row, estimate_in
from simpy_rwa.simulation.findings import MINUTES_A_YEAR

_MOST_ROWS, _ROWS_AT_EACH_END = 30, 10
_LONGEST_TEXT = 60
_SHARES = ("blocking", "dropping", "unavailability", "difference", "target", "intact")
# Keys that are only named under the table, so that it fits the page.
_MINOR = {
    *("policy", "routes", "recovery", "seconds", "blocked", "mean_hops", "nines", "cut", "links"),
    *("no_channel", "no_wavelength", "refused", "no_backup", "fragmented", "out_of_reach"),
    *("worst_pair", "worst_blocking", "pair_risk", "risks"),
}
_MINOR_IN_A_SWEEP = {"hit", "dropped", "failures_seen", "spare"}


class RowTable:
    """``measured`` is the key whose interval is ci_low to ci_high. ``varied`` keys come first."""

    def __init__(self, rows: Sequence[Row], measured: str, varied: Sequence[str]) -> None:
        self._count, self._measured = len(rows), measured
        self._cut = len(rows) > _MOST_ROWS
        ends = _ROWS_AT_EACH_END
        self._places = [*range(ends), *range(len(rows))[-ends:]] if self._cut else range(len(rows))
        self._rows = [rows[place] for place in self._places]
        self._keys = list(dict.fromkeys(key for row in self._rows for key in row))
        self._varied = [f"vary.{key}" if f"vary.{key}" in self._keys else key for key in varied]
        self._heads = self._main_keys()
        self._cells = [[self._cell(row, key) for key in self._heads] for row in self._rows]

    def html(self) -> str:
        heads = "".join(f"<th>{escape(_text(key))}</th>" for key in ("", *self._heads))
        lines = [
            f"<tr><th>{place}</th>{''.join(map(_html_cell, cells))}</tr>"
            for place, cells in zip(self._places, self._cells, strict=True)
        ]
        if self._cut:
            lines.insert(_ROWS_AT_EACH_END, f"<tr>{'<td>…</td>' * (len(self._heads) + 1)}</tr>")
        notes = "<br>".join(map(escape, self._notes()))
        # These classes keep MathJax from reading a user's $ signs as mathematics.
        return (
            '<div class="tex2jax_ignore mathjax_ignore" style="overflow-x:auto">'
            f"<table><thead><tr>{heads}</tr></thead><tbody>{''.join(lines)}</tbody></table>"
            f"<p><small>{notes}</small></p></div>"
        )

    def text(self) -> str:
        lines = [["", *map(_text, self._heads)]]
        for place, cells in zip(self._places, self._cells, strict=True):
            lines.append([str(place), *cells])
        if self._cut:
            lines.insert(1 + _ROWS_AT_EACH_END, ["…"] * len(lines[0]))
        widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
        padded = ("  ".join(map(set_cell_size, line, widths)).rstrip() for line in lines)
        return "\n".join([*padded, *self._notes()])

    def _main_keys(self) -> list[str]:
        minor = _MINOR | (_MINOR_IN_A_SWEEP if "failures_seen" in self._keys else set())
        if all(row.get("unavailability") is not None for row in self._rows):
            minor.add("dropping")  # lightpaths wait for the repair, and none is dropped
        ends = {f"{self._interval(key)}_{end}" for key in self._keys for end in ("low", "high")}
        main = (key for key in self._keys if key not in minor | ends)
        ordered = sorted(dict.fromkeys([*self._varied, *main]), key=lambda key: key == "caution")
        return [key for key in ordered if any(_text(row.get(key)) for row in self._rows)]

    def _interval(self, key: str) -> str:
        """The start of the keys of that key's interval, or nothing if it has none."""
        start = "ci" if key == self._measured else key
        return start if f"{start}_low" in self._keys else ""

    def _cell(self, row: Row, key: str) -> str:
        value, interval = row.get(key), self._interval(key)
        if key in self._varied or isinstance(value, bool) or not isinstance(value, Real):
            return _text(value)
        if key == "minutes_per_year":  # it may be only an upper limit, as unavailability says
            return amount(estimate_in(row, "unavailability", scale=MINUTES_A_YEAR) or 0)
        if key == "difference":
            return f"{value:+.2g} ({row['ci_low']:+.2g} to {row['ci_high']:+.2g})"
        if key.startswith("load") and self._measured != "load":  # it was given, and not found
            return given(float(value))
        if (figure := estimate_in(row, key, interval)) is None or figure.value < 0:
            return _text(value)
        if str(key).endswith(_SHARES) or key == "pair_blocking_high":
            return share(figure)
        return amount(figure if interval else figure.value)

    def _notes(self) -> Iterator[str]:
        shown = f" These are the first and the last {_ROWS_AT_EACH_END}." if self._cut else ""
        yield f"{counted(self._count, 'row')}.{shown} ± gives the 95% interval."
        marked = {word for row in self._rows for word in cautions_of(row)}
        yield from (f"{word}: {each.text}." for word, each in CAUTIONS.items() if word in marked)
        if others := [_text(key) for key in self._keys if key not in self._heads]:
            yield f"Each row also has: {', '.join(others)}."


def _text(value: Any) -> str:
    text = "" if value is None else printable(value).replace("\n", " ")
    return text if len(text) <= _LONGEST_TEXT else text[: _LONGEST_TEXT - 1] + "…"


def _html_cell(text: str) -> str:
    return f'<td style="white-space:nowrap">{escape(text)}</td>'
