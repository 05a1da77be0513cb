"""The two-country model against Dynare 5.3 and Krznar's (2008) tables."""

import json

import numpy as np
import pandas as pd
import pytest

from shadowecon_core import InputError
from shadowecon_core.dsge import TWO_COUNTRY_PRESETS, solve_two_country
from shadowecon_core.dsge.two_country import expectations, paper
from shadowecon_core.dsge.two_country.expectations import NonlinearModel
from shadowecon_core.resources import DATA
from tests.support import REFERENCE

DYNARE = json.loads((REFERENCE / "two_country_dynare.json").read_text())
MAIN = DYNARE["cases"]
OTHERS = DYNARE["sensitivity"] | DYNARE["diagnostic"]
PATHS = pd.read_csv(REFERENCE / "two_country_paths.csv")
SIMULATED = list(PATHS.loc[:, "y1":])


@pytest.mark.parametrize("calibrated", [True, False])
@pytest.mark.parametrize("name", MAIN)
def test_the_five_variants(name, calibrated):
    case = MAIN[name]
    solution = solve_two_country(TWO_COUNTRY_PRESETS[name] if calibrated else case["parameters"])
    assert dict(solution.parameters) == pytest.approx({key: case["parameters"][key] for key in solution.parameters})
    assert {key: solution.steady_state[key] for key in case["steady_state"]} == pytest.approx(case["steady_state"])
    assert solution.moments() == pytest.approx(case["moments"], abs=1e-6)
    for variable, path in case["irf"].items():
        assert solution.irf(periods=40)[variable].tolist() == pytest.approx(path, abs=1e-6), variable


@pytest.mark.parametrize("name", OTHERS)
def test_the_other_calibrations(name):
    case = OTHERS[name]
    solution = solve_two_country({key: case[key] for key in ("b_c", "b_l", "phi", "rel_i_target")})
    for key in ("gamma", "sigma", "xi"):
        assert solution.parameters[key] == pytest.approx(case[key])
    assert solution.moments() == pytest.approx(case["moments"], abs=1e-6)


def test_the_published_tables():
    """The tolerances allow for the paper's one simulation, and with leisure habits for gaps that we report."""
    cells = pd.read_csv(DATA / "krznar_2008.csv").query("capital_costs == 1")
    assert cells["case"].nunique() == 17
    for (case, b_l, phi), column in cells.groupby(["case", "b_l", "phi"]):
        ours = column["moment"].map(solve_two_country(paper.cases()[case]).moments())
        tolerance = 0.26 if b_l > 0.5 else 0.15 if b_l else 0.10 if phi else 0.05
        assert (column["value"] - ours).abs().max() <= tolerance, case


def test_the_account_of_what_replicates():
    assert paper.agreement().round(2).to_numpy().tolist() == [
        [42, 42, 42, 0.04],
        [98, 90, 98, 0.09],
        [42, 38, 41, 0.13],
        [56, 38, 48, 0.25],
        [14, 3, 4, 21.53],
    ]


def test_the_published_benchmark_is_a_model_with_a_small_cost():
    ours = pd.Series(solve_two_country({"rel_i_target": 6.04}).moments())
    assert (ours - paper.published("benchmark")).abs().max() < 0.075


def test_a_published_case_is_recognised():
    assert [paper.case_of(values) for values in TWO_COUNTRY_PRESETS.values()] == list(TWO_COUNTRY_PRESETS)
    assert paper.case_of({"b_c": 0.5, "rel_i_target": 3.24}) is None


@pytest.mark.parametrize("name", MAIN)
def test_net_exports_sum_to_zero(name):
    responses = solve_two_country(TWO_COUNTRY_PRESETS[name]).irf()
    assert (responses["nx1"] + responses["nx2"]).abs().max() < 1e-9


@pytest.mark.parametrize("name", MAIN)
def test_parameterized_expectations_converges_and_beats_first_order(name):
    done = []
    solution = solve_two_country(TWO_COUNTRY_PRESETS[name])
    found = solution.parameterized_expectations(progress=done.append)
    errors = found.euler_errors.loc["mean"]
    assert found.points == 100_000 and found.iterations <= 5
    assert errors["parameterized"] < min(2e-6, errors["first_order"] / 30)
    assert done == sorted(done) and done[-1] == 1
    # 20,000 simulated quarters leave a sampling error of up to 0.02 in a correlation and 2% in a volatility.
    assert found.moments["parameterized"].to_dict() == pytest.approx(solution.moments(), rel=0.05, abs=0.05)


@pytest.mark.parametrize(("b_c", "b_l", "phi"), PATHS[["b_c", "b_l", "phi"]].drop_duplicates().to_numpy().tolist())
def test_both_solutions_follow_dynares_paths(b_c, b_l, phi):
    first, second = (rows for _, rows in PATHS.query("b_c == @b_c and b_l == @b_l and phi == @phi").groupby("order"))
    solution = solve_two_country({"b_c": b_c, "b_l": b_l, "phi": phi, "xi": 5, "gamma": 0.3552})
    linear, draws = solution._linear, first[["draw1", "draw2"]].to_numpy()
    economy = NonlinearModel(solution._values, linear)
    ours = linear.in_percent(linear.path(draws @ economy.loadings.T))[SIMULATED] / 100
    assert ours.to_numpy() == pytest.approx(first[SIMULATED].to_numpy(), abs=1e-8)

    coefficients, _ = expectations.fit(economy, 10_000, np.random.default_rng(0), lambda done: None)
    start = np.zeros((len(economy.spread), 1))
    quarters = [v for _, v in expectations.history(economy, coefficients, start, draws[:, :, None])]
    for name in SIMULATED:
        path = [np.log(getattr(v, name[0])[int(name[1]) - 1, 0] / solution.steady_state[name[0]]) for v in quarters]
        curvature = second[name].to_numpy() - first[name].to_numpy()
        # What is left is of third order, so it must be small beside what the second order adds.
        assert np.linalg.norm(path - second[name].to_numpy()) < 0.25 * np.linalg.norm(curvature), name


def test_a_nonlinear_solution_that_fails_says_so():
    solution = solve_two_country({"b_c": 0.95, "xi": 50, "sd_eps": 0.2})
    with pytest.raises(InputError, match="first-order solution still stands"):
        solution.parameterized_expectations(points=2000)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"b_c": 1}, "Consumption habit"),
        ({"xi": 0}, "Elasticity of investment"),
        ({"habit": 0.5}, "no parameter 'habit'"),
        ({"rel_i_target": 100}, "No capital adjustment cost makes"),
        ({"ies": 5}, "not concave"),
        ({"phi": 2, "labour_predetermined": False}, "if and only if"),
    ],
)
def test_bad_parameters_are_refused(given, message):
    with pytest.raises(InputError, match=message):
        solve_two_country(given)
