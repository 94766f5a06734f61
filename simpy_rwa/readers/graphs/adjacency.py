"""Read a topology from an adjacency matrix or from lists of neighbours."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from simpy_rwa import limits
from simpy_rwa.errors import quoted
from simpy_rwa.readers.graphs.records import Records
from simpy_rwa.readers.graphs.spellings import respelled, spelling_key
from simpy_rwa.readers.tables import columns
from simpy_rwa.readers.tables.layouts import MISSHAPEN, UNLIKELY, UNUSUAL, Reading, attempt
from simpy_rwa.readers.tables.matrices import Matrix, is_nothing, matrices
from simpy_rwa.readers.tables.numerals import counts_up, has_gaps, is_number, whole_number
from simpy_rwa.readers.tables.sheet import Row, Sheet

_Cells = dict[tuple[str, str], tuple[Row, str]]  # those that stand for a link


def adjacency_matrices(sheet: Sheet, exact_names: bool) -> Iterator[Reading[Records]]:
    for written in matrices(sheet):
        matrix, remarks = (written, []) if exact_names else _spelled_alike(written)
        if matrix.size > 1 and (doubts := _naming_doubts(matrix)) is not None:
            cells = _link_cells(sheet, matrix)
            doubts += matrix.diagonal_doubts + (0 if _shape(cells) else UNLIKELY)
            doubts += UNUSUAL * matrix.under_names
            counted = matrix.counts and matrix.counts[0][1] == matrix.size
            doubts += min(matrix.doubts, UNUSUAL) if counted else matrix.doubts
            # Its shape speaks for it already, so an error in it is likelier to be a slip.
            yield attempt(
                matrix.layout, doubts, partial(_read_matrix, sheet, matrix, cells, remarks), UNUSUAL
            )


def _spelled_alike(matrix: Matrix) -> tuple[Matrix, list[str]]:
    """A matrix whose columns spell their names as its rows do, and the remark on that."""
    if not (matrix.above and matrix.left):
        return matrix, []
    above, left = matrix.above.cells, matrix.left
    rows = {spelling_key(name): name for name in set(left) - set(above)}
    names = {x: rows[spelling_key(x)] for x in above if x not in left and spelling_key(x) in rows}
    header = replace(matrix.above, cells=[names.get(name, name) for name in above])
    return replace(matrix, above=header), respelled(names)


def _naming_doubts(matrix: Matrix) -> int | None:
    """How hard it is to believe that the names are names, or that there are none."""
    sources, destinations = matrix.names
    if matrix.corner is None:
        # A list may be square, but then its diagonal holds all sorts.
        if len({cell for cell in matrix.diagonal if not is_nothing(cell)}) > 1:
            return MISSHAPEN if matrix.size > 3 else None
        top = matrix.rows[0]
        headed = matrix.size > 3 and not top[0] and counts_up(top.cells[1:])
        # 1, 2, 3 are no lengths if the cells below them are of another order.
        below = (cell for row in matrix.rows[1:] for cell in row.cells if not is_nothing(cell))
        alike = matrix.size < 6 and all((whole_number(cell) or math.inf) < 10 for cell in below)
        return UNUSUAL if headed and not matrix.left and not alike else 0
    if 2 * len({*sources} & {*destinations}) < matrix.size:
        return None
    # The first row and column of any symmetric matrix look like names.
    if all(is_number(name) or is_nothing(name) for name in destinations):
        if len(set(destinations)) < matrix.size or None in map(whole_number, destinations):
            return None
        like_a_value = re.search(r"\d|^#", matrix.corner.removeprefix("Unnamed: 0"))
        if has_gaps(destinations) and (
            like_a_value or (is_nothing(matrix.corner) and matrix.size < 3)
        ):
            if is_nothing(matrix.corner):
                return UNUSUAL
            return MISSHAPEN if is_number(matrix.corner) else None
    return UNUSUAL if matrix.corner in destinations else 0


def _link_cells(sheet: Sheet, matrix: Matrix) -> _Cells:
    sources, destinations = matrix.names
    cells = {}
    for a, row in zip(sources, matrix.rows, strict=True):
        for b, cell in zip(destinations, row.cells, strict=False):
            if not is_nothing(cell):
                cells[a, b] = row, "1" if cell.lower() == "true" else cell
        if len(cells) > 10 * limits.LINKS:
            raise sheet.error(
                row,
                f"the matrix is past the limit of {limits.LINKS:,} links. "
                "Write 0 where there is no link, or use a smaller network.",
            )
    return cells


def _shape(cells: _Cells) -> str | None:
    """Whether the two halves agree, or no link is in both. None if neither."""
    mirrored = [(cell, cells.get((b, a))) for (a, b), (_, cell) in cells.items() if a != b]
    if all(other and other[1] == cell for cell, other in mirrored):
        return "symmetric"
    return None if any(other for _, other in mirrored) else "triangular"


def _read_matrix(sheet: Sheet, matrix: Matrix, cells: _Cells, remarks: list[str]) -> Records:
    matrix.check(sheet, "value")
    sources, destinations = matrix.names
    # A chart of distances leaves the first node out of one side, and the last out of the other.
    chart = sources[1:] == destinations[:-1] or sources[:-1] == destinations[1:]
    for name in [] if chart else sorted({*sources} ^ {*destinations}):
        row = matrix.rows[sources.index(name)] if name in sources else matrix.above
        side, other = ("row", "column") if name in sources else ("column", "row")
        raise sheet.error(
            row or matrix.rows[0],
            f"{quoted(name)} names a {side} but no {other}. Give both the same names.",
        )
    value = sheet.numbers(cells.values())
    between = {pair: place for pair, place in cells.items() if pair[0] != pair[1]}
    nodes = list(dict.fromkeys([*sources, *destinations]))
    links = len(set(map(frozenset, between)))
    complete = links == len(nodes) * (len(nodes) - 1) // 2
    if complete:
        _check_for_stand_in(sheet, between, value)
    for row, count in matrix.counts[1:]:
        if count not in (matrix.size, links, 2 * links):
            raise sheet.error(
                row, f"announces {count} links, but the matrix has {links}. Correct one of them."
            )

    corner = "" if is_nothing(matrix.corner or "") else matrix.corner or ""
    holds = _holds(corner, {value[cell] for _, cell in between.values()})
    names = "with names" if matrix.layout == "named-matrix" else "without names"
    kind = "a distance" if holds == "lengths" else "an adjacency"
    records = Records(sheet.source, f"{kind} matrix {names}", directed=not _shape(cells))
    records.mention(matrix.rows[0].line, *nodes)
    if matrix.layout == "unnamed-matrix":
        records.uses["nodes numbered from 1, in the order of the rows"] = None
    elif matrix.above:
        records.uses[f"names from line {matrix.above.line}"] = None
    if holds == "fibers":
        records.uses[f"fibers from the cells, as the corner says {quoted(corner)}"] = None
    elif holds == "something else":
        records.attributes[f"the cells' values, as the corner says {quoted(corner)}"] = False
    records.remarks += [*matrix.remarks(), *remarks]
    if complete and len(nodes) > 3:
        records.remarks.append("took every pair of nodes to be linked, as no cell is 0 or empty")
    unit = columns.length_unit(corner) or columns.stated_unit(
        f"{sheet.caption(matrix.titles)} {corner}"
    )
    done = set()
    for (a, b), (row, cell) in cells.items():
        if records.directed or (b, a) not in done:
            done.add((a, b))
            km = (
                records.in_km(row.line, value[cell], unit, "the cells")
                if holds == "lengths"
                else None
            )
            records.add_measured_link(
                row.line, a, b, km, value[cell] if holds == "fibers" else None
            )
    return records


def _holds(corner: str, values: set[float]) -> str:
    """What a matrix's cells are, by its corner and its values."""
    if columns.fibers_column([corner]) is not None:
        return "fibers"
    if columns.length_unit(corner) is not None:
        return "lengths"
    if values <= {1}:
        return "links"
    other = re.search(r"\b(capacit|cost|weight|delay|latency|gbps|traffic)", columns.words(corner))
    return "something else" if other else "lengths"


