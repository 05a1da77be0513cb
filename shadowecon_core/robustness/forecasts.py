"""Forecasts of a Kalman fit given the causes, calibrated as its own path is."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from shadowecon_core.analysis import Result
from shadowecon_core.analysis.result import calibrated_result
from shadowecon_core.messages import InputError, Note
from shadowecon_core.models.kalman import KalmanFit
from shadowecon_core.models.kalman.estimator import estimate_of
from shadowecon_core.models.model import Resampling
from shadowecon_core.periods import PERIOD_NOUN, Array, Span
from shadowecon_core.robustness.states import kalman_fit, path_with_band
from shadowecon_core.series.design import Design
from shadowecon_core.series.variables import Form, scale_of
from shadowecon_core.text import quoted

MOST_PERIODS = 40


@dataclass(frozen=True, eq=False)
class Forecast:
    """`path` and `past` have the columns estimate, lower and upper: in % of GDP or, with no benchmark, as the index."""

    causes: pd.DataFrame
    path: pd.DataFrame
    past: pd.DataFrame
    is_share: bool
    notes: tuple[Note, ...]

    @property
    def finding(self) -> str:
        """Such as "6.63% of GDP in 2021Q4 (band: 6.43 to 6.76)"."""
        estimate, lower, upper = self.path.iloc[-1]
        figure = f"{estimate:.2f}% of GDP" if self.is_share else f"an index of {estimate:.4g}"
        pattern = ".2f" if self.is_share else ".4g"
        band = "" if math.isnan(lower) else f" (band: {lower:{pattern}} to {upper:{pattern}})"
        return f"{figure} in {self.path.index[-1]}{band}"


def baseline(result: Result) -> dict[str, float]:
    """Each cause's value if nothing new happens: a level stays where it is, and a change goes on at its mean."""
    design = result.design
    return {
        name: float(design.columns[name][-1 if scale_of(design.variables[name].form) == "level" else 0 :].mean())
        for name in result.analysis.model.causes
    }


def scenario_keys(cause: str, form: Form) -> tuple[str, str]:
    """The settings that hold a cause's first and last value. A value given in one form means nothing in another."""
    return f"forecast.{form}.{cause}.first", f"forecast.{form}.{cause}.last"


def straight_path(first: float, last: float, periods: int) -> tuple[float, ...]:
    """A single period has the first value."""
    return tuple(np.linspace(first, last, periods).tolist())


def usual_gdp_growth(result: Result) -> float:
    """Official GDP's growth over the sample, in % a year."""
    gdp, per_year = result.design.gdp, result.design.sample.per_year
    return 0.0 if gdp is None else float(100 * ((gdp[-1] / gdp[0]) ** (per_year / (len(gdp) - 1)) - 1))


def forecast(
    result: Result,
    causes: Mapping[str, float | Sequence[float]] | None = None,
    *,
    periods: int = 8,
    gdp_growth: float | None = None,
    resampling: Resampling | None = None,
    level: float = 0.9,
) -> Forecast:
    """`causes` gives one value, or one for each period, in each cause's own form; the others keep their `baseline`.

    A share from growth rates also needs official GDP, which grows by `gdp_growth` % a year (by default, as it did).
    """
    fit, design = kalman_fit(result), result.design
    if not 1 <= periods <= MOST_PERIODS:
        raise InputError(f"A forecast runs for 1 to {MOST_PERIODS} periods, not {periods}.")
    growth = usual_gdp_growth(result) if gdp_growth is None else gdp_growth
    if not -100 < growth < 1000:
        raise InputError(f"Official GDP cannot grow by {growth:g}% a year. Give a rate between -100 and 1,000.")
    ahead = Span(design.sample.frequency, design.sample.last + 1, design.sample.last + periods)
    future = _future(baseline(result), causes or {}, ahead)
    longer = _continued(result, _extended(design, ahead, growth), fit.continued(future))
    path, notes = path_with_band(longer, resampling, level)
    is_share = longer.share is not None
    gdp = f", and official GDP's growth of {growth:.2f}% a year," if is_share and design.scale == "growth" else ""
    given = Note(
        "scenario", f"The causes' paths{gdp} are taken as given: the band leaves out their uncertainty.", "info"
    )
    return Forecast(future, path.iloc[-periods:], path.iloc[:-periods], is_share, (*notes, given))


def _future(usual: dict[str, float], given: Mapping[str, float | Sequence[float]], ahead: Span) -> pd.DataFrame:
    if strangers := [name for name in given if name not in usual]:
        raise InputError(f"{quoted(strangers)} is not a cause. The causes are {quoted(usual)}.")
    columns = {}
    for name, values in {**usual, **given}.items():
        if np.ndim(values) > 1 or np.size(values) not in (1, len(ahead)):
            raise InputError(
                f"“{name}” has {np.size(values)} values. Give one, or one for each of the {len(ahead)} "
                f"{PERIOD_NOUN[ahead.frequency]}s."
            )
        columns[name] = np.broadcast_to(values, len(ahead))
    return pd.DataFrame(columns, index=ahead.index)


def _extended(design: Design, ahead: Span, growth: float) -> Design:
    """For calibration only: it has no columns."""
    factors: Array = (1 + growth / 100) ** (np.arange(1, len(ahead) + 1) / ahead.per_year)
    return replace(
        design,
        sample=replace(design.sample, last=ahead.last),
        rows=replace(design.rows, last=ahead.last),
        columns={},
        gdp=None if design.gdp is None else np.r_[design.gdp, design.gdp[-1] * factors],
        nominal_gdp=None,
    )


def _continued(result: Result, design: Design, fit: KalmanFit) -> Result:
    """The benchmarks lie in the sample, so the calibration is the result's own unless the forecast breaks it."""
    refusal = InputError(
        "Under this scenario the share leaves the range from 0 to 100% of GDP, or the calibration fails. Bring the "
        "causes nearer to their past values, or look less far ahead."
    )
    try:
        longer = calibrated_result(result.analysis, design, estimate_of(fit))
    except InputError:
        raise refusal from None
    if result.share is not None and not np.allclose(result.share, longer.table()["share"][: len(result.share)]):
        raise refusal
    return longer
