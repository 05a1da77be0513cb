"""The sampler against known posteriors, and the estimation against Dynare's mode and against quadrature."""

import json
import pickle
from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import lfilter

from shadowecon_core import InputError
from shadowecon_core.dsge import UNDERGROUND_PRESETS, estimate_underground, sampling, solve_underground
from shadowecon_core.dsge.sampling import Prior
from shadowecon_core.dsge.underground.parameters import SHOCKS
from shadowecon_core.dsge.underground.problem import share_path
from tests.dsge import dynare

PRIORS = [Prior("beta", 0.7, 0.15), Prior("gamma", 2.0, 1.0), Prior("inverse_gamma", 0.01, 0.01)]
HISTORY = solve_underground(UNDERGROUND_PRESETS["wide"]).simulate(60, seed=4)
ONLY_INCOME_TAX = {f"sd_{name}": 0.0 for name in SHOCKS.values() if name != "tau_h"}


def quietly(done):
    assert 0 <= done <= 1


@pytest.mark.parametrize("prior", PRIORS, ids=lambda prior: prior.family)
def test_a_prior_has_its_mean_and_spread_and_scipys_density(prior):
    assert (prior.distribution.mean(), prior.distribution.std()) == pytest.approx((prior.mean, prior.sd))
    assert prior.log_density(0.4) == pytest.approx(prior.distribution.logpdf(0.4))


def test_the_chains_draw_from_a_conjugate_posterior():
    """Three successes in ten, and a count of 5. The third parameter keeps its prior."""
    from scipy import stats

    target = sampling.Target(PRIORS, lambda v: 3 * np.log(v[0]) + 7 * np.log1p(-v[0]) + 5 * np.log(v[1]) - v[1])
    (a, b), random = PRIORS[0].shapes, np.random.default_rng(0)
    exact = [stats.beta(a + 3, b + 7), stats.gamma(9, scale=1 / 3), PRIORS[2].distribution]
    peaks = sampling.find_peaks(target, 2, random, quietly)
    assert target.parameters(peaks[0].x) == pytest.approx([(a + 2) / (a + b + 8), 8 / 3, 0.005], rel=1e-3)
    chains = sampling.Chains(target, peaks, random)
    chains.adapt(chains.advance(200, quietly))
    draws = target.parameters(chains.advance(3000, quietly)).reshape(-1, 3)
    for column, distribution in zip(draws.T, exact, strict=True):
        assert stats.kstest(column, distribution.cdf).statistic < 0.03  # 1.6 / sqrt(3,000 effective draws)


def test_effective_size_and_r_hat_on_autoregressions():
    chains = lfilter([1], [1, -0.8], np.random.default_rng(0).standard_normal((4, 10_000)))
    assert sampling.effective_size(chains) == pytest.approx(40_000 * 0.2 / 1.8, rel=0.12)
    assert sampling.r_hat(chains) < 1.005
    assert sampling.r_hat(chains + np.array([[2], [0], [0], [0]])) > 1.1
    assert sampling.r_hat(chains * np.array([[4], [1], [1], [1]])) > 1.1
    assert sampling.r_hat(np.ones((4, 100))) == np.inf


@pytest.mark.parametrize("case", ["oil", pytest.param("gaps", marks=pytest.mark.long)])
def test_the_mode_is_as_high_as_dynares(case):
    (peak,) = sampling.find_peaks(dynare.cases()[case].target(), 1, np.random.default_rng(0), quietly)
    # Both stop within about 1e-4 of the top.
    assert peak.height == pytest.approx(json.loads(dynare.ANSWERS.read_text())[case]["mode"], abs=1e-3)


@pytest.fixture(scope="module")
def posterior():
    return estimate_underground(
        HISTORY[["tau_h"]], ratio=0.1, parameters=ONLY_INCOME_TAX, also=["B1"], steps=300, progress=quietly
    )


