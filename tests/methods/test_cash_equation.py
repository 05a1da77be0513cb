"""The analyst's own equation, against gretl, statsmodels and a synthetic economy with known hidden cash."""

import subprocess
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from shadowecon_core import Dummy, InputError, Variable, us_example
from shadowecon_core.methods import CashEquation, Regressor, regression
from tests.methods.test_other_methods import data, topics
from tests.support import program

US = us_example()
TAX = Variable("Tax", ("personal_current_taxes",), "log", ratio_to="nominal_gdp")
REAL = CashEquation(
    currency="currency",
    m1="m1",
    dependent=Variable("Cash", ("currency",), "log", ratio_to="m2"),
    regressors=(
        Regressor(TAX, "lowest"),
        Regressor(Variable("Bills", ("treasury_bill_rate",), "level")),
        Regressor(Variable("Income", ("real_gdp",), "log", ratio_to="population_16_plus")),
        Regressor(Variable("Trend", dummy=Dummy("trend"))),
        Regressor(Variable("Oil", dummy=Dummy("span", "1974", "1975"))),
    ),
)
SAMPLE = "1960", "1984"
MADE_UP = CashEquation(
    currency="c",
    m1="m1",
    regressors=(Regressor(Variable("Tax", ("tax",), "level"), 10.0), Regressor(Variable("Income", ("y",), "log"))),
)


def frame():
    """The same variables, built without the product's recipes."""
    raw = pd.DataFrame({name: series.to_pandas() for name, series in US.workspace.items()})["1960":"1984"]
    return pd.DataFrame(
        {
            "cash": np.log(100 * raw.currency / raw.m2),
            "tax": np.log(100 * raw.personal_current_taxes / raw.nominal_gdp),
            "bills": raw.treasury_bill_rate,
            "income": np.log(100 * raw.real_gdp / raw.population_16_plus),
            "trend": np.arange(1.0, len(raw) + 1),
            "oil": raw.index.year.isin([1974, 1975]) * 1.0,
        }
    )


def economy(effect=0.01, noise=0.0, memory=0.0, years=200, seed=0):
    """Synthetic. Cash moves the part 1 - `memory` of the way to its long run each year. Also the true share."""
    random = np.random.default_rng(seed)
    tax = 22 + 8 * np.sin(np.arange(years) / 9) + random.normal(0, 1, years)
    income = np.exp(np.cumsum(random.normal(0.01, 0.03, years)))
    cash = np.log(income) * 0.8 + effect * tax
    for t in range(1, years):
        cash[t] += memory * (cash[t - 1] - cash[t]) + random.normal(0, noise)
    cash = np.exp(cash)
    hidden = cash * (1 - np.exp(-effect * (tax - 10)))
    return data("1800", c=cash, m1=3 * cash, tax=tax, y=income), 100 * hidden / (3 * cash - hidden)


def first_table(shares):
    return next(iter(shares.tables.values()))


@pytest.mark.parametrize(
    ("estimator", "command"),
    [("ols", "set hac_lag 4\nols {} --robust --quiet"), ("prais_winsten", "ar1 {} --pwe --quiet")],
)
def test_agrees_with_gretl(estimator, command, tmp_path):
    frame().to_csv(tmp_path / "data.csv", index=False)
    model = command.format("cash const tax bills income trend oil")
    script = f'open data.csv --quiet\nsetobs 4 1960:1\n{model}\nmwrite($coeff ~ $stderr, "{tmp_path}/out.mat")'
    (tmp_path / "fit.inp").write_text(f'set workdir "{tmp_path}"\n{script}\n')
    subprocess.run(
        [program("gretlcli"), "-b", "fit.inp"], cwd=tmp_path, env={"HOME": tmp_path}, check=True, capture_output=True
    )
    ours = first_table(replace(REAL, estimator=estimator).estimate(US.workspace, *SAMPLE))
    # gretl stops when rho moves by less than 1e-6.
    assert_allclose(ours[["estimate", "std_error"]], np.loadtxt(tmp_path / "out.mat", skiprows=1), rtol=5e-4)


