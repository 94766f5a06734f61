"""Traffic from a table: a matrix, or a list of source, destination and weight."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from simpy_rwa import limits
from simpy_rwa.errors import listed, quoted, unknown
from simpy_rwa.files import read_text
from simpy_rwa.network.readers.sheet import Row, Sheet, is_number

_WEIGHT_COLUMNS = ("weight", "demand", "traffic", "load", "erlangs", "value", "volume", "gbps")
_Entry = tuple[Row, str, str, str]  # source, destination, weight


def read_traffic(
    path: Path, nodes: Sequence[str], notices: list[str]
) -> dict[tuple[str, str], float]:
    """Weights by (source, destination). ``nodes`` gives the order of a matrix that has no names."""
    sheet, known = Sheet(path, read_text(path, notices)), set(nodes)
    spelling = {name.casefold(): name for name in nodes}
    if len(spelling) == len(nodes):  # letter case tells no two nodes apart
        sheet.rows = [
            Row(row.line, [spelling.get(cell.casefold(), cell) for cell in row.cells])
            for row in sheet.rows
        ]
    remarks: list[str] = []
    entries = list(_entries(sheet, nodes, remarks))
    value = sheet.numbers((row, weight) for row, _, _, weight in entries)
    weights: dict[tuple[str, str], float] = {}
    lines: dict[tuple[str, str], int] = {}
    for row, source, destination, weight in entries:
        for name in (source, destination):
            if name not in known:
                raise sheet.error(row, unknown("node", name, nodes))
        if not 0 <= value[weight] <= limits.WEIGHT:
            raise sheet.error(
                row, f"weight {quoted(weight)} is out of range. Use 0 to {limits.WEIGHT:.0e}."
            )
        pair = source, destination
        if pair in lines:
            names = ", ".join(map(quoted, pair))
            raise sheet.error(row, f"the pair {names} is already on line {lines[pair]}. Keep one.")
        lines[pair], weights[pair] = row.line, value[weight]
    if remarks:
        notices.append(f"{path}: {'; '.join(remarks)}.")
    return weights


def _entries(sheet: Sheet, nodes: Sequence[str], remarks: list[str]) -> Iterator[_Entry]:
    header = sheet.header({"weight": _WEIGHT_COLUMNS})
    if header and not all(
        sheet.rows[header[0]][header[1][end]] in nodes for end in ("source", "destination")
    ):
        return _headed_list(sheet, *header)
    rows, known = sheet.rows, set(nodes)
    while len(rows) > 1 and _is_title(rows[0], known):
        remarks.append(f"skipped line {rows[0].line} ({quoted(rows[0])}) as a title")
        rows = rows[1:]
    top, rest = rows[0], rows[1:]
    width, names = max(len(row.cells) for row in rows), [row[0] for row in rest]
    if rest and (not top[0] or (top.cells[1:] == names and (width > 3 or top[0] not in known))):
        return _matrix(sheet, rest, names, top.cells[1:], 1)
    if rest and top.cells == names and width > len(names):  # the corner is left out
        return _matrix(sheet, rest, names, names, 1)
    if len(rest) == width == len(nodes) and set(top.cells) == known:  # names above only
        return _matrix(sheet, rest, top.cells, top.cells, 0)
    square = len(rows) == width == len(nodes)
    if width == 3 and not (
        square and all(row[i] in ("0", "0.0", "") for i, row in enumerate(rows))
    ):
        return _list(sheet, rows, 0, 1, 2)
    if square and all(is_number(cell) for cell in top.cells[1:]):
        if width == 3 and all({row[0], row[1]} <= known for row in rows):
            raise sheet.error(top, "this could be a list or a matrix. Add a header row.")
        remarks.append(f"took the matrix's rows and columns to be in the order {listed(nodes, 4)}")
        return _matrix(sheet, rows, nodes, nodes, 0)
    if rest and width > 3 and top[0] not in known and not is_number(top[0]):
        return _matrix(sheet, rest, names, top.cells[1:], 1)
    raise sheet.error(
        top,
        f"{len(rows)} rows of up to {width} cells make neither a list nor a matrix "
        f"for {len(nodes)} nodes. Use the header source,destination,weight, "
        "or name the rows and columns of a matrix.",
    )


def _is_title(row: Row, known: set[str]) -> bool:
    filled = [cell for cell in row.cells if cell]
    if len(filled) == 1:
        return filled[0] not in known
    return not any(cell in known or is_number(cell) for cell in filled[:3])


def _headed_list(sheet: Sheet, index: int, columns: dict[str, int]) -> Iterator[_Entry]:
    header = sheet.rows[index]
    others = [i for i, cell in enumerate(header.cells) if cell and i not in columns.values()]
    if "weight" not in columns and len(others) != 1:
        raise sheet.error(header, f"no column of weights in {quoted(header)}. Call one `weight`.")
    weight = columns["weight"] if "weight" in columns else others[0]
    return _list(sheet, sheet.below(index), columns["source"], columns["destination"], weight)


def _list(sheet: Sheet, rows: list[Row], *columns: int) -> Iterator[_Entry]:
    for row in rows:
        source, destination, weight = (row[column] for column in columns)
        if not (source and destination and weight):
            raise sheet.error(
                row, f"{quoted(row)} lacks a source, destination or weight. Give all three."
            )
        yield row, source, destination, weight


def _matrix(
    sheet: Sheet, rows: list[Row], sources: Sequence[str], destinations: Sequence[str], skip: int
) -> Iterator[_Entry]:
    for row, source in zip(rows, sources, strict=True):
        cells = row.cells[skip:]
        # Only spaces can hide which cell of a row is the missing one.
        if len(cells) > len(destinations) or (sheet.spaced and len(cells) < len(destinations)):
            raise sheet.error(
                row,
                f"{len(cells)} weights for {len(destinations)} destinations. "
                "Give one for each, and write decimals with a point.",
            )
        for destination, cell in zip(destinations, cells, strict=False):
            if cell not in ("", "-"):
                yield row, source, destination, cell
