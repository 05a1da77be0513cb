"""What the Data page shows and gives out."""

import numpy as np
import pytest

from shadowecon_app.figures import data as figures
from shadowecon_app.reports.tables import csv_text
from shadowecon_core import Variable, Workspace, us_example
from shadowecon_core.reading import read_bytes
from shadowecon_core.series import overview
from shadowecon_core.series.preparing import Aggregate, Disaggregate, FillGaps, Splice
from tests.series.synthetic import prepared, series

GAPPED = series("gapped", "2000Q1", [np.nan, 1, np.nan, 3, 4, 5])
FILLED = Workspace((GAPPED, series("whole", "1999Q4", [0.1, 1 / 3]))).with_steps(FillGaps("gapped"))


def test_long_names_begin_with_what_tells_them_apart():
    head = "ESTAT:NAMQ_10_GDP(1.0) | CP_MEUR | SCA | B1GQ"
    labels = overview.difference_first([f"{head} | DE", f"{head} | DK", "Direct taxes", "Direct taxes, local"])
    assert labels == [f"DE · {head}", f"DK · {head}", "Direct taxes", "Direct taxes, local"]


def test_search_wants_every_word_in_any_order():
    workspace = us_example().workspace
    assert overview.search(workspace, "TAXES  personal") == ["personal_current_taxes"]
    assert overview.search(workspace, "federal reserve m1") == ["m1"]
    assert len(overview.search(workspace, "")) == len(workspace)


def test_names_that_differ_only_in_the_middle_stay_apart_when_shortened():
    names = [f"Loans to households (QSA.Q.N.{country}.W0.S1M.S1.N.L.LE.F4.T)" for country in ("AT", "HR")]
    labels = overview.short_labels([series(name, "2000", [1]) for name in [*names, "GDP"]], 24)
    assert labels == ["Loans to households … AT", "Loans to households … HR", "GDP"]


def test_the_summary_points_out_mixed_frequencies_until_they_are_gone():
    workspace = Workspace(
        (series("a", "1999", [4, 4]), series("q", "2000Q1", [1] * 4), series("m", "2000-01", [1] * 6))
    )
    assert overview.summary(workspace)[0] == "3 series at 3 frequencies"
    assert overview.summary(workspace.with_steps(Splice("q", "a"), Aggregate("m"))) == (
        "2 quarterly series, 1999Q1 to 2000Q4",
        "2 steps taken; 1 series with constructed values.",
    )


def test_the_catalogue_counts_gaps_and_names_flags():
    assert [*overview.catalogue(Workspace((GAPPED,)), ["gapped"]).iloc[0]][2:] == ["2000Q2", "2001Q2", 1, 0, ""]
    assert overview.catalogue(us_example().workspace, ["m1"])["Flags"][0] == "break in 2020Q2 to 2020Q3"


def test_a_download_marks_constructed_values_and_can_be_read_back():
    text = csv_text(overview.values_table([*FILLED.values()]))
    assert "2000Q3,2.0,constructed,\n2000Q4,3.0,,\n" in text
    read = read_bytes(text.encode(), "prepared.csv").series
    assert [(s.name, s.start, s.values) for s in read] == [(s.name, s.start, s.values) for s in FILLED.values()]


def test_coverage_shows_each_stretch():
    bars = {bar["name"]: bar for bar in figures.coverage([GAPPED, FILLED["gapped"]])["data"]}
    stretches = {name: [*zip(bar["y"], bar["base"], bar["x"], strict=True)] for name, bar in bars.items()}
    assert stretches == {
        "Observed": [(0, 2000.25, 0.25), (0, 2000.75, 0.75), (1, 2000.25, 0.25), (1, 2000.75, 0.75)],
        "Constructed": [(1, 2000.5, 0.25)],
        "Gap": [(0, 2000.5, 0.25)],
    }


@pytest.mark.parametrize(("how", "name", "first"), [("sum", "As read × 0.25", 10), ("mean", "As read", 40)])
def test_annual_values_are_drawn_on_the_scale_of_their_quarters(how, name, first):
    annual = series("x", "2000", [40, 44, 48])
    beneath = figures.one_series(prepared(Disaggregate("x", how), annual)[0], annual)["data"][0]
    assert (beneath["name"], beneath["y"][0]) == (name, first)


def test_every_chart_marks_what_rests_on_a_constructed_value():
    def marked(figure):
        return [x for trace in figure["data"] if trace["name"] == "Constructed" for x in trace["x"]]

    assert marked(figures.one_series(FILLED["gapped"], GAPPED)) == ["2000-07-01"]
    assert marked(figures.panels([*FILLED.values()])) == ["2000-07-01"]
    growth = figures.variable_over_time(Variable("x", ("gapped",), lag=1), FILLED, None, None)
    assert marked(growth) == ["2000-10-01", "2001-01-01"]
