"""Edge lists: two nodes a row, and perhaps a length and a number of fibers."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial

from simpy_rwa.errors import counted, quoted
from simpy_rwa.readers.graphs.records import Records
from simpy_rwa.readers.graphs.spellings import spelling_key
from simpy_rwa.readers.tables import columns
from simpy_rwa.readers.tables.headers import (
    MOST_TITLES,
    Header,
    foreign_header,
    skipped,
    without_pandas_labels,
)
from simpy_rwa.readers.tables.layouts import MISSHAPEN, UNUSUAL, Reading, attempt
from simpy_rwa.readers.tables.numerals import BLANKS, is_number, unfloated, whole_number
from simpy_rwa.readers.tables.sheet import Row, Sheet

_FORMAT = "an edge list"
_ARROWS = ("-", "--", "->", "<->", "–", "→", "↔")


@dataclass
class _Parts:
    """The rows of an edge list that has no header, sorted into links, titles and counts."""

    rows: list[Row]
    titles: list[Row] = field(default_factory=list)
    counts: list[tuple[Row, int]] = field(default_factory=list)


def edge_lists(sheet: Sheet, header: Header | None) -> Iterator[Reading[Records]]:
    """The readings of a table as a list of links."""
    if header:
        yield attempt("list", 0 if header.evident else UNUSUAL, partial(_headed, sheet, header))
        return
    if labelled := without_pandas_labels(sheet):
        yield attempt("list", UNUSUAL, partial(_bare, sheet, _Parts(labelled)))
        if sheet.rows[0][0]:
            return
    parts = _parts([_without_arrow(row) for row in sheet.rows])
    if header := foreign_header(sheet, parts.titles, parts.rows):
        yield attempt("list", UNUSUAL, partial(_headed, sheet, header))
        return
    top, rest = parts.rows[0], parts.rows[1:]
    doubts = 0 if all(len(row.cells) == len(top.cells) for row in rest) else UNUSUAL
    doubts += MISSHAPEN * (len(top.cells) > 3)
    # What passes for titles may be the first rows of a matrix.
    titled = {cell for row in parts.titles for cell in row.cells}
    doubts += UNUSUAL * ("" in titled or bool(titled & _nodes(parts.rows)))
    doubts += MISSHAPEN * ("" in titled and len(parts.titles) > len(parts.rows))
    if parts.counts:
        reading = attempt("list", doubts, partial(_bare, sheet, parts))
        yield reading
        yield Reading("counted-list", reading.doubts, reading.outcome)
        return
    if _are_counts(top, rest):
        # With no lengths to tell them apart, "14 21" is also a link like any other.
        with_counts = _Parts(rest, parts.titles, _counts(top))
        yield attempt("counted-list", doubts, partial(_bare, sheet, with_counts))
        doubts += 0 if top[1] in _nodes(rest) else UNUSUAL
    yield attempt("list", doubts, partial(_bare, sheet, parts))


def link_lengths(sheet: Sheet, header: Header) -> tuple[list[int], dict[str, float]]:
    """The columns of lengths, which are two if each direction has one, and their cells' values."""
    names = header.others
    found = []
    if (first := columns.length_column(names)) is not None:
        plain = [re.sub("east|west", "", columns.squashed(name)) for name in names]
        found = [i for i, name in enumerate(plain) if name == plain[first]]
    cells = ((row, row[i]) for row in header.rows for i in found if row[i] not in BLANKS)
    return found, sheet.numbers(cells)


def _headed(sheet: Sheet, header: Header) -> Records:
    header.check(sheet)
    names, records = header.others, Records(sheet.source, _FORMAT)
    lengths, km = link_lengths(sheet, header)
    fibers, unit = columns.fibers_column(names), columns.unit_column(names)
    counts = {}
    if fibers is not None:
        counts = sheet.numbers((x, x[fibers]) for x in header.rows if x[fibers] not in BLANKS)
    records.uses = dict.fromkeys(header.uses())
    records.attributes = dict.fromkeys(header.unused(*lengths[1:]), False)
    records.remarks += skipped(header.titles)
    length = names[lengths[0]] if lengths else ""
    stated = columns.stated_unit(sheet.caption(header.titles))
    if length and not columns.length_unit(length) and unit is None and stated != "km":
        del records.attributes[quoted(length)]
        length += f" ({stated})"
    ends = _ends(sheet, records, header.rows, header.ends.source, header.ends.destination)
    unequal = 0
    for row, (a, b) in zip(header.rows, ends, strict=True):
        given = {km[row[i]] for i in lengths if row[i] in km}
        unequal += len(given) > 1
        attributes: dict[str, object] = {length: max(given, default=None)}
        if fibers is not None:
            attributes[names[fibers]] = counts.get(row[fibers])
        if unit is not None:
            attributes[names[unit]] = row[unit]
        records.add_link(row.line, a, b, attributes)
    if unequal:
        records.remarks.append(f"took the greater of two lengths for {counted(unequal, 'link')}")
    return records


