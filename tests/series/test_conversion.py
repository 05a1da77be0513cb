"""To a lower frequency, against pandas; and the first guesses."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from shadowecon_core import InputError, Workspace
from shadowecon_core.series.preparing import Aggregate, Disaggregate, Splice
from shadowecon_core.series.suggestions import conversions, likely_how
from tests.series.synthetic import prepared, series, wandering


@given(
    month=st.integers(1, 12),
    length=st.integers(60, 90),
    gaps=st.sets(st.integers(0, 59), max_size=3),
    how=st.sampled_from(["sum", "mean", "last"]),
    to=st.sampled_from(["quarterly", "annual"]),
)
def test_whole_periods_match_pandas_and_no_other_gets_a_value(month, length, gaps, how, to):
    values = wandering(length)
    values[[*gaps]] = np.nan
    monthly = series("x", f"2001-{month:02}", values)
    code, parts = {"quarterly": ("Q", 3), "annual": ("Y", 12)}[to]
    groups = monthly.to_pandas().groupby(monthly.span.index.asfreq(code))
    expected = groups.agg(how)[groups.count() == parts]
    result = prepared(Aggregate("x", how, to), monthly)[0].to_pandas().dropna()
    assert [*result.index] == [*expected.index]
    np.testing.assert_allclose(result, expected, rtol=1e-14)


def test_incomplete_quarters_are_named():
    result, account = prepared(Aggregate("x", "last"), series("x", "2020-02", range(1, 8)))
    assert (result.start, result.values) == ("2020Q2", (5.0,))
    assert account.endswith("Left out as incomplete: 2020Q1 and 2020Q3.")


@pytest.mark.parametrize(("how", "marked"), [("sum", ("2020", "2021")), ("last", ("2021",))])
def test_a_year_is_constructed_if_it_rests_on_a_constructed_quarter(how, marked):
    quarterly = replace(series("x", "2020Q1", range(12)), constructed=("2020Q2", "2021Q4"))
    assert prepared(Aggregate("x", how, "annual"), quarterly)[0].constructed == marked


@pytest.mark.parametrize(
    ("given_series", "reason"),
    [(series("x", "2020-02", [1, 2, 3]), "No quarter has a value for each"), (series("x", "2020", [1, 2]), "split")],
)
def test_refusals(given_series, reason):
    with pytest.raises(InputError, match=f"“x” cannot be made quarterly.*{reason}"):
        prepared(Aggregate("x"), given_series)


def test_an_unknown_option_is_refused():
    with pytest.raises(InputError, match="how must be 'sum', 'mean' or 'last', not 'total'"):
        Aggregate("x", "total")


@pytest.mark.parametrize(
    ("name", "how"),
    [
        ("personal_current_taxes", "sum"),
        ("Porez na dohodak", "sum"),
        ("Umsatzsteuer", "sum"),
        ("GDP, current prices", "sum"),
        ("Tax revenue, % of GDP", "mean"),
        ("GDP deflator", "mean"),
        ("corporate_tax_rate", "mean"),
        ("M1", "mean"),
        ("Tax arrears, end of period", "last"),
    ],
)
def test_flows_and_stocks_are_guessed_from_names(name, how):
    assert likely_how(series(name, "2020", [1])) == how


def test_each_series_gets_the_conversion_that_suits_it():
    vat = wandering(48)
    workspace = Workspace(
        (
            series("VAT, quarters", "2004Q1", vat[24:]),
            series("VAT, years", "1998", vat.reshape(-1, 4).sum(axis=1) * 1.002),
            series("Income tax", "1998", wandering(12, seed=1)),
            series("M1", "1998-01", wandering(144)),
        )
    )
    assert [*conversions(workspace, "quarterly").values()] == [
        Splice("VAT, quarters", "VAT, years", "sum"),
        Disaggregate("Income tax", "sum"),
        Aggregate("M1", "mean"),
    ]
    assert conversions(workspace, "quarterly", in_use={"VAT, years"})["VAT, years"] == Disaggregate("VAT, years", "sum")
    assert [*conversions(workspace, "annual")] == ["VAT, quarters", "M1"]
