"""Objections 6, 7 and 9, and a panel's tenth, to what the index is made of."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from shadowecon_core import limits
from shadowecon_core.analysis import Result
from shadowecon_core.analysis.result import calibrated_result
from shadowecon_core.calibration.targets import period_weights, straight_line
from shadowecon_core.coefficients import LATENT, SIGNIFICANCE, Z_95, in_words
from shadowecon_core.messages import InputError, required
from shadowecon_core.models.mimic import MimicFit, fit_stack
from shadowecon_core.periods import Array
from shadowecon_core.robustness.checks.variants import (
    CURRENT,
    Bars,
    Chart,
    Finding,
    Histogram,
    Lines,
    Reruns,
    most_telling,
    objection,
    verdict,
)
from shadowecon_core.series.variables import Form, Variable
from shadowecon_core.text import listing, p_value, shortened, with_formats

_MOST_SHARE = 80
_MOST_CORRELATION = 0.95


@objection(
    "Does one cause dominate?",
    threshold=f"A concern if one cause makes more than {_MOST_SHARE}% of the index's variance, or is correlated with "
    f"the index beyond {_MOST_CORRELATION}. A true cause does move the path when it is left out, so that is no "
    "concern.",
    method="A cause's share is the covariance of its contribution with the index, over the index's variance. The "
    "shares sum to 100%; a cause that works against the others has a negative one. Each cause is also correlated with "
    "the index, and left out of a refit.",
)
def dominance(reruns: Reruns) -> Finding:
    """One cause makes the whole index."""
    analysis, causes = reruns.analysis, list(reruns.analysis.model.causes)
    shares = _variance_shares(reruns.result)
    correlations = reruns.result.design.frame[causes].corrwith(reruns.result.index)
    without = {f"Without {name}": analysis.with_model(causes=[c for c in causes if c != name]) for name in causes}
    variants = reruns.vary(without if len(causes) > 1 else {}, "the set of causes")
    largest, closest = shares[causes].idxmax(), correlations.abs().idxmax()
    concern, value, figure = True, shares[largest], f"{shares[largest]:.0f}%"
    if shares[largest] > _MOST_SHARE:
        only = ", the only cause," if len(causes) == 1 else ""
        sentence = f"{shortened(largest)}{only} makes {figure} of the index's variance."
    elif abs(correlations[closest]) > _MOST_CORRELATION:
        value, figure = correlations[closest], f"r = {correlations[closest]:.2f}"
        sentence = f"The index is little more than {shortened(closest)}: their correlation is {value:.2f}."
    else:
        concern = False
        sentence = f"The largest cause, {shortened(largest)}, makes {figure} of the index's variance."
    charts: list[Chart] = [Bars("Shares of the index's variance", "% of the variance", shares, _MOST_SHARE)]
    charts += [reruns.lines("Leaving out each cause", variants)] if variants else []
    table = pd.DataFrame({"%": shares, "Correlation": correlations}, index=shares.index).rename_axis("Part")
    table = with_formats(table, {"%": ".1f", "Correlation": ".3f"})
    return Finding(
        verdict=verdict(concern),
        figure=figure,
        value=float(value),
        sentence=sentence,
        variants=tuple(variants),
        charts=tuple(charts),
        tables={"Share of the index's variance, and correlation with it": table, **reruns.tables(variants)},
    )


def _variance_shares(result: Result) -> pd.Series:
    centred = result.index - result.index.mean()
    return 100 * (centred @ result.estimate.contributions) / (centred @ centred)


_PLACEBOS = 199
_SEED = 7


@objection(
    "Only common trends?",
    threshold=f"A concern if more than {SIGNIFICANCE:.0%} of the placebos do as well as the real causes. A true path "
    "can follow a trend or a straight line, so how closely this one does is only reported.",
    method="The path is regressed on time and on the logarithms of official GDP and its price index, where the "
    "analysis has them; the figure is the adjusted R². With no benchmark the index takes the path's place. The static "
    f"model is then refitted on {_PLACEBOS} sets of placebo causes, which keep the real causes' trends, "
    "autocorrelations and correlations with each other but are shifted at random against the indicators.",
)
def trends(reruns: Reruns) -> Finding:
    """The estimate only tracks trends common to the whole economy."""
    result, path = reruns.result, reruns.result.path
    regressors = _common_movements(result)
    fitted, share = _regression(path, regressors)
    paths = {CURRENT: path, f"Fitted to {listing(regressors)}": fitted}
    figures = {f"Explained by {listing(regressors)}, %": share}
    if result.share is not None:
        paths["Straight line through the benchmarks"] = line = _straight_line(result)
        figures["Largest distance from the straight line, points of GDP"] = (path - line).abs().max()
    actual, placebos = _placebo_test(result)
    chance = (1 + (placebos >= actual).sum()) / (1 + len(placebos)) if np.isfinite(actual) else np.nan
    figures |= {"Indicators' variance explained by the causes, %": actual, "p of the placebo test": chance}

    subject = "index" if result.share is None else "path"
    trending = f"{share:.0f}% of the {subject} is explained by {listing(regressors)}."
    concern, value, figure = chance > SIGNIFICANCE, share, f"{share:.0f}%"
    if concern:
        value, figure = chance, p_value(chance)
        sentence = f"Placebo causes with the same trends and persistence often fit as well as the real ones. {trending}"
    else:
        sentence = f"The causes beat placebos. {trending}" if np.isfinite(chance) else trending
    charts: list[Chart] = [
        Lines("What trends alone give", "Index" if result.share is None else reruns.threshold.axis, paths)
    ]
    if np.isfinite(chance):
        charts.append(
            Histogram("The causes among placebos", "% of the indicators' variance explained", placebos, actual)
        )
    return Finding(
        verdict=verdict(concern),
        figure=figure,
        value=float(value),
        sentence=sentence,
        charts=tuple(charts),
        tables={"Figures": pd.Series(figures, name="Value").rename_axis("Measure").to_frame()},
    )


def _common_movements(result: Result) -> dict[str, Array]:
    """Over the periods of the path and in logarithms; for an index of changes, as growth rates."""
    design, gdp = result.design, result.analysis.gdp
    span = design.rows if result.share is None else design.sample
    form: Form = "log" if span == design.sample else "annual_growth" if design.horizon > 1 else "growth"
    deflators = [gdp.deflator if gdp else None, *(variable.deflator for variable in design.variables.values())]
    variables = [Variable("GDP", (gdp.series,), form, gdp.deflator)] if gdp else []
    variables += [Variable("prices", (name,), form) for name in deflators if name][:1]
    columns = {"a trend": np.arange(len(span), dtype=float)}
    for variable in variables:
        with suppress(InputError):  # it may not reach back far enough; the sentence names those that are used
            columns[variable.name] = variable.values(result.analysis.workspace, span)
    return columns


def _regression(path: pd.Series, regressors: dict[str, Array]) -> tuple[pd.Series, float]:
    """The fitted path, and the adjusted R² in percent."""
    matrix = np.column_stack([np.ones(len(path)), *regressors.values()])
    fitted = pd.Series(matrix @ np.linalg.lstsq(matrix, path.to_numpy())[0], index=path.index)
    if np.allclose(path, fitted, rtol=1e-12, atol=0):  # a flat path has no variance to divide by
        return fitted, 100.0
    return fitted, max(100 * (1 - (path - fitted).var(ddof=matrix.shape[1]) / path.var()), 0.0)


def _straight_line(result: Result) -> pd.Series:
    design, benchmarks = result.design, result.analysis.calibration.benchmarks
    weights = np.column_stack([period_weights(design, benchmark) for benchmark in benchmarks])
    return pd.Series(straight_line(weights, np.array([b.value for b in benchmarks])), index=design.sample.index)


def _placebo_test(result: Result) -> tuple[float, Array]:
    """What the real causes explain, and what each placebo that could be fitted does."""
    model, design = result.analysis.model, result.design
    causes, indicators = design.matrix(model.causes), design.matrix(model.indicators)
    complete = np.isfinite(indicators).all(axis=1)
    if complete.sum() <= len(model.variables):
        return np.nan, np.empty(0)

    dummies = [design.variables[name].dummy is not None for name in model.causes]

    def share_of(stack: Array) -> Array:
        stack[:, :, dummies] = causes[:, dummies]  # the calendar is no cause to be imitated
        return explained(stack[:, complete], indicators[complete], nonnegative=model.nonnegative)

    random, batches = np.random.default_rng(_SEED), limits.batches(_PLACEBOS, 40 * len(causes) * len(model.variables))
    counts = [len(range(_PLACEBOS)[batch]) for batch in batches]
    shares = np.concatenate([share_of(placebo_causes(causes, count, random)) for count in counts])
    return float(share_of(causes[None])[0]), shares[np.isfinite(shares)]


def placebo_causes(causes: Array, count: int, seed: int | np.random.Generator) -> Array:
    """(count, rows, causes), with the real causes' trends and their auto- and cross-covariances about them.

    Each frequency of the detrended causes is shifted by a random phase, the same for all of them, which leaves
    their periodogram as it is.
    """
    time = np.vander(np.linspace(-1, 1, len(causes)), 2)
    trend = time @ np.linalg.lstsq(time, causes)[0]
    spectrum = np.fft.rfft(causes - trend, axis=0)
    turns = np.random.default_rng(seed).random((count, len(spectrum), 1))
    if len(causes) % 2 == 0:
        turns[:, -1] = turns[:, -1].round() / 2  # the highest frequency is real: it can only change its sign
    return trend + np.fft.irfft(spectrum * np.exp(2j * np.pi * turns), len(causes), axis=1)


def explained(causes: Array, indicators: Array, *, nonnegative: bool) -> Array:
    """For each set of causes, the mean percentage of the indicators' variances that its index explains."""
    fits = fit_stack(causes, np.broadcast_to(indicators, (len(causes), *indicators.shape)), nonnegative=nonnegative)
    index_variance = (causes @ fits.gamma[:, :, None]).var(axis=1)
    return 100 * (fits.loadings**2 * index_variance / indicators.var(axis=0)).mean(axis=1)


