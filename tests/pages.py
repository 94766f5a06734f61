"""Markdown tables, and putting them into the docs."""

import re
import sys

from tests.helpers import ROOT


def table(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def publish(page, marker, text):
    """Print a table. With ``--docs``, also put it between its markers in a page."""
    print(f"\n{text}\n", flush=True)
    if "--docs" in sys.argv:
        path = ROOT / "docs" / page
        between = re.compile(rf"(<!-- {marker} -->\n).*?(<!-- end -->)", re.S)
        updated, found = between.subn(lambda m: f"{m[1]}{text}\n{m[2]}", path.read_text(), 1)
        assert found, f"{page} has no marker {marker}"
        path.write_text(updated)
