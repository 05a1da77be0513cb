"""What the reader skips or assumes about a table, it says."""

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


def test_cumulative_ranges_are_not_taken_for_quarters():
    reading = read("p,a\nI-III 2019,1\nI-VI 2019,3\nI-IX 2019,6\nI-XII 2019,10")
    assert found(reading) == {"a (annual)": ["2019", 10], "a": ["2019Q1", 1]}
    assert "I-VI 2019" in warnings(reading)["skipped"]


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