@objection(
    "Do the indicators agree?",
    threshold=f"A concern if the chi-square test rejects one common factor, with p below {SIGNIFICANCE}, or if a "
    f"loading's |z| is below {Z_95:.2f}.",
    method="If the indicators measure one thing, the causes move them all in fixed proportions: their regression "
    "coefficients have rank one. The static model's chi-square, with Bartlett's correction, tests this. Each loading "
    "is tested with the factor's variance fixed, so that the normalising one has a z too, and its square, "
    "standardised, is the share of the indicator that the factor explains; a negative variance can take it beyond "
    "100%. Under error correction these are the long run's tests, which trending data flatter. Under Kalman they leave "
    "out persistence, lags and controls.",
)
def indicators(reruns: Reruns) -> Finding:
    """The indicators do not measure one thing."""
    fit = reruns.result.estimate.static
    loadings, chance = _loadings(fit), fit.misfit.p_value
    strength = loadings["z"].abs()
    weakest = strength.fillna(0).idxmin()
    concern, value, figure = True, strength[weakest], f"|z| = {strength[weakest]:.2f}"
    if chance is not None and fit.misfit.rejects:
        value, figure = chance, p_value(chance)
        sentence = "The chi-square test rejects the idea that one factor lies behind the indicators."
    elif np.isnan(value):
        figure, sentence = "No z", "These data do not identify a common factor, so no loading can be tested."
    elif value < Z_95:
        share = loadings.loc[weakest, "%"]
        explains = f", which explains {share:.0f}% of it" if np.isfinite(share) else ""
        sentence = f"{shortened(weakest)} is not significantly tied to the factor{explains}."
    elif chance is None:
        concern = False
        sentence = "Every loading is significant. With one cause and two indicators there is no chi-square test."
    else:
        concern, value, figure = False, chance, p_value(chance)
        sentence = "The chi-square test does not reject one common factor, and every loading is significant."
    test = pd.DataFrame([{"Chi-square": fit.stats["chisq"], "Degrees of freedom": fit.stats["df"], "p": chance}])
    test = with_formats(test, {"p": ".3f"})
    return Finding(
        verdict=verdict(concern),
        figure=figure,
        value=float(value),
        sentence=sentence,
        charts=(
            Bars("How firmly each indicator is tied to the factor", "|z| of the loading", strength, Z_95),
            Bars("How much of each indicator the factor explains", "% of its variance", loadings["%"]),
        ),
        tables={"Loadings, and the share explained": loadings, "Test of one common factor": test},
    )