def test_ardl_its_long_run_and_its_bounds_test_are_statsmodels():
    from statsmodels.tsa.ardl import ARDL, UECM

    table, lags = frame(), {"tax": 1, "bills": 2, "income": 1}
    method = replace(REAL, estimator="ardl", regressors=REAL.regressors[:4], orders=(2, 1, 2, 1))
    shares = method.estimate(US.workspace, *SAMPLE)
    levels, changes = (model(table.cash, 2, table[[*lags]], lags, trend="ct").fit() for model in (ARDL, UECM))
    every = shares.tables["With every lag"].iloc[[2, 10, 0, 1, *range(3, 10)]]
    assert_allclose(every["estimate"], levels.params, rtol=1e-7)
    assert_allclose(every["std_error"], levels.bse, rtol=1e-7)
    long_run = first_table(shares).iloc[1:4]
    assert_allclose(long_run["estimate"], -changes.ci_params[[*lags]], rtol=1e-7)
    assert_allclose(long_run["std_error"], changes.ci_bse[[*lags]], rtol=1e-6)
    assert shares.details["Fit"].loc["Bounds test, F", "Value"] == pytest.approx(changes.bounds_test(case=5).statistic)


def test_the_bounds_are_those_of_pesaran_shin_and_smith():
    """Tables CI(iii) and CI(v) at 5%, which were simulated with fewer draws than statsmodels' were."""
    assert_allclose(regression._bounds(1, False).loc["5%"], [4.94, 5.73], atol=0.05)
    assert_allclose(regression._bounds(3, True).loc["5%"], [4.01, 5.07], atol=0.05)


def test_aic_chooses_the_orders_that_statsmodels_ranks_first():
    from statsmodels.tsa.ardl import ardl_select_order

    table, names = frame(), ["tax", "bills", "income"]
    ranked = ardl_select_order(table.cash, 3, table[names], 3, trend="ct", fixed=table[["oil"]], ic="aic").aic
    own, others = next((own, others) for own, others in ranked if own and None not in others.values())
    orders = ", ".join(map(str, [own, *others.values()]))
    assert (
        f"ARDL({orders}), chosen by AIC"
        in replace(REAL, estimator="ardl", most_lags=3).estimate(US.workspace, *SAMPLE).source
    )


def test_tanzis_equation_written_out_gives_tanzis_shares():
    tanzi = US.comparison.currency_demand
    own = CashEquation.like(tanzi).estimate(US.workspace, US.start, US.end)
    assert_allclose(own.by_period, tanzi.estimate(US.workspace, US.start, US.end).by_period, rtol=1e-8)
    assert "weak_tax_effect" in topics(own)


@pytest.mark.parametrize(("estimator", "memory"), [("ols", 0), ("prais_winsten", 0), ("ardl", 0.6)])
def test_it_finds_known_hidden_cash(estimator, memory):
    workspace, truth = economy(noise=0.001, memory=memory)
    shares = replace(MADE_UP, estimator=estimator).estimate(workspace)
    assert_allclose(shares.annual, truth[-len(shares.annual) :], rtol=0.01)  # the noise in cash
    assert not shares.warnings


def test_a_dependent_variable_in_levels_by_hand():
    tax = np.array([10.0, 14, 12, 20, 16, 18, 11, 15])
    workspace = data(c=2 * (30 + tax), m1=[500] * 8, m2=[200] * 8, tax=tax)
    method = replace(
        MADE_UP, dependent=Variable("Ratio", ("c",), "level", ratio_to="m2"), regressors=MADE_UP.regressors[:1]
    )
    hidden = 2 * (tax - 10)
    assert_allclose(method.estimate(workspace).annual, 100 * hidden / (500 - hidden), atol=1e-9)


def test_a_logarithm_set_to_zero_is_caught_with_the_share_in_the_other_unit():
    workspace, _ = economy(noise=0.01)
    tax = workspace["tax"].array
    others = {name: workspace[name].array for name in ("c", "m1", "y")}
    fractions = data("1800", tax=tax / 100, **others)

    def method(reference):
        return replace(
            MADE_UP, regressors=(Regressor(Variable("Tax", ("tax",), "log"), reference), MADE_UP.regressors[1])
        )

    in_percent, as_fraction = (method("zero").estimate(given) for given in (workspace, fractions))
    (text,) = (note.text for note in in_percent.warnings if note.topic == "depends_on_units")
    assert (
        f"is {in_percent.annual.mean():.1f}%; with “Tax” divided by 100 it is {as_fraction.annual.mean():.1f}%" in text
    )
    assert_allclose(method("lowest").estimate(workspace).annual, method("lowest").estimate(fractions).annual, atol=1e-9)
    assert "depends_on_units" not in topics(method("lowest").estimate(workspace))
    with pytest.raises(InputError, match="“Tax” enters as a logarithm, which 0 does not have"):
        method(0.0).estimate(workspace)
    one_plus = replace(MADE_UP, regressors=(Regressor(Variable("Tax", ("tax",), "level"), "zero", True),))
    assert "fractions" in topics(one_plus.estimate(fractions))


