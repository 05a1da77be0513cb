"""One equation on time series, by least squares, by Prais-Winsten or as an ARDL model.

    Prais-Winsten    y(t) = b'x(t) + u(t)        u(t) = rho u(t-1) + e(t)
    ARDL(p, q...)    y(t) = c'd(t) + sum of phi(i) y(t-i), i = 1..p  +  for each x, sum of b(j) x(t-j), j = 0..q

In the second, d holds the constant, the trend and the dummies, and the long-run effect of x is sum(b)/(1 - sum(phi)).
"""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from shadowecon_core.coefficients import coefficient_table, newey_west_lags
from shadowecon_core.messages import InputError, Note
from shadowecon_core.periods import Array
from shadowecon_core.text import counted, with_formats

CONSTANT = "Constant"
_SPARE_ROWS = 5
_MOST_ITERATIONS = 500
_MOST_MODELS = 10_000
_LONG_SAMPLE = 80  # up to which Narayan (2005) tabulates higher bounds
_MOST_BOUNDED = 10  # regressors, in the tables of critical values


@dataclass(frozen=True, eq=False, kw_only=True)
class Regression:
    """`effects` is a `coefficient_table` with a row for each regressor: of an ARDL model, its long run."""

    effects: pd.DataFrame
    fitted: pd.Series
    stats: Mapping[str, float]
    method: str  # in words, with the kind of standard errors
    notes: tuple[Note, ...] = ()
    short_run: pd.DataFrame | None = None
    tests: Mapping[str, pd.DataFrame] = field(default_factory=dict)


def least_squares(target: pd.Series, regressors: pd.DataFrame) -> Regression:
    """With Newey-West errors, whose lags follow the usual rule 4*(N/100)^(2/9)."""
    _check(regressors)
    lags = newey_west_lags(len(target))
    fit = _ols(target, regressors, cov_type="HAC", cov_kwds={"maxlags": lags})
    stats = _statistics(fit)
    return Regression(
        effects=_table(fit.params, fit.bse, target, regressors),
        fitted=fit.fittedvalues,
        stats=stats,
        method=f"Least squares, with Newey-West standard errors ({counted(lags, 'lag')})",
        notes=tuple(_about_residuals(stats)),
    )


def prais_winsten(target: pd.Series, regressors: pd.DataFrame) -> Regression:
    """Iterated until rho settles. The statistics are those of the transformed equation."""
    _check(regressors)
    data, rho = np.column_stack([target, regressors]), 0.0
    for _ in range(_MOST_ITERATIONS):
        whitened = np.vstack([math.sqrt(1 - rho**2) * data[0], data[1:] - rho * data[:-1]])
        residuals = data[:, 0] - data[:, 1:] @ _solved(whitened[:, 0], whitened[:, 1:])
        following = float(residuals[1:] @ residuals[:-1] / (residuals[:-1] @ residuals[:-1]))
        if abs(following - rho) < 1e-10 or not abs(following) < 1:
            break
        rho = following
    if not abs(following - rho) < 1e-6:
        raise InputError(
            f"Prais-Winsten finds no rho between -1 and 1 (it reached {following:.3f}): the residuals wander, so the "
            "series share no long run. Try ARDL, a trend or other regressors.",
            topic="no_rho",
        )
    fit = _ols(pd.Series(whitened[:, 0]), pd.DataFrame(whitened[:, 1:], columns=regressors.columns))
    return Regression(
        effects=_table(fit.params, fit.bse, target, regressors, fit.df_resid),
        fitted=regressors @ fit.params,
        stats={"Observations": len(target), "Rho": rho, "Durbin-Watson": _durbin_watson(fit)},
        method="Prais-Winsten, iterated, with classical standard errors",
        notes=tuple(_about_rho(rho, len(target))),
    )


