"""Traffic from a table: a matrix, a series of them, or a list of source, destination and weight."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial

from simpy_rwa import limits
from simpy_rwa.errors import InputError, counted, listed, quoted, unknown
from simpy_rwa.readers.graphs.records import not_used
from simpy_rwa.readers.notices import summed
from simpy_rwa.readers.tables import columns
from simpy_rwa.readers.tables.headers import (
    Header,
    find_header,
    foreign_header,
    skipped,
    without_pandas_labels,
)
from simpy_rwa.readers.tables.layouts import (
    MISSHAPEN,
    UNLIKELY,
    UNUSUAL,
    Reading,
    TableChoices,
    attempt,
    choose,
)
from simpy_rwa.readers.tables.matrices import Matrix, is_nothing, matrices
from simpy_rwa.readers.tables.node_names import NodeNames
from simpy_rwa.readers.tables.numerals import BLANKS, counts_up, is_number, whole_number
from simpy_rwa.readers.tables.series import Series, find_series
from simpy_rwa.readers.tables.sheet import Row, Sheet

_Entry = tuple[Row, str, str, str]  # source, destination, weight


@dataclass(frozen=True)
class Demands:
    """Weights by (source, destination), and how they were read."""

    weights: dict[tuple[str, str], float]
    format: str
    uses: list[str]  # what was read from where
    remarks: list[str]  # what may change the answer
    of_a_network: bool = False  # and not of a table, which is taken as written
    repeats: bool = False  # some pair was listed more than once

    @property
    def positive(self) -> dict[tuple[str, str], float]:
        return {(a, b): weight for (a, b), weight in self.weights.items() if weight and a != b}

    def summary(self) -> str:
        weights = self.positive.values()
        return f"{counted(len(weights), 'demand')}, {sum(weights):,.7g} in all"


def read_traffic_table(sheet: Sheet, nodes: NodeNames, choices: TableChoices) -> Demands:
    header = find_header(sheet, nodes.has)
    series = None if choices.layout or (header and header.evident) else find_series(sheet, nodes)
    if choices.row and not series:
        raise sheet.error(
            sheet.rows[0],
            f"`row` picks a matrix from a series, which has {len(nodes) ** 2:,} weights on each "
            f"line for {len(nodes)} nodes, and no `layout`. This has {sheet.shape()}. "
            "Correct it, or remove `row` under `traffic`.",
        )
    if not choices.row:
        try:
            return _list_or_matrix(sheet, nodes, choices, header)
        except InputError:
            if not series or series.is_one_matrix:
                raise
    assert series
    return _of_series(sheet, nodes, series, choices.row)


def _of_series(sheet: Sheet, nodes: NodeNames, series: Series, number: int | None) -> Demands:
    row = series.chosen(sheet, number)
    cells = zip(series.pairs, row.cells[series.labels :], strict=False)
    entries = [(row, a, b, cell) for (a, b), cell in cells if _is_weight(a, b, cell)]
    kind, remarks = "a flattened matrix", series.remarks
    if len(series.rows) > 1:
        kind = f"row {number} of a series of {len(series.rows):,} flattened matrices"
        remarks = [
            *remarks,
            "a row gives each pair's share only, and `loads` sets the total, unless it is `file`",
        ]
    return _demands(sheet, nodes, entries, kind, [f"from line {row.line}"], remarks)


def _list_or_matrix(
    sheet: Sheet, nodes: NodeNames, choices: TableChoices, header: Header | None
) -> Demands:
    readings = list(map(_doubting_repeats, _lists(sheet, nodes, header)))
    if choices.layout or not (header and header.ends.unmistakable):
        readings += _matrices(sheet, nodes)
    if not readings and not choices.layout:
        raise sheet.error(
            sheet.rows[0],
            f"{sheet.shape()} make neither a list nor a matrix "
            f"for {len(nodes)} nodes. Use the header source,destination,weight, "
            "or name the rows and columns of a matrix.",
        )
    return choose(sheet, readings, choices, lambda found: found.positive, Demands.summary)


def _doubting_repeats(reading: Reading[Demands]) -> Reading[Demands]:
    """A small matrix that is taken for a list often repeats a pair."""
    repeats = isinstance(reading.outcome, Demands) and reading.outcome.repeats
    return replace(reading, doubts=reading.doubts + UNLIKELY * repeats)


def _lists(sheet: Sheet, nodes: NodeNames, header: Header | None) -> Iterator[Reading[Demands]]:
    rows, titles = sheet.rows, list[Row]()
    while not header and len(rows) > 1 and len(titles) < 100 and _is_title(rows[0], nodes):
        titles, rows = [*titles, rows[0]], rows[1:]
    if header := header or foreign_header(sheet, titles, rows):
        doubts = _list_doubts(header.rows, nodes, header.ends.source, header.ends.destination)
        doubts = 0 if header.ends.unmistakable else doubts
        yield attempt("list", doubts, partial(_headed_list, sheet, nodes, header))
        return
    if (labelled := without_pandas_labels(sheet)) and len(sheet.rows[0].filled) == 3:
        doubts = UNLIKELY + _list_doubts(labelled, nodes, 0, 1)
        yield attempt("list", doubts, partial(_bare_list, sheet, nodes, labelled, []))
    counted_rows = len(rows) > 1 and len(rows[0].cells) == 1
    if counted_rows and whole_number(rows[0][0]) in (len(nodes), len(rows) - 1):
        titles, rows = [*titles, rows[0]], rows[1:]
    if max(len(row.cells) for row in rows) == 3:
        doubts = _list_doubts(rows, nodes, 0, 1) + UNUSUAL * (len(rows[0].cells) < 3)
        yield attempt("list", doubts, partial(_bare_list, sheet, nodes, rows, titles))


def _is_title(row: Row, nodes: NodeNames) -> bool:
    if len(row.filled) == 1:
        return not nodes.has(row.filled[0]) and not is_number(row.filled[0])
    return not any(nodes.has(cell) or is_number(cell) for cell in row.filled[:3])


def _list_doubts(rows: list[Row], nodes: NodeNames, source: int, destination: int) -> int:
    sample = rows[:100]
    loops = [row for row in sample if row[source] == row[destination]]
    doubts = UNUSUAL * bool(loops) + UNUSUAL * any(not is_nothing(row[2]) for row in loops)
    return doubts + _strangers([row[i] for row in sample for i in (source, destination)], nodes)


def _strangers(names: list[str], nodes: NodeNames) -> int:
    """One unknown name is a slip, but many are no names at all."""
    strangers = sum(not nodes.has(name) for name in names)
    return UNLIKELY * (3 * strangers >= len(names)) + UNLIKELY * (strangers == len(names))


def _bare_list(sheet: Sheet, nodes: NodeNames, rows: list[Row], titles: list[Row]) -> Demands:
    uses = ["source, destination and weight from its three columns"]
    entries = _entries(sheet, rows, 0, 1, 2)
    return _demands(sheet, nodes, entries, "a list without a header", uses, skipped(titles))


def _headed_list(sheet: Sheet, nodes: NodeNames, header: Header) -> Demands:
    header.check(sheet)
    column = _weight_column(sheet, header)
    entries = _entries(sheet, header.rows, header.ends.source, header.ends.destination, column)
    uses = [*header.uses(), f"weights from {quoted(header.row[column])}"]
    remarks = [*skipped(header.titles), *not_used(header.unused(column))]
    return _demands(sheet, nodes, entries, "a list", uses, remarks)


def _weight_column(sheet: Sheet, header: Header) -> int:
    names = header.others
    # A first column called `demand` may just number the demands, or name them.
    first = [row[0] for row in header.rows]
    labels = counts_up(first) or not any(map(is_number, first))
    found = (labels and columns.weight_columns(["", *names[1:]])) or columns.weight_columns(names)
    others = [i for i, name in enumerate(names) if name and not columns.is_no_weight(name)]
    if len(only := [i for i, name in enumerate(names) if name]) == 1:
        others = others or [i for i in only if columns.is_size(names[i])]
    if len(found) > 1:
        choices = listed(quoted(names[i]) for i in found)
        raise sheet.error(header.row, f"{choices} could each be the weights. Call one `weight`.")
    if not found and len(others) != 1:
        raise sheet.error(
            header.row, f"no column of weights in {quoted(header.row)}. Call one `weight`."
        )
    return (found or others)[0]


def _entries(sheet: Sheet, rows: list[Row], *places: int) -> Iterator[_Entry]:
    for row in rows:
        source, destination, weight = (row[column] for column in places)
        if not (source and destination and weight):
            raise sheet.error(
                row, f"{quoted(row)} lacks a source, destination or weight. Give all three."
            )
        yield row, source, destination, weight


def _matrices(sheet: Sheet, nodes: NodeNames) -> Iterator[Reading[Demands]]:
    for matrix in matrices(sheet, nodes.has):
        if matrix.layout == "unnamed-matrix":
            matrix = _named_by_comment(sheet, nodes, matrix)
        names = [name for side in matrix.names for name in side]
        whole = matrix.size == len(matrix.rows) == len(nodes)
        doubts = _diagonal_doubts(matrix) + (
            min(matrix.doubts, UNUSUAL) if whole else matrix.doubts
        )
        if matrix.layout == "unnamed-matrix":
            if not whole:
                if not doubts:
                    yield Reading(matrix.layout, UNUSUAL, _wrong_size(sheet, nodes, matrix))
                continue
        elif whole and _is_numbered(matrix, nodes):
            doubts += UNUSUAL
        elif matrix.corner is None and not (whole or (matrix.above and matrix.left)):
            continue  # names along one side must be those of all the nodes
        else:
            doubts += _strangers(names, nodes)
            # The first row and column of any symmetric matrix look like names.
            doubts += UNUSUAL * (is_number(matrix.corner or "") and not whole)
            # A row of a list is no header.
            doubts += MISSHAPEN * (matrix.size == 2 and not any(map(nodes.has, matrix.names[1])))
        yield attempt(matrix.layout, doubts, partial(_read_matrix, sheet, nodes, matrix))


def _diagonal_doubts(matrix: Matrix) -> int:
    """A symmetric matrix with one value all along its diagonal is no accident."""
    rows = matrix.rows
    if len(set(matrix.diagonal)) == 1 and 2 < len(rows) == matrix.size:
        mirrored = all(row[j] == rows[j][i] for i, row in enumerate(rows) for j in range(i))
        return 0 if mirrored else matrix.diagonal_doubts
    return matrix.diagonal_doubts


def _wrong_size(sheet: Sheet, nodes: NodeNames, matrix: Matrix) -> InputError:
    return sheet.error(
        matrix.rows[0],
        f"a matrix of {matrix.size} rows without names, for {len(nodes)} nodes. "
        "Give it a row and a column for each node, or name them.",
    )


def _named_by_comment(sheet: Sheet, nodes: NodeNames, matrix: Matrix) -> Matrix:
    for row in sheet.comments:
        if len(row.cells) == matrix.size and set(map(nodes.find, row.cells)) == {*nodes.in_file}:
            return replace(matrix, above=row)
    return matrix


def _is_numbered(matrix: Matrix, nodes: NodeNames) -> bool:
    """Whether its names only count its rows and columns, as those of pandas do."""
    sources, destinations = matrix.names
    return sources == destinations and counts_up(sources) and not all(map(nodes.has, sources))


def _read_matrix(sheet: Sheet, nodes: NodeNames, matrix: Matrix) -> Demands:
    matrix.check(sheet, "weight")
    sources, destinations = matrix.names
    kind, remarks = "a matrix with names", matrix.remarks()
    if columns.begins_with_destination(matrix.corner or ""):
        remarks.append(
            f"its corner says {quoted(matrix.corner)}, but its rows are read as the sources; "
            "transpose it if they are the destinations"
        )
    unnamed = matrix.layout == "unnamed-matrix"
    if unnamed or (matrix.size == len(nodes) and _is_numbered(matrix, nodes)):
        if not unnamed and (question := nodes.question(sources)):
            raise sheet.error(matrix.above or matrix.rows[0], question)
        sources, remark = nodes.ordered()
        kind, destinations, remarks = "a matrix without names", sources, [*remarks, remark]
    entries = [
        (row, a, b, cell)
        for row, a in zip(matrix.rows, sources, strict=True)
        for b, cell in zip(destinations, row.cells, strict=False)
        if _is_weight(a, b, cell)
    ]
    if matrix.above:  # so that a wrong name is blamed on the line that it is on
        for name in dict.fromkeys(b for _, _, b, _ in entries):
            _node(sheet, nodes, matrix.above, name)
    return _demands(sheet, nodes, entries, kind, ["sources as rows"], remarks)


def _is_weight(source: str, destination: str, cell: str) -> bool:
    return cell not in BLANKS and not (source == destination and is_nothing(cell))


def _node(sheet: Sheet, nodes: NodeNames, row: Row, name: str) -> str:
    if (node := nodes.find(name)) is None:
        raise sheet.error(row, unknown("node", sheet.checked(row, name), nodes.by_name))
    return node


def _demands(
    sheet: Sheet,
    nodes: NodeNames,
    entries: Iterable[_Entry],
    kind: str,
    uses: list[str],
    remarks: list[str],
) -> Demands:
    entries = list(entries)
    value = sheet.numbers((row, weight) for row, _, _, weight in entries)
    weights: dict[tuple[str, str], float] = {}
    repeated: dict[tuple[str, str], None] = {}
    for row, source, destination, weight in entries:
        pair = _node(sheet, nodes, row, source), _node(sheet, nodes, row, destination)
        if not 0 <= value[weight] <= limits.WEIGHT:
            raise sheet.error(
                row, f"weight {quoted(weight)} is out of range. Use 0 to {limits.WEIGHT:.0e}."
            )
        if pair in weights:
            repeated[pair] = None
        weights[pair] = weights.get(pair, 0.0) + value[weight]
    return Demands(weights, kind, uses, [*summed(repeated), *remarks], repeats=bool(repeated))
