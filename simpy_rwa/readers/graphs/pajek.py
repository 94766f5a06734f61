"""Pajek's .net files. The parser of networkx merges repeated labels and misreads *Edgeslist."""

import re
from pathlib import Path

from simpy_rwa import limits
from simpy_rwa.errors import quoted
from simpy_rwa.readers.graphs.records import Records

PAJEK_START = re.compile(r"^[ \t]*\*vertices[ \t]+(\d{1,9})\b", re.MULTILINE | re.IGNORECASE)
_SECTIONS = ("network", "vertices", "edges", "arcs", "edgeslist", "arcslist")


def read_pajek(path: Path, text: str) -> Records:
    records = Records(path, "Pajek")
    section, size = "network", 0
    vertices: dict[str, dict[str, str]] = {}
    links: list[tuple[int, str, str, dict[str, str]]] = []
    for number, line in enumerate(text.split("\n"), 1):
        cells = [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+', line)]
        if not cells or cells[0].startswith(("%", "#")):
            continue
        if cells[0].startswith("*"):
            section = cells[0][1:].lower()
            start = PAJEK_START.match(line)
            if section not in _SECTIONS or (section == "vertices" and (size or not start)):
                raise records.error(
                    number, f"cannot read {quoted(line)}. Save one network, as *Edges or *Arcs."
                )
            size = int(start[1]) if start else size
        elif section == "vertices":
            place = dict(zip(("label", "x", "y"), cells[1:], strict=False))
            vertices[cells[0]] = _pairs(cells[5:]) | place
        elif section == "network" or (len(cells) < 2 and not section.endswith("list")):
            raise records.error(number, f"{quoted(line)} is not two vertices. Correct it.")
        else:
            records.directed |= section.startswith("arcs")
            if section.endswith("list"):
                links += [(number, cells[0], other, {}) for other in cells[1:]]
            else:
                links.append((number, cells[0], cells[1], _pairs(["weight", *cells[2:]])))
    # Vertices count from 1, and need no line of their own. Some writers count from 0.
    first = 0 if "0" in vertices else 1
    for name in map(str, range(first, first + min(size, 10 * limits.NODES + 1))):
        records.add_node("*Vertices", name, vertices.get(name, {}))
    for link in links:
        records.add_link(*link)
    return records


def _pairs(cells: list[str]) -> dict[str, str]:
    return dict(zip(cells[::2], cells[1::2], strict=False))
