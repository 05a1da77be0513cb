import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.optimize import approx_fprime

from shadowecon_core import InputError, Model, Resampling, fit_mimic
from shadowecon_core.coefficients import in_words
from shadowecon_core.models.kalman import fit_kalman, search
from shadowecon_core.models.kalman.paths import StateEstimates
from shadowecon_core.models.kalman.problem import problem_of
from shadowecon_core.models.kalman.system import StateSpace
from tests.models.dynamic_worlds import CAUSES, carried, kalman_sample, plain_fit, varied_sample
from tests.support import REFERENCE

US = pd.read_csv(REFERENCE / "us_growth.csv", index_col="period")
US_ROLES = ["direct", "indirect", "social", "unemployment"], ["gdp", "m1"]
Y = ["y1", "y2"]


def topics(fit):
    return {note.topic: note.text for note in fit.notes}


def test_without_persistence_it_is_mimic_with_variances_bounded():
    fit, mimic = fit_kalman(US, *US_ROLES, persistent=False), fit_mimic(US, *US_ROLES, nonnegative=True)
    assert fit.stats["logl"] == pytest.approx(-258.11893, abs=1e-5)
    columns = ["estimate", "std_error", "standardized"]
    pd.testing.assert_frame_equal(fit.params[columns], mimic.params[columns], rtol=1e-4, atol=1e-7)
    pd.testing.assert_series_equal(fit.index, mimic.index, atol=1e-5)
    assert "unexplained variance is at its bound" in topics(fit)["variance_at_bound"]


def test_with_rho_free_it_reaches_the_known_maximum():
    fit = fit_kalman(US, *US_ROLES)
    assert fit.stats["logl"] == pytest.approx(-256.468, abs=5e-4)
    assert fit.params.loc["shadow~last period", "estimate"] == pytest.approx(0.30, abs=5e-3)
    assert fit.contributions.sum(axis=1).to_numpy() == pytest.approx(fit.index.to_numpy())
    assert "“m1” are autocorrelated" in fit.verdict


@pytest.mark.parametrize("seed", range(8))
def test_it_reaches_at_least_a_plain_statsmodels_fit(seed):
    frame, indicators = varied_sample(seed)
    assert fit_kalman(frame, CAUSES, indicators).stats["logl"] >= plain_fit(frame, CAUSES, indicators).llf - 1e-6


class Everything:
    """A short sample with gaps, a ragged edge, lags and drift; and its joint normal law, written out shock by shock."""

    def __init__(self):
        frame = kalman_sample(1, 24)
        frame.loc[[0, 7, 8], "y1"] = frame.loc[[8, 15, 23], "y2"] = np.nan
        model = Model(
            kind="kalman",
            causes=("x1", "x2"),
            indicators=("y1", "y2"),
            lagged=("y1", "y2"),
            controls=(("y1", "z"),),
            drifting=True,
        )
        self.problem = problem = problem_of(frame, model, levels=True)
        loadings, gamma, rho, start = [0.8, -0.5], [0.4, -0.3], 0.6, 0.2
        phi, delta, constants, theta, psi, drift = [0.3, 0.5], 0.7, [0.1, -0.2], [0.2, 0.4], 0.3, 0.05
        effects = [phi[0], delta, constants[0], phi[1], constants[1]]
        self.point = np.r_[loadings, gamma, rho, start, effects, theta, psi, drift]

        one, *unit = np.eye(1 + 3 + 4 * 24)  # every quantity is a constant plus weights on standard normal shocks
        shocks, z = iter(unit), problem.standardised[:, -1]
        state = start / rho * one + (psi / (1 - rho**2)) ** 0.5 * next(shocks)
        last, effect, states, indicators = [next(shocks), next(shocks)], delta * one, [], []
        for t in range(24):
            state = rho * state + problem.causes[t] @ gamma * one + psi**0.5 * next(shocks)
            last = [
                phi[j] * last[j]
                + loadings[j] * state
                + constants[j] * one
                + theta[j] ** 0.5 * next(shocks)
                + (effect * z[t] if j == 0 else 0)
                for j in range(2)
            ]
            states.append(state)
            indicators += last
            effect = effect + drift**0.5 * next(shocks)
        self.states, self.indicators, self.values = np.array(states), np.array(indicators), problem.indicators.ravel()

    def given(self, periods):
        """The state's mean given the first periods' indicators, and its error's weights on the shocks."""
        seen = ~np.isnan(self.values) & (np.arange(48) < 2 * periods)
        weights = self.indicators[seen, 1:]
        gain = self.states[:, 1:] @ np.linalg.pinv(weights)
        mean = self.states[:, 0] + gain @ (self.values[seen] - self.indicators[seen, 0])
        return mean + self.problem.state_means(self.point).sum(), self.states[:, 1:] - gain @ weights