def ardl(
    target: pd.Series,
    regressors: pd.DataFrame,
    *,
    fixed: Collection[str],
    has_trend: bool,
    most_lags: int,
    orders: Sequence[int] = (),
) -> Regression:
    """The `fixed` regressors get no lags. With no `orders`, they are chosen by AIC, all on the same rows."""
    moving = [name for name in regressors if name not in fixed]
    if not moving:
        raise InputError("ARDL needs a regressor that is neither a dummy nor a trend. Add one.")
    if orders and (len(orders) != 1 + len(moving) or orders[0] < 1 or min(orders) < 0):
        raise InputError(
            f"ARDL needs {1 + len(moving)} orders here: 1 or more for the dependent variable, then 0 or more for each "
            "regressor that is no dummy or trend. Correct them, or leave them to AIC."
        )
    chosen = "" if orders else ", chosen by AIC"
    orders = tuple(orders) or _best_orders(target, regressors, moving, most_lags)
    terms, owners = _lagged(target, regressors, dict(zip([None, *moving], orders, strict=True)))
    _check(terms)
    fit = _ols(target[terms.index], terms)
    sums = np.array([[owner == name for owner in owners] for name in [None, *regressors]], dtype=float)
    totals, covariance = sums @ fit.params.to_numpy(), sums @ fit.cov_params().to_numpy() @ sums.T
    speed = 1 - totals[0]
    if speed <= 0:
        raise InputError(
            f"The dependent variable's own lags add up to {totals[0]:.3f}, so it never settles and the equation has no "
            "long run. Try a trend, other regressors or another sample.",
            topic="no_long_run",
        )
    long_run = totals[1:] / speed
    gradient = np.column_stack([long_run, np.eye(len(long_run))]) / speed
    errors = np.sqrt((gradient @ covariance @ gradient.T).diagonal())

    tested = [0, *(1 + regressors.columns.get_loc(name) for name in moving)]
    levels = np.r_[-speed, totals[1:]][tested]
    statistic = float(levels @ np.linalg.solve(covariance[np.ix_(tested, tested)], levels) / len(tested))
    bounds = _bounds(len(moving), has_trend)
    return Regression(
        effects=_table(pd.Series(long_run, regressors.columns), errors, target, regressors, fit.df_resid),
        fitted=fit.fittedvalues,
        stats=_statistics(fit) | {"Adjustment in one period": -speed, "Bounds test, F": statistic},
        method=f"ARDL({', '.join(map(str, orders))}){chosen}, with classical standard errors",
        notes=tuple(_about_bounds(statistic, bounds, len(terms))),
        short_run=_table(fit.params, fit.bse, target[terms.index], terms, fit.df_resid),
        tests={} if bounds is None else {f"Bounds for F = {statistic:.2f}": with_formats(bounds, ".2f")},
    )


def _lagged(
    target: pd.Series, regressors: pd.DataFrame, orders: Mapping[str | None, int]
) -> tuple[pd.DataFrame, list[str | None]]:
    """Every term over the rows that have them all, and whose each is. None stands for the dependent variable."""
    terms, owners = [], []
    for owner, values in [(None, target), *regressors.items()]:
        for lag in range(owner is None, min(orders.get(owner, 0), len(target)) + 1):
            terms.append(values.shift(lag).rename(f"{values.name} (t−{lag})" if lag else values.name))
            owners.append(owner)
    return pd.concat(terms, axis=1).dropna(), owners


def _best_orders(target: pd.Series, regressors: pd.DataFrame, moving: list[str], most: int) -> tuple[int, ...]:
    if most < 1 or most * (most + 1) ** len(moving) > _MOST_MODELS:
        raise InputError(
            f"AIC can choose among 1 to {_MOST_MODELS:,} models, which {counted(most, 'lag')} of {len(moving) + 1} "
            "variables do not give. Change the most lags, or give the orders."
        )
    lagging = [None, *moving]
    terms, owners = _lagged(target, regressors, dict.fromkeys(lagging, most))
    _check(terms, advice="Widen the sample, allow fewer lags, or leave out a regressor")
    lags = np.array([owners[:at].count(owner) + (owner is None) for at, owner in enumerate(owners)])
    whose = np.array([lagging.index(owner) if owner in lagging else 0 for owner in owners])
    # One QR of all the terms leaves each model a problem with as many rows as there are terms.
    reduced = _triangle(np.column_stack([terms / terms.abs().max(), target[terms.index]]))

    def aic(orders: tuple[int, ...]) -> float:
        used = reduced[:, :-1][:, lags <= np.array(orders)[whose]]
        residual = _triangle(np.column_stack([used, reduced[:, -1]]))[-1, -1]
        return len(terms) * math.log(max(residual**2, 1e-300)) + 2 * used.shape[1]

    return min(product(range(1, most + 1), *[range(most + 1)] * len(moving)), key=aic)


