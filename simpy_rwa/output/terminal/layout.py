"""An answer and its tables, as lines of a terminal."""

import textwrap
from collections.abc import Callable, Sequence

from rich.cells import cell_len
from rich.text import Text

from simpy_rwa.errors import printable
from simpy_rwa.output.answer import Answer, Table
from simpy_rwa.output.numbers import cell_text
from simpy_rwa.output.text import shortened

_GAP = 2
_MOST_ROWS = 16  # of a table. The report has more
_LEAST_NAME = 6


def answer_lines(
    answer: Answer, width: int, command: Callable[[Sequence[str]], list[str]] | None = None
) -> list[Text]:
    """The result, then cautions, then advice. ``command`` gives the lines that follow advice."""
    results = answer.said("result")
    lead = results.pop(0).text if results else ""
    lines = wrapped(answer.network, width, "dim") + wrapped(lead, width, "bold")
    for table in answer.tables:
        if not table.detail:
            lines += [Text(), *table_lines(table.first(_MOST_ROWS), width)]
    last = [line for each in results for line in wrapped(each.text, width)]
    for each in answer.said("caution"):
        last += wrapped(f"{each.text} {each.remedy}", width, "yellow")
    if command:
        for each in answer.said("advice"):
            last += wrapped(each.text, width)
            last += [Text(printable(line), "cyan") for line in command(each.flags)]
    return [*lines, Text(), *last]


def wrapped(text: str, width: int, style: str = "") -> list[Text]:
    """Broken between words. A long path stays whole, so that it can be copied."""
    wrapper = textwrap.TextWrapper(width, break_long_words=False, break_on_hyphens=False)
    return [Text(x, style) for line in printable(text).split("\n") for x in wrapper.wrap(line)]


def table_lines(table: Table, width: int, height: int | None = None) -> list[Text]:
    """All of a table, in as many parts as the width takes.

    With a ``height``, only the part around the table's focus.
    """
    texts = [[column.head for column in table.columns]]
    texts += [list(map(cell_text, row, table.columns)) for row in table.rows]
    sizes = [max(map(cell_len, column)) + _GAP for column in zip(*texts, strict=True)]
    parts = _parts(table, sizes, width)
    rows, (row, column) = range(len(table.rows)), table.focus or (0, 0)
    if height is not None:
        parts = [next((part for part in parts if column in part), parts[0])]
        count = max(1, height - 1 - any(texts[0]))
        rows = rows[max(0, min(row + 2 - count, row, len(rows) - count)) :][:count]
    title = table.title
    if len(rows) < len(table.rows):
        title += f", rows {rows[0] + 1} to {rows[-1] + 1} of {len(table.rows)}"
    if table.has_intervals and table.columns[-1].kind != "change":
        title += " (± gives the 95% interval)"
    lines = wrapped(title, width, "bold")
    for part in parts:
        lines += [_line(texts[0], part, sizes, width, {}, "underline")] if any(texts[0]) else []
        for i in rows:
            styles = {column: "reverse"} if table.focus and i == row else {}
            lines += _line(texts[i + 1], part, sizes, width, styles).split()
    return lines + wrapped(table.footnote, width, "dim")


def _parts(table: Table, sizes: list[int], width: int) -> list[list[int]]:
    """The columns of each part. Each starts with the keys, whose ``sizes`` are cut to fit."""
    keys, others = list(range(table.keys)), range(table.keys, len(sizes))
    widest = min(max((sizes[i] for i in others), default=0), width * 3 // 5)
    while sum(sizes[: table.keys]) + widest > width + _GAP:
        if sizes[longest := max(keys, key=sizes.__getitem__)] <= _LEAST_NAME:
            break
        sizes[longest] -= 1
    parts = [keys.copy()]
    for i in others:
        if parts[-1] != keys and sum(sizes[x] for x in (*parts[-1], i)) > width + _GAP:
            parts.append(keys.copy())
        parts[-1].append(i)
    return parts


def _line(
    texts: list[str],
    part: list[int],
    sizes: list[int],
    width: int,
    styles: dict[int, str],
    style: str = "",
) -> Text:
    """The last cell goes on in further lines, if it is too long."""
    *firsts, last = part
    line = Text()
    for i in firsts:
        text = shortened(texts[i], sizes[i] - _GAP)
        line.append(text, styles.get(i, style)).append(" " * (sizes[i] - cell_len(text)))
    rest = wrapped(texts[last], max(width - line.cell_len, 20), styles.get(last, style))
    return line + Text("\n" + " " * line.cell_len).join(rest)
