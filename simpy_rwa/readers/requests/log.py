"""Read requests from a table or a trace, in chunks, so that the file may be of any length."""

import codecs
import csv
import gzip
import io
import json
import math
import re
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from simpy_rwa import limits
from simpy_rwa.errors import InputError, located, quoted, unknown
from simpy_rwa.files import marked_encoding, unreadable
from simpy_rwa.network.classes import TrafficClass
from simpy_rwa.network.topology import clean_name
from simpy_rwa.readers.requests.columns import Layout, find_layout
from simpy_rwa.readers.requests.kinds import CLASS, Kinds
from simpy_rwa.readers.tables.delimited import (
    declared_delimiter,
    find_delimiter,
    header_cells,
    is_blank,
    is_comment_line,
    split_line,
)
from simpy_rwa.readers.tables.headers import MOST_TITLES
from simpy_rwa.readers.tables.node_names import NodeNames
from simpy_rwa.readers.tables.sheet import Row

REQUEST = np.dtype([("time", "<f8"), ("holding", "<f8"), ("source", "<u2"), ("destination", "<u2")])
WITH_KIND = np.dtype([*REQUEST.descr, ("kind", "<u2")])  # as ``Kinds`` numbers them
_CHUNK = 16384  # requests
_SAMPLE = 1000  # lines
_LATEST = 1e19
Entry = tuple[int, float, float, Any, Any, str]  # line, time, holding, source, destination, kind


