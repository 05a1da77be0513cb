"""Series saved under the names of release 1.0 are found in next quarter's file, and no other series is."""

from dataclasses import replace
from pathlib import Path

import pytest

from shadowecon_core.reading import read_bytes, read_file
from shadowecon_core.series.matching import under_held_names

FILES = Path(__file__).parents[1] / "reading" / "files"
LEGEND = (
    "Our score runs from minus three for the weakest to plus three for the best | The spread of the sources around "
    "the score that is given | How many sources stand behind the score that is given"
)


def matched(series, name, at, revision):
    """The new names, when the series at a place is held under a name, one period shorter and since revised."""
    old = replace(series[at], name=name, values=tuple(value * revision for value in series[at].values[:-1]))
    return [one.name for one in under_held_names(series, {name: old}, across_frequencies=False)]


@pytest.mark.parametrize(
    ("file", "at", "name", "revision"),
    [
        ("named_after_agency.csv", 0, "Statistics Office of Examplia", 1.004),
        ("legend_in_every_name.xlsx", 0, f"Alpha | ALP | Score | {LEGEND}", 1.004),
        ("stacked_base_years.xlsx", 0, "Consumption | Constant (column C) #1", 1.004),
        ("stacked_tables_lose_titles.xlsx", 3, "MINING | Trade (row 10)", 1.004),
        ("wrapped_headings_spread.csv", 3, "Cyclically | Monthly | Real | Wage", 1),
        ("shift_jis_names.csv", 0, "現金通貨の平均残高".encode("cp932").decode("cp1251"), 1),
        ("databank_duplicates.zip", 0, "0a1b2c3d-1111-2222-3333-444455556666_Data.csv | Inflation | Examplia", 1),
    ],
)
def test_an_older_name_is_kept(file, at, name, revision):
    series = read_file(FILES / file).series
    assert matched(series, name, at, revision) == [name if one is series[at] else one.name for one in series]


@pytest.mark.parametrize(
    ("held", "new", "revision"),
    [("DE | rate", "FR | rate", 1), ("gdp", "gdp2", 1), ("gdp | adjusted", "gdp", 1.004), ("b | a", "a | b", 1.3)],
)
def test_another_series_is_not_taken_for_it(held, new, revision):
    series = read_bytes(f"year,{new}\n2016,1.5\n2017,2.5\n2018,3.5\n2019,4.5".encode(), "data.csv").series
    assert matched(series, held, 0, revision) == [new]
