from dataclasses import replace

import pytest

from shadowecon_core import Analysis, Benchmark, InputError, TimeSeries, us_example
from shadowecon_core.analysis.joining import PanelSeries, units_by_file
from shadowecon_core.panels import read_panel, with_benchmarks_from
from shadowecon_core.panels.edits import as_unit, joining_notes, with_units_merged
from shadowecon_core.panels.recognising import by_unit, recognised
from shadowecon_core.panels.results import coverage
from tests.panels.worlds import series_of
from tests.support import shared


def long_file(heading, units, columns="tax,cash", name="made-up.csv"):
    """The nth unit's values start with 10 n."""
    values = lambda n, year: ",".join(f"{10 * n + year % 10}.{at + 1}" for at in range(columns.count(",") + 1))  # noqa: E731
    rows = [f"{unit},{year},{values(n, year)}" for n, unit in enumerate(units, 1) for year in (2001, 2002, 2003)]
    return series_of("\n".join([f"{heading},year,{columns}", *rows]), name)


def named(*names):
    series = [TimeSeries(name, "2001", (1.0, 2.0)) for name in names]
    return by_unit(series, recognised(series))


@pytest.mark.parametrize(
    ("names", "units", "common"),
    [
        (["DEU | Germany | tax", "FRA | France | tax"], ["France", "Germany"], ["tax"]),
        (["GDP | CP_MEUR | DE", "GDP | CP_MEUR | EL", "GDP | CP_MEUR | EU27_2020"], ["Germany", "Greece"], None),
        (["M,MCBY,AT", "M,MCBY,UK"], ["Austria", "United Kingdom"], ["M,MCBY"]),
        (["tax_PL", "tax_HR", "real_gdp_PL", "real_gdp_HR"], ["Croatia", "Poland"], ["tax", "real_gdp"]),
        (["Njemačka | porezi", "Francuska | porezi"], ["Francuska", "Njemačka"], ["porezi"]),
        (["Bayern | Steuern", "Hessen | Steuern", "Insgesamt | Steuern"], ["Bayern", "Hessen"], ["Steuern"]),
        (["PL21 | tax", "PL22 | tax"], ["PL21", "PL22"], ["tax"]),
        (["Chile | CLP | a", "Chile | CLP | b", "Peru | PEN | a", "Peru | PEN | b"], ["Chile", "Peru"], ["a", "b"]),
    ],
)
def test_units_are_found_in_the_names(names, units, common):
    analysis = Analysis().with_series(named(*names))
    assert [*analysis.panel.names] == units
    assert [*analysis.workspace] == (common or ["GDP | CP_MEUR"])


@pytest.mark.parametrize(
    "names",
    [
        ["Current prices | GDP", "Constant prices | GDP", "Current prices | Imports", "Constant prices | Imports"],
        ["SA | GDP", "NSA | GDP", "SA | M1", "NSA | M1"],
        ["Males | unemployed", "Females | unemployed", "Total | unemployed"],
        ["Japan | GDP", "Japan | M1"],
        ["Spain | GDP", "Italy | prices"],
        ["exports_DE", "exports_FR", "gdp", "taxes", "m1"],
    ],
)
def test_one_economys_series_stay_as_they_are(names):
    assert [series.name for series in named(*names)] == names
    assert Analysis().with_series(named(*names)).panel is None


def test_a_column_headed_region_is_enough_and_its_codes_are_not_taken_for_countries():
    assert long_file("sector", ["Hilltop", "Lakeside"])[0].name == "Hilltop | tax"
    assert Analysis().with_series(long_file("Region", ["Hilltop", "Lakeside"])).panel.names == ("Hilltop", "Lakeside")
    assert Analysis().with_series(long_file("state", ["CA", "DE", "NY", "TX"])).panel.names == ("CA", "DE", "NY", "TX")


def test_aggregates_are_flagged_and_left_out_until_they_are_asked_for():
    units = ["World", "Euro area", "Low income", "South Africa", "Central African Republic"]
    analysis = Analysis().with_series(long_file("country", units))
    assert analysis.panel.names == ("Central African Republic", "South Africa")
    assert analysis.keeping_units(["World"]).workspace["tax"].values[0] == 11.1


