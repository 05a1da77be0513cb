"""Years to quarters, against gretl's tdisagg and against what the methods promise."""

import itertools
import subprocess

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from shadowecon_core import InputError
from shadowecon_core.series.preparing import Aggregate, Disaggregate
from tests.series.synthetic import example, prepared, seasons, series, wandering
from tests.support import program

HOWS = {"sum": "sum", "mean": "avg", "last": "last"}
METHODS = {"denton": "denton-pfd", "chow_lin": "chow-lin-mle"}
NAMES = ["personal_current_taxes", "corporate_income_taxes", "unemployment_rate"]
GUIDES = ["none", "indicator", "extrapolated"]
CASES = [*itertools.product(NAMES, HOWS, METHODS, GUIDES)]
GDP = example("nominal_gdp", last="2019Q2")


def by_year(name, how):
    return prepared(Aggregate(name, how, "annual"), example(name, last="2018Q4"))[0]


@pytest.fixture(scope="module")
def gretl(tmp_path_factory):
    """gretl's quarters for each case."""
    folder, lines = tmp_path_factory.mktemp("gretl"), []

    def column(values):
        return "{" + "; ".join(map(repr, values)) + "}"

    for number, (name, how, method, guide) in enumerate(CASES):
        indicator = {"none": "null", "indicator": column(GDP.values[:96]), "extrapolated": column(GDP.values)}[guide]
        terms = "" if method == "denton" else f", det={2 if guide == 'none' else 1}"
        lines += [
            f"matrix y = {column(by_year(name, how).values)}",
            *([] if guide == "none" else [f"matrix x = {indicator}"]),
            f'bundle options = _(aggtype="{HOWS[how]}", method="{METHODS[method]}"{terms})',
            f'mwrite(tdisagg(y, {"null" if guide == "none" else "x"}, 4, options), "{folder}/{number}.txt")',
        ]
    (folder / "script.inp").write_text("\n".join(lines) + "\n")
    command = [program("gretlcli"), "-b", "script.inp"]
    done = subprocess.run(command, cwd=folder, env={"HOME": str(folder)}, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-500:] + done.stderr
    return {case: np.loadtxt(folder / f"{number}.txt", skiprows=1) for number, case in enumerate(CASES)}


@pytest.mark.parametrize(("name", "how", "method", "guide"), CASES)
def test_quarters_match_gretl(gretl, name, how, method, guide):
    step = Disaggregate(name, how, method, None if guide == "none" else GDP.name, guide == "extrapolated")
    ours = prepared(step, by_year(name, how), GDP)[0].array
    # Denton's solution is exact. Chow-Lin's depends on where each program stops its search for rho.
    np.testing.assert_allclose(ours, gretl[name, how, method, guide], rtol=1e-9 if method == "denton" else 1e-5)


@given(
    how=st.sampled_from([*HOWS]),
    method=st.sampled_from([*METHODS]),
    indicator=st.sampled_from([None, "x"]),
    years=st.integers(6, 30),
    unit=st.sampled_from([1e-6, 1, 1e15]),
    seed=st.integers(0, 99),
)
def test_the_quarters_give_back_the_years(how, method, indicator, years, unit, seed):
    annual = series("y", "1990", wandering(years, seed, noise=0.1) * unit)
    guide = series("x", "1990Q1", wandering(4 * years, seed + 1) * seasons(4 * years) / unit)
    quarters = prepared(Disaggregate("y", how, method, indicator), annual, guide)[0]
    np.testing.assert_allclose(prepared(Aggregate("y", how, "annual"), quarters)[0].array, annual.array, rtol=1e-9)


@pytest.mark.parametrize(("method", "constant"), [("denton", 0), ("chow_lin", 40)])
def test_a_series_that_follows_its_monthly_indicator_is_recovered(method, constant):
    months = wandering(120) * seasons(120, 12)
    truth = constant + 0.3 * months.reshape(-1, 3).sum(axis=1)
    annual = series("y", "2000", truth.reshape(-1, 4).sum(axis=1))
    result = prepared(Disaggregate("y", "sum", method, "x"), annual, series("x", "2000-01", months))[0]
    np.testing.assert_allclose(result.array, truth, rtol=1e-9)
    assert result.constructed == tuple(result.span.labels)


def test_a_stock_is_observed_in_the_fourth_quarter_only():
    result = prepared(Disaggregate("y", "last"), series("y", "2000", [10, 14]))[0]
    np.testing.assert_allclose(result.array, [10, 10, 10, 10, 11, 12, 13, 14])
    assert set(result.span.labels) - set(result.constructed) == {"2000Q4", "2001Q4"}


def test_a_missing_year_stays_missing():
    result = prepared(Disaggregate("y"), series("y", "2000", [np.nan, 4, np.nan, 8, 12]))[0]
    assert result.start == "2001Q1"
    assert [*np.flatnonzero(np.isnan(result.array))] == [4, 5, 6, 7]
    assert "2002Q1" not in result.constructed


def test_years_without_the_indicator_are_left_out_and_named():
    guide = wandering(40)
    guide[5] = np.nan  # 2002Q3
    step = Disaggregate("y", indicator="x", extrapolate=True)
    result, account = prepared(step, series("y", "2000", wandering(13)), series("x", "2001Q2", guide))
    assert str(result.span) == "2003Q1 to 2010Q4"
    assert account.endswith("for want of the indicator: 2000 to 2002 and 2011 to 2012.")


def test_quarters_that_overshoot_zero_are_pointed_out():
    result, account = prepared(Disaggregate("y"), series("y", "2000", [1, 1, 100, 1, 1]))
    assert [*np.flatnonzero(result.array < 0)] == [2, 3, 4, 5, 14, 15, 16, 17]
    assert "Check 2000Q3 to 2001Q2 and 2003Q3 to 2004Q2: zero or negative" in account


@pytest.mark.parametrize(
    ("method", "years", "guide", "reason"),
    [
        ("denton", 8, series("x", "2000", range(1, 9)), "is annual"),
        ("denton", 8, series("x", "1950Q1", range(1, 33)), "covers none of its years"),
        ("denton", 8, series("x", "2000Q1", [np.nan] * 32), "covers none of its years"),
        ("denton", 8, series("x", "2000Q1", range(32)), "positive indicator.*2000Q1"),
        ("chow_lin", 8, series("x", "2000Q1", [1, 2, 3, 4] * 8), "the same in every year"),
        ("chow_lin", 4, series("x", "2000Q1", range(32)), "4 years in common.*needs 5"),
        ("denton", 900, series("x", "2000Q1", range(1, 3601)), "the limit is 400"),
    ],
)
def test_refusals(method, years, guide, reason):
    with pytest.raises(InputError, match=reason):
        prepared(Disaggregate("y", "sum", method, "x"), series("y", "2000", wandering(years)), guide)
