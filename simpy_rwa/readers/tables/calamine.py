"""Read a workbook with calamine, in a child process.

The process takes the workbook's bytes on standard input, and prints its cells as JSON.
"""

import datetime
import io
import json
import re
import sys
import zipfile
from contextlib import suppress
from typing import Any

from simpy_rwa import limits
from simpy_rwa.errors import InputError, counted, listed, quoted
from simpy_rwa.readers.tables import formulas, merged_cells
from simpy_rwa.readers.tables.sheet import DATE

ZIP_START, OLE_START = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
TOO_LARGE = (
    f"is damaged, or has a sheet that spans more than {limits.CELLS:,} cells. Delete any stray "
    "cells far from the table, or save it as CSV."
)

# calamine gives an empty cell for an error. That would pass for no link or no traffic, so errors
# are made text before it sees them.
_AS_TEXT = (
    (rb"""(<(?:\w+:)?c\b[^<>]*\st=["'])e(?=["'])""", rb"\1str"),
    (
        rb"<table:table-cell(?=[^<>]*(?:table:formula|value-type=.error))"
        rb"(?:[^<>]*?(\stable:number-columns-repeated=.\d+.))?[^<>]*(?<!/)>\s*"
        rb"(?=<text:p>(?:#|Err:))",
        rb'<table:table-cell\1 office:value-type="string">',
    ),
)
# The two records of an .xls that hold an error, a constant and a formula, with their row.
_XLS_ERROR = re.compile(
    rb"\x05\x02\x08\x00(..).\x00..[\x00\x07\x0f\x17\x1d\x24\x2a]\x01"
    rb"|\x06\x00..(..).\x00..\x02\x00[\x00\x07\x0f\x17\x1d\x24\x2a]\x00\x00\x00\xff\xff",
    re.DOTALL,
)


def main() -> None:
    reply: dict[str, Any]
    try:
        reply = _read(sys.stdin.buffer.read(), int(sys.argv[1]), sys.argv[2])
    except InputError as error:
        reply = {"error": str(error)}
    except ImportError:
        reply = {"error": "is a workbook, which needs a package: pip install python-calamine"}
    except MemoryError:
        reply = {"error": TOO_LARGE}
    except BaseException as error:  # a panic in Rust is no Exception
        reply = {"error": _explained(error)}
    sys.stdout.write(json.dumps(reply))


def _explained(error: BaseException) -> str:
    if re.search("password|encrypted", f"{type(error).__name__} {error}", re.IGNORECASE):
        return "is protected by a password. Save a copy without one."
    if "limit" in str(error):
        return TOO_LARGE
    return f"is no workbook, or a damaged one ({quoted(error)}). Save it again, as .xlsx or CSV."


def _read(data: bytes, most: int, wanted: str) -> dict[str, Any]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    _limit_memory()
    merged = {}
    if data.startswith(ZIP_START):
        parts = _parts(data, most)
        data, merged = _repacked(parts), merged_cells.ods_ranges(parts.get("content.xml", b""))
    elif "EncryptedPackage".encode("utf-16-le") in data:
        raise ValueError("encrypted")
    elif error := _XLS_ERROR.search(data):
        row = int.from_bytes(error[1] or error[2], "little") + 1
        raise InputError(
            f"a sheet has an error such as #N/A in row {row}. Correct it, or save it as .xlsx."
        )
    else:
        data = formulas.marked_xls(data)
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    listing = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    names = [sheet.name for sheet in listing]
    if wanted:
        chosen = [name for name in names if name.casefold().split() == wanted.casefold().split()]
        chosen = chosen or [name for i, name in enumerate(names, 1) if str(i) == wanted]
    else:
        chosen = [sheet.name for sheet in listing if sheet.visible == SheetVisibleEnum.Visible]
    sheets, remarks, cells, letters = {}, {}, 0, 0
    for name in chosen:
        sheet = book.get_sheet_by_name(name)
        row, column = sheet.end or (0, 0)
        if (cells := cells + (row + 1) * (column + 1)) > limits.CELLS:
            raise InputError(TOO_LARGE)
        sheets[name] = rows = list[tuple[int, list[str]]]()
        grid = sheet.to_python(skip_empty_area=False)
        remarks[name] = _completed(grid, merged.get(name) or sheet.merged_cell_ranges or [])
        for line, values in enumerate(grid, 1):
            # In a matrix, an empty row may be a node's.
            if line <= limits.NODES or values.count("") < len(values):
                rows.append((line, [*map(_text, values)]))
                letters += sum(map(len, rows[-1][1]))
                _check_size(letters, most)
    return {"names": names, "sheets": sheets, "remarks": remarks}


def _completed(grid: formulas.Grid, merged: list[merged_cells.Range]) -> list[str]:
    """Fill in the values that a sheet shows but does not store. Returns remarks on them."""
    remarks = []
    if cells := formulas.calculate(grid):
        count = counted(len(cells), "formula")
        remarks.append(f"calculated {count} whose result was not stored ({listed(cells, 3)})")
    if ranges := merged_cells.fill(grid, merged):
        remarks.append(f"gave a merged cell's value to each cell it covers ({listed(ranges, 3)})")
    return remarks


def _limit_memory() -> None:
    with suppress(ImportError, ValueError, OSError):  # not every system lets us
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (limits.WORKBOOK_MEMORY,) * 2)


def _parts(data: bytes, most: int) -> dict[str, bytes]:
    """The files in a zipped workbook that hold its cells."""
    with zipfile.ZipFile(io.BytesIO(data)) as book:
        if "xl/workbook.bin" in book.namelist():
            raise InputError("is a binary workbook, which is not read. Save it as .xlsx.")
        wanted = [x for x in book.infolist() if x.filename.endswith((".xml", ".rels", "mimetype"))]
        _check_size(sum(part.file_size for part in wanted), most)
        parts = {}
        for part in wanted:
            with book.open(part) as file:
                parts[part.filename] = file.read(part.file_size)  # which a zip bomb understates
    if b"encryption-data" in parts.get("META-INF/manifest.xml", b""):
        raise ValueError("encrypted")
    return parts


def _repacked(parts: dict[str, bytes]) -> bytes:
    """A workbook with errors, and formulas that have no result, as text."""
    packed, calculated = io.BytesIO(), formulas.was_calculated(parts)
    with zipfile.ZipFile(packed, "w") as book:
        for name, content in parts.items():
            for pattern, text in _AS_TEXT:
                content = re.sub(pattern, text, content)
            book.writestr(name, formulas.marked_xml(content, calculated))
    return packed.getvalue()


def _check_size(size: int, most: int) -> None:
    if size > most:
        raise InputError(
            f"unpacks to more than the limit of {most >> 20} MB. Use a smaller file, or save the "
            "sheet as CSV."
        )


def _text(value: object) -> str:
    """A cell as CSV would have it. A sheet has no integers, so 1.0 is 1."""
    if isinstance(value, float):
        return f"{value:.0f}" if value.is_integer() and abs(value) < 1e16 else repr(value)
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return f"{DATE}{value}"
    return str(value)


if __name__ == "__main__":
    main()
