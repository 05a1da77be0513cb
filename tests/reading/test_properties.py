"""Random tables in random layouts read back exactly, and damaged bytes only ever raise InputError."""

import csv
import io
import random
from contextlib import suppress
from datetime import date
from itertools import zip_longest

import pytest
from babel.dates import format_date

from shadowecon_core import InputError
from shadowecon_core.periods import PER_YEAR, period_label
from shadowecon_core.reading import read_bytes
from tests.reading.checks import ROMAN, found, ods, warnings, xlsx
from tests.reading.test_exchange_formats import TEXTS
from tests.reading.test_formats import PCAXIS, ROWS, legacy, stata
from tests.reading.test_hard_files import FOLDER
from tests.reading.test_layouts import LAYOUTS

NAMES = ["gdp", "M1", "Tax revenue", "Plaće (neto)", "Spożycie, ogółem", "CPI 2015=100", "تورم", "10-year yield", "Y"]
MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
PARTS = {
    "annual": [],
    "quarterly": [
        [f"Q{n}" for n in range(1, 5)],
        [f"{n} kw." for n in ROMAN[:4]],
        ["I-III", "IV-VI", "VII-IX", "X-XII"],
    ],
    "monthly": [MONTHS, ROMAN, [f"M{n:02}" for n in range(1, 13)]],
}