def _bare(sheet: Sheet, parts: _Parts) -> Records:
    rows, records = parts.rows, Records(sheet.source, f"{_FORMAT} without a header")
    for row in rows:
        sheet.checked(row, row[0])
        if len(row.cells) > 3 or bool(row[2]) != bool(rows[0][2]):
            raise sheet.error(
                row,
                f"{quoted(row)} is not like `node node` or `node node km` on every line, nor is "
                "the table a matrix. Correct it, quote names that have spaces, or add a header: "
                "source,destination,km,fibers",
            )
    nodes, links = len(_nodes(rows)), {len(rows), len({frozenset(x.cells[:2]) for x in rows})}
    for (row, count), noun in zip(parts.counts, ("nodes", "links"), strict=False):
        fitting = (
            links if noun == "links" else {nodes} | (links if len(parts.counts) == 1 else set())
        )
        if count not in fitting and (noun, count) != (
            "nodes",
            len({*map(spelling_key, _nodes(rows))}),
        ):
            found = nodes if noun == "nodes" else len(rows)
            raise sheet.error(
                row, f"announces {count} {noun}, but {found} follow. Correct one or the other."
            )
    records.remarks += skipped(parts.titles)
    for line in dict.fromkeys(row.line for row, _ in parts.counts):
        records.uses[f"a count on line {line}"] = None
    value = sheet.numbers((row, row[2]) for row in rows if row[2])
    unit = columns.stated_unit(sheet.caption(parts.titles))
    for row, (a, b) in zip(rows, _ends(sheet, records, rows, 0, 1), strict=True):
        km = records.in_km(row.line, value[row[2]], unit, "the third column") if row[2] else None
        records.add_measured_link(row.line, a, b, km)
    return records


def _ends(sheet: Sheet, records: Records, rows: list[Row], *places: int) -> Iterator[list[str]]:
    """Each row's two nodes, which are added to the records."""
    written = {row[i] for row in rows for i in places}
    # Nodes may be called 1.0 and 1.1, but not 1.0 and 1, nor 1.000e+00.
    floated = {name for name in written if unfloated(name) != name}
    mixed = any("e" in name.lower() for name in floated) or (
        floated != written and all(whole_number(name) is not None for name in written)
    )
    for row in rows:
        ends = [sheet.checked(row, unfloated(row[i]) if mixed else row[i]) for i in places]
        if not all(ends):
            raise sheet.error(
                row, f"{quoted(row)} does not name two nodes. Add the other, or remove it."
            )
        records.mention(row.line, *ends)
        yield ends


def _parts(rows: list[Row]) -> _Parts:
    parts = _Parts(rows)
    for _ in range(min(MOST_TITLES, len(rows) - 1)):
        row, rest = parts.rows[0], parts.rows[1:]
        if len(_counts(row)) == len(row.cells) == 1 or (rest[0][2] and _are_counts(row, rest)):
            parts.counts += _counts(row)
        elif _is_title(row, _nodes(rest), bool(rest[-1][2])):
            parts.titles.append(row)
        else:
            break
        parts.rows = rest
    return parts


def _nodes(rows: list[Row]) -> set[str]:
    return {unfloated(cell) for row in rows if row[1] for cell in row.cells[:2]}


def _counts(row: Row) -> list[tuple[Row, int]]:
    return [(row, count) for cell in row.cells if (count := whole_number(cell)) is not None]


def _are_counts(row: Row, rest: list[Row]) -> bool:
    links = len(rest), len({frozenset(later.cells[:2]) for later in rest})
    counts = [count for _, count in _counts(row)]
    return (
        len(row.cells) == len(counts) == 2
        and counts[1] in links
        and counts[0] in (len(_nodes(rest)), len({*map(spelling_key, _nodes(rest))}))
    )


def _is_title(row: Row, nodes: set[str], has_lengths: bool) -> bool:
    if len(row.cells) == 1:
        return row[0] not in nodes
    if has_lengths:
        like_a_link = is_number(row[2])
    else:
        numbered = all(map(is_number, nodes)) and not any(map(is_number, row.cells))
        like_a_link = len(row.cells) == 2 and not numbered
    return not like_a_link and not nodes.intersection(row.cells[:2])


def _without_arrow(row: Row) -> Row:
    """``A -> B`` is a link from A to B."""
    return Row.of(row.line, [row[0], *row.cells[2:]]) if row[2] and row[1] in _ARROWS else row
