import json
from functools import partial

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from shadowecon_core import InputError, Resampling, fit_mimic, fit_stack
from shadowecon_core.models.mimic import inference, newton, stack
from tests.models.simulated import likelihoods, sample
from tests.support import REFERENCE, rscript

GROWTH = pd.read_csv(REFERENCE / "us_growth.csv", index_col="period")
CAUSES = ["direct", "indirect", "social", "unemployment"]
CASES = json.loads((REFERENCE / "mimic_lavaan.json").read_text())
OPTIONS = ("causes", "indicators", "normalize", "sign", "likelihood", "nonnegative")
seeds = st.integers(0, 10_000)


def topics(fit):
    return {note.topic: note for note in fit.notes}


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_agrees_with_lavaan(case):
    fit = fit_mimic(GROWTH, **{option: case[option] for option in OPTIONS})
    expected = pd.DataFrame(case["params"]).T
    assert list(fit.params.index) == list(expected.index)
    # lavaan's optimiser stops within about 1e-6: its own answers for the two signs differ by that much.
    assert_allclose(fit.params[expected.columns], expected.astype(float), atol=2e-6, rtol=0)
    assert fit.stats == pytest.approx(case["stats"], abs=1e-6)


@pytest.mark.parametrize(
    ("seeds", "nonnegative"),
    [(range(40), False), pytest.param(range(40, 200), False, marks=pytest.mark.long), (range(200, 260), True)],
)
def test_never_ends_below_live_lavaan(tmp_path, seeds, nonnegative):
    table = likelihoods(seeds, tmp_path, partial(rscript, package="lavaan"), nonnegative=nonnegative)
    assert table["ours"].notna().all()
    assert table["lavaan"].notna().mean() > 0.7
    assert not (table["ours"] < table["lavaan"] - 1e-7).any()  # rounding in a sum of up to 1,200 terms


@given(seeds)
def test_likelihood_is_the_normal_density_at_the_estimates(seed):
    from scipy.stats import multivariate_normal

    frame, causes, indicators = sample(seed)
    fit = fit_mimic(frame, causes, indicators, nonnegative=seed % 2 == 0)
    loadings, gamma, theta, psi = inference.split(fit.params["estimate"].to_numpy(), len(indicators))
    centred = frame - frame.mean()
    residuals = centred[indicators] - np.outer(centred[causes] @ gamma, loadings)
    density = multivariate_normal(cov=psi * np.outer(loadings, loadings) + np.diag(theta))
    assert fit.stats["logl"] == pytest.approx(density.logpdf(residuals).sum(), abs=1e-6)
    assert not fit.nonnegative or min(psi, *theta) >= 0


@given(seeds, st.lists(st.floats(-6, 15), min_size=11, max_size=11))
def test_units_rescale_the_estimates_and_nothing_else(seed, exponents):
    frame, causes, indicators = sample(seed)
    units = pd.Series(10.0 ** np.array(exponents[: frame.shape[1]]), index=frame.columns)
    plain, scaled = fit_mimic(frame, causes, indicators), fit_mimic(frame * units, causes, indicators)
    y, x = units[indicators].to_numpy(), units[causes].to_numpy()
    factors = np.concatenate([y / y[0], y[0] / x, y**2, [y[0] ** 2]])
    for column in ("estimate", "std_error"):
        assert_allclose(scaled.params[column] / factors, plain.params[column], rtol=1e-6)
    assert_allclose(scaled.params[["z", "standardized"]], plain.params[["z", "standardized"]], rtol=1e-6)
    assert_allclose(scaled.scores / y[0], plain.scores, rtol=1e-6, atol=1e-8)
    assert scaled.stats["logl"] == pytest.approx(plain.stats["logl"] - len(frame) * np.log(y).sum(), abs=1e-6)
    for key in set(plain.stats) - {"logl", "aic", "bic", "rmr"}:
        assert scaled.stats[key] == pytest.approx(plain.stats[key], abs=1e-7)


@given(seeds, st.randoms())
def test_order_of_columns_changes_nothing(seed, random):
    frame, causes, indicators = sample(seed)
    plain = fit_mimic(frame, causes, indicators)
    shuffled = [random.sample(names, len(names)) for names in (list(frame), causes, indicators)]
    other = fit_mimic(frame[shuffled[0]], *shuffled[1:], normalize="y1")
    assert_allclose(other.params.loc[plain.params.index], plain.params, rtol=1e-6, atol=1e-9)
    assert other.stats == pytest.approx(plain.stats, abs=1e-7)


