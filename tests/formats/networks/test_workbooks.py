"""Workbooks are read as their user sees them."""

import openpyxl
import pytest
from odf import opendocument, table, text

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
