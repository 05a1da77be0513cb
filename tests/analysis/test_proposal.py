from dataclasses import replace

import pandas as pd
import pytest
from numpy.testing import assert_allclose

from shadowecon_app.cli import main
from shadowecon_core import Analysis, Benchmark, InputError, TimeSeries, Variable, run
from shadowecon_core.analysis.file import analysis_bytes, load_analysis, read_analysis
from shadowecon_core.analysis.proposal import propose
from shadowecon_core.reading import read_file
from shadowecon_core.series.measures import Measure
from tests.series.labelled import uploaded
from tests.support import ROOT, shared

US = {series.name: series for series in read_file(ROOT / "data" / "us_quarterly.csv").series}
FEW = ("personal_current_taxes", "unemployment_rate", "nominal_gdp", "real_gdp", "currency", "cpi")


def of(*names):
    return Analysis().with_series(US[name] for name in names)


def test_taxes_go_over_gdp_money_is_deflated_and_rates_are_differenced():
    proposal = propose(of(*FEW))
    analysis = proposal.analysis
    assert analysis.variables == (
        Variable("Personal current taxes / GDP", ("personal_current_taxes",), "difference", ratio_to="nominal_gdp"),
        Variable("Unemployment rate", ("unemployment_rate",), "difference"),
        Variable("Real GDP", ("real_gdp",)),
        Variable("Currency, deflated", ("currency",), deflator="cpi"),
    )
    assert (analysis.gdp.deflator, analysis.gdp.unit, analysis.gdp.annual_rate) == ("cpi", "$bn", True)
    assert analysis.workspace.confirmed.keys() == set(FEW)
    assert set(analysis.model.variables) < {reason.choice for reason in proposal.reasons if reason.why}
    assert not {"mixed_forms", "mixed_prices", "annual_rate"} & {note.topic for note in run(analysis).notes}
    assert read_analysis(analysis_bytes(analysis), "file") == analysis


def test_another_language_gives_the_same_index():
    names = "Porez na dohodak", "Stopa nezaposlenosti", "BDP, tekuće cijene", "BDP, stalne cijene", "Gotov novac", "IPC"
    croatian = Analysis().with_series(replace(US[old], name=new) for old, new in zip(FEW, names, strict=True))
    assert_allclose(run(propose(croatian).analysis).index, run(propose(of(*FEW)).analysis).index)


def test_with_labels_that_say_nothing_the_analyst_gives_the_roles():
    coded = Analysis().with_series(replace(US[name], name=f"x{at}") for at, name in enumerate(FEW))
    with pytest.raises(InputError, match="which is official GDP"):
        propose(coded)
    coded = coded.with_measures({"x3": Measure("real")})
    roles = {"x0": "cause", "x1": "cause", "x2": "none", "x3": "indicator", "x4": "indicator"}
    chosen = propose(coded, gdp="x2", deflator="x5", roles=roles).analysis
    assert_allclose(-run(chosen).index, run(propose(of(*FEW)).analysis).index)


def test_a_short_series_is_left_out_with_the_reason_unless_it_is_asked_for():
    short = "taxes_on_production_imports"
    proposal = propose(of(*FEW, short))
    assert short not in proposal.roles
    assert "1995Q1 to 2022Q2" in proposal.reasons[-1].why
    assert propose(of(*FEW, short), roles={short: "cause"}).roles == {**proposal.roles, short: "cause"}


def test_what_is_lacking_is_named():
    with pytest.raises(InputError, match="without a second indicator"):
        propose(of("nominal_gdp", "personal_current_taxes"))
    with pytest.raises(InputError, match="not an amount of money"):
        propose(of(*FEW), gdp="cpi")


def test_frequencies_and_gaps_are_mended_by_steps():
    annual = next(s for s in read_file(ROOT / "data" / "us_annual.csv").series if s.name == "social_contributions")
    gapped = replace(US["currency"], values=(*US["currency"].values[:99], None, *US["currency"].values[100:]))
    steps = propose(of(*FEW).with_series([annual, gapped])).analysis.workspace.steps
    assert [(step.series, step.kind) for step in steps] == [(annual.name, "disaggregate"), ("currency", "fill_gaps")]


def test_with_no_price_index_gdp_implies_one_which_follows_new_data():
    analysis = propose(of(*FEW[:-1])).analysis
    implied = analysis.workspace[analysis.gdp.deflator]
    assert_allclose(run(analysis).design.gdp, US["real_gdp"].array)
    dearer = replace(US["nominal_gdp"], values=tuple(1.01 * value for value in US["nominal_gdp"].values))
    updated = analysis.with_data([*(US[name] for name in FEW[:-1] if name != dearer.name), dearer])
    assert_allclose(updated.workspace[implied.name].array, 1.01 * implied.array)


def test_countries_are_not_mixed():
    both = [TimeSeries(f"{place} | {name}", "1959Q1", US[name].values) for name in FEW for place in ("Aa", "Bb")]
    analysis = propose(Analysis().with_series(both), gdp="Bb | nominal_gdp").analysis
    assert all(name.startswith("Bb") for name in analysis.series_in_use)


def test_france_is_defensible_by_the_default_route():
    france = Analysis().with_series(read_file(shared("data/france_quarterly.csv")).series)
    benchmarks = [Benchmark.outside("1995", 16.2), Benchmark.outside("2015", 11.65)]
    result = run(propose(france).analysis.with_calibration(benchmarks=benchmarks))
    assert result.share.between(10, 20).all()
    assert {note.topic for note in result.notes if note.level == "warning"} <= {"model_rejected"}


def test_each_oecd_economy_gets_a_model():
    for _, rows in pd.read_csv(shared("data/oecd_quarterly.csv")).groupby("country"):
        proposal = propose(Analysis().with_series(uploaded(rows.drop(columns="country"))))
        assert proposal.roles["taxes_on_products"] == "cause"


def test_the_command_writes_the_analysis_that_python_proposes(tmp_path, capsys):
    data, file = str(ROOT / "data" / "us_annual.csv"), tmp_path / "first.json"
    assert main(["propose", data, "--benchmark", "2015=7", "-o", str(file)]) == 0
    assert "Indicator,Real GDP," in capsys.readouterr().out
    ours = propose(Analysis().with_series(read_file(data).series)).analysis
    assert load_analysis(file) == ours.with_calibration(benchmarks=[Benchmark.outside("2015", 7.0)])
    assert main(["propose", data, "--kinds"]) == 0
    assert "unemployment_rate,rate,%," in capsys.readouterr().out
