"""Read a table of nodes and their sizes, for the gravity model of traffic."""

import re
from pathlib import Path

from simpy_rwa import limits
from simpy_rwa.errors import counted, listed, located, quoted, unknown
from simpy_rwa.readers.formats import read_content
from simpy_rwa.readers.notices import notice_lines
from simpy_rwa.readers.tables.headers import skipped
from simpy_rwa.readers.tables.layouts import TableChoices
from simpy_rwa.readers.tables.node_names import NodeNames
from simpy_rwa.readers.tables.numerals import is_number
from simpy_rwa.readers.tables.sheet import Row, Sheet

_NODE = re.compile(r"(?i)(node|name|city|site|label)s?([ _]?(name|id))?")
_SIZE = re.compile(r"(?i)(size|population|pop|weight|mass)s?(?![a-z]).*")
_REMEDY = "Use the header node,size, with a row for each node."


def read_sizes(
    path: Path, nodes: NodeNames, sheet_name: str | None, notices: list[str]
) -> dict[str, float]:
    """The size of each node that the file names."""
    choices = TableChoices("traffic.gravity", sheet=sheet_name)
    sheet = read_content(path, choices, limits.FILE_BYTES, notices)
    if not isinstance(sheet, Sheet):
        raise located(path, None, f"is {sheet.format}, and no table of sizes. {_REMEDY}")
    start = next((i for i, row in enumerate(sheet.rows) if _is_data(row, nodes)), None)
    if start is None:
        raise sheet.error(sheet.rows[0], f"no row has a node and a number. {_REMEDY}")
    above, rows = sheet.rows[:start], sheet.rows[start:]
    header = above.pop() if above and len(above[-1].filled) > 1 else None
    name, size = _columns(sheet, header, rows, nodes)
    sizes = _sizes(sheet, rows, name, size, nodes)
    column = quoted(header[size]) if header and header[size] else f"column {size + 1}"
    account = [f"read the sizes of {counted(len(sizes), 'node')} from {column}"]
    account.append(f"{sum(sizes.values()):,.10g} in all")
    notices += notice_lines(sheet.source, account, [*sheet.remarks, *skipped(above)])
    return sizes


def _is_data(row: Row, nodes: NodeNames) -> bool:
    """False for a title or a header. A row with a slip in one of its cells is still data."""
    if any(map(_NODE.fullmatch, row.cells)) and any(map(_SIZE.fullmatch, row.cells)):
        return False
    return len(row.filled) > 1 and any(nodes.has(x) or is_number(x) for x in row.filled)


def _columns(
    sheet: Sheet, header: Row | None, rows: list[Row], nodes: NodeNames
) -> tuple[int, int]:
    """The places of the nodes and of the sizes. Of several that could be either, none is taken."""
    heads = header or Row(0, [])
    used = [i for i in range(sheet.width) if any(row[i] for row in rows)]
    if header and len(used) > 2:  # pandas writes its index under an empty head
        used = [i for i in used if heads[i]]
    known = {i: sum(nodes.has(row[i]) for row in rows) for i in used}
    sizes = [i for i in used if _SIZE.fullmatch(heads[i])]
    names = [i for i in used if i not in sizes]
    names = [i for i in names if _NODE.fullmatch(heads[i]) and known[i]] or names
    if len(used) < 2 or not names or (not header and len(used) > 2):
        raise sheet.error(rows[0], f"{sheet.shape()} are no list of nodes and sizes. {_REMEDY}")
    name = max(names, key=known.__getitem__)
    sizes = sizes or [i for i in used if i != name]
    if len(sizes) > 1:
        choices = listed(quoted(heads[i]) for i in sizes)
        raise sheet.error(heads, f"{choices} could each be the sizes. Call just one `size`.")
    return name, sizes[0]


def _sizes(
    sheet: Sheet, rows: list[Row], name: int, size: int, nodes: NodeNames
) -> dict[str, float]:
    for row in rows:
        if not (row[name] and row[size]):
            raise sheet.error(row, f"{quoted(row)} lacks a node or a size. Give both.")
    value = sheet.numbers((row, row[size]) for row in rows)
    found: dict[str, Row] = {}
    for row in rows:
        if (node := nodes.find(row[name])) is None:
            raise sheet.error(row, unknown("node", sheet.checked(row, row[name]), nodes.by_name))
        if node in found:
            problem = f"{quoted(node)} already has a size on line {found[node].line}"
            raise sheet.error(row, f"{problem}. Keep one.")
        if not 0 <= value[row[size]] <= limits.NODE_SIZE:
            problem = f"size {quoted(row[size])} is out of range. Use 0 to {limits.NODE_SIZE:,}"
            raise sheet.error(row, f"{problem}; only the ratios of the sizes matter.")
        found[node] = row
    return {node: value[row[size]] for node, row in found.items()}
