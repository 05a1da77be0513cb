"""Random tables in random layouts read back exactly, and damaged bytes only ever raise InputError."""

import csv
import io
import random
from contextlib import suppress

import pytest

from shadowecon_core import InputError
from shadowecon_core.periods import PER_YEAR, period_label
from shadowecon_core.reading import read_bytes
from tests.reading.checks import ROMAN, found, ods, xlsx
from tests.reading.test_formats import PCAXIS, ROWS, legacy, stata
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
        ([stata(114), stata(118)], 150),
        ([xlsx(Data=ROWS), ods(ROWS), legacy(ROWS)], 45),
    ],
    ids=["text", "pcaxis", "stata", "workbooks"],
)
def test_damaged_bytes_are_read_or_refused(samples, rounds):
    rng = random.Random(0)
    for _ in range(rounds):
        with suppress(InputError):
            reading = read_bytes(damaged(rng, rng.choice(samples)), "damaged")
            assert reading.series and all(len(series.span) == len(series.values) for series in reading.series)
