"""The underground economy against Dynare 5.3, its own identities, and the known limits of its calibration."""

import json

import numpy as np
import pandas as pd
import pytest

from shadowecon_core import InputError
from shadowecon_core.dsge import UNDERGROUND_PRESETS, calibrate_underground, solve_underground
from shadowecon_core.dsge.underground import paper
from shadowecon_core.dsge.underground.parameters import SHOCKS
from tests.support import REFERENCE

DYNARE = json.loads((REFERENCE / "underground_dynare.json").read_text())
CASES = DYNARE["calibrations"] | DYNARE["variants"]
WIDE = UNDERGROUND_PRESETS["wide"]


def close(expected):
    return pytest.approx(expected, rel=1e-6, abs=1e-6)


@pytest.fixture(params=CASES)
def case(request):
    return CASES[request.param]


@pytest.fixture
def solution(case):
    return solve_underground(case["parameters"])


def test_the_defaults_are_the_papers_calibration():
    assert solve_underground().parameters == CASES["default"]["parameters"]


def test_steady_state_and_roots(case, solution):
    assert dict(solution.steady_state) == close(case["steady_state"])
    assert solution.stable_roots == close(case["stable_root_moduli"])


def test_responses(case, solution):
    for shock, paths in case["irf"].items():
        responses = solution.irf(shock, periods=40)
        for variable, path in paths.items():
            assert responses[variable].tolist() == close(path), (shock, variable)
    for shock, impacts in case.get("impact_other_variables", {}).items():
        assert solution.irf(shock).loc[0, list(impacts)].to_dict() == close(impacts)


@pytest.mark.parametrize(("kind", "hp"), [("unfiltered", False), ("hp1600", True)])
def test_moments_and_variance_decomposition(case, solution, kind, hp):
    moments, shares = solution.moments(hp=hp), solution.variance_decomposition(hp=hp)
    for statistic, expected in case["moments"][kind].items():
        assert moments.loc[list(expected), statistic].to_dict() == close(expected)
    assert list(shares) == DYNARE["meta"]["shock_order"]
    for variable, expected in case["variance_decomposition"][kind].items():
        assert shares.loc[variable].tolist() == close(expected)


@pytest.mark.parametrize("name", DYNARE["calibrations"])
def test_laffer_curves(name):
    solution = solve_underground(CASES[name]["parameters"])
    for tax, points in CASES[name]["laffer"].items():
        expected = pd.DataFrame(points).set_index("rate")
        curve = solution.laffer(tax, expected.index)
        assert curve.pop("regime").tolist() == expected.pop("regime").tolist()
        assert curve[expected.columns].to_numpy() == close(expected.to_numpy())


def test_calibration_finds_the_reference_levels(case):
    given = {name: value for name, value in case["parameters"].items() if name not in ("B_bar", "oil_bar")}
    assert calibrate_underground(given, **case["targets"]) == close(case["parameters"])


def test_walras_law(solution):
    """The household's budget is not among the model's equations, and holds in levels and to first order."""

    def surplus(v):
        earned = (1 - v["tau_h"]) * (v["wm"] * v["hm"] + v["rm"] * v["km"]) + v["wu"] * v["hu"] + v["ru"] * v["ku"]
        return earned + v["rev"] - v["g"] - v["c"] - v["x"]

    steady = solution.steady_state
    assert surplus(steady) == pytest.approx(0, abs=1e-12)
    for shock in SHOCKS:
        moves = solution.irf(shock, size=1.0)
        stepped = {name: x + 1e-20j * moves[name] * (1 if name == "tau_h" else x) for name, x in steady.items()}
        assert np.abs(surplus(stepped).to_numpy().imag / 1e-20).max() < 1e-9


@pytest.mark.parametrize(
    ("preset", "name", "official_only", "underground_only"),
    [
        ("paper", "B_bar", 1.2342, 1.3080),
        ("paper", "A_bar", 1.0120, 0.9706),
        ("paper", "tau_h_bar", 0.0892, 0.1264),
        ("paper", "tau_c_bar", 0.2342, 0.2880),
        ("paper", "tau_s_bar", 0.2086, 0.2858),
        ("paper", "beta", 0.9822, 0.9741),
        ("wide", "tau_h_bar", 0.010, 0.275),
        ("wide", "tau_c_bar", 0.111, 0.479),
    ],
)
def test_where_each_sector_vanishes(preset, name, official_only, underground_only):
    step = np.sign(underground_only - official_only) * (1e-4 if preset == "paper" else 1e-3)  # the last digit given
    values = (official_only - step, official_only + step, underground_only - step, underground_only + step)
    regimes = [solve_underground({**UNDERGROUND_PRESETS[preset], name: value}).regime for value in values]
    assert regimes == ["official_only", "interior", "interior", "underground_only"]