def _loadings(fit: MimicFit) -> pd.DataFrame:
    rows = fit.params.loc[[f"{LATENT}=~{name}" for name in fit.indicators]].set_axis(list(fit.indicators))
    columns = {"Loading": rows["estimate"], "z": pd.Series(fit.loading_z), "%": 100 * rows["standardized"] ** 2}
    return with_formats(pd.DataFrame(columns).rename_axis("Indicator"), {"z": ".2f", "%": ".1f"})


_MOST_UNITS_TRIED = 12


@objection(
    "Does one country or region decide it?",
    threshold="A concern if leaving out one of them moves the path by more than {limit}, or leaves no path.",
    method="The pooled model is fitted again without each country or region in turn, and its coefficients are applied "
    f"to the one in view. The {_MOST_UNITS_TRIED} refits that change the index most are calibrated as before.",
)
def one_unit(reruns: Reruns) -> Finding:
    """A pooled fit may rest on one unusual unit."""
    result = reruns.result
    units, refits = required(result.estimate.without_each_unit())

    def without(position: int) -> Result:
        if np.isnan(index := refits.index[position]).any():
            raise InputError("The fit to the others does not converge.")
        return calibrated_result(result.analysis, result.design, replace(result.estimate, index=index))

    # Most rules are blind to the index's scale, so its shape counts too.
    both = np.vstack([result.estimate.index, refits.index])
    changes = [np.abs(one[1:] - one[0]).max(axis=1) for one in (both, both / both.std(axis=1, keepdims=True))]
    ranks = np.maximum(*(np.nan_to_num(change, nan=np.inf).argsort().argsort() for change in changes))
    variants = [
        reruns.variant(f"Without {units[position]}", partial(without, position), "the units in the panel")
        for position in np.argsort(-ranks, kind="stable")[:_MOST_UNITS_TRIED]
    ]
    threshold = reruns.threshold
    worst = most_telling(variants, threshold.limit)
    concern = worst.exceeds(threshold.limit)
    steady = f"Leaving out any one of {len(units):,} moves the path by {threshold.amount(worst.move)} at most."
    effects = pd.DataFrame(next(iter(refits.estimates.values())), [*units], [*map(in_words, result.fit.params.index)])
    tables = {"Coefficients without each": effects.iloc[:, : len(result.estimate.effects)].rename_axis("Left out")}
    sentence = f"{threshold.moves(worst)}." if concern else steady
    return reruns.finding(concern, sentence, worst, variants, "The path without each", **tables)
