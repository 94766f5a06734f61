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
from simpy_rwa.errors import InputError, quoted
from simpy_rwa.readers.tables.sheet import DATE, UNCALCULATED

ZIP_START, OLE_START = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
TOO_LARGE = (
    f"is damaged, or has a sheet that spans more than {limits.CELLS:,} cells. Delete any stray "
    "cells far from the table, or save it as CSV."
)

# calamine gives an empty cell for an error, and for a formula that was never calculated. That
# would pass for no link or no traffic, so they are made text before it sees them.
_AS_TEXT = (
    (rb"""(<(?:\w+:)?c\b[^<>]*\st=["'])e(?=["'])""", rb"\1str"),
    (
        rb"""<((?:\w+:)?)c\b(?![^<>]*\st=["']str)(?:[^<>]*?(\sr=["']\w+["']))?[^<>]*>\s*"""
        rb"<\1f\b[^<>]*(?:/>|>[^<>]*</\1f>)\s*(?:<\1v\s*/>|<\1v></\1v>)?\s*</\1c>",
        rb'<\1c\2 t="str"><\1v>' + UNCALCULATED.encode() + rb"</\1v></\1c>",
    ),
    (
        rb"<table:table-cell(?=[^<>]*(?:table:formula|value-type=.error))"
        rb"(?:[^<>]*?(\stable:number-columns-repeated=.\d+.))?[^<>]*(?<!/)>\s*"
        rb"(?=<text:p>(?:#|Err:))",
        rb'<table:table-cell\1 office:value-type="string">',
    ),
    (
        rb"<table:table-cell(?=[^<>]*table:formula)(?![^<>]*value-type)[^<>]*/>",
        b'<table:table-cell office:value-type="string"><text:p>'
        + UNCALCULATED.encode()
        + b"</text:p></table:table-cell>",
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
    if data.startswith(ZIP_START):
        data = _repacked(data, most)
    elif "EncryptedPackage".encode("utf-16-le") in data:
        raise ValueError("encrypted")
    elif error := _XLS_ERROR.search(data):
        row = int.from_bytes(error[1] or error[2], "little") + 1
        raise InputError(
            f"a sheet has an error such as #N/A in row {row}. Correct it, or save it as .xlsx."
        )
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    listing = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    names = [sheet.name for sheet in listing]
    if wanted:
        chosen = [name for name in names if name.casefold().split() == wanted.casefold().split()]
        chosen = chosen or [name for i, name in enumerate(names, 1) if str(i) == wanted]
    else:
        chosen = [sheet.name for sheet in listing if sheet.visible == SheetVisibleEnum.Visible]
    sheets, cells, letters = {}, 0, 0
    for name in chosen:
        sheet = book.get_sheet_by_name(name)
        row, column = sheet.end or (0, 0)
        if (cells := cells + (row + 1) * (column + 1)) > limits.CELLS:
            raise InputError(TOO_LARGE)
        sheets[name] = rows = list[tuple[int, list[str]]]()
        for line, values in enumerate(sheet.to_python(skip_empty_area=False), 1):
            # In a matrix, an empty row may be a node's.
            if line <= limits.NODES or values.count("") < len(values):
                rows.append((line, [*map(_text, values)]))
                letters += sum(map(len, rows[-1][1]))
                _check_size(letters, most)
    return {"names": names, "sheets": sheets}


def _limit_memory() -> None:
    with suppress(ImportError, ValueError, OSError):  # not every system lets us
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (limits.WORKBOOK_MEMORY,) * 2)


def _repacked(data: bytes, most: int) -> bytes:
    """The parts of a workbook that hold its cells, with errors as text."""
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(packed, "w") as new:
        if "xl/workbook.bin" in old.namelist():
            raise InputError("is a binary workbook, which is not read. Save it as .xlsx.")
        parts = [x for x in old.infolist() if x.filename.endswith((".xml", ".rels", "mimetype"))]
        _check_size(sum(part.file_size for part in parts), most)
        for part in parts:
            with old.open(part) as file:
                content = file.read(part.file_size)  # which a zip bomb understates
            if part.filename == "META-INF/manifest.xml" and b"encryption-data" in content:
                raise ValueError("encrypted")
            for pattern, text in _AS_TEXT:
                content = re.sub(pattern, text, content)
            new.writestr(part.filename, content)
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
