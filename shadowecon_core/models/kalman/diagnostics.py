"""What is doubtful about a Kalman fit, in words."""

from collections.abc import Iterator
from operator import methodcaller

import numpy as np
import pandas as pd

from shadowecon_core.coefficients import SIGNIFICANCE, Z_95, in_words
from shadowecon_core.messages import FIT_CHANGES, Note, Remedy
from shadowecon_core.models.kalman import search, units
from shadowecon_core.models.kalman.paths import StateEstimates
from shadowecon_core.models.kalman.problem import Problem
from shadowecon_core.models.model import Model
from shadowecon_core.series.screening import few_observations
from shadowecon_core.text import counted, listing, p_value, quoted

_NEAR_UNIT_ROOT = 0.97
_NEAR_ZERO = 0.25  # standard errors
_FROM_CAUSES = Remedy("Take the index from the causes", methodcaller("with_model", state="causes"))


def notes(states: StateEstimates) -> Iterator[Note]:
    yield from _about_search(states.problem, states.maximum)
    yield from _about_bounds(states.problem, states.maximum)
    yield from _about_data(states.problem)


def _simpler(model: Model) -> Remedy | None:
    change = methodcaller("with_model", lagged=(), controls=(), drifting=False)
    return Remedy("Drop the lags and controls", change) if model.lagged or model.controls_in_use else None


def _own_lags(model: Model) -> Remedy | None:
    change = methodcaller("with_model", lagged=model.indicators)
    return None if set(model.indicators) <= set(model.lagged) else Remedy("Add the lags", change)


def _about_search(problem: Problem, maximum: search.Maximum) -> Iterator[Note]:
    model = problem.model
    if not maximum.converged:
        yield Note(
            "not_converged",
            "The search did not converge within its limit of steps. The best point found is shown, without standard "
            "errors or a band: do not rely on it. Use fewer lags and controls, or variables in changes.",
            remedy=_simpler(model),
        )
    elif maximum.root is None:
        flat = quoted(in_words(units.labels(problem)[place]) for place in np.flatnonzero(maximum.flat))
        yield Note(
            "not_identified",
            f"These data do not identify the model: other values of {flat} fit as well. The path is one of many, and "
            "has no standard errors or band. Remove a control or a lag, or add an indicator.",
            remedy=_simpler(model),
        )
    else:
        position = model.indicators.index(model.normalising)
        if abs(maximum.point[position]) < Z_95 * (error := np.linalg.norm(maximum.root[position])):
            strongest = model.indicators[np.abs(maximum.point[problem.layout.loadings]).argmax()]
            yield Note(
                "weak_normalisation",
                f"The normalising indicator “{model.normalising}” is not significantly tied to the index (z = "
                f"{abs(maximum.point[position]) / error:.2f}), so the index's sign and scale are poorly set. "
                f"Normalise on “{strongest}”.",
                remedy=None
                if strongest == model.normalising
                else Remedy(f"Normalise on “{strongest}”", methodcaller("with_model", normalize=strongest)),
            )


def _about_bounds(problem: Problem, maximum: search.Maximum) -> Iterator[Note]:
    at, point, rho = problem.layout, maximum.point, problem.rho(maximum.point)
    if abs(rho) >= _NEAR_UNIT_ROOT:
        where = "held at its bound" if abs(rho) > search.LARGEST_RHO - 1e-9 else "near its bound"
        yield Note(
            "rho_at_bound",
            f"Persistence is {where} (rho = {rho:.3f}): shocks to the index hardly fade, so its mean, standard errors "
            "and band are unreliable. Use variables in changes, or give the indicators their own lags.",
            remedy=FIT_CHANGES if problem.levels else _own_lags(problem.model),
        )
    for name in np.array(problem.model.indicators)[point[at.theta] == 0]:
        yield Note(
            "variance_at_bound",
            f"The error variance of “{name}” is at its bound of zero. The smoothed index is then “{name}” itself, "
            "less any lag and controls, which says little about the shadow economy. Add an indicator, or take the "
            "index from the causes alone.",
            remedy=None if problem.model.state == "causes" else _FROM_CAUSES,
        )
    psi, error = point[at.psi][0], 0 if maximum.root is None else np.linalg.norm(maximum.root[at.psi])
    if psi <= _NEAR_ZERO * error:
        where, alone = ("near", "all but set") if psi else ("at", "alone set")
        text = f"The index's unexplained variance is {where} its bound of zero: the causes {alone} its path."
        yield Note("variance_at_bound", f"{text} The band allows for more, so it is lopsided.", "info")
    for term in (problem.terms[position] for position in problem.drifting[point[at.drift] == 0]):
        subject = f"The effect of “{term.name}” on “{problem.model.indicators[term.indicator]}”"
        yield Note("no_drift", f"{subject} is found constant: its steps' variance is at its bound of zero.", "info")