def _check_for_stand_in(sheet: Sheet, cells: _Cells, value: dict[str, float]) -> None:
    """Programs write a great length where there is no link."""
    lengths = sorted({value[cell] for _, cell in cells.values()})
    stands_out = len(lengths) > 1 and lengths[-1] >= 3 * lengths[-2]
    if stands_out and re.fullmatch("9{3,}|10{4,}", f"{lengths[-1]:.0f}"):
        row, cell = next(place for place in cells.values() if value[place[1]] == lengths[-1])
        raise sheet.error(
            row,
            f"{quoted(cell)} could be a length, or stand for no link. Write 0 or inf where there "
            "is none, or list the links under the header source,destination,km",
        )


def adjacency_lists(sheet: Sheet, stated: bool) -> Iterator[Reading[Records]]:
    """Rows of a node and its neighbours. Unless it is ``stated``, every node must have its row."""
    rows = sheet.rows
    heads = {row[0] for row in rows}
    doubts = 0
    if not stated:
        known = {*map(spelling_key, heads)}
        named = (x in heads or spelling_key(x) in known for row in rows for x in row.cells)
        if len(heads) < len(rows) or not all(named):
            return
        arcs = {(row[0], cell) for row in rows for cell in row.cells[1:]}
        if not arcs or len(arcs) < sum(len(row.cells) - 1 for row in rows):
            return
        arcs_by_key = {(spelling_key(a), spelling_key(b)) for a, b in arcs}
        doubts = 0 if all((b, a) in arcs_by_key for a, b in arcs_by_key) else UNLIKELY
    yield attempt("adjacency-list", doubts, partial(_read_list, sheet))


def _read_list(sheet: Sheet) -> Records:
    records = Records(sheet.source, "an adjacency list")
    for row in sheet.rows:
        records.mention(row.line, sheet.checked(row, row[0]))
    for row in sheet.rows:
        for cell in row.after(1).filled:
            records.mention(row.line, sheet.checked(row, cell))
            records.add_measured_link(row.line, row[0], cell, None)
    return records