def test_files_join_by_code_or_by_name_and_the_rest_is_listed():
    first = Analysis().with_series(long_file("country", ["Germany", '"Korea, Rep."', "Niger", "Austria", "Atlantis"]))
    second = long_file("land", ["Nigeria", "Südkorea", "Deutschland", "Österreich", "Atlantida"], "share")
    both = first.with_series(second)
    shares = {name: unit.workspace["share"].values[0] for name, unit in both.by_unit().items()}
    assert shares == {"Atlantis": None, "Austria": 41.1, "Germany": 31.1, "Korea, Rep.": 21.1, "Niger": None}
    unmatched, lacking = joining_notes(first, second)
    assert "“Atlantida” and “Nigeria”" in unmatched.text
    assert "“Atlantis” and “Niger”" in lacking.text
    assert with_units_merged(both, "Atlantida", "Atlantis").for_unit("Atlantida").workspace["share"].values[0] == 51.1
    assert both.with_series(long_file("code", ["NER", "KOR"], "m1")).for_unit("Niger").workspace["m1"].values[0] == 11.1


def test_more_units_with_the_same_series_extend_the_panel_together_or_in_turn():
    europe, asia = long_file("country", ["Spain", "Italy"]), long_file("code", ["JPN", "IND"])
    for analysis in (Analysis().with_series(europe).with_series(asia), Analysis().with_series([*europe, *asia])):
        assert analysis.panel.names == ("India", "Italy", "Japan", "Spain")
        assert [unit.workspace["tax"].values[0] for unit in analysis.by_unit().values()] == [21.1, 21.1, 11.1, 11.1]
    with pytest.raises(InputError, match="Two of the files have “cash” for Italy"):
        Analysis().with_series([*europe, *long_file("code", ["ESP", "ITA"])])


def test_one_economys_analysis_is_asked_which_unit_it_is():
    series = long_file("country", ["Canada", "United States"])
    with pytest.raises(InputError) as refusal:
        us_example().with_series(series)
    assert refusal.value.topic == "whose_series"
    own = next(unit for unit in units_by_file(series)[0] if unit.code == "US")
    joined = as_unit(us_example(), own).with_series(series)
    assert not joined.is_panel
    assert (joined.workspace["tax"].values[0], joined.calibration) == (21.1, us_example().calibration)


def test_a_removed_series_leaves_every_unit():
    analysis = Analysis().with_series(long_file("country", ["Spain", "Italy"])).for_unit("Spain")
    back = replace(analysis, workspace=analysis.workspace.without_series(["cash"])).with_series(
        [TimeSeries("cash", "2001", (5.0,))]
    )
    assert back.for_unit("Italy").workspace["cash"].values == (None,)
    assert coverage(back).to_numpy().tolist() == [[0.5, 0.5, 0.5], [1, 0.5, 0.5]]


def test_benchmarks_come_from_a_table_by_unit_and_period():
    analysis = Analysis().with_series(long_file("country", ["Spain", "Italy", "Peru"]))
    analysis = analysis.with_series(long_file("code", ["ESP", "ITA"], "share"))
    added, (note,) = with_benchmarks_from(analysis, "share", periods=["2002"], official=True, source="Made up")
    assert [unit.calibration.benchmarks for unit in added.by_unit().values()] == [
        (Benchmark("2002", 22.1, "Made up"),),
        (),
        (Benchmark("2002", 12.1, "Made up"),),
    ]
    assert "Peru" in note.text
    with pytest.raises(InputError, match="gives no benchmarks"):
        with_benchmarks_from(analysis, "share", periods=["1990"])


@pytest.mark.parametrize(
    ("path", "units", "one"),
    [
        ("agency-files/worldbank_wdi_gdp.csv", 212, "Kosovo"),
        ("agency-files/eurostat_sdmx_namq_10_gdp.csv", 4, "Germany"),
        ("agency-files/eurostat_bulk_irt_lt_mcby_m.tsv", 28, "Greece"),
        ("agency-files/ecb_data_portal_qsa.csv", None, "Austria"),
        ("agency-files/eurostat_databrowser_lfsa_ugad.xlsx", None, "Türkiye"),
        ("agency-files/oecd_data_explorer_cci.csv", 2, "Poland"),
        ("data/penn_world_table.csv", None, "Aruba"),
    ],
)
def test_agencies_files_are_panels(path, units, one):
    series = read_panel(shared(path))
    panel = Analysis().with_series(series).panel
    assert all(isinstance(common, PanelSeries) for common in series)
    assert one in panel.names
    assert units in (None, len(panel.names))


def test_names_join_codes_in_published_files():
    analysis = Analysis().with_series(read_panel(shared("data/world_bank_informal.csv")))
    added = read_panel(shared("data/medina_schneider_2018.csv"))
    strangers = analysis.with_series(added).panel.by_name.keys() - analysis.panel.by_name.keys()
    assert len(strangers) < 10
    assert all(analysis.with_series(added).panel.by_name[name].code for name in strangers)  # known, but not in both