def test_the_likelihood_is_the_joint_normal_density_and_the_score_its_gradient():
    law = Everything()
    system, seen = StateSpace(law.problem), ~np.isnan(law.values)
    weights, output = law.indicators[seen, 1:], system.smooth(law.point)
    density = stats.multivariate_normal(law.indicators[seen, 0], weights @ weights.T)
    assert output.logl == pytest.approx(density.logpdf(law.values[seen]), abs=1e-8)
    slopes = approx_fprime(law.point, lambda point: system.smooth(point).logl, 1e-8)
    assert system.score(law.point, output) == pytest.approx(slopes, rel=1e-5, abs=1e-4)


@pytest.mark.parametrize("state", ["smoothed", "filtered"])
def test_paths_and_their_draws_have_the_conditional_law(state):
    law = Everything()
    given = [law.given(24 if state == "smoothed" else t + 1) for t in range(24)]
    mean, errors = (np.array([parts[which][t] for t, parts in enumerate(given)]) for which in (0, 1))
    known = 1e-9 * np.eye(len(law.point))
    paths = StateEstimates(law.problem, search.Maximum(law.point, known, True, np.zeros(len(known), dtype=bool)))
    assert paths.estimate(state)[:, 0] == pytest.approx(mean, abs=1e-9)
    drawn = paths.draw(state, 20_000, seed=1)[1][:, :, 0]
    assert drawn.mean(axis=0) == pytest.approx(mean, abs=0.02)  # four Monte Carlo standard errors
    assert np.cov(drawn.T) == pytest.approx(errors @ errors.T, abs=0.015)


def test_it_recovers_simulated_parameters_through_gaps():
    frame = kalman_sample(2, 800, noise=(0.5, 0.7, 0.6), phi=0.5, delta=1.5)
    frame.loc[::9, "y2"] = frame.loc[:99, "y3"] = np.nan
    fit = fit_kalman(frame, CAUSES, [*Y, "y3"], lagged=["y2"], controls={"y1": ["z"]})
    truth = [-0.8, 0.5, 0.6, -0.4, 0.6, 1.5, 0.5, 0.25, 0.49, 0.36, 0.25]
    free = fit.params[1:]
    assert ((free["estimate"] - truth).abs() < 3 * free["std_error"]).all()
    assert free["std_error"].max() < 0.05
    assert fit.index.corr(frame["truth"]) > 0.97
    assert len(fit.index) == 800
    assert "89 values of “y2” and 100 values of “y3”" in topics(fit)["filtered_through"]
    assert [*map(in_words, fit.params.index[5:8])] == [
        "Persistence of the index (rho)",
        "Effect of z on y1",
        "Effect of its last value on y2",
    ]


def test_it_recovers_a_state_driven_by_trending_causes():
    rng = np.random.default_rng(0)
    x = 50 + np.cumsum(0.5 + rng.normal(size=(260, 2)), axis=0)
    state = carried(x @ [0.6, 0.3] + 0.5 * rng.normal(size=260), 0.7)
    frame = pd.DataFrame(np.c_[x, np.outer(state, [1, 2]) + rng.normal(size=(260, 2))], columns=CAUSES + Y)[60:]
    fit = fit_kalman(frame, CAUSES, Y, levels=True)
    free = fit.params[1:5]
    assert ((free["estimate"] - [2, 0.6, 0.3, 0.7]).abs() < 3 * free["std_error"]).all()
    assert free["std_error"].max() < 0.05
    assert fit.index.to_numpy() == pytest.approx(state[60:], rel=0.02)


def test_a_drifting_effect_is_followed():
    frame = kalman_sample(3, 250, delta=1, drift=0.12)
    path = fit_kalman(frame, CAUSES, Y, controls={"y1": "z"}, drifting=True).effects()["y1~z"]
    assert path["estimate"].corr(frame["effect"]) > 0.9
    assert frame["effect"].between(path["lower"], path["upper"]).mean() > 0.75


@pytest.mark.parametrize("world", [{}, {"psi": 0.02, "noise": (1, 1.5)}, {"noise": (0.15, 1.5)}])
def test_bands_cover_the_truth_even_where_a_variance_is_near_zero(world):
    covered = []
    for seed in range(20):
        frame = kalman_sample(seed, **world)
        band = fit_kalman(frame, CAUSES, Y).state("smoothed", resampling=Resampling(draws=300))
        covered.append(frame["truth"].between(band["lower"], band["upper"]).mean())
    assert 0.8 < np.mean(covered) < 0.98


