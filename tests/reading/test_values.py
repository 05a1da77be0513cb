import numpy as np
import pytest

from shadowecon_core import InputError
from shadowecon_core.reading import ReadOptions, read_numbers
from tests.reading.checks import found, read, said, warnings


def column(*cells, separator="\t", **options):
    rows = (f'{2001 + at}{separator}"{cell}"' for at, cell in enumerate(cells))
    return read("\n".join([f"year{separator}a", *rows]), **options)


def values(*cells, **options):
    return found(column(*cells, **options))["a"][1:]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1,234.5", "1,234"], [1234.5, 1234]),
        (["1.234,5", "1.234"], [1234.5, 1234]),
        (["1,234", "0,5"], [1.234, 0.5]),
        (["0,123", "1,234"], [0.123, 1.234]),
        (["1,234,567", "1,234"], [1234567, 1234]),
        (["1 234,5", "1\xa0234\u202f567"], [1234.5, 1234567]),
        (["1'234.5", "12,34,567.5"], [1234.5, 1234567.5]),
        (["−1.5", "– 2.5", "+ 0.3", "4.5-"], [-1.5, -2.5, 0.3, -4.5]),
        (["5.1e-06", "5e-06", "1.5E+15", ".5", "7."], [5.1e-6, 5e-6, 1.5e15, 0.5, 7]),
        (["1,5E-3", "2,5"], [0.0015, 2.5]),
        (["7.5 d", "3.5 bu", "1.5p", "2.5 (r)", "4.5*", "5.5 [e]", "6.5E"], [7.5, 3.5, 1.5, 2.5, 4.5, 5.5, 6.5]),
        (["12.5¹", "12.5 2)", "12.5ᵖ"], [12.5] * 3),
        (["5%", "6.5 %"], [5, 6.5]),
        (["$1,200.50", "-$3", "4 €"], [1200.5, -3, 4]),
        (["1 234,50 zł", "7,5 kn", "3 EUR"], [1234.5, 7.5, 3]),
        (["0 n", "5.2 bdep", "1.5 ip"], [0, 5.2, 1.5]),
        (["１２.５", "۱۲٫۵", "١٢"], [12.5, 12.5, 12]),
        (["0.1234567890123456789"], [0.1234567890123456789]),
    ],
)
def test_numbers_as_they_are_written(cells, expected):
    assert values(*cells) == expected
    assert not warnings(column(*cells))


@pytest.mark.parametrize("marker", [":", ": c", ".", "..", "…", "n/a", "NA", "NaN", "#N/A", "x", "(NA)", "[x]", "n.d."])
def test_markers_of_missing_values_are_named(marker):
    assert values("1", marker, "3") == [1, None, 3]
    assert f"Read as missing: “{marker}”" in said(column("1", marker, "3"))


@pytest.mark.parametrize(
    "text",
    [
        "about 1200",
        "12k",
        "3 bn",
        "5 m",
        "12O",
        "1.2.3",
        "1 2",
        "<0.5",
        "inf",
        "1e999",
        "1-2",
        "2,5",
        "7%",
        "Mar",
        "01. Apr",
        "2 Sep",
    ],
)
@pytest.mark.parametrize("place", [0, 1, 3])
def test_text_among_numbers_costs_its_cell_and_a_warning(text, place):
    cells, expected = ["1.5", "2.5", "3.5"], {"a": ["2002" if place == 0 else "2001", 1.5, 2.5, 3.5]}
    cells.insert(place, text)
    if place == 1:
        expected["a"].insert(2, None)
    assert found(column(*cells)) == expected
    assert f"“{text}” in “a” for {2001 + place} (cell B{place + 2})" in warnings(column(*cells))["text"]


def test_text_is_refused_on_request():
    with pytest.raises(InputError, match=r"“a” for 2002 \(cell B3\), “secret” is not a number. Correct or empty"):
        column("1", "secret", "3", text_cells="refuse")


@pytest.mark.parametrize("cell", ["2.5 (actuals)", "2.5 [budget estimate]", "2.5 provisional", "2.51)", "2.5 (оценка)"])
def test_a_word_or_footnote_after_a_value_is_left_out_with_a_warning(cell):
    assert values("1.5", cell) == [1.5, 2.5]
    assert f"“{cell}” as 2.5" in warnings(column("1.5", cell))["annotated"]