@pytest.mark.parametrize(("rate", "words"), [(0.05, "underground sector is empty"), (0.2, "official sector is empty")])
def test_a_corner_is_named_and_has_no_dynamics(rate, words):
    solution = solve_underground({"tau_h_bar": rate})
    assert words in solution.notes[0].text
    for ask in (lambda: solution.irf("e_A"), solution.moments, solution.simulate):
        with pytest.raises(InputError, match=words):
            ask()


def test_the_wide_preset_keeps_the_papers_ratio():
    steady = solve_underground(WIDE).steady_state
    assert (steady["ratio"], steady["oil"] / steady["ym"]) == close((0.18, 0.2))


def test_a_reform_holds_productivity_and_lets_the_ratio_respond():
    before = solve_underground(WIDE)
    after = before.after({"tau_h_bar": 0.12})
    assert after.parameters == before.parameters | {"tau_h_bar": 0.12}
    assert after.steady_state["ratio"] > 0.2


def test_oil_in_the_budget_alone_moves_only_the_budget():
    moved = solve_underground({"omega": 0}).irf("e_oil").abs().max()
    assert set(moved[moved > 1e-9].index) == {"oil", "rev", "g"}


def test_a_simulation_is_seeded_and_has_the_population_moments():
    solution = solve_underground(WIDE)
    assert solution.simulate(seed=3).equals(solution.simulate(seed=3))
    assert not solution.simulate(seed=3).equals(solution.simulate(seed=4))
    # With a root of 0.98, 100,000 quarters leave a sampling error of about 1.5%.
    spread = solution.simulate(100_000).std()
    assert spread.to_dict() == pytest.approx(solution.moments(hp=False)["std"].to_dict(), rel=0.05)
    levels, deviations = solution.simulate(levels=True), solution.simulate()
    assert (100 * np.log(levels["yu"] / solution.steady_state["yu"])).tolist() == close(deviations["yu"].tolist())
    assert (100 * (levels["tau_h"] - 0.1)).tolist() == close(deviations["tau_h"].tolist())


@pytest.mark.parametrize(
    ("changes", "on_impact"),
    [({}, 21), ({"s": 0.5, "gamma": 1.0426, "B0": 0.95}, 21), ({"omega": 0}, 19), ({"rebate": 1}, 29)],
)
def test_how_many_of_the_papers_signs_hold(changes, on_impact):
    checked = paper.claims(solve_underground(calibrate_underground(changes, ratio=0.18)))
    assert f"{on_impact} of the paper's 29 claimed signs hold on impact" in paper.claims_sentence(checked)


def test_the_papers_durations_and_table_2_do_not_replicate():
    solution = solve_underground()
    checked = paper.claims(solution)
    assert "6 after a delay, and 2 not" in paper.claims_sentence(checked)
    assert checked.dropna(subset="claimed_to_last")["lasts"].tolist() == [
        *(23, 21, 21, 23, 4, 4, 25, 16, 60, 64, 11, 9, 68, 70, 70)
    ]
    assert paper.table_2(solution)["Here, HP-filtered"].round(2).tolist() == [9.63, 0.09, 0.82, -0.35, 0.07]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"tau": 0.1}, "no parameter 'tau'"),
        ({"p": 1.2}, r"Detection probability \(p\) must be a number in \[0, 1\]"),
        ({"p": "0.1"}, "must be a number"),
        ({"p": True}, "must be a number"),
        ({"beta": float("nan")}, "must be a number"),
        ({"beta": None}, "must be a number"),
        ({"rho_A": 1}, "must be a number"),
        ({"p": 1, "s": 4}, "expected fine"),
        ({"alpha": 1e-5}, "too large or too small"),
        ([0.1], "as a mapping"),
    ],
)
def test_bad_parameters_are_refused(given, message):
    with pytest.raises(InputError, match=message):
        solve_underground(given)


def test_bad_requests_are_refused():
    solution = solve_underground()
    with pytest.raises(InputError, match="Choose from e_A"):
        solution.irf("oil")
    with pytest.raises(InputError, match="whole number"):
        solution.irf("e_A", periods=0)
    with pytest.raises(InputError, match="no tax 'vat'"):
        solution.laffer("vat")