def _bounds(count: int, has_trend: bool) -> pd.DataFrame | None:
    """Pesaran, Shin and Smith's case III, or V with a trend. `count` leaves out the dependent variable."""
    from statsmodels.tsa.ardl.pss_critical_values import crit_vals

    if count > _MOST_BOUNDED:
        return None
    columns = {f"All I({order})": crit_vals[count, 5 if has_trend else 3, bool(order)][:3] for order in (0, 1)}
    return pd.DataFrame(columns, index=pd.Index(["10%", "5%", "1%"], name="Level"))


def _about_bounds(statistic: float, bounds: pd.DataFrame | None, rows: int) -> Iterator[Note]:
    if bounds is None:
        yield Note("not_testable", f"The bounds test has critical values for up to {_MOST_BOUNDED} regressors.")
        return
    lower, upper = bounds.loc["5%"]
    found = f"F = {statistic:.2f}, with 5% bounds of {lower:.2f} and {upper:.2f}"
    if statistic > upper:
        doubt = f" On as few as {rows} periods it often finds one that is not there." if rows < _LONG_SAMPLE else ""
        yield Note("long_run_found", f"The bounds test finds a long run ({found}).{doubt}", "info")
    else:
        verdict = "finds no long run" if statistic < lower else "cannot tell whether there is a long run"
        text = f"The bounds test {verdict} ({found}), and the share rests on one. Try other regressors, or a trend."
        yield Note("no_cointegration", text)


def _about_rho(rho: float, rows: int) -> Iterator[Note]:
    if rows * (1 - rho) < 14:  # Dickey and Fuller's 5% point, with a constant
        yield Note(
            "persistent_residuals",
            f"Rho, {rho:.3f}, cannot be told from 1. The equation then describes changes, and says little of the "
            "level of cash. Try ARDL, which tests for a long run.",
        )


def _about_residuals(stats: Mapping[str, float]) -> Iterator[Note]:
    if stats["Durbin-Watson"] < stats["R²"]:  # Granger and Newbold's rule of thumb
        yield Note(
            "persistent_residuals",
            f"The Durbin-Watson statistic, {stats['Durbin-Watson']:.2f}, is below R², {stats['R²']:.2f}: the series "
            "may only share trends, and the standard errors are then too small. Try other regressors or another "
            "sample.",
        )


def _check(regressors: pd.DataFrame, advice: str = "Widen the sample, or leave out a regressor") -> None:
    rows, columns = regressors.shape
    if rows < columns + _SPARE_ROWS:
        raise InputError(f"The regression has {counted(rows, 'period')} and needs {columns + _SPARE_ROWS}. {advice}.")
    scaled = regressors.to_numpy() / np.maximum(regressors.abs().max().to_numpy(), 1e-300)
    unexplained = np.abs(_triangle(scaled).diagonal())
    for name in regressors.columns[unexplained < 1e-9]:
        raise InputError(
            f"{name} is constant or follows exactly from the other regressors, so its effect cannot be estimated. "
            "Choose another series for it, or leave it out."
        )


def _triangle(columns: Array) -> Array:
    """R of the QR decomposition. Its diagonal is what the columns before leave unexplained of each column."""
    return np.asarray(np.linalg.qr(columns, mode="r"))


def _solved(target: Array, regressors: Array) -> Array:
    sizes = np.abs(regressors).max(axis=0)
    return np.linalg.lstsq(regressors / sizes, target)[0] / sizes


def _ols(target: pd.Series, regressors: pd.DataFrame, **options: Any) -> Any:
    """By QR, since the default drops a direction when one regressor is in trillions and another in percent."""
    from statsmodels.regression.linear_model import OLS

    return OLS(target, regressors).fit(method="qr", **options)


def _durbin_watson(fit: Any) -> float:
    return float((fit.resid.diff() ** 2).sum() / fit.ssr)


def _statistics(fit: Any) -> dict[str, float]:
    return {"Observations": len(fit.resid), "R²": float(fit.rsquared), "Durbin-Watson": _durbin_watson(fit)}


def _table(
    estimates: pd.Series, errors: Any, target: pd.Series, regressors: pd.DataFrame, df: float | None = None
) -> pd.DataFrame:
    """With `df`, p-values and intervals are Student's."""
    from scipy import special

    values, errors = estimates.to_numpy(), np.asarray(errors)
    table = coefficient_table([*estimates.index], values, errors, values * regressors.std().to_numpy() / target.std())
    if df is None:
        return table
    margin, p_values = special.stdtrit(df, 0.975) * errors, 2 * special.stdtr(df, -table["z"].abs())
    return table.assign(p_value=p_values, ci_lower=values - margin, ci_upper=values + margin)
