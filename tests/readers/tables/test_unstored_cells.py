"""Values that a workbook shows but does not store: formulas' results, and merged cells."""

import openpyxl
import pytest
import xlsxwriter
import xlwt
from odf import opendocument, table, text

from simpy_rwa.errors import InputError
from tests.readers.reading import links_of, read, told, traffic_of


def cells_of(rows):
    return [(r, c, x) for r, row in enumerate(rows) for c, x in enumerate(row) if x is not None]


def by_xlsxwriter(path, rows, merged=()):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        for area in merged:
            sheet.merge_range(*area, "")
        for cell in cells_of(rows):
            sheet.write(*cell)


def by_openpyxl(path, rows, merged=()):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for area in merged:
        book.active.merge_cells(None, *(i + 1 for i in area))
    book.save(path)


def by_xlwt(path, rows, merged=()):
    book = xlwt.Workbook()
    sheet = book.add_sheet("S", cell_overwrite_ok=True)
    for top, left, bottom, right in merged:
        sheet.merge(top, bottom, left, right)
    for r, c, x in cells_of(rows):
        sheet.write(r, c, xlwt.Formula(x[1:]) if str(x).startswith("=") else x)
    book.save(str(path))


def by_odfpy(path, rows, merged=(), result=None):
    book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="S")
    spans = {
        (r, c): {"numberrowsspanned": bottom - r + 1, "numbercolumnsspanned": right - c + 1}
        for r, c, bottom, right in merged
    }
    for r, row in enumerate(rows):
        sheet.addElement(line := table.TableRow())
        for c, x in enumerate(row):
            if x is None:
                cell = table.CoveredTableCell()
            elif str(x).startswith("="):
                cell = table.TableCell(formula=f"of:{x}", **(result or {}))
            else:
                kind = (
                    {"valuetype": "string"} if x == str(x) else {"valuetype": "float", "value": x}
                )
                cell = table.TableCell(**kind, **spans.get((r, c), {}))
                cell.addElement(text.P(text=str(x)))
            line.addElement(cell)
    book.spreadsheet.addElement(sheet)
    book.save(str(path))


def by_odfpy_with_zeros(path, rows):
    by_odfpy(path, rows, result={"valuetype": "float", "value": 0})


def triangle(formula):
    return [[None, "A", "B", "C"], ["A", 0, 100, formula], ["B", 100, 0, 20], ["C", "=D2", 20, 0]]


@pytest.mark.parametrize(
    ("write", "formula"),
    [
        (by_xlsxwriter, "=$C$2+D3*(4-1)/2"),
        (by_openpyxl, "=SUM(B3:D3,10)"),
        (by_odfpy, "=SUM([.B3:.D3];10)"),
        (by_odfpy_with_zeros, "=[.C2]+1.5*[.$D$3]"),
    ],
)
def test_a_simple_formula_is_calculated(tmp_path, write, formula):
    write(tmp_path / "a.book.xlsx", triangle(formula))
    made = read(tmp_path, "a.book.xlsx", None)
    assert links_of(made) == {("A", "B"): 100, ("A", "C"): 130, ("B", "C"): 20}
    assert "calculated 2 formulas whose result was not stored (D2, B4)" in made.notices[1]


@pytest.mark.parametrize(
    ("write", "formula"),
    [
        (by_xlsxwriter, "=SQRT(C2)"),
        (by_xlsxwriter, "=B4"),  # which depends on it
        (by_xlsxwriter, "=Other!C2"),
        (by_xlwt, "=C2+D3"),
        (by_odfpy_with_zeros, "=SQRT([.C2])"),
    ],
)
def test_any_other_formula_is_not_taken_for_no_traffic(tmp_path, write, formula):
    write(tmp_path / "a.xlsx", triangle(formula))
    with pytest.raises(InputError, match=":2: a formula has no stored result"):
        traffic_of(tmp_path, None, "ABC", "a.xlsx")


def test_a_result_that_the_writer_was_given_is_trusted(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["A", "B"])
        sheet.write_formula(0, 2, "=SQRT(49)", None, 7)
    assert links_of(read(tmp_path, "a.xlsx", None)) == {("A", "B"): 7}


@pytest.mark.parametrize("write", [by_xlsxwriter, by_xlwt, by_odfpy])
def test_merged_cells_give_their_value_to_each_row(tmp_path, write):
    rows = [
        ["Our backbone", None, None, None],
        ["source", "target", "Link", None],
        [None, None, "km", "fibers"],
        ["A", "B", 100, 8],
        [None, "C", 200, None],
        ["B", "C", 4, None],
    ]
    merged = [(0, 0, 0, 3), (1, 0, 2, 0), (1, 1, 2, 1), (1, 2, 1, 3)]
    write(tmp_path / "a.xlsx", rows, [*merged, (3, 0, 4, 0), (3, 3, 4, 3), (5, 2, 5, 3)])
    made = read(tmp_path, "a.xlsx", None)
    assert links_of(made) == {("A", "B"): 100, ("A", "C"): 200, ("B", "C"): 4}
    assert links_of(made, "fibers") == {("A", "B"): 8, ("A", "C"): 8, ("B", "C"): 4}
    assert "merged cell" in told(made)


def test_a_demand_that_is_two_rows_high_counts_once(tmp_path):
    rows = [["source", "target", "load"], ["A", "B", 5], [], ["B", "C", 7]]
    by_xlsxwriter(tmp_path / "a.xlsx", rows, [(1, c, 2, c) for c in range(3)])
    assert traffic_of(tmp_path, None, "ABC", "a.xlsx") == {("A", "B"): 5, ("B", "C"): 7}


@pytest.mark.parametrize("types", [[None] * 6, ["Type", "hub", "hub", "hub", "hub", "amplifier"]])
def test_gnpy_sites_of_no_known_type_are_amplifiers_between_two_spans(tmp_path, types):
    book = openpyxl.Workbook()
    nodes, links = book.create_sheet("Nodes"), book.create_sheet("Links")
    for row in zip(["City", *"ABCDx"], types, strict=True):
        nodes.append(row)
    links.append(["Node A", "Node Z", "Distance (km)"])
    for a, b in ["Ax", "xB", "AC", "AD", "BC", "BD", "CD"]:
        links.append([a, b, 50])
    book.save(tmp_path / "a.xlsx")
    made = read(tmp_path, "a.xlsx", None)
    assert (set(made.network.nodes), links_of(made)["A", "B"]) == (set("ABCD"), 100)
    assert "1 site of no known Type" in told(made)