@pytest.mark.parametrize(
    "text",
    [
        "year,a,b\n2017,1,2\n2018,2,low\n2019,3,high",
        "name,2017,2018,2019\na,1,2,3\nb,2,low,high",
        "year,a,b\n2017,1,1.5 bn\n2018,2,1.6 bn",
    ],
)
def test_a_series_of_mostly_text_is_skipped_with_a_warning(text):
    assert "“b”" in warnings(read(text))["skipped"]


@pytest.mark.parametrize("error", ["#DIV/0!", "#WERT!", "#¿NOMBRE?", "#ДЕЛ/0!"])
def test_a_formula_error_is_missing_with_a_warning(error):
    assert f"“{error}” in “a” for 2002" in warnings(column("1", error, "3"))["errors"]


@pytest.mark.parametrize(
    ("cells", "separator", "guess"),
    [(["1,234"], ",", 1234), (["1,234"], ";", 1.234), (["1.234"], ";", 1.234), (["1.234", "987"], ";", 1234)],
)
def test_a_mark_before_three_digits_is_a_stated_choice(cells, separator, guess):
    assert values(*cells, separator=separator)[0] == guess
    assert f"“{cells[0]}” as {guess}" in warnings(column(*cells, separator=separator))["decimal"]
    chosen = {values(*cells, separator=separator, decimal=decimal)[0] for decimal in ("point", "comma")}
    assert chosen == {1.234, 1234}
    assert not warnings(column(*cells, separator=separator, decimal="comma"))


def test_a_point_that_falls_a_thousandfold_is_a_stated_choice():
    assert "“1.044” as 1.044" in warnings(column("987", "1.044", separator=","))["decimal"]
    assert not warnings(column("250", "243.164", separator=","))


def test_a_fraction_among_percentages_is_left_out():
    assert values("5%", "6%", "0.07") == [5, 6]
    assert "“0.07”" in warnings(column("5%", "6%", "0.07"))["text"]


def test_a_number_that_often_means_missing_is_kept_with_a_warning():
    assert values("1.5", "-999") == [1.5, -999]
    assert "“-999” in “a” for 2002" in warnings(column("1.5", "-999"))["codes"]
    assert not warnings(column("-1200", "-999", "300"))


def test_other_columns_settle_the_mark():
    reading = read("year;a;b\n2018;1.234;0,5\n2019;2.345;1,5")
    assert found(reading)["a"] == ["2018", 1234, 2345]
    assert not warnings(reading)


def test_a_dash_is_a_stated_choice():
    assert values("1", "-", "3") == [1, None, 3]
    assert "read as missing" in warnings(column("1", "–", "3"))["dash"]
    assert values("1", "-", "3", dash="zero") == [1, 0, 3]
    assert not warnings(column("1", "-", "3", dash="zero"))


def test_a_dash_is_zero_in_a_rate_of_change_whose_gaps_have_another_sign():
    assert values(".", "+0.5", "-", "-0.3") == [0.5, 0, -0.3]
    assert values(".", "500", "-", "510") == [500, None, 510]


def test_brackets_are_a_stated_choice():
    assert values("1.5", "(2.5)") == [1.5, -2.5]
    assert values("-1.5", "(2.5)") == [-1.5, 2.5]
    assert values("1.5", "(2.5)", brackets="positive") == [1.5, 2.5]
    assert "brackets" in warnings(column("1.5", "(2.5)"))


def test_read_numbers():
    assert read_numbers(["1,5", "", None, 2, np.float32(0.5), float("nan"), "-"]) == [
        1.5,
        None,
        None,
        2,
        0.5,
        None,
        None,
    ]
    assert read_numbers(["987", "1.044", "-999"]) == [987, 1.044, -999]
    for cell in ("about 3", "1,234", True):
        with pytest.raises(InputError, match="T1, entry 2") as refusal:
            read_numbers([1, cell], "T1")
        assert "option" not in str(refusal.value)


def test_an_unknown_choice_is_refused():
    with pytest.raises(InputError, match="point or comma"):
        ReadOptions(decimal=",")
