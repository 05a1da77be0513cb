from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from shadowecon_core import InputError, OfficialGdp, TimeSeries, Variable, run, us_example
from shadowecon_core.analysis.result import design_of
from shadowecon_core.periods import Span
from tests.support import REFERENCE, ROOT

EXAMPLE = us_example()
US = pd.read_csv(ROOT / "data" / "us_quarterly.csv", index_col="period")


def with_value(name, period, value):
    series = EXAMPLE.workspace[name]
    values = list(series.values)
    values[series.span.labels.index(period)] = value
    return EXAMPLE.with_series([replace(series, values=tuple(values))])


def test_the_examples_variables_are_the_reference_growth_rates():
    expected = pd.read_csv(REFERENCE / "us_growth.csv", index_col="period")
    rows = design_of(EXAMPLE).rows
    assert rows.labels == list(expected.index)
    built = np.column_stack([variable.values(EXAMPLE.workspace, rows) for variable in EXAMPLE.variables])
    order = "direct indirect social unemployment government gdp m1 currency participation hours".split()  # noqa: SIM905
    assert_allclose(built, expected[order], atol=1e-8)  # the file has ten significant digits


@pytest.mark.parametrize(
    ("form", "in_pandas"),
    [
        ("level", lambda level: level),
        ("log", np.log),
        ("difference", lambda level: level.diff()),
        ("annual_difference", lambda level: level.diff(4)),
        ("growth", lambda level: level.pct_change() * 100),
        ("annual_growth", lambda level: level.pct_change(4) * 100),
    ],
)
def test_a_full_recipe_agrees_with_pandas(form, in_pandas):
    variable = Variable("v", ("m1", "currency"), form, deflator="cpi", ratio_to="real_gdp", lag=2)
    expected = in_pandas((US.m1 + US.currency) / US.cpi / US.real_gdp * 1e4).shift(2).dropna()
    values = variable.preview(EXAMPLE.workspace, None, "2022Q2")
    assert list(values.index.astype(str)) == list(expected.index)
    assert_allclose(values, expected, atol=1e-11)


def test_an_open_sample_is_as_long_as_the_data_allow():
    assert str(design_of(replace(EXAMPLE, start=None, end=None)).sample) == "1995Q1 to 2022Q2"
    assert str(design_of(replace(EXAMPLE, start="2000", end="2010")).sample) == "2000Q1 to 2010Q4"


def test_a_sample_that_the_data_cannot_fill_is_shortened_aloud():
    design = design_of(replace(EXAMPLE, start="1990Q1"))
    assert "1995Q1 to 2019Q4, not 1990Q1 to 2019Q4" in design.notes[0].text
    assert "“Indirect taxes”" in design.notes[0].text


def test_mixed_forms_are_warned_of():
    mixed = EXAMPLE.with_variable(replace(EXAMPLE.variable("Unemployment rate"), form="level"))
    assert [note.topic for note in design_of(mixed).notes] == ["mixed_forms"]


def test_a_constructed_value_marks_every_period_that_uses_it():
    marked = EXAMPLE.with_series([replace(EXAMPLE.workspace["m1"], constructed=("1980Q1", "2003Q4"))])
    assert design_of(marked).constructed == ("2003Q4", "2004Q1")
    assert list(run(marked).table(annual=True).query("constructed").index.year) == [2003, 2004]


def test_faults_outside_the_sample_do_no_harm():
    assert_allclose(run(with_value("m1", "1980Q1", -1.0)).share, run(EXAMPLE).share)


@pytest.mark.parametrize(
    ("analysis", "words"),
    [
        (with_value("m1", "2003Q2", None), r"\(m1\) has no value for the quarter 2003Q2, inside the sample"),
        (with_value("m1", "2003Q2", -5.0), r"“M1” \(m1\) is -[\d.]+ in 2003Q2, and a growth rate needs positive"),
        (with_value("m1", "2003Q2", 0.0).with_form("log"), "is 0 in 2003Q2, and a logarithm needs positive"),
        (with_value("cpi", "2003Q2", 0.0), r"\(cpi\) is 0 in 2003Q2"),
        (
            EXAMPLE.with_data([*EXAMPLE.workspace.series, TimeSeries("m1", "1990", (1.0,))]),
            r"\(m1\) is annual, but .* is quarterly",
        ),
        (EXAMPLE.with_series([TimeSeries("m1", "1960Q1", (1.0, 2.0))]), "“M1” ends in 1960Q2"),
        (EXAMPLE.with_series([TimeSeries("m1", "1960Q1", (None,))]), "has no values"),
        (EXAMPLE.with_variable(Variable("M1", ("m3",))), "no series “m3”"),
        (EXAMPLE.with_model(causes=["VAT"]), "no variable “VAT”"),
        (replace(EXAMPLE, start="2010Q1", end="2005Q1"), "too few rows"),
        (replace(EXAMPLE, end="1996Q2"), "too few rows: 5 periods"),
        (replace(EXAMPLE, gdp=None), "Choose the series of official GDP"),
        (replace(with_value("m2", "2003Q2", -1.0), gdp=OfficialGdp("m2")), "is -1.00 in 2003Q2"),
    ],
)
def test_refusals_name_the_series_and_the_period(analysis, words):
    with pytest.raises(InputError, match=words):
        run(analysis)


def test_spans():
    assert Span.covering("2019", "monthly").labels[::11] == ["2019-01", "2019-12"]
    assert Span.covering("2019-05", "quarterly").labels == ["2019Q2"]
    ragged = Span("quarterly", 2000 * 4 + 1, 2003 * 4 + 2)
    assert ragged.whole_years.labels == ["2001", "2002"]
    assert list(ragged.index.astype(str)) == ragged.labels