def _about_data(problem: Problem) -> Iterator[Note]:
    yield from few_observations(len(problem.values), problem.size - 1)
    missing = dict(zip(problem.model.indicators, np.isnan(problem.indicators).sum(axis=0).tolist(), strict=True))
    if gaps := [f"{counted(count, 'value')} of “{name}”" for name, count in missing.items() if count]:
        yield Note("filtered_through", f"Missing, and filtered through, not dropped: {listing(gaps)}.", "info")


_FAILINGS = {"Ljung-Box": "autocorrelated", "Jarque-Bera": "not normal", "Variance ratio": "of changing variance"}


def residual_tests(residuals: pd.DataFrame) -> pd.DataFrame:
    """For each column of standardised one-step errors: Ljung-Box, Jarque-Bera, and the last third's variance over
    the first's."""
    from statsmodels.stats.diagnostic import acorr_ljungbox
    from statsmodels.stats.stattools import jarque_bera
    from statsmodels.tsa.stattools import breakvar_heteroskedasticity_test

    rows = {}
    for name, column in residuals.items():
        errors = column.dropna().to_numpy()
        rows[name, "Ljung-Box"] = acorr_ljungbox(errors, lags=[int(np.clip(len(errors) // 5, 1, 8))]).to_numpy()[0]
        rows[name, "Jarque-Bera"] = jarque_bera(errors)[:2]
        rows[name, "Variance ratio"] = tuple(breakvar_heteroskedasticity_test(errors))[:2]
    index = pd.MultiIndex.from_tuples(rows, names=["indicator", "test"])
    return pd.DataFrame(list(rows.values()), index=index, columns=["statistic", "p_value"], dtype=float)


def _failed(tests: pd.DataFrame) -> pd.DataFrame:
    """At 5% for all the tests together (Bonferroni). At 5% each, one sound model in four would fail one."""
    return tests[tests["p_value"] < SIGNIFICANCE / len(tests)].reset_index()


def rejections(tests: pd.DataFrame, model: Model) -> Iterator[Note]:
    """Errors that can be forecast reject the dynamics. Heavy tails and changing variance only blur the bands."""
    failed = _failed(tests).query("test == 'Ljung-Box'")
    if len(failed):
        errors = listing(f"“{row.indicator}” ({p_value(row.p_value)})" for row in failed.itertuples())
        lacking = [name for name in failed["indicator"] if name not in model.lagged]
        lags = Remedy("Add the lags", methodcaller("with_model", lagged=(*model.lagged, *lacking)))
        advice = "Give each such indicator its own lag." if lacking else "Check them for seasons and breaks."
        text = f"The data reject this model: the forecast errors of {errors} are autocorrelated (Ljung-Box). {advice}"
        yield Note("model_rejected", text, remedy=lags if lacking else Remedy("See the series", place="preparation"))


def verdict(tests: pd.DataFrame) -> str:
    failed = _failed(tests).groupby("indicator", sort=False)["test"]
    if not len(failed):
        return "No test rejects independent normal errors of constant variance, at 5% for all together."
    findings = "; ".join(f"those of “{name}” are {listing(map(_FAILINGS.__getitem__, of))}" for name, of in failed)
    advice = " An indicator's own lag may remove autocorrelation." if "Ljung-Box" in failed.obj.to_numpy() else ""
    return f"The forecast errors fail a test at 5%: {findings}. So standard errors and bands are approximate.{advice}"
