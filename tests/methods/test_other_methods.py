"""Each method on a case worked by hand or by gretl, and on a synthetic economy built from the method's premises."""

import subprocess
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from shadowecon_core import InputError, TimeSeries, Workspace, us_example
from shadowecon_core.methods import Adjustments, CashRatio, CurrencyDemand, Discrepancy, Electricity, Exhaustiveness
from shadowecon_core.methods.cash import TABLE, TAX
from shadowecon_core.timeseries import stored_values
from tests.support import ROOT, program

US = us_example()
DISCREPANCY = Discrepancy(expenditure="e", production="p")
CASH = CashRatio(currency="c", money="m1")
POWER = Electricity(electricity="e", real_gdp="y")
DEMAND = CurrencyDemand(currency="c", m1="m1", m2="m2", taxes=("tax",), interest="r")


def data(start="2000", **columns):
    return Workspace(tuple(TimeSeries(name, start, stored_values(values)) for name, values in columns.items()))


def topics(shares):
    return {note.topic for note in shares.notes}


def synthetic(quarters=80):
    """Official GDP, and a true share in percent that is flat through the first year."""
    random = np.random.default_rng(1)
    share = 12 * np.exp(np.cumsum(np.where(np.arange(quarters) < 4, 0, random.normal(0, 0.04, quarters))))
    return 500 * np.exp(np.cumsum(random.normal(0.01, 0.02, quarters))), share


def test_discrepancy_by_hand():
    workspace = data("2000Q1", e=[105, 220, 294, 440, 510], p=[100, 200, 300, 400, 500])
    shares = DISCREPANCY.estimate(workspace)
    assert_allclose(shares.by_period, [5, 10, -2, 10, 2])
    assert shares.annual.to_dict() == {pd.Period("2000"): pytest.approx(5.9)}  # 59 over 1,000, and 2001 is not whole
    assert "negative in 1 of 5 periods, reaching -2.00% in 2000Q3" in shares.notes[0].text
    assert_allclose(replace(DISCREPANCY, hidden_part=40).estimate(workspace).annual, [2.36])


def test_discrepancy_finds_income_that_is_spent_but_not_declared():
    gdp, share = synthetic()
    error = np.random.default_rng(2).normal(0, 0.004, len(gdp))
    shares = DISCREPANCY.estimate(data("2000Q1", e=gdp * (1 + share / 100 + error), p=gdp))
    true = (share * gdp).reshape(-1, 4).sum(axis=1) / gdp.reshape(-1, 4).sum(axis=1)
    assert_allclose(shares.annual, true, atol=0.6)  # three standard errors of a year's mean


def test_balanced_accounts_are_pointed_out():
    assert topics(DISCREPANCY.estimate(data(e=[100, 110], p=[100, 110]))) == {"balanced_accounts"}


def test_cash_ratio_by_hand():
    workspace = data(c=[20, 45, 15], d=[100, 150, 100], m1=[120, 195, 115])
    assert_allclose(CASH.estimate(workspace).annual, [0, 100 * 15 / 180, 100 * -5 / 120], atol=1e-12)
    # With 4% in 2001, k0 = (0.3 - 0.04)/1.04 = 0.25.
    based = CashRatio(currency="c", money="d", money_includes_currency=False, base="2001", base_share=4)
    assert_allclose(based.estimate(workspace).annual, [-4, 4, -8])
    assert_allclose(based.estimate(workspace, start="2002").annual, [-8])
    assert topics(based.estimate(workspace)) == {"negative_share"}


def test_cash_ratio_finds_a_share_that_is_paid_for_in_cash():
    gdp, share = synthetic()
    official_money = gdp / 6
    hidden_cash = official_money * share / 100
    workspace = data("2000Q1", c=0.2 * official_money + hidden_cash, m1=official_money + hidden_cash)
    assert_allclose(replace(CASH, base_share=12).estimate(workspace).by_period, share)


def test_electricity_by_hand():
    workspace = data(e=[100, 121, 144], y=[50, 50, 66])
    assert_allclose(replace(POWER, base_share=10).estimate(workspace).annual, [10, 33.1, 20])
    assert_allclose(replace(POWER, base_share=10, elasticity=2).estimate(workspace).annual, [10, 21, 0], atol=1e-12)


@pytest.mark.parametrize("elasticity", [0.7, 1, 1.15])
def test_electricity_finds_a_share_that_uses_power(elasticity):
    gdp, share = synthetic()
    workspace = data("2000Q1", e=3 * (gdp * (1 + share / 100)) ** elasticity, y=gdp)
    in_2010 = np.average(share[40:44], weights=gdp[40:44])
    method = replace(POWER, elasticity=elasticity, base="2010", base_share=in_2010)
    assert_allclose(method.estimate(workspace).by_period, share)
    assert not np.allclose(replace(method, elasticity=1.3).estimate(workspace).by_period, share, atol=1)


