"""Labour input by hand, and the DGE method on a synthetic path of its own model."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import brentq

from shadowecon_core import InputError
from shadowecon_core.methods import GrowthModel, Industry, LabourInput
from tests.methods.test_other_methods import data, topics
from tests.support import shared

WORK = {"s1": [120, 130], "r1": [100, 100], "v1": [400, 500], "s2": [45, 55], "r2": [50, 50], "v2": [600, 1000]}
LABOUR = LabourInput(industries=[Industry("Trade", "s1", "r1", "v1", 0.5), Industry("Banks", "s2", "r2", "v2")])
DGE = GrowthModel(output="y", employment="n", government="g", capital="k", consumption="c", base="1960", base_share=20)


def test_labour_input_by_hand():
    shares = LABOUR.estimate(data(**WORK))
    hidden = np.array([20 * 4 * 0.5 - 5 * 12, 30 * 5 * 0.5 + 5 * 20])
    assert_allclose(shares.annual, 100 * hidden / [1000, 1500])
    assert_allclose(shares.details["Hidden value added by industry, % of GDP"], [[4, -6], [5, 100 / 15]])
    assert topics(shares) == {"negative_gap", "negative_share", "share_of_value_added"}
    assert (
        "In “Banks”, more labour is registered than supplied in 1 period, by up to 11% in 2000" in shares.notes[0].text
    )
    assert_allclose(replace(LABOUR, gdp="gdp").estimate(data(**WORK, gdp=[2000, 2500])).annual, hidden / [20, 25])


def test_labour_input_finds_what_unregistered_workers_make():
    random = np.random.default_rng(0)
    registered, unregistered, per_worker = random.uniform(1, 9, (3, 2, 12)) * np.array([100, 10, 1])[:, None, None]
    made, hidden = registered * per_worker, unregistered * per_worker * [[0.5], [1]]
    columns = {
        f"{key}{j + 1}": rows[j]
        for key, rows in zip("srv", (registered + unregistered, registered, made), strict=True)
        for j in (0, 1)
    }
    by_year = [part.sum(axis=0).reshape(3, 4).sum(axis=1) for part in (hidden, made)]
    assert_allclose(LABOUR.estimate(data("2000Q1", **columns)).annual, 100 * by_year[0] / by_year[1])


@pytest.mark.parametrize(
    ("method", "changes", "words"),
    [
        (LabourInput(), {}, "Needs series for Labour supplied, Labour registered and Value added"),
        (replace(LABOUR, industries=[*LABOUR.industries, Industry("Farms", "s1", "r1")]), {}, "Value added of “Farms”"),
        (replace(LABOUR, industries=LABOUR.industries * 2), {}, "a name of its own"),
        (LABOUR, {"s2": [45_000, 55_000]}, "“s2” is 900 times “r2” in 2000"),
        (LABOUR, {"r1": [100, 0]}, "“r1” is 0 in 2001"),
        (replace(LABOUR, gdp="gdp"), {"gdp": [1.0, 1.5]}, "“v1” is 400 times “gdp”"),
        (replace(LABOUR, industries=[Industry("All", "s1", "r1", "v1", 80)]), {}, "productivity in “All” is 80"),
    ],
)
def test_labour_refusals_name_the_series(method, changes, words):
    with pytest.raises(InputError, match=words):
        method.estimate(data(**WORK | changes))


def simulated(years=30, alpha=0.36, gamma=0.425, beta=0.95, delta=0.05, tau=0.25):
    """Households with foresight split their time between the sectors, and save by the Euler equation.

    Returns the series, and the true share. The first consumption is that which keeps capital in bounds.
    """
    A = np.exp(np.cumsum(np.random.default_rng(1).normal(0.005, 0.015, 2 * years)))

    def path(consumption):
        K, B, rows = 2.0, 0.5, []
        for t in range(len(A)):
            B *= 1 + (K / rows[-1][1] + A[t] / A[t - 1] - 2) / 2 if t else 1

            def wage_gap(M, t=t, K=K, B=B):
                return gamma * B * M ** (gamma - 1) - (1 - tau) * (1 - alpha) * A[t] * (K / (1 - M)) ** alpha

            M = brentq(wage_gap, 1e-12, 1 - 1e-12, xtol=1e-15)
            Y = A[t] * K**alpha * (1 - M) ** (1 - alpha)
            consumption *= beta * ((1 - tau) * alpha * Y / K + 1 - delta) if t else 1
            invested = (1 - tau) * Y + B * M**gamma - consumption
            rows.append((Y, K, 1 - M, consumption, tau * Y, invested, 100 * B * M**gamma / Y))
            if not 0.5 < (K := (1 - delta) * K + invested) < 50:
                break
        return pd.DataFrame(rows, columns=[*"ykncgi", "share"]), K

    table = path(brentq(lambda first: path(first)[1] - 6, 0.1, 2))[0][:years]
    return table.drop(columns="share"), table["share"].to_numpy()


SERIES, TRUTH = simulated()


@pytest.mark.parametrize("variant", ["static", "dynamic"])
def test_both_variants_recover_a_path_of_their_own_model(variant):
    method = replace(DGE, variant=variant, base_share=TRUTH[10])
    shares = method.estimate(data("1950", **SERIES))
    assert np.ptp(TRUTH) > 2
    assert_allclose(shares.annual, TRUTH[variant == "dynamic" :], rtol=1e-9)
    assert not shares.notes
    assert ("discount factor of 0.950" in shares.assumption) == (variant == "dynamic")
    later = (
        replace(method, variant="static").estimate(data("1950", **SERIES), "1970").annual
    )  # the base lies before the sample
    assert_allclose(later, TRUTH[20:], rtol=1e-9)


def test_units_change_nothing():
    other = SERIES.assign(y=SERIES.y * 1e9, k=SERIES.k * 1e9, n=SERIES.n * 7, c=SERIES.c / 50, g=25.0)
    method = replace(DGE, variant="dynamic")
    expected = method.estimate(data("1950", **SERIES)).annual
    assert_allclose(replace(method, government_in="percent").estimate(data("1950", **other)).annual, expected)


def test_perpetual_inventory_finds_the_capital_of_a_balanced_path():
    output = 100 * 1.03 ** np.arange(20)
    workspace = data("1950", y=output, k=2.5 * output, i=0.08 * 2.5 * output, n=np.linspace(5, 6, 20), g=0.2 * output)
    built = replace(DGE, capital=None, investment="i").estimate(workspace)
    assert_allclose(built.annual, DGE.estimate(workspace).annual)
    assert_allclose(built.details["The model's steps"]["Capital over GDP"], 2.5)


def test_a_collapse_of_consumption_leaves_its_year_out_and_says_so():
    crashed = SERIES.assign(c=SERIES.c * np.where(SERIES.index < 20, 1, 0.7))
    shares = replace(DGE, variant="dynamic").estimate(data("1950", **crashed))
    assert "1970" not in shares.annual.index.astype(str)
    assert "no estimate for 1970" in shares.warnings[0].text


@pytest.mark.parametrize(
    ("options", "changes", "words"),
    [
        ({"capital": None}, {}, "Needs series for Capital stock or Investment"),
        ({"consumption": None, "variant": "dynamic"}, {}, "Needs series for Consumption"),
        ({"base_share": 0}, {}, "Needs a benchmark"),
        ({"base": "1950", "variant": "dynamic"}, {}, "1950: it needs the year before"),
        ({"base": "2020"}, {}, "do not cover all of the base period"),
        ({"gamma": 1}, {}, "Gamma is 1"),
        ({}, {"g": 25.0}, "“g” is 2,.*% of GDP"),
        ({"government_in": "percent"}, {"g": 0.25}, "“g” is 0.250% of GDP"),
        ({}, {"k": SERIES.k * 1000}, "“k” is .* times “y”"),
        ({}, {"n": SERIES.n.mask(SERIES.index == 4)}, "“n” has no value for 1954"),
        ({}, {"n": -SERIES.n}, "“n” is -0"),
    ],
)
def test_dge_refusals_name_the_series(options, changes, words):
    with pytest.raises(InputError, match=words):
        replace(DGE, **options).estimate(data("1950", **SERIES.assign(**changes)))


def test_dge_needs_annual_series():
    with pytest.raises(InputError, match="“y” is quarterly"):
        DGE.estimate(data("1955Q1", **SERIES))


def distances_from_the_world_bank():
    """For each country, the mean distance in points from the published series, given its value for 2007."""
    inputs = pd.read_csv(shared("data/penn_world_table.csv"))
    published = pd.read_csv(shared("data/world_bank_informal.csv")).dropna(subset="dge").set_index(["code", "year"])
    roles = {"output": "rgdpna", "capital": "rnna", "employment": "emp", "consumption": "rconna", "government": "csh_g"}
    found = {}
    for code, rows in inputs.dropna().groupby("countrycode"):
        if (code, 2007) not in published.index:
            continue
        theirs = published.loc[code, "dge"]
        rows = rows.set_index("year").reindex(range(rows.year.min(), rows.year.max() + 1))
        workspace = data(str(rows.index[0]), **{name: rows[name] for name in roles.values()})
        known = {"depreciation": 100 * rows.delta.mean(), "base": "2007", "base_share": theirs[2007]}
        found[code] = {"flat": (theirs - theirs[2007]).abs().mean()}
        for variant in ("static", "dynamic"):
            try:
                ours = (
                    GrowthModel(**roles, **known, government_in="fraction", variant=variant).estimate(workspace).annual
                )
            except InputError as refusal:
                found[code]["refusal"] = str(refusal)
            else:
                found[code][variant] = (ours.set_axis(ours.index.year) - theirs).abs().mean()
    return pd.DataFrame.from_dict(found, orient="index")


@pytest.mark.long
def test_the_distance_from_the_world_bank_is_as_the_manual_says():
    distances = distances_from_the_world_bank().dropna(subset=["static", "dynamic"])
    assert len(distances) == 152
    assert distances[["flat", "static", "dynamic"]].median().round(1).tolist() == [1.4, 3.6, 6.1]
