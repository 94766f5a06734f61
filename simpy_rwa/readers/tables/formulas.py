"""Find the formulas of a workbook that were never calculated, and calculate the simple ones.

Programs that write workbooks store 0, or nothing, as a formula's result. That would pass for no
link or no traffic. calamine gives results only, so before it sees the file we replace such a cell
with a text that holds the formula.
"""

import ast
import math
import operator
import re
import struct
from collections.abc import Callable, Mapping
from typing import Any

from simpy_rwa.readers.tables.sheet import UNCALCULATED

Grid = list[list[Any]]
# Starts of the text: for a formula with no result, and for one whose 0 may be a true result.
_NO_RESULT, _ZERO = f"{UNCALCULATED}=", f"{UNCALCULATED}0="

_XLSX_CELL = re.compile(
    rb"<((?:\w+:)?)c\b([^<>]*)>\s*<\1f\b([^<>]*?)(?:/>|>([^<>]*)</\1f>)\s*"
    rb"(?:<\1v\s*/>|<\1v>(0(?:\.0*)?)?</\1v>)?\s*</\1c>"
)
_ODS_CELL = re.compile(
    rb"<table:table-cell\b(?=[^<>]*table:formula)([^<>]*?)(?:/>|>(.*?)</table:table-cell>)",
    re.DOTALL,
)
_SPREADSHEET = re.compile(rb"<meta:generator>[^<]*(Office|Gnumeric|Calligra|Collabora)")
# xlwt starts a workbook with this record, and stores an empty text as each formula's result.
_XLWT = bytes.fromhex("0908100000060500bb0dcc070000000006000000")
_XLS_EMPTY_RESULT = re.compile(rb"(\x06\x00.{8})\x03\x00{5}\xff\xff", re.DOTALL)
_XLS_MARK = -1.2345e-300  # a record cannot grow, so a number stands for the text

_OPERATORS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_FUNCTIONS: dict[str, Callable[[list[float]], float]] = {"SUM": math.fsum, "MIN": min, "MAX": max}


def was_calculated(parts: Mapping[str, bytes]) -> bool:
    """Whether the parts of an .xlsx or .ods show that its stored results are real."""
    if "content.xml" in parts:
        return bool(_SPREADSHEET.search(parts.get("meta.xml", b"")))
    found = re.search(rb"<(?:\w+:)?calcPr\b[^<>]*", parts.get("xl/workbook.xml", b""))
    pending = rb"""fullCalcOnLoad=["'](1|true)|calc(OnSave|Completed)=["'](0|false)"""
    return found is not None and not re.search(pending, found[0])


def marked_xml(content: bytes, calculated: bool) -> bytes:
    """A part of an .xlsx or .ods, with text in place of each formula that stores 0 or nothing."""

    def text(formula: bytes, zero: bool) -> bytes:
        return (_ZERO if zero and calculated else _NO_RESULT).encode() + formula

    def xlsx(cell: re.Match[bytes]) -> bytes:
        prefix, attributes, kind, formula, zero = cell.groups(b"")
        if calculated and _attribute(attributes, b"t") in (b"str", b"b"):
            return cell[0]
        place = b"".join(re.findall(rb"""\sr=["']\w+["']""", attributes))
        value = text(b"" if b"array" in kind else formula, bool(zero))
        return b'<%bc%b t="str"><%bv>%b</%bv></%bc>' % (prefix, place, prefix, value, *[prefix] * 2)

    def ods(cell: re.Match[bytes]) -> bytes:
        attributes, shown = cell.groups(b"")
        kind, value = (_attribute(attributes, b"office:" + x) for x in (b"value-type", b"value"))
        zero = bool(re.fullmatch(rb"0(\.0*)?", value))
        if kind == b"string":
            stored = calculated or bool(re.sub(rb"<[^<>]*>|\s", b"", shown))
        else:
            stored = bool(re.search(rb"""office:(\w+-)?value=["'][^"']""", attributes))
        if stored and not zero:
            return cell[0]
        spans = b"".join(re.findall(rb"\stable:number-[-\w]+=.\d+.", attributes))
        formula = b"" if b"repeated" in spans else _attribute(attributes, b"table:formula")
        start = b'<table:table-cell%b office:value-type="string">' % spans
        return start + b"<text:p>%b</text:p></table:table-cell>" % text(formula, zero)

    return _ODS_CELL.sub(ods, _XLSX_CELL.sub(xlsx, content))