GRETL = """
set workdir "{folder}"
open "{path}" --quiet
smpl 1995:1 2019:4
set hac_lag 4
series tax = log(1 + (personal_current_taxes + social_contributions) / nominal_gdp)
series wages = log(proprietors_income / nominal_gdp)
series rate = log(treasury_bill_rate)
series income = log(real_gdp / population_16_plus)
series target = log(currency / m2)
ols target const tax wages rate income --robust --quiet
series hidden = m2 * (exp($yhat) - exp($yhat - $coeff(tax) * (tax - {reference})))
series share = 100 * hidden * 0.8 * nominal_gdp / (m1 - hidden) / nominal_gdp
matrix found = $coeff | $stderr | {{share}}
outfile found.txt
printf "%.15g\\n", found
end outfile
"""


@pytest.mark.parametrize(("reference", "in_gretl"), [("zero", "0"), ("lowest", "min(tax)")])
def test_currency_demand_matches_gretl(tmp_path, reference, in_gretl):
    (tmp_path / "tanzi.inp").write_text(
        GRETL.format(folder=tmp_path, path=ROOT / "data" / "us_quarterly.csv", reference=in_gretl)
    )
    command, home = [program("gretlcli"), "-b", "tanzi.inp"], {"HOME": str(tmp_path)}
    subprocess.run(command, cwd=tmp_path, env=home, check=True, capture_output=True)
    found = np.loadtxt(tmp_path / "found.txt")
    method = replace(
        US.comparison.currency_demand,
        taxes=("personal_current_taxes", "social_contributions"),
        wages="proprietors_income",  # the example has no wage bill, and any series tests the arithmetic
        wage_base="nominal_gdp",
        reference_tax=reference,
        velocity_ratio=0.8,
    )
    shares = method.estimate(US.workspace, "1995", "2019")
    assert_allclose(shares.tables[TABLE][["estimate", "std_error"]].T, found[:10].reshape(2, 5), rtol=1e-7)
    assert_allclose(shares.by_period, found[10:], rtol=1e-7, atol=1e-10)


def cash_economy(effect, noise, quarters=200):
    """Taxes multiply the demand for cash, and the extra cash works as hard as official money."""
    random = np.random.default_rng(3)
    tax, interest, m2 = random.uniform(15, 35, quarters), random.uniform(1, 8, quarters), synthetic(quarters)[0]
    honest = 0.05 * interest**-0.1 * m2 * np.exp(random.normal(0, noise, quarters))
    hidden = honest * ((1 + tax / 100) ** effect - 1)
    official_money = honest + 0.3 * m2
    columns = {"c": honest + hidden, "m1": official_money + hidden, "m2": m2, "tax": tax, "r": interest}
    return columns, 100 * hidden / official_money


def test_currency_demand_finds_the_cash_that_taxes_call_forth():
    columns, share = cash_economy(effect=3, noise=0)
    assert_allclose(DEMAND.estimate(data("1970Q1", **columns)).by_period, share)
    columns, share = cash_economy(effect=3, noise=0.01)
    shares = DEMAND.estimate(data("1970Q1", **columns))
    assert_allclose(shares.by_period, share, rtol=0.04)  # four times the noise in the demand for cash
    assert not shares.notes


def test_a_wrongly_signed_or_weak_tax_effect_is_reported_with_its_shares():
    columns, share = cash_economy(effect=-1, noise=0.001)
    shares = DEMAND.estimate(data("1970Q1", **columns))
    assert topics(shares) == {"wrong_tax_sign", "negative_share"}
    assert shares.tables[TABLE].loc[TAX, "estimate"] == pytest.approx(-1, abs=0.01)
    assert_allclose(shares.by_period, share, rtol=0.01)
    in_us = US.comparison.currency_demand.estimate(US.workspace, US.start, US.end)
    assert topics(in_us) == {"weak_tax_effect", "persistent_residuals"}


def test_the_unit_of_money_changes_nothing():
    columns, _ = cash_economy(effect=3, noise=0.01)
    scaled = columns | {name: columns[name] * 1e9 for name in ("c", "m1", "m2")}
    for method in (CASH, DEMAND):
        assert_allclose(*(method.estimate(data(**given)).annual for given in (columns, scaled)), atol=1e-9)


def test_gaps_are_left_open_and_said():
    shares = CASH.estimate(data("2000Q1", c=[20] * 5 + [np.nan] + [30] * 6, m1=[120] * 12))
    assert [*map(str, shares.annual.index)] == ["2000", "2002"]
    assert np.isnan(shares.by_period["2001Q2"])
    assert "1 period, first in 2001Q2" in shares.notes[0].text


