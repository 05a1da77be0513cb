"""Forecasts given the causes, and the other states of a dynamic model, calibrated as its own path is."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from shadowecon_core.analysis import Result
from shadowecon_core.analysis.result import calibrated_result
from shadowecon_core.analysis.summary import distance_unit
from shadowecon_core.intervals import band_in_words
from shadowecon_core.messages import InputError, Note, required, warnings_among
from shadowecon_core.models.estimate import Estimate
from shadowecon_core.models.model import Resampling, State
from shadowecon_core.periods import PERIOD_NOUN, Array, Span
from shadowecon_core.robustness.uncertainty import bands
from shadowecon_core.series.design import Design
from shadowecon_core.series.variables import Form, scale_of
from shadowecon_core.text import number, quoted

MOST_PERIODS = 40
Path = float | Sequence[float]  # one value for all the periods ahead, or one for each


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
        digits = ("{:.2f}" if self.is_share else "{:.4g}").format
        figure = f"{digits(estimate)}% of GDP" if self.is_share else f"an index of {digits(estimate)}"
        return f"{figure} in {self.path.index[-1]}{band_in_words(lower, upper, digits=digits)}"


def baseline(result: Result) -> dict[str, float]:
    """Each cause's value if nothing new happens: a level stays where it is, and a change goes on at its mean."""
    design = result.design
    return {
        name: float(design.columns[name][-1 if scale_of(design.variables[name].form) == "level" else 0 :].mean())
        for name in result.analysis.model.causes
        if not design.variables[name].dummy
    }


def _dummies_ahead(design: Design, ahead: Span) -> dict[str, Sequence[float]]:
    """They follow the calendar."""
    whole = replace(design.rows, last=ahead.last)
    return {name: v.dummy.values(whole)[-len(ahead) :].tolist() for name, v in design.variables.items() if v.dummy}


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
    """Carries a dynamic model's path forward, given the causes.

    Parameters
    ----------
    result
        Of the Kalman model.
    causes
        One value, or one for each period, in each cause's own form. Those left out keep their last level, or their
        mean change.
    periods
        How far ahead.
    gdp_growth
        Of official GDP, in % a year; by default as over the sample.
    resampling, level
        Of the band.

    Returns
    -------
    Forecast

    Examples
    --------
    >>> from shadowecon_core import run, us_example
    >>> path = forecast(run(us_example().with_model(kind="kalman")), {"Unemployment rate": 5.0}).path
    """
    dynamics, design = required(result.estimate.dynamics), result.design
    if not 1 <= periods <= MOST_PERIODS:
        raise InputError(f"A forecast runs for 1 to {MOST_PERIODS} periods, not {periods}.")
    growth = usual_gdp_growth(result) if gdp_growth is None else gdp_growth
    if not -100 < growth < 1000:
        raise InputError(f"Official GDP cannot grow by {growth:g}% a year. Give a rate between -100 and 1,000.")
    ahead = Span(design.sample.frequency, design.sample.last + 1, design.sample.last + periods)
    usual: dict[str, Path] = {**baseline(result), **_dummies_ahead(design, ahead)}
    future = _future({name: usual[name] for name in result.analysis.model.causes}, causes or {}, ahead)
    longer = _calibrated(result, dynamics.continued(_extended(design, ahead, growth), future))
    path, notes = path_with_band(longer, resampling, level)
    is_share = longer.share is not None
    gdp = f", and official GDP's growth of {growth:.2f}% a year," if is_share and design.scale == "growth" else ""
    given = Note(
        "scenario", f"The causes' paths{gdp} are taken as given: the band leaves out their uncertainty.", "info"
    )
    return Forecast(future, path.iloc[-periods:], path.iloc[:-periods], is_share, (*notes, given))


def _future(usual: Mapping[str, Path], given: Mapping[str, Path], ahead: Span) -> pd.DataFrame:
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
    """For calibration only: its columns still end with the sample."""
    factors: Array = (1 + growth / 100) ** (np.arange(1, len(ahead) + 1) / ahead.per_year)
    return replace(
        design,
        sample=replace(design.sample, last=ahead.last),
        rows=replace(design.rows, last=ahead.last),
        gdp=None if design.gdp is None else np.r_[design.gdp, design.gdp[-1] * factors],
        nominal_gdp=None,
    )


def _calibrated(result: Result, estimate: Estimate) -> Result:
    """The benchmarks lie in the sample, so the calibration is the result's own unless the forecast breaks it."""
    refusal = InputError(
        "Under this scenario the share leaves the range from 0 to 100% of GDP, or the calibration fails. Bring the "
        "causes nearer to their past values, or look less far ahead."
    )
    try:
        longer = calibrated_result(result.analysis, estimate.design, estimate)
    except InputError:
        raise refusal from None
    if result.share is not None and not np.allclose(result.share, longer.table()["share"][: len(result.share)]):
        raise refusal
    return longer


def with_state(result: Result, state: State) -> Result:
    """What `run` gives with the model's `state` changed, without fitting again."""
    estimate = required(result.estimate.dynamics).with_state(state)
    return calibrated_result(result.analysis.with_model(state=state), result.design, estimate)


def path_with_band(
    result: Result, resampling: Resampling | None = None, level: float = 0.9
) -> tuple[pd.DataFrame, tuple[Note, ...]]:
    """The share, or else the index, as estimate, lower and upper; and the band's warnings, or why there is none."""
    path = result.path.to_frame("estimate")
    try:
        drawn = bands(result, resampling=resampling, level=level)
    except InputError as refusal:
        return path.assign(lower=np.nan, upper=np.nan), (Note("no_band", str(refusal)),)
    warnings = warnings_among(drawn.notes)
    return path.join(drawn.index if drawn.share is None else drawn.share), warnings


def filtered_beside_smoothed(result: Result, filtered: pd.Series, smoothed: pd.Series) -> str:
    largest = (smoothed - filtered).abs().max()
    differ = f"differ by at most {number(largest, 2)} {distance_unit(result.share is not None)}"
    return (
        "The filtered path uses the indicators up to each period, and the smoothed path all of them. They "
        f"{differ if largest > 1e-8 else 'are the same here'}."
    )