def marked_xls(data: bytes) -> bytes:
    """An .xls, with a mark as the result of each formula that xlwt wrote."""
    mark = struct.pack("<d", _XLS_MARK)
    return _XLS_EMPTY_RESULT.sub(lambda found: found[1] + mark, data) if _XLWT in data else data


def calculate(grid: Grid) -> list[str]:
    """Give each marked cell its result, or else ``UNCALCULATED``. Returns the cells calculated."""
    calculator = _Calculator(grid)
    for row, values in enumerate(grid):
        for column, value in enumerate(values):
            if value == _XLS_MARK or isinstance(value, str):
                calculator.value(row, column)
    return [cell_name(*place) for place in sorted(calculator.done)]


def cell_name(row: int, column: int) -> str:
    """``B3`` for row 2 and column 1."""
    letters = ""
    while column >= 0:
        letters, column = chr(ord("A") + column % 26) + letters, column // 26 - 1
    return f"{letters}{row + 1}"


def _attribute(attributes: bytes, name: bytes) -> bytes:
    found = re.search(rb"""\s%b=(["'])(.*?)\1""" % name, attributes)
    return found[2] if found else b""


class _Calculator:
    """Knows numbers, the cells of one sheet, + - * /, and SUM, MIN and MAX."""

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self.done: list[tuple[int, int]] = []

    def value(self, row: int, column: int) -> Any:
        if row >= len(self._grid) or column >= len(self._grid[row]):
            return ""
        cells = self._grid[row]
        if (text := cells[column]) == _XLS_MARK:
            cells[column] = UNCALCULATED
        elif isinstance(text, str) and text.startswith((_NO_RESULT, _ZERO)):
            cells[column] = UNCALCULATED  # which a formula that depends on itself then meets
            try:
                result = float(f"{self._number(_parsed(text.partition('=')[2])):.15g}")
            except (ValueError, SyntaxError, ArithmeticError, RecursionError):
                result = None
            if text.startswith(_ZERO) and abs(result or 0) < 1e-9:
                cells[column] = 0.0
            elif result is not None:
                cells[column] = result
                self.done.append((row, column))
        return cells[column]

    def _number(self, node: ast.expr) -> float:
        match node:
            case ast.Constant(int() | float() as number):
                return float(number)
            case ast.Name(name):
                return _as_number(self.value(*_place(name)) or 0.0)
            case ast.UnaryOp(sign, operand) if type(sign) in _OPERATORS:
                return _OPERATORS[type(sign)](self._number(operand))
            case ast.BinOp(left, sign, right) if type(sign) in _OPERATORS:
                return _OPERATORS[type(sign)](self._number(left), self._number(right))
            case ast.Call(ast.Name(name), arguments) if name in _FUNCTIONS:
                return _FUNCTIONS[name]([x for each in arguments for x in self._numbers(each)])
        raise ValueError

    def _numbers(self, node: ast.expr) -> list[float]:
        """Those of a function's argument, in which empty cells do not count."""
        if not isinstance(node, ast.Name):
            return [self._number(node)]
        rows, columns = zip(*map(_place, node.id.split("_")), strict=True)
        values = (
            self.value(row, column)
            for row in range(min(rows), min(max(rows) + 1, len(self._grid)))
            for column in range(min(columns), min(max(columns) + 1, len(self._grid[row])))
        )
        return [_as_number(value) for value in values if value != ""]


def _parsed(formula: str) -> ast.expr:
    """A formula as a Python expression, in which the range ``A1:B2`` is the name ``A1_B2``."""
    text = re.sub(r"^(\w+:)?=|\$", "", formula.strip()).upper()
    text = re.sub(r"\[\.(\w+)(?:(:)\.(\w+))?\]", r"\1\2\3", text)  # OpenDocument's references
    if not re.fullmatch(r"[-+*/().,;: A-Z0-9]{1,1000}", text):
        raise ValueError
    return ast.parse(text.replace(":", "_").replace(";", ",").strip(), mode="eval").body


def _place(name: str) -> tuple[int, int]:
    if not (found := re.fullmatch("([A-Z]{1,3})([1-9][0-9]*)", name)):
        raise ValueError
    column = sum((ord(letter) - 64) * 26**i for i, letter in enumerate(reversed(found[1])))
    return int(found[2]) - 1, column - 1


def _as_number(value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise ValueError
    return float(value)