def period_cells(rng, frequency, ordinals, *, may_omit_year):
    """For each period, its one or two cells, in a style drawn once."""
    places = [divmod(ordinal, PER_YEAR[frequency]) for ordinal in ordinals]
    months = [(year, position * 12 // PER_YEAR[frequency] + 1) for year, position in places]
    styles = [
        [[period_label(frequency, ordinal)] for ordinal in ordinals],
        [[f"{year}-{month:02}-01"] for year, month in months],
        [[f"28.{month}.{year}."] for year, month in months],
    ]
    for parts in PARTS[frequency]:
        styles.append([[f"{parts[position]} {year}"] for year, position in places])
        styles.append([[str(year), parts[position]] for year, position in places])
        if may_omit_year:
            opens = [at == 0 or year != places[at - 1][0] for at, (year, _) in enumerate(places)]
            styles.append([[str(y) if new else "", parts[p]] for new, (y, p) in zip(opens, places, strict=True)])
    return rng.choice(styles)


def random_values(rng, count):
    scale, digits = 10 ** rng.randint(0, 7), rng.choice([0, 1, 2, 4])
    draw = rng.choice([lambda: rng.uniform(-1, 1) * scale, lambda: rng.uniform(1, 12), lambda: rng.uniform(1300, 2100)])
    values = [round(draw(), digits) for _ in range(count)]
    return [None if 0 < at < count - 1 and rng.random() < 0.1 else value for at, value in enumerate(values)]


def random_table(rng):
    frequency = rng.choice([*PER_YEAR])
    count = rng.randint(14, 40)
    first = rng.randint(1950, 2010) * PER_YEAR[frequency] + rng.randrange(PER_YEAR[frequency])
    series = {name: random_values(rng, count) for name in rng.sample(NAMES, rng.randint(1, 5))}
    order = list(range(count))[:: rng.choice([1, -1])]
    shape = rng.choice(["down", "across", "long"])
    periods = period_cells(rng, frequency, [first + at for at in order], may_omit_year=shape != "long")
    stub = [rng.choice(["", "Period"])] + [""] * (len(periods[0]) - 1)
    if shape == "long":
        body = [[n, *cells, v[at]] for n, v in series.items() for cells, at in zip(periods, order, strict=True)]
        rng.shuffle(body)
        rows = [["Series", *stub, "Value"], *body]
    else:
        rows = [[*stub, *series]]
        rows += [[*cells, *(v[at] for v in series.values())] for cells, at in zip(periods, order, strict=True)]
        rows = [*map(list, zip(*rows, strict=True))] if shape == "across" else rows
    if rng.random() < 0.3:
        rows.insert(rng.randint(2, len(rows)), [])
    rows = rng.choice([[], [["Table 3. Main indicators"]], [["Accounts 2024"], ["Source", "Office"], []]]) + rows
    rows += rng.choice([[], [[], ["1) Provisional from 2019."]], [["Source: office"]]])
    margin = [""] * rng.choice([0, 0, 2])
    return [margin + row for row in rows], {n: [period_label(frequency, first), *v] for n, v in series.items()}


def saved(rng, rows):
    missing, separator = rng.choice(["", ":", "..", "n/a"]), rng.choice(",;\t")
    rows = [[missing if cell is None else cell for cell in row] for row in rows]
    if rng.random() < 0.06:
        return rng.choice([ods, lambda rows: xlsx(Data=rows)])(rows)
    marks = rng.choice([{",": ""}, {",": "", ".": ","}, {",": " ", ".": ","}, {}, {",": ".", ".": ","}])
    output = io.StringIO()
    writer = csv.writer(output, delimiter=separator, quoting=rng.choice([csv.QUOTE_ALL, csv.QUOTE_MINIMAL]))
    for row in rows:
        writer.writerow(f"{c:,}".translate(str.maketrans(marks)) if isinstance(c, float) else c for c in row)
    return output.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"]))


@pytest.mark.parametrize("seed", range(0, 500, 50))
def test_random_tables_read_back(seed):
    for case in range(seed, seed + 50):
        rng = random.Random(case)
        rows, expected = random_table(rng)
        assert found(read_bytes(saved(rng, rows), "random")) == expected, case


# A language, a code page that holds it, and two names.
OFFICES = [
    ("de", "cp1252", "Erwerbstätige", "Löhne und Gehälter"),
    ("es", "cp1252", "Producción", "Recaudación"),
    ("pt", "cp1252", "Preços", "Exportações"),
    ("nl", "cp1252", "Productie", "Financiën"),
    ("fi", "cp1252", "Työlliset", "Vienti yhteensä"),
    ("pl", "cp1250", "Spożycie ogółem", "Podatki"),
    ("cs", "cp1250", "Spotřeba domácností", "Vývoz zboží"),
    ("hu", "cp1250", "Háztartások fogyasztása", "Bruttó hazai termék"),
    ("ru", "cp1251", "Выпуск", "Налоги"),
    ("uk", "cp1251", "Випуск", "Податки"),
    ("bg", "cp1251", "Износ", "Данъци"),
    ("el", "cp1253", "Εξαγωγές", "Φόροι"),
    ("tr", "cp1254", "İşsizlik oranı", "Dış ticaret"),
    ("he", "cp1255", "יצוא", "מסים"),
    ("ar", "cp1256", "الصادرات", "الضرائب"),
    ("lt", "cp1257", "Mokesčiai", "Namų ūkių išlaidos"),
    ("lv", "cp1257", "Nodokļi", "Mājsaimniecību patēriņš"),
    ("et", "cp1257", "Töötuse määr", "Maksud"),
    ("th", "cp874", "การส่งออก", "ภาษี"),
    ("ja", "cp932", "輸出", "税収"),
    ("zh", "gbk", "出口", "税收"),
    ("zh_Hant", "cp950", "出口", "稅收"),
    ("ko", "cp949", "수출", "세금"),
    *((code, "utf-8", "exports", "taxes") for code in ("hi", "vi", "ka", "hy", "id", "ro", "sr", "kk", "sw", "bn")),
]


def foreign_table(rng, language, names):
    """Its periods are written by Babel's formatter, which the reader does not use."""
    frequency = rng.choice([*PER_YEAR])
    per_year, count = PER_YEAR[frequency], rng.randint(14, 30)
    first = rng.randint(1980, 2010) * per_year + rng.randrange(per_year)
    days = [date(at // per_year, at % per_year * 12 // per_year + 1, 1) for at in range(first, first + count)]
    part = rng.choice({1: [""], 4: ["QQQQ"], 12: ["LLLL", "MMMM", "MMM"]}[per_year])
    patterns = rng.choice([[f"{part} y"], [f"y {part}"], ["y", part]] if part else [["y"]])
    periods = [[format_date(day, pattern, language) for pattern in patterns] for day in days]
    series = {name: [round(rng.uniform(10, 900), 2) for _ in days] for name in names}
    rows = [[""] * len(patterns) + [*series]]
    rows += [[*cells, *(values[at] for values in series.values())] for at, cells in enumerate(periods)]
    rows = [*map(list, zip(*rows, strict=True))] if rng.random() < 0.5 else rows
    return rows, {name: [period_label(frequency, first), *values] for name, values in series.items()}


def arranged(rng, tables):
    """One under another or side by side, with empty rows or columns between."""
    gap = rng.randint(1, 3)
    if rng.random() < 0.5:
        return [row for rows in tables for row in [*rows, *[[]] * gap]]
    widths = [max(map(len, rows)) + gap for rows in tables]
    lines = zip_longest(*tables, fillvalue=[])
    return [[c for row, n in zip(line, widths, strict=True) for c in row + [""] * (n - len(row))] for line in lines]


@pytest.mark.parametrize("seed", range(0, 300, 100))
def test_several_tables_in_any_language_and_code_page_read_back(seed):
    """A value comes back under its own period and series. Only a name's spelling may be left to a warning."""
    for case in range(seed, seed + 100):
        rng = random.Random(case)
        language, encoding, *names = rng.choice(OFFICES)
        tables, expected = [], {}
        for letter in "ABD"[: rng.randint(1, 3)]:
            rows, series = foreign_table(rng, language, [f"{name} {letter}" for name in names])
            tables.append(rng.choice([[], [[f"Table {letter}"]]]) + rows)
            expected |= series
        output = io.StringIO()
        csv.writer(output, delimiter=rng.choice(",;\t")).writerows(arranged(rng, tables))
        reading = read_bytes(output.getvalue().replace("\u202f", " ").encode(encoding), "random")
        if "encoding" in warnings(reading):
            assert [*found(reading).values()] == [*expected.values()], case
        else:
            assert found(reading) == expected, case


def damaged(rng, content):
    content = bytearray(content)
    for _ in range(rng.randint(1, 4)):
        at, length = rng.randrange(len(content) + 1), rng.choice([1, 1, 2, 4, 30])
        noise = rng.choice(
            [rng.randbytes(length), b"", b"\xff" * length, bytes(rng.choices(b'0129,;."\n -Q', k=length))]
        )
        content[at : at + rng.choice([len(noise), length])] = noise
    return bytes(content[: rng.choice([None, None, None, len(content) // 2])])


@pytest.mark.parametrize(
    ("samples", "rounds"),
    [
        ([text.encode() for text, _ in LAYOUTS.values()], 1500),
        ([PCAXIS], 200),
        ([path.read_bytes() for path in sorted(FOLDER.glob("*.csv"))], 300),
        ([text.encode() for text, _ in TEXTS.values()], 1000),
        ([stata(114), stata(118)], 150),
        ([xlsx(Data=ROWS), ods(ROWS), legacy(ROWS)], 45),
    ],
    ids=["text", "pcaxis", "hard files", "markup and JSON", "stata", "workbooks"],
)
def test_damaged_bytes_are_read_or_refused(samples, rounds):
    rng = random.Random(0)
    for _ in range(rounds):
        with suppress(InputError):
            reading = read_bytes(damaged(rng, rng.choice(samples)), "damaged")
            assert reading.series and all(len(series.span) == len(series.values) for series in reading.series)