def test_constructed_values_are_said_if_they_are_in_the_sample():
    workspace = Workspace(
        (TimeSeries("e", "2000", (5.0, 6.0), constructed=("2000",)), TimeSeries("p", "2000", (4.0, 5.0)))
    )
    assert topics(DISCREPANCY.estimate(workspace)) == {"constructed_values"}
    assert not DISCREPANCY.estimate(workspace, start="2001").notes


CASH_COLUMNS = cash_economy(3, 0.01, 20)[0]


@pytest.mark.parametrize(
    ("method", "columns", "message"),
    [
        (Discrepancy(production="p"), {"p": [1]}, "Needs series for GDP by expenditure."),
        (CurrencyDemand(), {}, "Needs series for Currency, M1, M2 and Taxes."),
        (DISCREPANCY, {"e": [1]}, "no series “p”"),
        (DISCREPANCY, {"e": [1, np.nan], "p": [np.nan, 1]}, "no period in common"),
        (DISCREPANCY, {"e": [1, 1], "p": [1, 0]}, "“p” is 0 in 2001"),
        (replace(DISCREPANCY, hidden_part=120), {"e": [1], "p": [1]}, "from 0 to 100"),
        (CASH, {"c": [2000], "m1": [12]}, "same units"),
        (replace(CASH, base="1990"), {"c": [2], "m1": [12]}, "do not cover all of the base period, 1990"),
        (replace(CASH, base="2000Q1"), {"c": [2], "m1": [12]}, "finer than the annual"),
        (replace(CASH, base_share=25), {"c": [2], "m1": [12]}, "only 20.0% of GDP"),
        (replace(POWER, elasticity=0), {"e": [1], "y": [1]}, "elasticity is 0"),
        (DEMAND, CASH_COLUMNS | {"r": np.linspace(1, -1, 20)}, "“r” is -0.0526 in 2010.*leave the series out"),
        (DEMAND, CASH_COLUMNS | {"tax": CASH_COLUMNS["tax"] * 50}, "with a tax base"),
        (DEMAND, CASH_COLUMNS | {"tax": [20] * 20}, "tax rate. is constant"),
        (DEMAND, CASH_COLUMNS | {"r": [2] * 20}, "interest rate. is constant"),
        (DEMAND, {name: values[:7] for name, values in CASH_COLUMNS.items()}, "7 periods and needs 8"),
        (replace(DEMAND, population="r"), CASH_COLUMNS, "only divides real income"),
    ],
)
def test_refusals_name_the_cause(method, columns, message):
    with pytest.raises(InputError, match=message):
        method.estimate(data(**columns))


def test_series_of_two_frequencies_are_refused():
    workspace = Workspace((TimeSeries("e", "2000", (1.0,)), TimeSeries("y", "2000Q1", (1.0,) * 4)))
    with pytest.raises(InputError, match="annual"):
        POWER.estimate(workspace)


def test_exhaustiveness_by_hand():
    table = Exhaustiveness().with_years(
        Adjustments("2005", (0.5, 0.1, None, 4.0, 1.5, None, 0.7, 0.2)),
        Adjustments("2000", (10, 20, 30, 80, 40, 20, 15, 5), gdp=2000),
    )
    assert_allclose(table.estimate().annual, [7, 5.5])
    assert_allclose(replace(table, scope="all").estimate().annual, [11, 7])
    assert table.estimate().notes[0].text == "Not given, and so not counted: T6 in 2005."
    assert_allclose(table.with_years(Adjustments("2005", (1.0,) * 8)).estimate().annual, [7, 3])


def test_exhaustiveness_finds_what_simulated_firms_hide():
    random = np.random.default_rng(4)
    output, kind = random.lognormal(size=5000), random.integers(1, 60, size=5000)  # kinds above 8 are observed
    official = output[kind > 8].sum()
    found = Adjustments("2010", tuple(np.bincount(kind, output)[1:9]), gdp=official)
    hidden = output[np.isin(kind, [4, 5, 6])].sum()
    assert_allclose(Exhaustiveness(years=(found,)).estimate().annual, [100 * hidden / official])


@pytest.mark.parametrize(
    ("adjustments", "message"),
    [
        (Adjustments("2000", (None,) * 8), "at least one of T1 to T8"),
        (Adjustments("2000", (300.0,) * 8), "add up to 2,400% of GDP"),
        (Adjustments("2000", (12.5,) * 8), "add up to 100% of GDP"),
        (Adjustments("2000", (1.0,) * 8, gdp=0), "GDP in 2000 is 0"),
        (Adjustments("2000Q1", (1.0,) * 8), "for a year"),
        (Adjustments("2000", (1.0,) + (None,) * 7), "none of T4 to T6"),
    ],
)
def test_adjustments_that_cannot_be_right_are_refused(adjustments, message):
    with pytest.raises(InputError, match=message):
        Exhaustiveness().with_years(adjustments).estimate()
