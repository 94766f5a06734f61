"""Detect the columns of a table of requests from its first lines."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from simpy_rwa.errors import listed, located, quoted
from simpy_rwa.readers.requests.kinds import GBPS, Kinds, is_kind, kind_column, rate_reader
from simpy_rwa.readers.tables.columns import end_columns, words
from simpy_rwa.readers.tables.numerals import decimal_marks, parse_number
from simpy_rwa.readers.tables.sheet import Row

_SECONDS = {
    "us|μs|microseconds?": 1e-6,
    "ms|msec|milliseconds?": 1e-3,
    "s|secs?|seconds?": 1.0,
    "min|mins|minutes?": 60.0,
    "h|hrs?|hours?": 3600.0,
    "d|days?": 86400.0,
}
_OF = "(?:request|call|connection|service|lightpath)?"
_NAMES = {
    "time": f"{_OF}(?:t?arriv(?:al|e|ed|es)|t?start|begin|setup)(?:time|date|at|ts)?"
    f"|{_OF}(?:time|timestamp|datetime|date)(?:ofarrival|utc)?|t|ts|at",
    "holding": f"{_OF}(?:t?hold(?:ing)?(?:time)?|duration|lifetime|ht)|servicetime",
    "end": f"{_OF}(?:t?depart(?:ure)?|t?end|stop|finish|release|teardown)(?:time|date|at|ts)?",
}
# The words that tell a column where no name is just as above, and those that rule one out.
_AMONG_WORDS = {
    "time": r"\b(arriv(al|e|ed|es)|timestamp|(start|begin|setup|request) (time|date))\b",
    "holding": r"\b(hold|holding|duration|lifetime|(service|life|sojourn) time)\b",
    "end": r"\b(depart(ure)?|teardown|(end|stop|finish|release) (time|date|timestamp))\b",
}
_NO_TIME = re.compile(
    r"\b(inter\w*|between|since|gap|delta|mean|avg|average|max\w*|rate|id|index|order|no|number"
    r"|count|node|site|city|port|type|class|delay|wait\w*|queue\w*|remaining|setup duration)\b"
)
_MOST_COLUMNS = 200
_HEADER = "Start it with the line: time,source,destination,holding"


@dataclass(frozen=True)
class Layout:
    time: int
    source: int
    destination: int
    last: int  # the holding time, or the time of the end
    ends: bool  # which of the two
    read_time: Callable[[str], float]
    read_last: Callable[[str], float]
    scale: float  # of a holding time, to the unit of the times
    first_line: int
    width: int
    kind: int | None  # the column of the class or the bit rate, if one is wanted and there
    kinds: Kinds | None
    unread: str  # the name of such a column, if none is wanted


def find_layout(
    path: Path, rows: Sequence[Row], remarks: list[str], wanted: Sequence[str] = ()
) -> Layout:
    """``wanted`` says which of class and bit rate to read, with the better one first."""
    found, unread = None, ""
    for place, row in enumerate(rows):
        if columns := _named(path, row):
            header, body = row, rows[place + 1 :]
            remarks += [
                f"took {quoted(row[i])} for the {kind}; rename it if it is something else"
                for kind, i in columns.items()
                if kind in _NAMES and not re.fullmatch(_NAMES[kind], _unit(row[i])[0])
            ]
            rest = Row(row.line, [x * (i not in columns.values()) for i, x in enumerate(row.cells)])
            found = kind_column(path, rest, wanted)
            others = [x for i, x in enumerate(rest.cells) if x and not (found and i == found[1])]
            unread = "" if wanted else next(filter(is_kind, others), "")
            if others := [x for x in others if x != unread]:
                remarks.append(f"ignored {listed(map(quoted, others), 4)}")
            break
    else:
        if not rows:
            raise located(path, None, f"has no requests. {_HEADER}")
        if len(rows[0].cells) != 4 or not decimal_marks(rows[0][3]):
            problem = (
                f"{quoted(', '.join(rows[0].cells))} is no header that we know, and no request"
            )
            raise located(path, rows[0].line, f"{problem}. {_HEADER}")
        header, body = Row(0, []), rows
        columns = {"time": 0, "source": 1, "destination": 2, "holding": 3}
        remarks.append("has no header, so was read as time, source, destination, holding")
    time, ends = columns["time"], "holding" not in columns
    last = columns["end" if ends else "holding"]
    number = _number_reader(path, body, (time, last))
    dated = bool(body) and not decimal_marks(body[0][time])
    read_time = _date_reader(body[0][time]) if dated else number
    units = [1.0 if dated else _unit(header[time])[1], _unit(header[last])[1]]
    if dated:
        remarks.append("its times are dates, so time is in seconds from the first request")
    elif body and not all(units) and _may_be_in_days(header[time], body[0][time]):
        problem = f"{quoted(body[0][time])} may be a spreadsheet's date, which is in days"
        remedy = "State both units, as in `time (days)` and `holding (s)`"
        raise located(path, body[0].line, f"{problem}. {remedy}.")
    if units[1] and not units[0]:
        remarks.append(f"took {quoted(header[time])} to be in the unit of {quoted(header[last])}")
    if dated and not ends and not units[1]:
        remarks.append("took holding times to be in seconds")
    scale = units[1] / units[0] if units[0] and units[1] and not (ends and dated) else 1.0
    places = time, columns["source"], columns["destination"], last
    readers = read_time, read_time if ends else number
    column, kinds = None, None
    if found:
        what, column = found
        read_rate: Callable[[str], float] = float
        if what == GBPS:
            read_rate = rate_reader(header[column], _number_reader(path, body, [column]), remarks)
        kinds = Kinds(path, what, read_rate)
    shape = header.line + 1, header.width or 4
    return Layout(*places, ends, *readers, scale, *shape, column, kinds, unread)


def _may_be_in_days(name: str, cell: str) -> bool:
    return bool(re.search("date|stamp", name.lower()) and re.match(r"[345]\d{4}[.,]", cell))


def _unit(name: str) -> tuple[str, float | None]:
    """A column's name less its unit, and the seconds in that."""
    name = re.sub(r"([(\[]\w+[)\]])(.+)", r"\2 \1", name[:80])  # a unit in brackets may be anywhere
    *rest, last = words(name).split() or [""]
    for pattern, seconds in _SECONDS.items():
        if rest and re.fullmatch(pattern, last):
            return "".join(rest[:-1] if rest[-1] == "in" else rest), seconds
    return "".join([*rest, last]), None