def test_units_sign_and_order_change_only_what_they_must():
    frame = kalman_sample(4, phi=0.4, delta=1, drift=0.1)
    options = {"lagged": "y2", "controls": {"y1": "z"}, "drifting": True}
    scaled = frame.assign(x1=frame["x1"] * 1e12, z=frame["z"] * 1e-7, y1=frame["y1"] * 1e9, y2=frame["y2"] / 1e3)
    plain, other = fit_kalman(frame, CAUSES, Y, **options), fit_kalman(scaled, CAUSES, Y, **options)
    pd.testing.assert_frame_equal(plain.state("smoothed") * 1e9, other.state("smoothed"), atol=1e4)
    pd.testing.assert_frame_equal(*(fit.params[["z", "standardized"]] for fit in (plain, other)), atol=1e-4)
    turned = fit_kalman(frame, CAUSES[::-1], Y[::-1], "y2", -1, **options)
    loading = plain.params.loc["shadow=~y2", "estimate"]
    assert turned.stats["logl"] == pytest.approx(plain.stats["logl"], abs=1e-7)
    pd.testing.assert_series_equal(turned.index, -loading * plain.index, atol=1e-4)


def test_a_forecast_follows_the_state_equation():
    frame = kalman_sample(5)
    fit = fit_kalman(frame, CAUSES, Y)
    *gamma, rho = fit.params["estimate"][2:5]
    future = pd.DataFrame({"x1": [1.0, 2, 3], "x2": 0.5}, index=[100, 101, 102])
    made, state = fit.forecast(future), fit.index.iloc[-1]
    for period, causes in future.iterrows():
        state = rho * state + causes @ gamma
        assert made.loc[period, "estimate"] == pytest.approx(state)
    widths = pd.concat([fit.state("smoothed")[-1:], made]) @ pd.Series({"estimate": 0, "lower": -1, "upper": 1})
    assert widths.is_monotonic_increasing
    assert fit.over(frame[:60]).path("filtered").to_numpy() == pytest.approx(fit.path("filtered")[:60].to_numpy())


def test_residual_tests_fire_only_on_a_fault():
    sound = fit_kalman(kalman_sample(6, 300), CAUSES, Y)
    assert sound.verdict.startswith("No test rejects")
    assert sound.residuals.std().tolist() == pytest.approx([1, 1], abs=0.02)
    frame = kalman_sample(6, 300, phi=0.8)
    frame.loc[200:, "y1"] += 3 * np.random.default_rng(0).normal(size=100)
    p_values = fit_kalman(frame, CAUSES, Y).residual_tests["p_value"]
    assert max(p_values["y1", "Variance ratio"], p_values["y1", "Jarque-Bera"]) < 0.01
    assert p_values.xs("Ljung-Box", level="test").min() < 0.01


def test_bounds_are_put_in_words():
    walk = fit_kalman(kalman_sample(7, 200, rho=1.0), CAUSES, Y, levels=True)
    assert "its bound (rho = 0.99" in topics(walk)["rho_at_bound"]
    exact = fit_kalman(kalman_sample(1, noise=(0, 1.5)), CAUSES, Y)
    assert "error variance of “y1” is at its bound of zero" in topics(exact)["variance_at_bound"]
    frame = kalman_sample(8)
    assert "Normalise on “y" in topics(fit_kalman(frame, CAUSES, ["z", *Y]))["weak_normalisation"]


def test_a_model_that_is_not_identified_says_so_and_has_no_band():
    fit = fit_kalman(kalman_sample(9), CAUSES, Y, controls=dict.fromkeys(Y, "x1"), persistent=False)
    assert "“Effect of x1”" in topics(fit)["not_identified"]
    assert fit.params["std_error"][1:].isna().all()
    assert fit.state("smoothed")["lower"].isna().all()


def test_a_search_that_is_cut_short_says_so(monkeypatch):
    monkeypatch.setattr(search, "MOST_EVALUATIONS", 1)
    monkeypatch.setattr(search, "MOST_SCORING_STEPS", 1)
    fit = fit_kalman(US, *US_ROLES)
    assert not fit.converged
    assert "did not converge" in topics(fit)["not_converged"]


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        ({"x1": np.r_[np.nan, np.ones(99)]}, {}, "“x1” has no value in row 0"),
        ({"y2": np.r_[1, 2, np.full(98, np.nan)]}, {}, "“y2” has 2 values"),
        ({"z": 1.0}, {"controls": {"y1": "z"}}, "“z” is constant"),
        ({"y2": lambda frame: 2 * frame["y1"]}, {}, "“y1” and “y2” are collinear"),
        ({}, {"controls": {"y1": "y2"}}, "both a control and an indicator"),
        ({}, {"lagged": ["x1"]}, "“x1” is not an indicator"),
        ({}, {"controls": {"y1": "w"}}, "no column “w”"),
    ],
)
def test_refusals_name_the_series(change, options, message):
    with pytest.raises(InputError, match=message):
        fit_kalman(kalman_sample(1).assign(**change), CAUSES, Y, **options)
