"""Typed estimates and uploaded T1 to T8 tables. All figures are made up."""

import io

import pandas as pd
import pytest

from shadowecon_core import InputError
from shadowecon_core.comparison import read_adjustments
from shadowecon_core.comparison.edits import typed_series
from shadowecon_core.methods import Adjustments

EXPECTED = (
    Adjustments("2000", (0.5, None, None, 4.25, 1.5, 0.75, None, None), None, "table"),
    Adjustments("2005", (0.25, None, None, 3.5, None, 1.0, None, None), None, "table"),
)
LAYOUTS = {
    "types down": "Type,2000,2005\nT1,0.5,0.25\nT4,4.25,3.5\nT5,1.5,\nT6,0.75,1",
    "types across": "Year,T1,T4,T5,T6\n2000,0.5,4.25,1.5,0.75\n2005,0.25,3.5,,1",
    "decimal commas": ";2000.;2005.\nT1;0,5;0,25\nT4;4,25;3,5\nT5;1,5;:\nT6;0,75;1",
    "titles and subtotals": (
        "Exhaustiveness by type (T1 to T8),,,\nGDP adjustments in percent,,,\n,,,\nCode,Description,2000,2005*\n"
        "T1,Non-response,0.5,0.25\nT4,Under-reporting,4.25,3.5\nt5,Unregistered,1.5,\nT6,Informal,0.75,1\n"
        "T4-T6,Subtotal,6.5,4.5\nT4-6,Again,6.5,4.5\nTotal,,7,4.75\nT7 was not estimated,,,"
    ),
    "codes in the labels": "Type,2000,2005\nSurveys (T1),0.5,0.25\nT4 Hidden,4.25,3.5\nT5 Firms,1.5,\nT6 Homes,0.75,1",
}


def read(text, **options):
    return read_adjustments(text.encode(), "table", **options)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts_give_the_same_adjustments(layout):
    assert read(LAYOUTS[layout]) == EXPECTED


def test_a_workbook_in_money_is_read_with_its_gdp():
    frame, file = pd.DataFrame({2000: [80, 40, 20, 2000]}, index=["T4", "T5", "T6", "GDP, million"]), io.BytesIO()
    frame.to_excel(file, startrow=2, startcol=1, engine="openpyxl")
    (adjustments,) = read_adjustments(file.getvalue(), "table.xlsx")
    assert adjustments.percentages().dropna().to_dict() == {"T4": 4, "T5": 2, "T6": 1}


def test_one_line_of_figures_takes_the_year_that_is_given():
    assert read("T4,4\nT5,2", year="2010")[0].year == "2010"
    assert read(",2003\nT4,4\nT5,2", year="2010")[0].year == "2003"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("period,gdp\n2000,5\n2001,6", "no table of adjustments"),
        ("T4,4\nT5,2", "have no year"),
        (",2000,Average\nT4,4,4\nT5,2,2", "start with “Average” have no year"),
        (",2000,2000\nT4,4,5\nT5,2,3", "more than one set"),
        (",2000\nT4,4\nT5,2\nT4,1", "more than one line for T4"),
        (",2000\nT4,400\nT5,200", "add up to 600% of GDP"),
        (",2000,2001\nT4,40,40\nT5,20,20\nGDP,900,", "no GDP for 2001"),
        (",2000\nT4,4\nT5,2\nBruto domaći proizvod,176", "no line named GDP"),
        (",2000,2001\nT4,4,about four\nT5,2,2", "about four"),
        (",2000,2001\nT4,about four,about five\nT5,2,2\nT6,1,1", "about four"),
    ],
)
def test_a_table_that_cannot_be_read_for_certain_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_typed_lines_take_any_common_separator():
    series = typed_series("2003: 6 %\n\n2000\t8,5\n2001,7.25\n 2004; −1")
    assert (series.start, series.values) == ("2000", (8.5, 7.25, None, 6, -1))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "Type a line"),
        ("2000 5\n2000Q1 5", "all years"),
        ("2000 5\n2000 6", "two values"),
        ("2000 5 6", "“2000 5 6”"),
    ],
)
def test_typed_lines_that_are_unclear_are_refused(text, message):
    with pytest.raises(InputError, match=message):
        typed_series(text)
