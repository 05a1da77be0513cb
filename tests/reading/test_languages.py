"""Periods in other languages and calendars, and the net under the languages that are not known."""

import subprocess
import sys

import numpy as np
import pytest

from shadowecon_core import InputError
from tests.reading.checks import ROMAN, found, read, said, warnings
from tests.reading.test_periods import assert_runs_from, labelled

UNKNOWN = ["Zorp", "Blim", "Quax", "Vrel", "Xyff", "Womp", "Krix", "Plub", "Drax", "Fuzz", "Glorb", "Hexx"]


def written(pattern, parts):
    return "|".join(
        pattern.format(y=year, yy=year % 100, thai=year + 543, roc=year - 1911, n=at + 1, r=ROMAN[at], m=part)
        for year in (2018, 2019)
        for at, part in enumerate(parts)
    )


@pytest.mark.parametrize(
    "pattern",
    [
        *("{r} квартал {y}", "{r} кв {y} года", "{y} m. {r} ketv.", "{y}. {r}. n.év", "Trimestrul {r} {y}"),
        *("Triwulan {r} {y}", "{n}. čtvrtletí {y}", "{y}-Ç{n}", "{y} {r}. Çeyrek", "{n}º trimestre de {y}"),
        *("{y}年{n}季度", "{y}年第{n}四半期", "民國{roc}年第{n}季", "{y}.{n}/4", "{y}년 {n}/4분기", "Quý {r}/{y}"),
        *("ไตรมาส {n}/{thai}", "{n}ο τρίμηνο {y}", "{y}. gada {n}. ceturksnis", "רבעון {n} {y}", "{r} kw. / Q{n} {y}"),
    ],
)
def test_quarters_as_offices_write_them(pattern):
    assert_runs_from("2018Q1", written(pattern, range(4)))


@pytest.mark.parametrize(
    ("pattern", "months"),
    [
        ("{m}-{yy}", "Ene Feb Mar Abr May Jun Jul Ago Set Oct Nov Dic"),
        ("{m} {y}", "OCAK ŞUBAT MART NİSAN MAYIS HAZİRAN TEMMUZ AĞUSTOS EYLÜL EKİM KASIM ARALIK"),
        ("{m}.{yy}", "янв фев мар апр май июн июл авг сен окт ноя дек"),
        ("{m} {y}", "leden únor březen duben květen červen červenec srpen září říjen listopad prosinec"),
        ("{m} {thai}", "ม.ค. ก.พ. มี.ค. เม.ย. พ.ค. มิ.ย. ก.ค. ส.ค. ก.ย. ต.ค. พ.ย. ธ.ค."),
        ("{m} {y}", "tammi helmi maalis huhti touko kesä heinä elo syys loka marras joulu"),
        *((pattern, "1 2 3 4 5 6 7 8 9 10 11 12") for pattern in ("{y}年{m}月", "{y}년 {m}월", "Tháng {m}/{y}")),
        ("{y}.{m} p)", "01 02 03 04 05 06 07 08 09 10 11 12"),
    ],
)
def test_months_as_offices_write_them(pattern, months):
    assert_runs_from("2018-01", written(pattern, months.split()))


@pytest.mark.parametrize("pattern", ["{y} год", "{y}年", "Año {y}", "{y}. év", "{y} m.", "ปี {thai}", "{y} 1/"])
def test_years_as_offices_write_them(pattern):
    assert_runs_from("2018", written(pattern, [""]))


def test_an_era_that_is_named_once():
    assert_runs_from("2016", "平成28年|29|30|令和元年|2")


def test_a_number_before_each_month_is_no_year():
    text = "Yıl,Ay,a\n2019,01-Ocak,1.5\n2019,02-Şubat,2.5\n2019,03-Mart,3.5\n2019,04-Nisan,4.5"
    assert found(read(text)) == {"a": ["2019-01", 1.5, 2.5, 3.5, 4.5]}


def test_a_foreign_heading_says_that_numbers_are_months():
    assert found(read("Vuosi,Kuukausi,a\n2019,1,1.5\n2019,2,2.5\n2019,3,3.5")) == {"a": ["2019-01", 1.5, 2.5, 3.5]}


