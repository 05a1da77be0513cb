import csv
import io
from datetime import date

import pytest

from shadowecon_core import InputError
from shadowecon_core.reading import read_bytes
from tests.reading.checks import found, read, said, warnings, xlsx


def labelled(labels, heading="", **options):
    output = io.StringIO()
    csv.writer(output).writerows([[heading, "a"], *([label, at + 0.5] for at, label in enumerate(labels.split("|")))])
    return read(output.getvalue(), **options)


def assert_runs_from(start, labels, **options):
    count = labels.count("|") + 1
    assert found(labelled(labels, **options)) == {"a": [start, *(at + 0.5 for at in range(count))]}


@pytest.mark.parametrize(
    "labels",
    [
        "2019Q3|2019Q4|2020Q1",
        "2019-q3|2019-q4|2020-q1",
        "Q3 2019|Q4 2019|Q1 2020",
        "Q3/19|Q4/19|Q1/20",
        "3Q19|4Q19|1Q20",
        "19Q3|19Q4|20Q1",
        "3Q2019|4Q2019|1Q2020",
        "2019 Q03|2019 Q04|2020 Q01",
        "X2019Q3|X2019Q4|X2020Q1",
        "2019Q3 [YR2019Q3]|2019Q4 [YR2019Q4]|2020Q1 [YR2020Q1]",
        "2019-T3|2019-T4|2020-T1",
        "3e trimestre 2019|4ème trimestre 2019|1er trimestre 2020",
        "2019K3|2019K4|2020K1",
        "III kw. 2019|IV kw. 2019|I kw. 2020",
        "3 kwartał 2019 r.|4 kwartał 2019 r.|1 kwartał 2020 r.",
        "IIIQ 2019|IVQ 2019|IQ 2020",
        "3. tr. 2019.|4. tr. 2019.|1. tr. 2020.",
        "III. tromjesečje 2019.|IV. tromjesečje 2019.|I. tromjesečje 2020.",
        "3. Vj. 2019|4. Vj. 2019|1. Vj. 2020",
        "2019 3. Quartal|2019 4. Quartal|2020 1. Quartal",
        "third quarter 2019|fourth quarter of 2019|1st quarter 2020",
        "2019 III|2019 IV|2020 I",
        "2019:3|2019:4|2020:1",
        "2019:03|2019:04|2020:01|2020:02|2020:03",
        "2019.3|2019.4|2020.1",
        "20193|20194|20201",
        "2019.5|2019.75|2020|2020.25",
        "VII-IX 2019|X-XII 2019|I-III 2020",
        "VII. – IX. 2019.|X. – XII. 2019.|I. – III. 2020.",
        "07-09 2019|10-12 2019|01-03 2020",
        "2019/ 7- 9.|10-12.|2020/ 1- 3.|4- 6.",
        "Jul-Sep 2019|Oct-Dec 2019|Jan-Mar 2020",
        "2019 July to September|2019 October to December|2020 January to March",
        "2019 Q3 (Jul-Sep)|2019 Q4 (Oct-Dec)|2020 Q1 (Jan-Mar)",
        "srpanj – rujan 2019.|listopad – prosinac 2019.|siječanj – ožujak 2020.",
        "Sep quarter 2019|Dec quarter 2019|Mar quarter 2020",
        "Sep-19|Dec-19|Mar-20",
        "summer 2019|autumn 2019|winter 2020",
        "lato 2019|jesień 2019|zima 2019|wiosna 2020",
        "2019-07-01|2019-10-01|2020-01-01",
        "2019-09-30 00:00:00|2019-12-31 00:00:00|2020-03-31T00:00:00Z",
        "2019-08-15|2019-11-15|2020-02-15",
        "1.7.2019.|1.10.2019.|1.1.2020.",
        "01/07/2019|01/10/2019|01/01/2020",
        "7/1/2019|10/1/2019|1/1/2020",
        "9/30/19 0:00|12/31/19 0:00|3/31/20 0:00",
        "30 Sep 2019|31 Dec 2019|31 Mar 2020",
        "01jul2019|01oct2019|01jan2020",
        "Jul 1, 2019|Oct 1, 2019|Jan 1, 2020",
        "30 IX 2019|31 XII 2019|31 III 2020",
        "20190930|20191231|20200331",
        "43647|43739|43831",
        "43738|43830|43921",
        "2019Q3 (r)|2019Q4*|2020Q1 p",
        "2019Q3¹|2019 Q4 2)|2020Q1 [note 3]",
        "تابستان ۱۳۹۸|پاییز ۱۳۹۸|زمستان ۱۳۹۸",
        "تابستان 98|پائيز 98|زمستان 98",
        "سه‌ماهه دوم ۱۳۹۸|سه ماهه سوم ۱۳۹۸|فصل چهارم ۱۳۹۸",
        "1398Q2|1398Q3|1398Q4",
        "1398/06/31|1398/09/30|1398/12/29",
    ],
)
def test_quarters(labels):
    assert_runs_from("2019Q3", labels)


