"""What the reader skips or assumes about a table, it says."""

import pytest

from tests.reading.checks import found, read, said, warnings


def test_a_clean_table_needs_no_remark():
    assert read("period,a,b\n2019Q1,1.234,\n2019Q2,2.345,3").notes == ()


def test_numbers_without_a_period_are_reported():
    reading = read("period,a\n2019Q1,1\n2019Q5,2\n2019Q3,3\nTotal,6")
    assert found(reading) == {"a": ["2019Q1", 1, None, 3]}
    assert "row 3 (“2019Q5”) and row 5 (“Total”)" in warnings(reading)["skipped"]


def test_a_mistyped_first_period_is_reported():
    assert "“2O19Q1”" in warnings(read("period,a\n2O19Q1,1\n2019Q2,2\n2019Q3,3"))["skipped"]
    assert "“2010-2015”" in warnings(read("name,2010-2015,2018,2019\na,9,1,2"))["skipped"]


@pytest.mark.parametrize("months", [("I-III", "I-VI", "I-IX", "I-XII"), ("01-03", "01-06", "01-09", "01-12")])
def test_cumulative_ranges_are_not_taken_for_quarters(months):
    reading = read("p,a\n{} 2019,1\n{} 2019,3\n{} 2019,6\n{} 2019,10".format(*months))
    assert found(reading) == {"a (annual)": ["2019", 10], "a": ["2019Q1", 1]}
    assert f"{months[1]} 2019" in warnings(reading)["skipped"]


def test_what_is_skipped_is_named():
    text = said(read("My title\nperiod,a,empty,remark\n2019Q1,1,,fine\n2019Q2,2,,\nA footnote"))
    assert all(f"“{word}”" in text for word in ("My title", "empty", "remark", "A footnote"))


def test_columns_of_one_name_are_both_kept():
    reading = read("year,a,a\n2018,1,3\n2019,2,4")
    assert found(reading) == {"a (column B)": ["2018", 1, 2], "a (column C)": ["2018", 3, 4]}
    assert "names" in warnings(reading)


def test_periods_both_ways_are_a_stated_choice():
    text = "x,2020Q1,2020Q2\n2019Q1,1,2\n2019Q2,3,4"
    assert "orientation" in warnings(read(text))
    assert found(read(text))["2020Q1"] == ["2019Q1", 1, 3]
    assert found(read(text, orientation="across"))["2019Q1"] == ["2020Q1", 1, 2]


@pytest.mark.parametrize("row", [",1,2", "base,1.5,2.5"])
def test_values_above_the_first_period_are_reported(row):
    assert "row 2" in warnings(read(f"period,a,b\n{row}\n2019Q2,3,4\n2019Q3,5,6"))["skipped"]


@pytest.mark.parametrize(
    ("text", "change"),
    [
        ("year,value,unit\n2021,760,HRK\n2022,770,HRK\n2023,105,EUR", "“unit” becomes “EUR” at row 4"),
        ("geo,year,gdp\nB,2019,40\nA,2016,1\nB,2018,30\nA,2017,2", "“geo” becomes “B” at row 4"),
        (
            "geo,year,value,UNIT_MULT\nA,2017,900,3\nA,2018,1.1,6\nB,2017,1,6\nB,2018,1,6",
            "“UNIT_MULT” becomes “6” at row 3",
        ),
        ("year,a\n2016,1\n2017,3\nNew base\n2018,50\n2019,70", "the title becomes “New base” at row 5"),
    ],
)
def test_a_label_that_changes_within_a_series_is_reported(text, change):
    assert change in warnings(read(text))["labels"]


@pytest.mark.parametrize(
    "text",
    [
        "year,a,status\n2017,1,final\n2018,2,final\n2019,3,early",
        "year,a,weather\n2016,1,wet\n2017,1,dry\n2018,2,dry\n2019,3,wet",
        "p,a\nYear 2019,\nQ3,1\nQ4,2\nYear 2020,\nQ1,3\nQ2,4",
    ],
)
def test_flags_and_years_are_no_change_of_label(text):
    assert not warnings(read(text))


@pytest.mark.parametrize(
    ("labels", "words"),
    [
        ("2018-06-30 2018-12-31 2019-06-30 2019-12-31", "read as quarters with gaps"),
        ("2018-03-31 2018-06-30 2018-10-01 2018-12-31", "read as months with gaps"),
        ("2016-12-31 2017-12-31 2018-12-31 2019-03-31 2019-06-30 2019-09-30", "read as quarters with gaps"),
        ("2018Q3 2018Q4 2109Q1 2019Q2", "jump from 2019 to 2109"),
        ("2018-02-01 2018-03-01 2018-04-01 2019-01-01 2019-02-01", "only January to April"),
    ],
)
def test_odd_spacing_is_reported(labels, words):
    (warning,) = warnings(read("date,a\n" + "".join(f"{label},1.5\n" for label in labels.split()))).values()
    assert words in warning


@pytest.mark.parametrize("gap", ["", "\n"])
def test_values_that_count_up_like_years_are_not_taken_for_them_in_silence(gap):
    above, taxes = "name,2016,2017,2018,2019\nGDP,1500,1620,1710,1800\n", "Taxes,2001,2002,2003,2004\n"
    money = "M1,500,510,520,530\n"
    assert "(“Taxes”) were taken for the years" in warnings(read(above + gap + taxes + money))["periods"]
    assert {values[0] for values in found(read(above + money + taxes)).values()} == {"2016"}


@pytest.mark.parametrize("header", ["name,2020,2021,2022,2023", "Constant prices,2017,2018,2019,2020"])
def test_a_further_tables_years_need_no_warning(header):
    assert not warnings(read(f"name,2016,2017,2018,2019\nGDP,1500,1620,1710,1800\n\n{header}\nM1,500,510,520,530\n"))
