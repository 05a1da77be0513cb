"""Whatever the controls allow, their extremes included, gives a result or an explanation."""

import re
from contextlib import suppress

import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

from shadowecon_app.dashboard.theory import two_countries
from shadowecon_app.dashboard.theory import underground_sidebar as underground
from shadowecon_app.dashboard.theory.scenarios import Range
from shadowecon_app.dashboard.theory.underground import REFORMS
from shadowecon_core import InputError, us_example
from shadowecon_core.dsge import calibrate_underground, solve_two_country, solve_underground
from shadowecon_core.dsge.underground.parameters import PARAMETERS, SHOCKS
from tests.support import ROOT

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

TABS = {
    "underground": [
        *(
            "Responses",
            "Your economy",
            "Steady state",
            "Policy experiment",
            "Laffer curves",
            "Moments",
            "Variance",
            "What replicates",
        )
    ],
    "two_countries": ["Responses", "Moments", "Sensitivity", "Nonlinear solution", "What replicates"],
}


def drawn(offered, random):
    """Half of all numbers are at an end of their range."""
    if not isinstance(offered, Range):
        return offered[random.integers(len(offered))]
    return float(random.choice([offered.low, offered.high, *random.uniform(offered.low, offered.high, 2)]))


def random_scenario(controls, random):
    """A preset with a few, some or all of its controls moved."""
    preset, chance = drawn(list(controls.presets), random), random.choice([0.1, 0.4, 1])
    moved = {name: drawn(offered, random) for name, offered in controls.offered.items() if random.random() < chance}
    scenario = {"preset": preset} | controls.presets[preset] | moved
    # Left alone, nearly every draw of the underground economy would be a corner.
    if controls is underground.CONTROLS and random.random() < 0.6:
        with suppress(InputError):
            ratio = drawn(underground.SHARE, random) / 100
            scenario["B_bar"] = calibrate_underground(underground.parameters(scenario), ratio=ratio)["B_bar"]
    return scenario


def outcomes(controls, solve, count):
    """The solutions, once every refusal has been seen to advise."""
    random, solutions = np.random.default_rng(0), []
    for _ in range(count):
        try:
            solutions.append(solve(random_scenario(controls, random)))
        except InputError as refusal:
            assert re.search(r"\. (Raise|Lower|Move|Choose|Try) ", str(refusal)), refusal
    return solutions


def test_there_is_a_control_for_every_parameter_and_it_offers_each_preset():
    assert set(PARAMETERS) <= set(underground.CONTROLS.offered)
    for controls in (underground.CONTROLS, two_countries.CONTROLS):
        for preset in controls.presets.values():
            assert all(preset[name] in offered for name, offered in controls.offered.items())


def test_the_underground_economy():
    solutions = outcomes(
        underground.CONTROLS, lambda scenario: solve_underground(underground.parameters(scenario)), 1000
    )
    interior = [solution for solution in solutions if solution.regime == "interior"]
    assert len(interior) > 400 and len(solutions) > 800
    for solution in solutions:
        v = solution.steady_state
        assert v["c"] + v["x"] + v["tax"] == pytest.approx(v["y"], rel=1e-9)
        assert solution.regime == "interior" or "sector is empty" in solution.notes[0].text
    for solution in interior:
        assert max(solution.stable_roots) < 1
        assert all(np.isfinite(solution.irf(shock).to_numpy()).all() for shock in SHOCKS)
        moments = solution.moments()
        assert np.isfinite(moments["std"]).all()
        assert not (moments[["corr_ym", "autocorr1"]].abs() > 1 + 1e-6).any(axis=None)


def test_the_two_countries():
    def solve(scenario):
        solution = solve_two_country(two_countries.parameters(scenario))
        return solution, solution.moments()

    solutions = outcomes(two_countries.CONTROLS, solve, 300)
    assert len(solutions) > 200
    for solution, moments in solutions:
        assert np.isfinite([*solution.irf().to_numpy().ravel(), *moments.values()]).all()
        assert all(abs(value) <= 1 + 1e-6 for name, value in moments.items() if "corr" in name)
        assert moments["rel_i"] == pytest.approx(solution.parameters["rel_i_target"] or moments["rel_i"], rel=1e-5)


def test_parameterized_expectations():
    def solve(scenario):
        return solve_two_country(two_countries.parameters(scenario)).parameterized_expectations(points=2000)

    solutions = outcomes(two_countries.CONTROLS, solve, 20)
    assert len(solutions) >= 8
    for solution in solutions:
        assert np.isfinite(solution.moments).all(axis=None)
        assert solution.euler_errors.loc["mean"].idxmin() == "parameterized"


@pytest.mark.parametrize("controls", [underground.CONTROLS, two_countries.CONTROLS], ids=lambda controls: controls.page)
def test_every_tab_of_the_page(controls):
    random = np.random.default_rng(1)
    page = AppTest.from_file(ROOT / "pages" / f"{controls.page}.py", default_timeout=120)
    for _ in range(15):
        analysis = controls.storing(us_example(), **random_scenario(controls, random))
        choices = {
            f"reform.{name}": drawn(offered, random) for name, offered in REFORMS.items() if random.random() < 0.3
        }
        analysis = controls.storing(analysis, laffer=drawn(("tau_h", "tau_c", "tau_s"), random), **choices)
        page.session_state["analysis"] = controls.with_pin(analysis, random_scenario(controls, random))
        for tab in TABS[controls.page]:
            page.session_state[f"{controls.page}.tabs"] = tab
            assert not page.run().exception, (tab, analysis.settings)
            text = " ".join(element.proto.body for element in page.get("html"))
            assert "headline" in text or page.error
            assert not re.search(r"\b(nan|inf)\b", text), (tab, text)


def test_a_stale_calibration_sent_back_by_the_browser_is_not_a_choice():
    analysis = us_example()
    assert two_countries.with_cost(analysis, 1 / 8.289375) == analysis
    moved = two_countries.CONTROLS.scenario(two_countries.with_cost(analysis, 0.125))
    assert solve_two_country(two_countries.parameters(moved)).parameters["xi"] == 8


def test_calibration_to_an_estimate_that_has_no_level_is_refused_and_loses_nothing():
    page = AppTest.from_file(ROOT / "pages" / "underground.py", default_timeout=120)
    page.session_state["analysis"] = analysis = us_example().with_calibration(benchmarks=())
    page.run().button("underground.calibrate").click().run()
    assert page.session_state["analysis"] == analysis
    assert "Add a benchmark" in page.session_state["announcements"][0].text


def test_settings_that_no_control_offers_give_way_to_the_preset():
    controls = underground.CONTROLS
    analysis = controls.storing(us_example(), preset="lost", shock=("e_A",), p=7.0, s="high", tau_h_bar=0.2)
    assert controls.scenario(analysis) == controls.scenario(us_example()) | {"tau_h_bar": 0.2}