@pytest.mark.parametrize("estimator", ["ols", "prais_winsten", "ardl"])
def test_the_units_of_a_control_change_nothing(estimator):
    workspace, _ = economy(noise=0.02)
    columns = {name: series.array for name, series in workspace.items()}
    income = Regressor(Variable("Income", ("y",), "level"))
    method = replace(MADE_UP, regressors=(MADE_UP.regressors[0], income), estimator=estimator)
    large = data("1800", **columns | {"y": columns["y"] * 1e15})
    assert_allclose(method.estimate(large).annual, method.estimate(workspace).annual, rtol=1e-6)


def test_the_sign_is_judged_by_the_side_of_the_reference():
    workspace, _ = economy(effect=-0.01, noise=0.01)
    assert "wrong_tax_sign" in topics(MADE_UP.estimate(workspace))
    enforcement = replace(MADE_UP.regressors[0], reference="highest")
    assert not replace(MADE_UP, regressors=(enforcement, MADE_UP.regressors[1])).estimate(workspace).warnings


def test_unrelated_random_walks_get_a_warning_from_every_estimator():
    walks = np.exp(np.cumsum(np.random.default_rng(3).normal(0, 0.02, (3, 80)), axis=1))
    workspace = data("1900", c=walks[0], m1=9 * walks[0], tax=20 * walks[1], y=walks[2])
    assert "no_cointegration" in topics(replace(MADE_UP, estimator="ardl").estimate(workspace))
    for estimator in ("ols", "prais_winsten"):
        assert "persistent_residuals" in topics(replace(MADE_UP, estimator=estimator).estimate(workspace))


def with_regressor(variable, **options):
    return {"regressors": (*REAL.regressors, Regressor(variable, **options))}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"m1": None}, "Needs series for M1"),
        ({"regressors": REAL.regressors[1:]}, "Needs a regressor that drives hidden cash"),
        (with_regressor(Variable("VAT", ("vat",))), "no series “vat”"),
        (with_regressor(Variable("Empty")), "“Empty” is made of no series"),
        (with_regressor(Variable("Late", ("taxes_on_production_imports",))), "“Late” has values for 1995Q2"),
        (with_regressor(replace(TAX, name="Again")), r"log\(Again\) is constant or follows exactly"),
        (with_regressor(TAX), r"two terms called “log\(Tax\)”"),
        (with_regressor(Variable("Crisis", dummy=Dummy("span", "2009"))), "Crisis is constant"),
        (with_regressor(Variable("GDP", ("nominal_gdp",), "level"), log_one_plus=True), "“GDP” is 543 in 1960Q1"),
        ({"dependent": Variable("Growth", ("currency",))}, "“Growth” must be cash"),
        ({"dependent": Variable("Inverse", ("m2",), "log", ratio_to="currency")}, "“Inverse” must be cash"),
        ({"m1": "treasury_bill_rate"}, "must be a part of “Treasury bill rate”"),
        ({"estimator": "ardl", "orders": (1, 0)}, "needs 4 orders"),
        ({"estimator": "ardl", "orders": (99, 0, 0, 0)}, "has 1 period and needs"),
        ({"estimator": "ardl", "most_lags": 12}, "Change the most lags"),
        ({"estimator": "gls"}, "not “gls”"),
    ],
)
def test_refusals_name_the_cause(changes, words):
    with pytest.raises(InputError, match=words):
        replace(REAL, **changes).estimate(US.workspace, *SAMPLE)


def test_it_forgets_its_equation_when_new_data_lack_a_regressor():
    assert REAL.keeping(lambda name: True) == REAL
    assert REAL.keeping(lambda name: name != "population_16_plus") == CashEquation()