class RequestLog:
    """A file of requests to read in chunks. ``nodes`` lists the node names by node number.

    ``wanted`` says which of class and bit rate to read, with the better one first.
    """

    def __init__(self, path: Path, nodes: Sequence[str], wanted: Sequence[str] = ()) -> None:
        self._path, self._nodes, self._names = path, list(nodes), NodeNames(nodes)
        self._wanted = wanted
        self.kinds: Kinds | None = None  # if it has what is wanted
        self.unread = ""  # the name of its column of classes or bit rates, if none is wanted
        self.remarks: list[str] = []
        self.uncounted: int | None = None  # the requests of its warm-up, if it is a trace

    def check_first_line(self) -> None:
        """Refuse a file that is one long line, before time is spent on the whole of it."""
        most = 4 * (limits.LINE + 2)  # a character takes at most four bytes
        with suppress(OSError, EOFError, zlib.error), self._bytes() as file:  # `chunks` says why
            if len(start := file.read(most)) == most and not re.search(rb"[\r\n]", start):
                raise self._too_long(1)

    def chunks(self) -> Iterator[NDArray[Any]]:
        checked = self._checked()
        while chunk := list(islice(checked, _CHUNK)):
            yield np.array(chunk, dtype=WITH_KIND if self.kinds else REQUEST)

    def _checked(self) -> Iterator[tuple[float, ...]]:
        numbers: dict[Any, int] = {}
        latest = 0.0
        with self._lines() as lines:
            start = list(islice(lines, _SAMPLE))
            traced = next((line.strip() for line in start if line.strip()), "").startswith("{")
            entries = self._of_trace if traced else partial(self._of_table, start)
            for line, time, holding, a, b, kind in entries(chain(start, lines)):
                if not (latest <= time < _LATEST and 0 <= holding < _LATEST):
                    raise self._bad_times(line, time, holding, latest)
                try:
                    source, destination = numbers[a], numbers[b]
                except KeyError:
                    source, destination = numbers[a], numbers[b] = (
                        self._node(a, line),
                        self._node(b, line),
                    )
                if source == destination:
                    raise located(
                        self._path, line, f"a request from {quoted(a)} to itself. Remove it."
                    )
                latest = time
                if self.kinds:
                    yield time, holding, source, destination, self.kinds.number(kind, line)
                else:
                    yield time, holding, source, destination

    def _node(self, cell: str, line: int) -> int:
        if (name := self._names.find(clean_name(cell))) is None:
            raise located(self._path, line, unknown("node", cell, self._nodes))
        return self._nodes.index(name)

    def _bad_times(self, line: int, time: float, holding: float, latest: float) -> InputError:
        problem = f"the holding time comes to {holding:.15g}. Use a finite number from 0 up."
        if not 0 <= time < _LATEST and not (latest and math.isfinite(time) and time < 0):
            problem = f"the time is {time:.15g}. Use a finite number from 0 up, in order."
        elif time < latest:
            problem = (
                f"time runs backwards, from {latest:.15g} to {time:.15g}. Sort the file by time."
            )
        return located(self._path, line, problem)

    def _of_trace(self, lines: Iterator[str]) -> Iterator[Entry]:
        requests = 0
        for number, line in enumerate(lines, 1):
            try:
                if not line.strip() or "event" in (fields := json.loads(line)):
                    continue
                if self.uncounted is None and fields.get("counted") is True:
                    self.uncounted = requests
                ends = str(fields["source"]), str(fields["destination"])
                if not requests:
                    self._find_kinds(fields)
                kind = str(fields[self.kinds.what]) if self.kinds else ""
                entry = number, float(fields["time"]), float(fields["holding"]), *ends, kind
            except (
                ValueError,
                LookupError,
                TypeError,
                AttributeError,
                ArithmeticError,
                RecursionError,
            ):
                also = f"{self.kinds.what}, " if self.kinds else ""
                raise located(
                    self._path,
                    number,
                    f"{quoted(line.strip())} is no line of a trace. Each is JSON with time, "
                    f"holding, {also}source and destination.",
                ) from None
            requests += 1
            yield entry

    def _find_kinds(self, fields: dict[str, Any]) -> None:
        """Look at the first request of a trace."""
        if what := next((x for x in self._wanted if x in fields), None):
            self.kinds = Kinds(self._path, what)
        elif fields.get(CLASS) not in (None, TrafficClass().name):
            self.unread = CLASS

    def _of_table(self, start: list[str], lines: Iterator[str]) -> Iterator[Entry]:
        delimiter, layout = self._layout(start)
        self.kinds, self.unread, column = layout.kinds, layout.unread, layout.kind
        rest = islice(lines, layout.first_line - 1, None)
        rows = (split_line(x, " ") for x in rest) if delimiter == " " else None
        reader = csv.reader(rest, delimiter=delimiter, skipinitialspace=True)
        number, scale, ends = layout.first_line - 1, layout.scale, layout.ends
        read_time, read_last = layout.read_time, layout.read_last
        try:
            for cells in rows or reader:
                number = number + 1 if rows else layout.first_line - 1 + reader.line_num
                try:
                    time, last = (
                        read_time(cells[layout.time]),
                        read_last(cells[layout.last]) * scale,
                    )
                    nodes = cells[layout.source], cells[layout.destination]
                except (ValueError, IndexError):
                    if _is_filled(" ".join(cells)):
                        raise self._bad_row(Row.of(number, cells), layout) from None
                    continue
                if len(cells) > layout.width and "".join(cells[layout.width :]).strip():
                    problem = f"{len(cells)} cells where {layout.width} were expected"
                    remedy = "Put quotes around a cell that holds the delimiter"
                    raise located(self._path, number, f"{problem}. {remedy}.")
                kind = "" if column is None or column >= len(cells) else cells[column]
                yield number, time, last - time if ends else last, *nodes, kind
        except (csv.Error, ValueError) as error:
            problem = f"cannot be split into cells ({error}). Look for an unclosed quote."
            raise located(self._path, number + 1, problem) from None

    def _layout(self, start: list[str]) -> tuple[str, Layout]:
        lines = [(i, line.rstrip("\n")) for i, line in enumerate(start, 1) if line.strip()]
        body = [(i, line) for i, line in lines if _is_filled(line)]
        declared = declared_delimiter(body[0][1]) if body else None
        body = body[bool(declared) :]
        delimiter = declared or find_delimiter([line for _, line in body])
        # NumPy writes a header as a comment.
        above = [(i, re.sub("^[#% ]+", "", x)) for i, x in lines if body and i < body[0][0]][-1:]
        rows = []
        for number, line in [*above, *body]:
            with suppress(ValueError):  # it is met again, and named, when it is read
                rows.append(Row.of(number, split_line(line, delimiter)))
        written = dict([*above, *body])
        for i, row in enumerate(rows[:MOST_TITLES]):
            if cells := header_cells(written[row.line], delimiter, rows[i + 1 :]):
                rows[i] = Row.of(row.line, cells)
                break
        if above and rows and body and rows[0].line < body[0][0]:
            with suppress(InputError):
                return delimiter, find_layout(self._path, rows, self.remarks, self._wanted)
            self.remarks.clear()
            del rows[0]
        return delimiter, find_layout(self._path, rows, self.remarks, self._wanted)

    def _bad_row(self, row: Row, layout: Layout) -> InputError:
        remedy = "Write numbers like 1234.5 throughout, or dates like 2024-03-31 12:00:05."
        last = "end" if layout.ends else "holding time"
        for name, column, read in (
            ("time", layout.time, layout.read_time),
            (last, layout.last, layout.read_last),
        ):
            try:
                read(row[column])
            except ValueError:
                if row[column]:
                    return located(
                        self._path, row.line, f"the {name} is {quoted(row[column])}. {remedy}"
                    )
        problem = f"{quoted(', '.join(row.cells))} lacks a time, two nodes or the {last}"
        return located(self._path, row.line, f"{problem}. Complete it, or remove it.")

    @contextmanager
    def _lines(self) -> Iterator[Iterator[str]]:
        try:
            with self._bytes() as file, io.TextIOWrapper(file, self._encoding()) as text:
                yield self._limited(text)
        except UnicodeError:
            raise self._not_text() from None
        except (OSError, EOFError, zlib.error) as error:
            raise unreadable(self._path, error) from None

    def _limited(self, text: IO[str]) -> Iterator[str]:
        for number, line in enumerate(iter(partial(text.readline, limits.LINE + 1), ""), 1):
            if len(line) > limits.LINE and not line.endswith("\n"):
                raise self._too_long(number)
            yield line.strip("\ufeff\x1a")

    def _too_long(self, line: int) -> InputError:
        problem = f"this line is longer than the limit of {limits.LINE:,} characters"
        return located(self._path, line, f"{problem}. Put each request on a line of its own.")

    def _bytes(self) -> IO[bytes]:
        with self._path.open("rb") as file:
            zipped = file.read(2) == b"\x1f\x8b"
        opener: Any = gzip.open if zipped else open
        return opener(self._path, "rb")  # type: ignore[no-any-return]

    def _encoding(self) -> str:
        with self._bytes() as file:
            start = file.read(4096)
            if start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
                raise located(self._path, None, "a workbook cannot be streamed. Save it as CSV.")
            if marked := marked_encoding(start):
                return marked
            if b"\0" in start:
                raise self._not_text()
            try:
                for _ in codecs.iterdecode(
                    chain([start], iter(partial(file.read, 2**20), b"")), "utf-8"
                ):
                    pass
            except UnicodeDecodeError:
                self.remarks.append("is not UTF-8, so was read as Windows-1252")
                return "cp1252"
        return "utf-8"

    def _not_text(self) -> InputError:
        return located(self._path, None, "not text in a known encoding. Save it as UTF-8 CSV.")


def _is_filled(line: str) -> bool:
    return not (is_blank(line) or is_comment_line(line))
