"""Kinds, units and rates from labels and values. The series made here are synthetic."""

from dataclasses import replace

import numpy as np
import pytest

from shadowecon_core import Analysis, InputError, TimeSeries, Workspace, us_example
from shadowecon_core.analysis.file import analysis_bytes, read_analysis
from shadowecon_core.reading import read_file
from shadowecon_core.series.kinds import guess, guesses, likely_deflator, likely_gdp, measure_of
from shadowecon_core.series.measures import Measure
from shadowecon_core.series.preparing import Disaggregate
from shadowecon_core.series.suggestions import conversions
from tests.series.labelled import COLUMNS, scored
from tests.support import ROOT

NOISE = np.random.default_rng(0).normal(size=60)
RISING = 5000 * np.exp(0.012 * np.arange(60) + 0.003 * NOISE)
LEVEL = 8 + NOISE
US = us_example().workspace


def series(name, values=RISING, start="2005Q1"):
    return TimeSeries(name, start, tuple(values.tolist()))


@pytest.mark.parametrize(
    ("label", "values", "subject", "measure"),
    [
        ("Bruttoinlandsprodukt in jeweiligen Preisen, Mrd. EUR", RISING, "gdp", Measure("nominal", "EUR bn")),
        ("BIP preisbereinigt, verkettet", RISING, "gdp", Measure("real")),
        ("PIB a precios constantes, millones de pesos", RISING, "gdp", Measure("real", "pesos m")),
        ("PIB aux prix courants", RISING, "gdp", Measure("nominal")),
        ("PKB, ceny bieżące, mln zł", RISING, "gdp", Measure("nominal", "PLN m")),
        ("ВВП в постоянных ценах, млрд руб.", RISING, "gdp", Measure("real", "RUB bn")),
        ("تولید ناخالص داخلی به قیمت‌های جاری (میلیارد ریال)", RISING, "gdp", Measure("nominal", "rials bn")),
        ("GDP at market prices, billions of dollars, SAAR", RISING, "gdp", Measure("nominal", "$bn", True)),
        ("Israel | ISR | RealGDP", RISING, "gdp", Measure("real")),
        ("Lohnsteuer", RISING, "direct_tax", Measure("nominal")),
        ("Corporate income tax", RISING / 100, "direct_tax", Measure("nominal")),
        ("Umsatzsteuer", RISING / 100, "vat", Measure("nominal")),
        ("Porezi, % BDP-a", LEVEL, "tax", Measure("rate", "%")),
        ("Cotisations sociales", RISING, "contributions", Measure("nominal")),
        ("İşsizlik oranı", LEVEL, "unemployment", Measure("rate", "%")),
        ("Arbeitslose in Tausend", RISING, "unemployment", Measure("count", "thousand")),
        ("Euro area | Employment", RISING, "employment", Measure("count")),
        ("Indeks potrošačkih cijena, 2015=100", RISING / 70, "prices", Measure("prices", "2015=100")),
        ("Inflación", LEVEL - 6, "prices", Measure("rate", "%")),
        ("CPI, previous year=100", LEVEL + 95, "prices", Measure("rate", "%")),
        ("Bargeldumlauf", RISING, "cash", Measure("nominal")),
        ("Exports, domestic currency", RISING, "flow", Measure("nominal", "national currency")),
        ("x17", 100 * RISING / RISING[20:24].mean(), None, Measure("prices", "2010=100")),
        ("x18", LEVEL, None, Measure("rate", "%")),
    ],
)
def test_labels_in_many_languages_and_values_with_none(label, values, subject, measure):
    guessed = guess(Workspace([series(label, values)]), label)
    assert (guessed.subject, guessed.measure) == (subject, measure)


@pytest.mark.parametrize("name", ["us_quarterly.csv", "us_annual.csv"])
def test_every_kind_of_the_us_files_is_right(name):
    assert not [name for name, right, _ in scored(read_file(ROOT / "data" / name).series, COLUMNS) if not right]


@pytest.mark.parametrize("values", [(None, None), (0.0,), (1.0, None, -1.0), (1e300, 1e-300), (100.0,) * 30])
@pytest.mark.parametrize("name", ["gdp", "cpi", "taxes", "m1", "?"])
def test_any_values_get_a_guess(name, values):
    assert len(guesses(Workspace([TimeSeries(name, "2000Q1", values), series("BDP")]))) == 2


def test_of_two_unlabelled_gdps_the_faster_is_at_current_prices():
    pair = Workspace(
        [replace(US[old], name=new, title="") for old, new in (("real_gdp", "GDP"), ("nominal_gdp", "GDP 2"))]
    )
    assert (likely_gdp(pair), likely_gdp(pair, "real")) == ("GDP 2", "GDP")


def test_the_deflator_is_a_general_price_index():
    prices = [series(name, RISING / 70) for name in ("Oil price", "Indice des prix à la consommation", "Inflation, %")]
    assert likely_deflator(Workspace(prices)) == "Indice des prix à la consommation"


@pytest.mark.parametrize(("how", "annual_rate"), [("sum", False), ("mean", True)])
def test_the_rate_follows_from_annual_gdp_or_from_how_it_was_split(how, annual_rate):
    years = series("GDP, annual", getattr(RISING.reshape(-1, 4), how)(axis=1), "2005")
    assert measure_of(Workspace([series("GDP"), years]), "GDP").annual_rate == annual_rate
    assert measure_of(Workspace([years], [Disaggregate(years.name, how)]), years.name).annual_rate == annual_rate


def test_flows_beside_gdp_at_an_annual_rate_keep_a_years_size():
    workspace = Workspace([US["nominal_gdp"], series("taxes", RISING[:20], "2000")])
    assert conversions(workspace, "quarterly")["taxes"].how == "mean"
    assert conversions(workspace, "annual")["nominal_gdp"].how == "mean"


def test_a_confirmed_kind_stands_is_saved_and_outlasts_a_revision_only():
    confirmed = Measure("count", "tonnes")
    analysis = Analysis().with_series([series("taxes")]).with_measures({"taxes": confirmed})
    assert measure_of(read_analysis(analysis_bytes(analysis), "file").workspace, "taxes") == confirmed
    assert measure_of(analysis.with_series([series("taxes", RISING * 1.02)]).workspace, "taxes") == confirmed
    assert measure_of(analysis.with_series([series("taxes", RISING * 1e3)]).workspace, "taxes").kind == "nominal"
    assert not analysis.workspace.without_series(["taxes"]).measures
    for wrong in {"tax": confirmed}, {"taxes": Measure("money")}:
        with pytest.raises(InputError):
            analysis.with_measures(wrong)