@pytest.mark.parametrize(("count", "frequency", "start"), [(4, "quarterly", "2018Q1"), (12, "monthly", "2018-01")])
@pytest.mark.parametrize("layout", ["one cell", "two cells", "newest first", "grid"])
def test_unknown_words_that_repeat_each_year_are_offered_as_periods(layout, count, frequency, start):
    values = [100.5 + at for at in range(3 * count)]
    rows = [(2018 + at // count, UNKNOWN[at % count], value) for at, value in enumerate(values)]
    lines = {
        "one cell": [",a", *(f"{word} {year},{value}" for year, word, value in rows)],
        "two cells": ["year,part,a", *(",".join(map(str, row)) for row in rows)],
        "newest first": ["year,part,a", *(",".join(map(str, row)) for row in reversed(rows))],
        "grid": [",2018,2019,2020", *(",".join(map(str, [UNKNOWN[at], *values[at::count]])) for at in range(count))],
    }
    text = "\n".join(lines[layout])
    assert f"to {frequency}" in warnings(read(text))["frequency"]
    assert [*found(read(text, frequency=frequency)).values()] == [[start, *values]]
    assert "“Zorp”" in said(read(text, frequency=frequency))


@pytest.mark.parametrize("count", [4, 12])
def test_unrelated_annual_series_are_not_taken_for_parts_of_a_year(count):
    rng = np.random.default_rng(0)
    for _ in range(50):
        values = rng.lognormal(5, 2, count) * np.exp(rng.normal(0.02, 0.03, (15, count)).cumsum(axis=0))
        rows = [["year", *UNKNOWN[:count]], *([2000 + at, *row] for at, row in enumerate(values.round(2)))]
        assert not warnings(read("\n".join(",".join(map(str, row)) for row in rows)))


@pytest.mark.parametrize(
    "text",
    [
        "year,month,a\n2018-19,Nov,1\n2018-19,Dec,2\n2018-19,Jan,3\n2018-19,Feb,4\n2018-19,Mar,5\n2019-20,Apr,6",
        "year,month,a\n2018/19,Nov,1\n,Dec,2\n,Jan,3\n,Feb,4\n,Mar,5\n2019/20,Apr,6",
        "year,month,a\n2019-20,Apr,6\n2018-19,Mar,5\n2018-19,Feb,4\n2018-19,Jan,3\n2018-19,Dec,2\n2018-19,Nov,1",
        "p,a\n2018-19 Nov,1\n2018-19 Dec,2\n2018-19 Jan,3\n2018-19 Feb,4\n2018-19 Mar,5\n2019-20 Apr,6",
    ],
)
def test_named_months_of_split_years_get_their_calendar_year(text):
    assert found(read(text)) == {"a": ["2018-11", 1, 2, 3, 4, 5, 6]}


def test_named_quarters_of_split_years_get_their_calendar_year():
    text = ",2018-19,,,,2019-20\n,Apr-Jun,Jul-Sep,Oct-Dec,Jan-Mar,Apr-Jun\na,1.5,2.5,3.5,4.5,5.5"
    assert found(read(text)) == {"a": ["2018Q2", 1.5, 2.5, 3.5, 4.5, 5.5]}


def test_a_plain_year_that_turns_in_april_gives_a_warning():
    quarters = ["Apr-Jun", "Jul-Sep", "Oct-Dec", "Jan-Mar"]
    text = "year,q,a\n" + "".join(f"{year},{quarter},1.5\n" for year in (2018, 2019) for quarter in quarters)
    assert "a year off" in warnings(read(text))["calendar"]


def test_a_word_after_one_period_is_left_out_with_a_warning():
    assert_runs_from("2017", "2017|2018|2019 (прогноз)")
    assert "“2019 (прогноз)”" in warnings(labelled("2017|2018|2019 (прогноз)"))["periods"]
    assert "skipped" in warnings(labelled("2017|2018|2019 (Jan-Sep)"))


def test_daily_values_are_averaged_on_request():
    days = np.arange("2019-01-01", "2019-03-06", dtype="datetime64[D]")
    text = "geo,date,rate\n" + "".join(f"{geo},{day},{at}\n" for geo in "AB" for at, day in enumerate(days))
    with pytest.raises(InputError, match="daily or weekly") as refusal:
        read(text)
    assert refusal.value.topic == "frequency"
    monthly = read(text, frequency="monthly")
    assert found(monthly) == {f"{geo} | rate": ["2019-01", 15, 44.5, 61] for geo in "AB"}
    assert "“A | rate” for 2019-03" in warnings(monthly)["averages"]
    assert found(read(text, frequency="quarterly"))["A | rate"] == ["2019Q1", 31.5]


def test_a_week_belongs_to_the_month_of_its_thursday():
    weeks = "|".join(f"2020-W{week:02}" for week in range(1, 10))
    assert found(labelled(weeks, frequency="monthly")) == {"a": ["2020-01", 2.5, 7]}


def test_no_library_for_languages_or_formats_is_loaded_until_it_is_needed():
    script = """
import sys
from shadowecon_core.reading import read_bytes
from shadowecon_core import run, us_example
run(us_example())
print(*{"babel", "defusedxml", "pyreadstat"} & sys.modules.keys())
"""
    assert not subprocess.check_output([sys.executable, "-c", script]).strip()


@pytest.mark.parametrize(
    "header", ["year,month,day", "day,month,year", "Jahr,Monat,Tag", "Rok,Miesiąc,Dzień", "年,月,日", "Год,Месяц,День"]
)
def test_days_in_a_column_of_their_own_are_daily_dates(header):
    days = np.arange("2019-01-01", "2021-01-01", dtype="datetime64[D]").tolist()
    dates = [(day.year, day.month, day.day)[:: -1 if header.startswith("day") else 1] for day in days]
    text = f"{header},rate\n" + "".join(f"{a},{b},{c},{at}.5\n" for at, (a, b, c) in enumerate(dates))
    with pytest.raises(InputError, match="daily or weekly"):
        read(text)
    ((name, (start, *values)),) = found(read(text, frequency="monthly")).items()
    assert (name, start, values[:3], len(values)) == ("rate", "2019-01", [15.5, 45, 74.5], 24)


@pytest.mark.parametrize(("heading", "names"), [("day", ["rate"]), ("working days", ["working days", "rate"])])
def test_one_day_a_month_stands_for_its_month(heading, names):
    rows = [f"{year},{month},{20 + month % 3},{month}.5\n" for year in (2019, 2020) for month in range(1, 13)]
    series = found(read(f"year,month,{heading},rate\n" + "".join(rows)))
    assert [*series] == names
    assert series["rate"][:3] == ["2019-01", 1.5, 2.5]


@pytest.mark.parametrize("whole", [sum, np.mean])
@pytest.mark.parametrize("place", [0, 4])
@pytest.mark.parametrize("long", [True, False])
def test_a_total_in_an_unknown_word_does_not_hide_the_quarters(whole, place, long):
    labels, years = ["alfa", "bravo", "kilo", "lima"], {2018: [100, 102, 104, 106], 2019: [108, 110, 112, 114]}
    labels.insert(place, "zulu")
    rows = {year: [*parts[:place], whole(parts), *parts[place:]] for year, parts in years.items()}
    if long:
        lines = [("year", "part", "v"), *((y, *pair) for y in rows for pair in zip(labels, rows[y], strict=True))]
    else:
        lines = [("year", *labels), *((year, *row) for year, row in rows.items())]
    text = "\n".join(",".join(map(str, line)) for line in lines)
    assert "“alfa” to “lima”" in warnings(read(text))["frequency"]
    assert ["2018Q1", *range(100, 116, 2)] in found(read(text, frequency="quarterly")).values()


@pytest.mark.parametrize("odd", ["", "?", "45"])
def test_an_odd_day_costs_its_row_and_a_warning(odd):
    rows = [(year, month, day) for year in (2019, 2020) for month in range(1, 13) for day in range(1, 29)]
    lines = [f"{y},{m},{odd if (y, m, d) == (2019, 2, 28) else d},{d}.5\n" for y, m, d in rows]
    reading = read("year,month,day,rate\n" + "".join(lines), frequency="monthly")
    assert found(reading)["rate"][:4] == ["2019-01", 15, 14.5, 15]
    assert "row 57" in warnings(reading)["skipped"]