@given(seeds, st.sampled_from([1, -1]))
def test_sign_and_normalisation_only_rescale_eta(seed, sign):
    frame, causes, indicators = sample(seed)
    plain = fit_mimic(frame, causes, indicators)
    other = fit_mimic(frame, causes, indicators, normalize=indicators[-1], sign=sign)
    unit = plain.params.loc[f"shadow=~{indicators[-1]}", "estimate"] * sign
    p, q = len(indicators), len(causes)
    factors = np.repeat([1 / unit, unit, 1, unit**2], [p, q, p, 1])
    assert_allclose(other.params["estimate"], plain.params["estimate"] * factors, rtol=1e-9)
    signs = np.repeat([np.sign(unit), 1], [p + q, p + 1])
    assert_allclose(other.params["standardized"], plain.params["standardized"] * signs, rtol=1e-9)
    assert_allclose(other.index, plain.index * unit, rtol=1e-9)
    assert_allclose(np.abs([*other.loading_z.values()]), np.abs([*plain.loading_z.values()]), rtol=1e-5)
    assert other.stats == pytest.approx(plain.stats, abs=1e-8)


def test_index_is_not_centred():
    fit = fit_mimic(GROWTH, CAUSES, ["gdp", "m1"])
    gamma = fit.params.loc[[f"shadow~{cause}" for cause in CAUSES], "estimate"].to_numpy()
    assert_allclose(fit.index, GROWTH[CAUSES] @ gamma)
    assert_allclose(fit.contributions.sum(axis=1), fit.index)
    assert list(fit.index.index) == list(GROWTH.index)


def test_factor_scores_are_lavaans():
    script = (
        f"suppressMessages(library(lavaan)); data <- read.csv('{REFERENCE / 'us_growth.csv'}');"
        f"fit <- sem('shadow =~ gdp + m1 + currency + hours; shadow ~ {' + '.join(CAUSES)}', data);"
        "cat(format(lavPredict(fit)[, 'shadow'], digits = 12))"
    )
    theirs = np.array(rscript("-e", script, package="lavaan").split(), dtype=float)
    fit = fit_mimic(GROWTH, CAUSES, ["gdp", "m1", "currency", "hours"])
    assert_allclose(fit.scores - fit.scores.mean(), theirs - theirs.mean(), atol=1e-5)  # lavaan's optimiser
    assert fit.scores.mean() == pytest.approx(fit.index.mean())


@pytest.mark.parametrize("nonnegative", [False, True])
@pytest.mark.parametrize("indicators", [["gdp", "m1"], ["gdp", "m1", "currency", "hours"]])
def test_a_stack_is_its_samples_fitted_one_by_one(indicators, nonnegative):
    rows = Resampling(draws=25).rows(len(GROWTH))
    x, y = GROWTH[CAUSES].to_numpy()[rows], GROWTH[indicators].to_numpy()[rows]
    x[3, :, 0], x[4, :, 1], y[5, 0, 0] = 0.1, x[4, :, 0] * 2, np.nan
    fits = fit_stack(x, y, normalize=1, sign=-1, nonnegative=nonnegative)
    assert list(np.flatnonzero(~fits.converged)) == [3, 4, 5]
    assert np.isnan(fits.params[3:6]).all()
    for draw in np.flatnonzero(fits.converged):
        one = fit_mimic(GROWTH.iloc[rows[draw]].reset_index(), CAUSES, indicators, "m1", -1, nonnegative=nonnegative)
        assert_allclose(fits.params[draw], one.params["estimate"], rtol=1e-6, atol=1e-9)


def test_resampled_covariances_are_those_of_the_resampled_rows():
    data, rows = GROWTH.to_numpy() + 1e4, Resampling(draws=20).rows(len(GROWTH))
    assert_allclose(stack.resampled_covariances(data, rows), [np.cov(d.T, bias=True) for d in data[rows]], atol=1e-10)


@pytest.mark.parametrize("nonnegative", [False, True])
def test_derivatives_match_finite_differences(nonnegative):
    total = GROWTH[["gdp", "m1", "hours"]].corr().to_numpy()[None]
    problems, point = newton.Problems(total, total * 0.3, nonnegative), np.array([[0.9, -0.3, 0.6, 0.7, 0.9, 0.8]])

    def derivatives(at):
        return newton.derivatives(problems, newton.Values(problems, at))

    gradient, hessian = derivatives(point)
    for j, step in enumerate(np.eye(6) * 1e-6):
        rise = newton.Values(problems, point + step).objective - newton.Values(problems, point - step).objective
        assert_allclose(gradient[:, j], rise / 2e-6, atol=1e-8)
        assert_allclose(hessian[:, j], (derivatives(point + step)[0] - derivatives(point - step)[0]) / 2e-6, atol=1e-7)


@pytest.mark.parametrize("nonnegative", [False, True])
def test_the_search_ends_as_high_as_one_that_takes_short_steps_and_finishes_every_start(nonnegative, monkeypatch):
    rows = Resampling(draws=300).rows(len(GROWTH))[:, :30]  # so few rows often give several maxima
    x, y = GROWTH[CAUSES].to_numpy()[rows], GROWTH[["gdp", "m1", "currency", "hours"]].to_numpy()[rows]
    quick = fit_stack(x, y, nonnegative=nonnegative)
    monkeypatch.setattr(newton, "_LONGEST", (0.25,))
    monkeypatch.setattr(newton, "_SAME_BASIN", (0.0,))
    assert quick.converged.all()
    assert not (quick.discrepancy > fit_stack(x, y, nonnegative=nonnegative).discrepancy + 1e-8).any()