@pytest.mark.parametrize(
    "labels",
    [
        "2019-10|2019-11|2019-12|2020-01",
        "2019M10|2019M11|2019M12|2020M1",
        "10/2019|11/2019|12/2019|1/2020",
        "10.2019|11.2019|12.2019|01.2020",
        "2019.10|2019.11|2019.12|2020.01",
        "201910|201911|201912|202001",
        "X. 2019.|XI. 2019.|XII. 2019.|I. 2020.",
        "October 2019|Nov 2019|2019 DEC|Jan. 2020",
        "Oct-19|Nov-19|Dec-19|Jan-20",
        "19-Oct|19-Nov|19-Dec|20-Jan",
        "listopad 2019.|studeni 2019.|prosinac 2019.|siječanj 2020.",
        "październik 2019|listopad 2019|grudzień 2019|styczeń 2020",
        "paź 19|lis 19 *|gru 19|sty 20|lut 20|mar 20|kw 20",
        "oct. 2019|nov. 2019|déc. 2019|janv. 2020",
        "Okt 2019|November 2019|Dez 2019|Jänner 2020",
        "اکتبر 2019|نوامبر 2019|دسامبر 2019",
        "مهر ۱۳۹۸|آبان ۱۳۹۸|آذر ۱۳۹۸|دي ۱۳۹۸",
        "۱۳۹۸/۰۷|۱۳۹۸/۰۸|۱۳۹۸/۰۹",
        "Mehr 1398|Aban 1398|Azar 1398",
        "31.10.2019|30.11.2019|31.12.2019",
    ],
)
def test_months(labels):
    assert_runs_from("2019-10", labels)


@pytest.mark.parametrize(
    "labels",
    [
        "2010|2011|2012",
        "2010.|2011.|2012.",
        "2010.0|2011.0|2012.0",
        "2010 r.|2011 r.|2012 r.",
        "2010|2011 1)|2012p",
        "2010|20111)|2012²",
        "2010|2011|2012|2013 (1)",
        "YR2010|YR2011|YR2012",
        "2010/11|2011/12|2012/13",
        "2010-11|2011-12",
        "2010-2011|2011-2012",
        "I-XII 2010|I-XII 2011",
        "2010-12-31|2011-12-31",
        "1/1/2010|1/1/2011",
        "۱۳۸۹|۱۳۹۰|۱۳۹۱",
        "1389/12/29|1390/12/29",
    ],
)
def test_years(labels):
    assert_runs_from("2010", labels)


def test_roman_numerals_past_four_are_all_months():
    assert_runs_from("2019-01", "I 2019|II 2019|III 2019|IV 2019|V 2019")


def test_a_few_numerals_are_a_stated_choice():
    labels = "I 2019|II 2019|III 2019"
    assert "frequency" in warnings(labelled(labels))
    assert_runs_from("2019Q1", labels)
    assert_runs_from("2019-01", labels, frequency="monthly")
    assert_runs_from("2019-01", labels, heading="Mjesec")


def test_the_first_months_of_a_year_are_months():
    assert_runs_from("2019-01", "2019-01|2019-02|2019-03|2019-04")


def test_two_digit_years_keep_their_order_over_ninety_years():
    assert_runs_from("1935", "|".join(f"1/1/{year % 100:02}" for year in range(1935, 2025)))


def test_dates_that_read_both_ways_are_a_stated_choice():
    labels = "01/02/2019|02/03/2019|03/04/2019"
    assert "date_order" in warnings(labelled(labels))
    assert_runs_from("2019-02", labels, date_order="day-first")
    assert_runs_from("2019-01", labels, date_order="month-first")


def test_the_hijri_mapping_is_stated():
    assert "1398 is 2019" in said(labelled("1397|1398"))


def test_years_with_gaps():
    assert found(labelled("1990|1995|1997")) == {"a": ["1990", 0.5, None, None, None, None, 1.5, None, 2.5]}


