import io

import openpyxl
import pytest
import xlsxwriter

from shadowecon_core import InputError
from shadowecon_core.reading import ReadOptions, read_bytes, read_cells
from tests.reading.checks import found, ods_of, ods_row, said, warnings, xlsx
from tests.reading.test_formats import GDP, ROWS, legacy


def test_every_sheet_is_read_and_names_that_clash_get_the_sheet():
    content = xlsx(About=[["Contents"]], North=ROWS, South=[["period", "gdp", "tax"], ["2019Q1", 3, 4]])
    reading = read_bytes(content, "book.xlsx")
    assert found(reading) == {"North | gdp": GDP["gdp"], "South | gdp": ["2019Q1", 3], "tax": ["2019Q1", 4]}
    assert reading.series[0].source == "book.xlsx, North"
    assert "“About”" in said(reading)
    assert found(read_bytes(content, "book.xlsx", options=ReadOptions(sheet="North"))) == GDP
    with pytest.raises(InputError, match="Choose “About”, “North” or “South”"):
        read_bytes(content, "book.xlsx", options=ReadOptions(sheet="East"))


def test_a_bad_sheet_does_not_stop_the_others():
    bad = [["period", "tax"], ["2019Q1", 1], ["2019Q1", 2]]
    reading = read_bytes(xlsx(Good=ROWS, Bad=bad), "book.xlsx")
    assert found(reading) == GDP
    assert "“tax” (cell B2 and cell B3 of Bad)" in warnings(reading)["repeated"]
    with pytest.raises(InputError, match="twice for “tax”"):
        read_bytes(xlsx(About=[["Contents"]], Bad=bad), "book.xlsx")


def test_formula_errors_and_places_in_an_offset_table():
    output = io.BytesIO()
    with xlsxwriter.Workbook(output) as book:
        sheet = book.add_worksheet()
        sheet.write_column("C4", ["year", 2017, 2018, 2019])
        sheet.write_column("D4", ["a", 1, None, 3])
        sheet.write_formula("D6", "=1/0", None, "#DIV/0!")
    assert "“#DIV/0!” in “a” for 2018 (cell D6)" in warnings(read_bytes(output.getvalue(), "book.xlsx"))["errors"]


def test_a_sheet_of_numbers_without_periods_is_skipped_with_a_warning():
    reading = read_bytes(xlsx(Good=ROWS, Undated=[["a", "b"], *[[1.5, 2.5]] * 5]), "book.xlsx")
    assert "“Undated”" in warnings(reading)["skipped"]


def test_formulas_that_were_never_calculated_are_reported():
    book, output = openpyxl.Workbook(), io.BytesIO()
    for row in (["year", "a", "b"], [2017, 1, "=B2*2"], [2018, "=B2+1", "=B3*2"], [2019, 3, "=B4*2"]):
        book.active.append(row)
    book.save(output)
    reading = read_bytes(output.getvalue(), "book.xlsx")
    assert found(reading) == {"a": ["2017", 1, None, 3]}
    assert "“#UNCALCULATED!” in “a” for 2018 (cell B3)" in said(reading)
    assert "only errors of spreadsheet formulas: “b”" in said(reading)


@pytest.mark.parametrize(
    "error",
    [(0x205, b"\x07\1"), (0x006, b"\2\0\x17\0\0\0\xff\xff" + bytes(6) + b"\2\0\x1c\x17")],
    ids=["a pasted #DIV/0!", "a formula that gives #REF!"],
)
def test_errors_in_xls(error):
    reading = read_bytes(legacy([["year", "a"], [2017, 1], [2018, error], [2019, 3]]), "book.xls")
    assert found(reading) == {"a": ["2017", 1, None, 3]}
    assert "“#ERROR!” in “a” for 2018 (cell B3)" in warnings(reading)["errors"]


def test_in_xls_only_errors_are_errors():
    true, not_available, error = (0x205, b"\1\0"), (0x205, b"\x2a\1"), (0x205, b"\x07\1")
    lookalike = b"\5\2\x08\0abcdef\x07\1".decode("utf-16-le")
    assert read_cells(legacy([[true, not_available, error, lookalike]]), "a") == {
        "S00": [["True", "", "#ERROR!", lookalike]]
    }


@pytest.mark.parametrize(
    "stored",
    [
        'office:value-type="string" office:string-value="" calcext:value-type="error"',
        'office:value-type="error" office:string-value="#DIV/0!"',
        'office:value-type="float" office:value="0"',
    ],
)
def test_errors_in_ods(stored):
    cell = f'<table:table-cell table:formula="of:=1/0" table:number-columns-repeated="2" {stored}>'
    errors = ods_row([2018]).replace("/>", f"/>{cell}<text:p>#DIV/0!</text:p></table:table-cell>")
    reading = read_bytes(
        ods_of(ods_row(["year", "a", "b"]) + ods_row([2017, 1, 2]) + errors + ods_row([2019, 3, 4])), "a"
    )
    assert found(reading) == {"a": ["2017", 1, None, 3], "b": ["2017", 2, None, 4]}
    assert "“#DIV/0!” in “b” for 2018 (cell C3)" in warnings(reading)["errors"]