def _time_columns(cells: list[str]) -> dict[str, list[int]]:
    """The columns that could hold the time, the holding time and the end."""
    names = [_unit(cell)[0] for cell in cells]
    found = {
        kind: [i for i, name in enumerate(names) if re.fullmatch(pattern, name)]
        for kind, pattern in _NAMES.items()
    }
    # `service_time` is the holding time, unless it is the only time beside another holding time.
    for i in set(found["time"]) & set(found["holding"]):
        found["holding" if found["time"] == [i] != found["holding"] else "time"].remove(i)
    taken = {i for places in found.values() for i in places}
    # The end is not needed beside a holding time, and a known end is better than a guess.
    for kind in ("end", "holding", "time") if not found["holding"] + found["end"] else ("time",):
        texts = ((i, words(cell[:80])) for i, cell in enumerate(cells) if i not in taken)
        found[kind] = found[kind] or [
            i for i, x in texts if re.search(_AMONG_WORDS[kind], x) and not _NO_TIME.search(x)
        ]
        taken.update(found[kind])
    return found


def _named(path: Path, row: Row) -> dict[str, int] | None:
    found = _time_columns(row.cells[:_MOST_COLUMNS])
    timed = {i for places in found.values() for i in places}
    nodes = end_columns(tuple("" if i in timed else cell for i, cell in enumerate(row.cells)))
    if not (nodes and (found["time"] or nodes.unmistakable)):
        return None
    last = "holding" if found["holding"] or not found["end"] else "end"
    for kind in ("time", last):
        if len(found[kind]) != 1:
            problem = "several columns could be" if found[kind] else "no column is"
            remedy = "Call just one" if found[kind] else "Call one"
            header = quoted(", ".join(row.cells))
            raise located(path, row.line, f"in {header} {problem} the {kind}. {remedy} `{kind}`.")
    ends = {"source": nodes.source, "destination": nodes.destination}
    return ends | {kind: found[kind][0] for kind in ("time", last)}


def _number_reader(
    path: Path, rows: Sequence[Row], columns: Sequence[int]
) -> Callable[[str], float]:
    marks = [(decimal_marks(row[i]), row[i], row.line) for row in rows for i in columns]
    shown = next((min(own) for own, _, _ in marks if len(own) == 1), None)
    for own, cell, line in marks if shown is None else ():
        if own and "," in cell:
            problem = f"{quoted(cell)} could be thousands or a fraction"
            raise located(path, line, f"{problem}. Write numbers like 1234.5.")

    def read(cell: str) -> float:
        if shown != ",":
            try:
                return float(cell)
            except ValueError:
                pass
        if shown not in decimal_marks(cell := " ".join(cell.split())):
            raise ValueError
        return parse_number(cell, shown)

    return read


def _date_reader(first: str) -> Callable[[str], float]:
    def moment(cell: str) -> datetime:
        when = datetime.fromisoformat(cell.strip())
        return when if when.tzinfo else when.replace(tzinfo=UTC)

    try:
        origin = moment(first)
    except ValueError:
        return float  # which fails on that line, with the usual message
    return lambda cell: (moment(cell) - origin).total_seconds()
