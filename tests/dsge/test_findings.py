"""The sentences and tables say what the numbers say."""

import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.filters.hp_filter import hpfilter

from shadowecon_app.figures import theory
from shadowecon_core import TimeSeries, run, us_example
from shadowecon_core.dsge import TWO_COUNTRY_PRESETS, UNDERGROUND_PRESETS, solve_two_country, solve_underground
from shadowecon_core.dsge.two_country import findings as two_country_findings
from shadowecon_core.dsge.underground import findings
from shadowecon_core.dsge.underground.observed import observed_moments
from tests.support import by_plotly

PAPER, WIDE = solve_underground(), solve_underground(UNDERGROUND_PRESETS["wide"])
US = us_example().workspace


def sentences(solution, shock, size):
    return " ".join(findings.response_sentences(shock, size, solution.irf(shock, size=size)))


def topics(shock, size):
    return [note.topic for note in findings.response_notes(PAPER, PAPER.irf(shock, size=size))]


def test_the_sentence_follows_the_responses():
    assert sentences(PAPER, "e_A", 1).startswith(
        "A 1% rise in official productivity raises official output by 5.9% and cuts underground output by 20% on "
        "impact. It cuts tax evasion by 20% and raises revenue by 3.6%."
    )
    assert "A 0.1-point fall in income tax raises official output by 0.56%" in sentences(PAPER, "e_tau_h", -0.1)
    assert "changes sign in quarter 1" in sentences(PAPER, "e_oil", 10)
    assert "leaves official output unchanged" in sentences(PAPER.after({"omega": 0}), "e_oil", 10)
    assert "no shock" in sentences(PAPER, "e_A", 0)


def test_an_incredible_response_is_flagged():
    assert topics("e_A", 4) == []
    assert topics("e_A", 5.5) == topics("e_A", -5.5) == ["not_credible"]
    assert "impossible_rate" in topics("e_tau_h", -11)
    assert findings.volatility_notes(PAPER) and not findings.volatility_notes(WIDE)


def test_a_reform_that_empties_a_sector_says_so():
    after = PAPER.after({"tau_h_bar": 0.15})
    assert findings.policy_sentences(PAPER, after)[1].endswith("after it, the official sector is empty.")
    assert findings.policy_table(PAPER, after).at["Official output", "change"] == -100


@pytest.mark.parametrize(("tax", "peak"), [("tau_h", "8.9%"), ("tau_c", "23.4%")])
def test_receipts_peak_where_the_underground_sector_appears(tax, peak):
    found = findings.laffer_curves(PAPER, tax, {})
    assert f"at {peak}." in found.finding
    assert [regime for regime, _, _ in found.stretches] == ["official_only", "interior", "underground_only"]
    honest = found.table.loc[: found.stretches[0][2]]
    assert honest["Receipts"].tolist() == pytest.approx(honest["Receipts if nobody could hide"].tolist())
    assert found.table.at[found.current[0], "Receipts"] == pytest.approx(found.current[1])


def test_observed_moments_are_those_of_statsmodels_cycles():
    share = run(us_example()).share
    series = {"hm": US["total_hours_index"], "ym": US["nominal_gdp"]}
    measured, notes = observed_moments(series, US["cpi"], share)
    output = series["ym"].to_pandas() / US["cpi"].to_pandas()
    levels = pd.DataFrame({"ym": output, "yu": output * share, "hm": series["hm"].to_pandas()}).dropna()
    cycles = levels.apply(lambda column: 100 * hpfilter(np.log(column), 1600)[0])
    assert not notes and set(measured["periods"]) == {"1995Q1 to 2019Q4"}
    assert measured["std"].to_dict() == pytest.approx(cycles.std().to_dict())
    assert measured["corr_ym"].to_dict() == pytest.approx(cycles.corr()["ym"].to_dict())
    assert measured["autocorr1"].to_dict() == pytest.approx(cycles.apply(pd.Series.autocorr).to_dict())


@pytest.mark.parametrize(
    ("start", "values", "reason"),
    [
        ("2000", (1.0,) * 30, "is annual"),
        ("2000Q1", (1.0, -1.0) * 20, "not always positive"),
        ("2000Q1", (1.0,) * 20 + (None,) + (2.0,) * 10, "20 unbroken quarters"),
        ("1900Q1", (1.0,) * 40, "0 unbroken quarters"),
    ],
)
def test_a_series_that_cannot_be_measured_has_a_note_and_the_rest_stand(start, values, reason):
    measured, notes = observed_moments({"c": TimeSeries("Spending", start, values), "ym": US["real_gdp"]})
    assert list(measured.index) == ["ym"]
    assert "Spending" in notes[0].text and reason in notes[0].text


@pytest.mark.parametrize(("variant", "solved"), [("capital_costs", []), ("consumption_habits", ["Investment: solved"])])
def test_habits_solve_the_investment_puzzle_alone(variant, solved):
    table = two_country_findings.moments_table(solve_two_country(TWO_COUNTRY_PRESETS[variant]).moments(), variant)
    marks = [mark for mark in table["Puzzle"] if mark]
    assert len(marks) == 3 and [mark for mark in marks if "solved" in mark] == solved


def test_each_response_is_shown_under_its_own_name():
    labels = {"ym": "Official", "yu": "Hidden", "c": "Spending", "h": "Hours"}
    figure = theory.responses({"Current": WIDE.irf("e_A"), "Pinned": PAPER.irf("e_A")}, labels)
    shown = {trace.name: trace for trace in by_plotly(figure).data}
    assert shown["Hidden"].y == pytest.approx(WIDE.irf("e_A")["yu"].tolist())
    assert shown["Hours (pinned)"].y == pytest.approx(PAPER.irf("e_A")["h"].tolist(), abs=1e-8)
    assert (shown["Hidden"].yaxis, shown["Hours (pinned)"].yaxis) == ("y", "y2")