def test_the_posterior_of_an_observed_shock_is_that_of_an_autoregression_by_quadrature(posterior):
    y, priors = HISTORY["tau_h"].to_numpy() / 100, posterior.problem.priors
    rho, sd = np.meshgrid(np.linspace(0.01, 0.99, 200), np.linspace(0.0004, 0.003, 200))
    squares = (1 - rho**2) * y[0] ** 2 + ((y[1:] - rho[..., None] * y[:-1]) ** 2).sum(axis=-1)
    density = np.log1p(-(rho**2)) / 2 - len(y) * np.log(sd) - squares / (2 * sd**2)
    density += priors["rho_tau_h"].distribution.logpdf(rho) + priors["sd_tau_h"].distribution.logpdf(sd)
    weights, summary = np.exp(density - density.max()), posterior.summary()
    for name, grid in (("rho_tau_h", rho), ("sd_tau_h", sd)):
        mean = np.average(grid, weights=weights)
        spread = np.sqrt(np.average((grid - mean) ** 2, weights=weights))
        assert summary.at[name, "mean"] == pytest.approx(mean, abs=0.25 * spread)  # four errors of 250 draws
        assert summary.at[name, "upper"] - summary.at[name, "lower"] == pytest.approx(3.29 * spread, rel=0.2)
    # A tax rate says nothing about the cost of hidden work.
    assert summary.at["sd_tau_h", "determined"] and not summary.at["B1", "determined"]


def test_every_draw_keeps_the_level_and_the_responses_have_bands(posterior):
    for draw in posterior.draws.iloc[::100].to_dict("records"):
        assert posterior.problem.solve(draw).steady_state["ratio"] == pytest.approx(0.1)
    lower, median, upper = posterior.irf("e_tau_h", 2, size=1)
    assert median.at[1, "tau_h"] == pytest.approx(posterior.draws["rho_tau_h"].median())
    assert lower.at[0, "yu"] < median.at[0, "yu"] < upper.at[0, "yu"]
    assert np.sum(posterior.path.contributions, axis=0) == pytest.approx(np.array(posterior.path.share) - 10)
    assert pickle.loads(pickle.dumps(posterior)) == posterior


def test_the_band_at_given_parameters_is_the_smoothers():
    problem = dynare.cases()["gaps"]
    path = share_path(problem)
    ratio = json.loads(dynare.ANSWERS.read_text())["gaps"]["smoothed"]["ratio"]
    assert path.share == pytest.approx(8 * np.exp(np.array(ratio) / 100))
    widths = np.log(np.divide(path.upper, path.lower))
    assert widths.argmax() == 40  # the quarter with no data
    assert np.multiply(path.upper, path.lower) == pytest.approx(np.square(path.share))


def test_a_draw_without_a_solution_has_no_density():
    problem = replace(dynare.cases()["gaps"], also=("phi", "xi", "B1"))
    values = {name: prior.mean for name, prior in problem.priors.items()} | {"B1": 1e-9, "phi": 30.0}
    target = problem.target()
    assert target.log_posterior(target.unbounded(np.array([*values.values()]))) == -np.inf


@pytest.mark.parametrize(
    ("frame", "options", "topic"),
    [
        (HISTORY[["ym"]][:39], {}, "too_short"),
        (HISTORY[["ym"]].add(np.arange(60), axis=0), {}, "trending"),
        (HISTORY[["ym"]] + 900, {}, "trending"),
        (HISTORY[["c"]].add(np.tile([3, -1, 0, -2], 15), axis=0), {}, "seasonal"),
        (HISTORY[["c"]].add(np.tile([3, -1, 0, -2], 15), axis=0).diff(), {"changes": ["c"]}, "seasonal"),
        (HISTORY[["ym", "c"]], {"parameters": ONLY_INCOME_TAX}, "too_few_shocks"),
        (HISTORY[["ym", "yu", "ratio"]], {}, "not_independent"),
        (HISTORY[["tau_h"]], {"parameters": ONLY_INCOME_TAX, "also": ["phi", "xi", "B1"], "steps": 20}, "not_mixed"),
        (HISTORY[["ym"]], {"also": ["beta"]}, "refused"),
    ],
)
def test_refusals(frame, options, topic):
    with pytest.raises(InputError) as refusal:
        estimate_underground(frame, ratio=0.1, **options)
    assert refusal.value.topic == topic
