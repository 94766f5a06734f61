"""Excel and OpenDocument workbooks, wherever CSV is read."""

import datetime
import struct
import time
import zipfile

import openpyxl
import pandas as pd
import pytest

from simpy_rwa.errors import InputError
from tests.readers.reading import links_of, read, told, traffic_of, weights_of

LINKS = [["Source", "Target", "km"], [1.0, 2, 1.234], [2, 3.0, 1050]]
KM = {("1", "2"): 1.234, ("2", "3"): 1050}
TRAFFIC = [[None, 1, 2, 3], [1, 0, 5, None], [2, 6, 0, None], [3, None, 0.5, 0]]
WEIGHTS = {("1", "2"): 5, ("2", "1"): 6, ("3", "2"): 0.5}


def workbook(folder, name="a.xlsx", **sheets):
    with pd.ExcelWriter(str(folder / name)) as writer:
        for title, rows in sheets.items():
            frame = pd.DataFrame([dict(enumerate(row)) for row in rows], dtype=object)
            frame.to_excel(writer, sheet_name=title, header=False, index=False)
    return name


def refusal(folder, name, **options):
    with pytest.raises(InputError) as caught:
        read(folder, name, None, **options)
    return str(caught.value)


def rewritten(path, old, new):
    with zipfile.ZipFile(path) as file:
        parts = {name: file.read(name) for name in file.namelist()}
    assert any(old in content for content in parts.values())
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as file:
        for name, content in parts.items():
            file.writestr(name, content.replace(old, new))


@pytest.mark.parametrize("name", ["a.xlsx", "a.ods"])
def test_links_and_traffic_are_found_by_their_sheets_names(tmp_path, name):
    workbook(tmp_path, name, Notes=[["by", "me"]], Demands=TRAFFIC, Links=LINKS)
    made = read(tmp_path, name, None, {"file": name})
    assert (links_of(made), weights_of(made)) == (KM, WEIGHTS)
    assert "took the sheet 'Links', and not 'Notes', 'Demands'" in told(made)


def test_sheets_that_could_each_be_meant_get_a_question(tmp_path):
    name = workbook(tmp_path, Old=LINKS[:2], New=LINKS, Empty=[])
    assert "sheets 'Old', 'New'. Say which under `topology`, as in `sheet: Old`" in refusal(
        tmp_path, name
    )
    assert "Did you mean 'New'" in refusal(tmp_path, name, sheet="Neww")
    for sheet in ("new", 2):
        assert links_of(read(tmp_path, name, None, sheet=sheet)) == KM


def test_a_triangle_keeps_its_empty_row_and_column(tmp_path):
    name = workbook(tmp_path, S=[[None, 5, 6], [None, None, 7]])
    assert links_of(read(tmp_path, name, None)) == {("1", "2"): 5, ("1", "3"): 6, ("2", "3"): 7}
    assert traffic_of(tmp_path, None, "ABC", name) == {("A", "B"): 5, ("A", "C"): 6, ("B", "C"): 7}


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        ("#DIV/0!", "'#DIV/0!' is a spreadsheet's error"),
        ("=SQRT(9)", "a formula has no stored result"),
        (datetime.date(2024, 5, 1), "'2024-05-01' is stored as a date"),
    ],
)
def test_a_spoilt_cell_is_not_taken_for_an_empty_one(tmp_path, cell, words):
    name = workbook(tmp_path, S=[*LINKS, [3, 1, cell]])
    assert f"a.xlsx[S]:4: {words}" in refusal(tmp_path, name)


def test_a_spoilt_cell_does_no_harm_in_a_column_that_is_not_used(tmp_path):
    rows = [[*row, note] for row, note in zip(LINKS, ["note", "#N/A", "=A1"], strict=True)]
    assert links_of(read(tmp_path, workbook(tmp_path, S=rows), None)) == KM


def test_an_error_as_libreoffice_saves_it(tmp_path):
    name = workbook(tmp_path, "a.ods", S=[*LINKS, [3, 1, "gone"]])
    rewritten(tmp_path / name, b'"gone"', b'"" table:formula="of:=NA()"')
    rewritten(tmp_path / name, b">gone<", b">#N/A<")
    assert "a.ods[S]:4: '#N/A' is a spreadsheet's error" in refusal(tmp_path, name)


