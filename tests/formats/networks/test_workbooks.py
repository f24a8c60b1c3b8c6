"""Workbooks are read as their user sees them."""

import openpyxl
import pytest
import xlsxwriter
from odf import opendocument, table, text

from tests.closeness import close

ASK = "reliability n.xlsx --source 007 --sink 102"


def save(sheets, formats=()):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    for reference, code in dict(formats).items():
        book.worksheets[0][reference].number_format = code
    book.save("n.xlsx")


@pytest.mark.parametrize(
    ("heading", "value", "code"),
    [
        ("p", 0.995, "General"),
        ("p", 0.995, "0.0%"),
        ("Availability (%)", 0.995, "0%"),
        ("Availability (%)", 99.5, '0.0"%"'),
        ("p", "99,5 %", "@"),
    ],
)
def test_percentages_and_numeric_ids(netrel, heading, value, code):
    rows = [["Our links"], [], [None, "From", "To", heading, "Capacity"], [None, 7, 102.0, value, 0.1 + 0.2]]
    save({"Sheet1": rows, "Empty": []}, {"B4": "000", "D4": code})
    (row,) = netrel(ASK).rows
    assert (row["demand"], row["reliability"]) == ("0.3", "0.995")


def test_sheets_are_found_in_any_case_or_by_name(netrel):
    links = [["from", "to", "p"], ["007", 102, 0.9]]
    save({"Notes": [["Read me"]], "LINKS": links, "nodes": [["id", "p"], [102, 0.5]]})
    assert netrel(ASK).column("reliability") == [0.45]
    save({"Today": links, "Planned": [*links, links[1]]})
    netrel(ASK).refused("--sheet", "'Today', 'Planned'")
    assert netrel(f"{ASK} --sheet planned").column("reliability") == [0.99]
    netrel(f"{ASK} --sheet Past").refused("no sheet 'Past'")


def test_the_sample_equals_its_yaml(netrel):
    assert netrel("convert @fjord-grid.xlsx -o m.yaml").err == ""
    assert netrel("reliability m.yaml").rows == netrel("reliability @fjord-grid.xlsx").rows


@pytest.mark.parametrize("value", [1.5, "#REF!"])
def test_a_mistake_names_its_sheet_and_row(netrel, value):
    save({"Links": [["from", "to", "p"], ["007", 102, 0.9], ["007", 102, value]]})
    netrel(ASK).refused("n.xlsx, sheet Links, line 3", "p must")


def test_limits_hold_after_unpacking(netrel, monkeypatch):
    book = openpyxl.Workbook()
    book.active["XFD1048576"] = 1
    book.save("n.xlsx")
    netrel(ASK).refused("cells")
    save({"Links": [["a", "b"]] * 5000})
    monkeypatch.setattr("netrel_cli.formats.text.limits.LARGEST_FILE", 200_000)
    netrel(ASK).refused("unpacked", "limit")


def test_open_document(netrel):
    def cell(shown, **settings):
        made = table.TableCell(**settings or {"valuetype": "string"})
        made.addElement(text.P(text=shown))
        return made

    sheet = table.Table(name="Links")
    header, link = table.TableRow(), table.TableRow(numberrowsrepeated=2)
    for each in ("from", "to", "q (%)"):
        header.addElement(cell(each))
    for each in (cell("s"), cell("7", valuetype="float", value=7), cell("10%", valuetype="percentage", value=0.1)):
        link.addElement(each)
    sheet.addElement(header)
    sheet.addElement(link)
    document = opendocument.OpenDocumentSpreadsheet()
    document.spreadsheet.addElement(sheet)
    document.save("n.ods")
    assert netrel("reliability n.ods --terminals s,7").column("reliability") == [0.99]


PAIR = "reliability n.xlsx --source a --sink b"


def test_a_formula_that_was_never_calculated_is_refused_where_it_is_used(netrel):
    save({"Links": [["from", "to", "q"], ["a", "b", "=1/10"]]})
    netrel(PAIR).refused("line 2", "formula", "save")
    save({"Links": [["from", "to", "q", "twice"], ["a", "b", 0.1, "=2*C2"]]})
    assert netrel(PAIR).column("unreliability") == [0.1]
    for stored in ({}, {"value": 0.1}):
        with xlsxwriter.Workbook("n.xlsx") as book:
            sheet = book.add_worksheet()
            sheet.write_row(0, 0, ["from", "to", "q"])
            sheet.write_row(1, 0, ["a", "b"])
            sheet.write_formula(1, 2, "=1/10", **stored)
        assert netrel(PAIR).status == (0 if stored else 2)