def test_a_workbook_may_mix_dates_and_labels():
    rows = [["when", "a"], [date(2019, 7, 1), 1], [date(2019, 10, 1), 2], ["2020   I-III", 3], ["IV-VI", 4]]
    assert found(read_bytes(xlsx(Data=rows), "book.xlsx")) == {"a": ["2019Q3", 1, 2, 3, 4]}


@pytest.mark.parametrize(
    ("labels", "words"),
    [
        ("2019-03-01|2019-03-04|2019-03-05|2019-03-06", "daily or weekly"),
        ("2019-S1|2019-S2|2020-S1", "not years, quarters or months"),
        ("2019H1|2019H2|2020H1", "not years, quarters or months"),
        ("2019-W01|2019-W02|2019-W03", "daily or weekly"),
        ("1990-1994|1995-1999", "not years, quarters or months"),
        ("31/03/2019|06/30/2019", "one way"),
        ("Q3|Q4|2020 Q1|Q2", "no year"),
        ("2019 Q3|Q4|Q1|Q2", "no new year"),
        ("first|second|third", "2019Q1"),
        ("1|2|3", "2019Q1"),
    ],
)
def test_other_periods_are_refused(labels, words):
    with pytest.raises(InputError, match=words):
        labelled(labels)


@pytest.mark.parametrize(
    "text",
    [
        "year,quarter,a\n2018/19,Q3,1\n2018/19,Q4,2\n2019/20,Q1,3",
        "year,Q1,Q2,Q3,Q4\n2017-18,1,2,3,4\n2018-19,5,6,7,8",
        "year,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec,Jan,Feb,Mar\n" + "".join(f"{y}{',1.5' * 12}\n" for y in (2017, 2018)),
    ],
)
def test_parts_of_split_years_are_refused(text):
    with pytest.raises(InputError, match="split years"):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        "year,quarter,a\nFY2018,Q3,1\nFY2018,Q4,2\nFY2019,Q1,3",
        "Fiscal year,quarter,a\n2018,Q3,1\n2018,Q4,2\n2019,Q1,3",
        "period,a\nFY2018 Q3,1\nFY2018 Q4,2\nFY2019 Q1,3",
        "period,a\nQ3 FY18,1\nQ4 FY18,2\nQ1 FY19,3",
        "Fiscal year,Q1,Q2,Q3,Q4\n2018,,,1,2\n2019,3,,,",
    ],
)
def test_parts_of_fiscal_years_are_read_as_the_calendars_with_a_warning(text):
    reading = read(text)
    assert [*found(reading).values()] == [["2018Q3", 1, 2, 3]]
    assert "does not start in January" in warnings(reading)["calendar"]


def test_midnight_east_of_greenwich_written_in_utc_gives_a_warning():
    late = labelled("2018-12-31T23:00:00.000Z|2019-03-31T22:00:00.000Z|2019-06-30T22:00:00.000Z")
    assert "next period" in warnings(late)["dates"]
    assert not warnings(labelled("2018-12-31T23:59:59Z|2019-03-31T23:59:59Z|2019-06-30T23:59:59Z"))


def test_a_period_given_twice():
    text = "period,gdp,remark\n2019Q1,1,\n2019Q2,2,\n2019Q2,3,revised\n2019Q3,4,"
    with pytest.raises(InputError, match=r"2019Q2 is given twice for “gdp” \(cell B3 and cell B4\). Delete one"):
        read(text)
    assert found(read(text, repeated="first")) == {"gdp": ["2019Q1", 1, 2, 4]}
    assert found(read(text, repeated="last")) == {"gdp": ["2019Q1", 1, 3, 4]}
    assert "2019Q2" in warnings(read(text, repeated="last"))["twice"]


@pytest.mark.parametrize(
    "text",
    [
        "name,2019Q1,2019Q2,2019Q2\ngdp,1,2,3",
        "series,period,value\ngdp,2019Q1,1\ngdp,2019Q2,2\ngdp,2019Q2,2\nm1,2019Q1,3\nm1,2019Q2,4",
        "period,gdp,count\n2019Q1,1.5,7\n2019Q2,2.5,8\n2019Q2,3.5,7\n2019Q3,4.5,8",
        "year,q,gdp\n2019,Q2,1\n,Q3,2\n,Q4,3\n,Q2,5",
    ],
)
def test_a_period_given_twice_in_other_layouts(text):
    with pytest.raises(InputError, match="2019Q2 is given twice for “gdp”"):
        read(text)