def test_the_papers_fit_statistics():
    assert round(inference.rmsea(12.24, 3, 47 - 1), 3) == 0.259  # Klarić
    assert (inference.degrees_of_freedom(2, 4), inference.degrees_of_freedom(2, 6)) == (3, 5)  # Buehn and Schneider
    assert round(inference.chisq_p_value(17.17, 5), 3) == 0.004


def test_warnings():
    on_m1, on_gdp = (fit_mimic(GROWTH, CAUSES, ["gdp", "m1"], name) for name in ("m1", "gdp"))
    assert "Normalise on “gdp”" in topics(on_m1)["weak_normalisation"].text
    assert set(topics(on_gdp)) == {"negative_variance"}
    assert "holds zero" in topics(on_gdp)["negative_variance"].text
    assert set(topics(fit_mimic(GROWTH, CAUSES, ["gdp", "m1"], nonnegative=True))) == {"variance_at_bound"}
    assert "few_observations" in topics(fit_mimic(GROWTH[:39], CAUSES, ["gdp", "m1"]))
    assert "few_observations" not in topics(fit_mimic(GROWTH[:40], CAUSES, ["gdp", "m1"]))
    assert "does not reject" in on_gdp.verdict
    assert "just identified" in fit_mimic(GROWTH, ["social"], ["gdp", "m1"]).verdict


def test_a_negative_variance_beyond_chance_is_called_misspecification():
    x, shared, first, second = np.random.default_rng(0).normal(size=(4, 500))
    frame = pd.DataFrame({"x": x, "a": x + shared + first, "b": x - shared + second})
    note = topics(fit_mimic(frame, ["x"], ["a", "b"]))["negative_variance"]
    assert note.level == "warning"
    assert "excludes zero" in note.text


def with_cell(value):
    frame = GROWTH.astype({"social": object})
    frame.loc["2003Q2", "social"] = value
    return frame


@pytest.mark.parametrize(
    ("frame", "options", "words"),
    [
        (GROWTH.assign(social=0.1), {}, "“social” is constant"),
        (
            GROWTH.assign(social=GROWTH.direct - 2 * GROWTH.indirect),
            {},
            "“direct”, “indirect” and “social” are collinear",
        ),
        (GROWTH.assign(m1=GROWTH.direct * 3), {}, "“m1” and “direct” are collinear"),
        (GROWTH, {"causes": ["gdp"]}, "“gdp” cannot be both"),
        (GROWTH, {"causes": ["social", "social"]}, "“social” is listed twice"),
        (GROWTH, {"causes": []}, "at least one cause"),
        (GROWTH, {"indicators": ["gdp"]}, "at least 2 indicators and has only “gdp”"),
        (GROWTH, {"causes": ["vat"]}, "no column “vat”"),
        (GROWTH, {"normalize": "hours"}, "“hours” is not an indicator"),
        (GROWTH, {"sign": 0}, "sign must be"),
        (GROWTH, {"likelihood": "t"}, "likelihood must be"),
        (GROWTH[:8], {}, "too few rows: 8 periods"),
        (GROWTH[:0], {}, "too few rows"),
        (with_cell(np.nan), {}, "“social” has no value in 2003Q2"),
        (with_cell(None).reset_index(), {}, "“social” has no value in 2003Q2"),
        (with_cell("n.a."), {}, "“social” holds “n.a.” in 2003Q2"),
        (with_cell(np.inf), {}, "“social” holds “inf” in 2003Q2"),
        (pd.concat([GROWTH, GROWTH.tail(1)]), {}, "2019Q4 is given twice"),
        (GROWTH.assign(social=GROWTH.social * 1e200), {}, "“social” has values of the order"),
    ],
)
def test_refusals_name_the_cause(frame, options, words):
    with pytest.raises(InputError, match=words):
        fit_mimic(frame, **{"causes": CAUSES, "indicators": ["gdp", "m1"], **options})


def test_a_fit_that_does_not_converge_is_refused(monkeypatch):
    monkeypatch.setattr(newton, "_MOST_STEPS", 1)
    with pytest.raises(InputError, match="did not converge: “gdp”, “m1” and “hours”"):
        fit_mimic(GROWTH, CAUSES, ["gdp", "m1", "hours"])


@pytest.mark.parametrize("options", [{"normalize": 2}, {"normalize": "gdp"}, {"sign": 2}, {"sign": 0}])
def test_a_stack_refuses_a_normalisation_that_it_cannot_make(options):
    with pytest.raises(InputError, match="position from 0 to 1"):
        fit_stack([GROWTH[CAUSES]], [GROWTH[["gdp", "m1"]]], **options)