def test_merged_cells_hold_their_value_in_every_row_and_hidden_sheets_do_not_count(netrel):
    with xlsxwriter.Workbook("n.xlsx") as book:
        sheet = book.add_worksheet("Ours")
        sheet.merge_range("A1:D1", "Our links")
        for cells, value in {"A2:A3": "from", "B2:B3": "to", "A4:A5": "a", "C4:C5": 99}.items():
            sheet.merge_range(cells, value)
        sheet.write_row("C2", ["mttf", "mttr"])
        sheet.write_row("C3", ["d", "d"])
        sheet.write_column("B4", ["b", "b"])
        sheet.write_column("D4", [1, 11])
        lists = book.add_worksheet("Lists")
        lists.write("A1", "steel")
        lists.hide()
    assert netrel(PAIR).column("unreliability") == close([0.001])


@pytest.mark.parametrize(
    ("value", "code", "hours"),
    [
        (2, '0 "d"', 48),
        (2.125, "0.000\\ \\d", 51),
        (30, 'General" min"', 0.5),
        (1.5, "h:mm", 36),
        (70.25, "hh:mm:ss", 1686),
        (1.5, "[h]:mm", 36),
        (4, '0 "crews"', 4),
        ("4.000", "@", 4),
    ],
)
def test_a_number_format_can_give_the_unit(netrel, value, code, hours):
    save(
        {"Links": [["from", "to", "mttf", "mttr", "capacity"], ["a", "b", 100, value, 1]]}, {"D2": code, "E2": '0 "/h"'}
    )
    assert netrel(PAIR).column("unreliability") == close([hours / (100 + hours)])


def test_text_gets_the_care_over_decimal_marks_that_numbers_do_not_need(netrel):
    save({"Links": [["from", "to", "mttf", "mttr"], ["a", "m", "4.000", "7,5"], ["m", "b", 4.125, 1.125]]})
    assert netrel(PAIR).column("reliability") == close([4000 / 4007.5 * 4.125 / 5.25])


def test_the_same_in_an_open_document(netrel):
    def cell(shown, **values):
        made = table.TableCell(**values or {"valuetype": "string"})
        made.addElement(text.P(text=shown))
        return made

    def write(last):
        book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Links")
        life = cell("4 d", valuetype="float", value=4, numberrowsspanned=2)
        for cells in (
            map(cell, ("from", "to", "mttf", "mttr")),
            (cell("a"), cell("b"), life, cell("32:00", valuetype="time", timevalue="PT32H00M00S")),
            (cell("a"), cell("b"), table.CoveredTableCell(), last),
        ):
            sheet.addElement(row := table.TableRow())
            for each in cells:
                row.addElement(each)
        book.spreadsheet.addElement(sheet)
        book.save("n.ods")

    write(cell("96", valuetype="float", value=96))
    assert netrel(PAIR.replace("xlsx", "ods")).column("unreliability") == close([0.125])
    write(table.TableCell(formula="of:=2*48"))
    netrel(PAIR.replace("xlsx", "ods")).refused("formula")


def test_units_in_number_formats_that_are_not_known_or_not_alike_are_named(netrel):
    rows = [["from", "to", "q", "capacity", "mttr"], ["a", "b", 0.5, 500, 2], ["a", "b", 1, 2, 2]]
    save({"Links": rows}, {"C2": '0.0"‰"', "D2": '0 "MW"', "D3": '0 "MW"'})
    run = netrel(f"{PAIR} --demand 1")
    assert (run.column("unreliability"), run.err) == (close([0.0005]), "")
    save({"Links": rows}, {"D2": '0 "kW"', "D3": '0 "MW"', "E2": '0 "Tage"'})
    warnings = netrel(PAIR).err
    assert ("show 'MW', 'kW' after" in warnings, "show 'Tage' after" in warnings) == (True, True)
