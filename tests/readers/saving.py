"""The ways in which people and spreadsheets save a table."""

import csv
import io
from dataclasses import dataclass

from hypothesis import strategies as st

NAMES = st.sampled_from(
    [
        "1",
        "2",
        "10",
        "010",
        "NO",
        "A",
        "B",
        "Zürich",
        "New York",
        "a,b",
        "[red]",
        "=A1",
        "$x^",
        "x;y",
    ]
)


@dataclass
class Style:
    delimiter: str
    decimal_comma: bool
    encoding: str
    line_end: str
    title: str
    blank_rows: bool
    padded: bool

    def save(self, rows):
        def cell(value):
            if isinstance(value, str):
                return value
            return f"{value:g}".replace(".", "," if self.decimal_comma else ".")

        text = io.StringIO()
        # Spreadsheets quote what holds the delimiter; a careful writer, what holds any.
        risky = any(
            mark in value
            for row in rows
            for value in row
            if isinstance(value, str)
            for mark in ",;"
        )
        quoting = csv.QUOTE_ALL if risky else csv.QUOTE_MINIMAL
        writer = csv.writer(
            text, delimiter=self.delimiter, lineterminator=self.line_end, quoting=quoting
        )
        padding = [""] * (2 if self.padded and self.delimiter != " " else 0)
        if self.title:
            writer.writerow([self.title, *padding])
        for row in rows:
            writer.writerow([*map(cell, row), *padding])
            if self.blank_rows:
                writer.writerow(padding)
        return text.getvalue().encode(self.encoding)


def styles():
    return st.builds(
        Style,
        delimiter=st.sampled_from(",;\t "),
        decimal_comma=st.booleans(),
        encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
        line_end=st.sampled_from(["\n", "\r\n", "\r"]),
        title=st.sampled_from(["", "Backbone", "Our backbone, spring plan"]),
        blank_rows=st.booleans(),
        padded=st.booleans(),
    )