def old_excel(*cells):
    """An .xls of one sheet: Excel 97's records, in the least container that holds them."""

    def record(kind, body=b""):
        return struct.pack("<HH", kind, len(body)) + body

    def start(kind):
        return record(0x809, struct.pack("<HH12x", 0x600, kind))

    stream = start(5) + record(0x85, struct.pack("<IHBB", 37, 0, 1, 0) + b"S") + record(0xA)
    stream += start(0x10)
    for row, column, value in cells:
        place = struct.pack("<HHH", row, column, 0)
        error = record(0x205, place + b"\x2a\x01")
        stream += error if value is None else record(0x203, place + struct.pack("<d", value))
    stream = (stream + record(0xA)).ljust(4096, b"\0")

    def entry(name, kind, child, first, size):
        text = f"{name}\0".encode("utf-16-le")
        return struct.pack("<64sHBBiii36xiQ", text, len(text), kind, 1, -1, -1, child, first, size)

    header = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + struct.pack(
        "<16x5H10x9i", 0x3E, 3, 0xFFFE, 9, 6, 1, 1, 0, 4096, -2, 0, -2, 0, 0
    )
    chains = struct.pack("<10i", -3, -2, *range(3, 10), -2)
    entries = entry("Root Entry", 5, 1, -2, 0) + entry("Workbook", 2, -1, 2, 4096)
    return (
        header.ljust(512, b"\xff") + chains.ljust(512, b"\xff") + entries.ljust(512, b"\0") + stream
    )


def test_excel_97(tmp_path):
    cells = [(0, 0, 1), (0, 1, 2), (0, 2, 1.234), (1, 0, 2), (1, 1, 3)]
    assert links_of(read(tmp_path, "a.xls", old_excel(*cells, (1, 2, 1050)))) == KM
    (tmp_path / "a.xls").write_bytes(old_excel(*cells, (1, 2, None)))
    assert "an error such as #N/A in row 2" in refusal(tmp_path, "a.xls")


def test_gnpy_sites_without_a_roadm_are_passed_through(tmp_path):
    nodes = [
        ["City", "Type"],
        ["A", "ROADM"],
        ["x", "ILA"],
        ["y", None],
        ["B", "ROADM"],
        ["C", None],
    ]
    links = [
        [None, None, "east cable", None, "west"],
        ["Node A", "Node Z", "Distance (km)", "Fiber type", "Distance (km)"],
        ["A", "x", 50, "SSMF", 55],
        ["y", "x", 60, None, 58],
        ["y", "B", 70],
        ["B", "C"],
    ]
    made = read(tmp_path, workbook(tmp_path, Nodes=nodes, Links=links), None)
    assert links_of(made) == {("A", "B"): 55 + 60 + 70, ("B", "C"): 80}
    assert "2 sites without a ROADM (x, y)" in told(made)


@pytest.mark.parametrize("far", ["XFD1048576", "CL1000000", "T600000"])
def test_a_stray_cell_far_away_is_refused_at_once(tmp_path, far):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active[far] = 1
    book.save(tmp_path / "a.xlsx")
    start = time.monotonic()
    assert "spans more than 10,000,000 cells" in refusal(tmp_path, "a.xlsx")
    assert time.monotonic() - start < 10


def test_a_workbook_has_the_limit_of_text_once_unpacked(tmp_path):
    name = workbook(tmp_path, S=LINKS)
    rewritten(tmp_path / name, b"<sheetData>", b"<sheetData>" + b" " * 2**24)
    assert (tmp_path / name).stat().st_size < 2**20
    assert "unpacks to more than the limit of 16 MB" in refusal(tmp_path, name)


def test_a_locked_or_damaged_workbook_gets_a_message(tmp_path):
    path = tmp_path / workbook(tmp_path, S=LINKS)
    path.write_bytes(path.read_bytes()[:900])
    assert "a damaged one" in refusal(tmp_path, path.name)
    path.write_bytes(old_excel() + "EncryptedPackage".encode("utf-16-le"))
    assert "protected by a password" in refusal(tmp_path, path.name)
