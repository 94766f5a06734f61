"""Edge lists in text or CSV: two nodes a row, and perhaps a length."""

from pathlib import Path

from simpy_rwa.errors import listed, quoted
from simpy_rwa.network.readers.records import FIBER_KEYS, LENGTH_KEYS, Records
from simpy_rwa.network.readers.sheet import Row, Sheet, is_number

_BARE = {"source": 0, "destination": 1, "km": 2}


def read_edge_list(path: Path, text: str) -> Records:
    sheet, records = Sheet(path, text), Records(path)
    if header := sheet.header({"km": LENGTH_KEYS, "fibers": FIBER_KEYS}):
        index, columns = header
        rows = sheet.below(index)
        others = [
            c for i, c in enumerate(sheet.rows[index].cells) if c and i not in columns.values()
        ]
        if others:
            records.remarks.append(
                f"ignored columns other than km and fibers ({listed(others, 4)})"
            )
    else:
        columns, rows = _BARE, _without_preamble(sheet, records)
    amounts = {key: column for key, column in columns.items() if key in ("km", "fibers")}
    value = sheet.numbers((row, row[c]) for row in rows for c in amounts.values() if row[c])
    for row in rows:
        ends = row[columns["source"]], row[columns["destination"]]
        if not all(ends):
            raise sheet.error(
                row, f"{quoted(row)} does not name two nodes. Add the other, or remove it."
            )
        for end in ends:
            if end not in records.nodes:
                records.add_node(row.line, end, {})
        records.add_link(row.line, *ends, {key: value.get(row[c]) for key, c in amounts.items()})
    return records


def _without_preamble(sheet: Sheet, records: Records) -> list[Row]:
    """The links of a list with no header, after any titles and counts of nodes and links."""
    rows = sheet.rows
    counts: list[tuple[Row, int]] = []
    for _ in range(min(20, len(rows) - 1)):
        row, rest = rows[0], rows[1:]
        nodes = {cell for later in rest if later[1] for cell in later.cells[:2]}
        whole = [
            int(cell) for cell in row.cells if cell.isascii() and cell.isdigit() and len(cell) < 10
        ]
        # "14 21" is a link like any other, unless it has no length where the others have.
        both_counts = whole == [len(nodes), len(rest)] and (rest[0][2] or row[1] not in nodes)
        if len(whole) == len(row.cells) and (len(whole) == 1 or both_counts):
            counts += [(row, count) for count in whole]
        elif _is_title(row, nodes, bool(rest[-1][2])):
            records.remarks.append(f"skipped line {row.line} ({quoted(row)}) as a title")
        else:
            break
        rows = rest

    for row in rows:
        if len(row.cells) > 3 or bool(row[2]) != bool(rows[0][2]):
            raise sheet.error(
                row,
                f"{quoted(row)} is not like `node node` or `node node km` on every line. Correct "
                "it, quote names that have spaces, or add a header: source,destination,km,fibers",
            )
    nodes = {cell for row in rows for cell in row.cells[:2]}
    for (row, count), found, noun in zip(
        counts, (len(nodes), len(rows)), ("nodes", "links"), strict=False
    ):
        if count != found and not (len(counts) == 1 and count == len(rows)):
            raise sheet.error(
                row, f"announces {count} {noun}, but {found} follow. Correct one or the other."
            )
    return rows


def _is_title(row: Row, nodes: set[str], has_lengths: bool) -> bool:
    if len(row.cells) == 1:
        return row[0] not in nodes
    like_a_link = is_number(row[2]) if has_lengths else len(row.cells) == 2
    return not like_a_link and not nodes.intersection(row.cells[:2])
