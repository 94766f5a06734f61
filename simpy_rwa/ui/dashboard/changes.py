"""The table of paired differences."""

from collections.abc import Iterator
from typing import Any

from rich.cells import cell_len
from rich.text import Text

from simpy_rwa.errors import printable
from simpy_rwa.ui.dashboard.blocking import fitted
from simpy_rwa.ui.words import load_text

_COLUMN = 16
_MARKS = {"better": ("*", "green"), "worse": ("*", "red"), "too short": ("!", "dim")}


def difference_lines(rows: list[dict[str, Any]], width: int) -> Iterator[Text]:
    if not rows:
        return
    baseline = printable(rows[0]["baseline"])
    yield Text(
        f"Change in blocking from {baseline}, on the same requests (* beyond chance, at 95%)"
    )
    cells = {(row["algorithm"], row["load"]): _cell(row) for row in rows}
    labels, loads = (list(dict.fromkeys(key[i] for key in cells)) for i in (0, 1))
    left = min(max(7, *map(cell_len, labels)), width // 3)
    shown = max(1, (width - left) // _COLUMN)
    for start in range(0, len(loads), shown):
        part = loads[start : start + shown]
        yield Text(
            "Erlangs".ljust(left) + "".join(f"{load_text(x):>{_COLUMN - 1}} " for x in part), "bold"
        )
        for label in labels:
            yield Text.assemble(
                fitted(label, left), *(cells.get((label, x), " " * _COLUMN) for x in part)
            )
    if any(row["verdict"] == "too short" for row in rows):
        yield Text("! too short a run for a sound interval.", "yellow")


def _cell(row: dict[str, Any]) -> tuple[str, str]:
    mark, style = _MARKS.get(row["verdict"], (" ", "dim"))
    half = max(row["ci_high"] - row["difference"], row["difference"] - row["ci_low"])
    text = f"{row['difference']:+.1e}" if row["difference"] else "none blocked"
    if scale := row["baseline_blocking"] / 100:
        digits = int(max(abs(row["difference"]), half) / scale < 99)
        text = f"{row['difference'] / scale:+.{digits}f} ±{half / scale:.{digits}f}%"
    return f" {text:>{_COLUMN - 2}}{mark}", style
