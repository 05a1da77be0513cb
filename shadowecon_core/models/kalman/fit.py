"""One Kalman fit, in the user's units."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from shadowecon_core.intervals import with_band
from shadowecon_core.messages import InputError, Note
from shadowecon_core.models.kalman import diagnostics, units
from shadowecon_core.models.kalman.diagnostics import residual_tests, verdict
from shadowecon_core.models.kalman.paths import StateEstimates
from shadowecon_core.models.kalman.problem import problem_of
from shadowecon_core.models.kalman.search import maximise
from shadowecon_core.models.model import Model, Resampling, State
from shadowecon_core.periods import Array
from shadowecon_core.series import screening
from shadowecon_core.text import quoted


@dataclass(frozen=True, eq=False)
class KalmanFit:
    """The result of `fit_kalman`. Frames with a band have the columns estimate, lower and upper; the band covers
    the parameters' uncertainty and the state's, and is NaN if the fit has no standard errors."""

    model: Model
    notes: tuple[Note, ...]
    _rows: pd.Index = field(repr=False)
    _states: StateEstimates = field(repr=False)

    @cached_property
    def params(self) -> pd.DataFrame:
        """As `MimicFit.params`, with rows such as "shadow~last period", "gdp~its last value" and "gdp~hours"."""
        return units.table(self._states)

    @cached_property
    def stats(self) -> Mapping[str, float]:
        problem = self._states.problem
        counts, rows, free = self._states.output.observed.sum(axis=0), len(self._rows), problem.size - 1
        logl = self._states.output.logl - float(counts @ np.log(problem.spreads[: len(counts)]))
        return {"ntotal": rows, "logl": logl, "aic": 2 * (free - logl), "bic": free * math.log(rows) - 2 * logl}

    @property
    def converged(self) -> bool:
        return self._states.maximum.converged

    @property
    def index(self) -> pd.Series:
        """The model's choice of state, with its implied mean added back."""
        return self.path(self.model.state)

    def path(self, state: State) -> pd.Series:
        return pd.Series(self._states.estimate(state)[:, 0] * self._unit, index=self._rows, name="index")

    @cached_property
    def contributions(self) -> pd.DataFrame:
        """What each cause has added so far, and what the indicators add to that. The columns sum to `index`."""
        terms = self._states.by_cause(self._states.maximum.point) * self._unit
        table = pd.DataFrame(terms, index=self._rows, columns=list(self.model.causes))
        rest = self.index - terms.sum(axis=1)
        return table.assign(**{"From the indicators": rest}) if rest.abs().max() > 1e-9 * abs(self._unit) else table

    def draw(self, state: State, resampling: Resampling | None = None) -> tuple[Array, Array]:
        """Draws of the estimates in `params` (draws, parameters) and of the index (draws, rows)."""
        resampling = resampling or Resampling()
        points, paths = self._states.draw(state, resampling.draws, resampling.seed)
        problem = self._states.problem
        return units.reported(problem, points), paths[:, :, 0] * units.state_unit(problem, points)[:, None]

    def state(self, state: State, *, level: float = 0.9, resampling: Resampling | None = None) -> pd.DataFrame:
        """The smoothed or filtered index, or the part that the causes set, with a band."""
        return with_band(self.path(state), self.draw(state, resampling)[1], level)

    def effects(self, *, level: float = 0.9, resampling: Resampling | None = None) -> dict[str, pd.DataFrame]:
        """Each drifting effect's smoothed path with a band, by its label in `params`."""
        problem, resampling = self._states.problem, resampling or Resampling()
        scale = units.effect_units(problem)[problem.drifting]
        paths = self._states.estimate("smoothed")[:, 1:] * scale
        drawn = self._states.draw("smoothed", resampling.draws, resampling.seed, with_effects=True)[1][:, :, 1:] * scale
        return {
            units.term_label(problem, problem.terms[term]): with_band(
                pd.Series(paths[:, column], index=self._rows), drawn[:, :, column], level
            )
            for column, term in enumerate(problem.drifting)
        }

    def over(self, frame: pd.DataFrame) -> "KalmanFit":
        """The same parameters, applied to other rows."""
        values = screening.numeric_columns(frame, self.model.variables, may_be_missing=self.model.indicators)
        return self._applied(values, frame.index)

    def _applied(self, values: Array, rows: pd.Index) -> "KalmanFit":
        states = StateEstimates(replace(self._states.problem, values=values), self._states.maximum)
        return replace(self, _rows=rows, _states=states)

    def continued(self, causes: pd.DataFrame) -> "KalmanFit":
        """The same parameters over further rows, in which only the causes are known: its paths end in forecasts."""
        problem = self._states.problem
        rows = np.tile(problem.means, (len(causes), 1))
        rows[:, : len(self.model.indicators)] = np.nan
        rows[:, problem.cause_columns] = screening.numeric_columns(causes, self.model.causes)
        return self._applied(np.vstack([problem.values, rows]), self._rows.append(causes.index))

    def forecast(
        self, causes: pd.DataFrame, *, level: float = 0.9, resampling: Resampling | None = None
    ) -> pd.DataFrame:
        """The index, with a band, in the periods that follow the sample, for which `causes` has a row each."""
        longer = self.continued(causes).state(self.model.state, level=level, resampling=resampling)
        return longer.iloc[len(self._rows) :].set_axis(causes.index)

    @cached_property
    def residuals(self) -> pd.DataFrame:
        """Each indicator's one-step forecast errors over their standard deviations."""
        output = self._states.output
        errors = output.v / np.sqrt(output.F.diagonal(axis1=1, axis2=2))
        return pd.DataFrame(np.where(output.observed, errors, np.nan), self._rows, list(self.model.indicators))

    @cached_property
    def residual_tests(self) -> pd.DataFrame:
        return residual_tests(self.residuals)

    @property
    def verdict(self) -> str:
        """What the residual tests say, in plain words."""
        return verdict(self.residual_tests)

    @property
    def _unit(self) -> float:
        return float(units.state_unit(self._states.problem, self._states.maximum.point))


def fit_model(frame: pd.DataFrame, model: Model, *, levels: bool) -> KalmanFit:
    problem = problem_of(frame, model, levels=levels)
    states = StateEstimates(problem, maximise(problem))
    return KalmanFit(model, tuple(diagnostics.notes(states)), frame.index, states)


def fit_kalman(
    frame: pd.DataFrame,
    causes: Sequence[str],
    indicators: Sequence[str],
    normalize: str | None = None,
    sign: Literal[1, -1] = 1,
    *,
    lagged: Sequence[str] = (),
    controls: Mapping[str, Sequence[str]] | None = None,
    drifting: bool = False,
    persistent: bool = True,
    levels: bool = False,
) -> KalmanFit:
    """Fits the Kalman model by maximum likelihood.

    Parameters
    ----------
    frame
        Its rows are consecutive periods. Indicators may have gaps.
    causes, indicators
        Names of columns: one or more, and two or more.
    normalize, sign
        The indicator whose loading is fixed (by default the first), and its value, 1 or -1.
    lagged
        The indicators that depend on their own last value.
    controls, drifting
        Each indicator's other regressors, and whether their effects are random walks.
    persistent
        False holds rho at zero.
    levels
        True if the data trend: the state's starting value is then estimated, not taken to be its mean.

    Returns
    -------
    KalmanFit

    Examples
    --------
    >>> from shadowecon_core import run, us_example
    >>> params = fit_kalman(run(us_example()).design.frame, ["Direct taxes"], ["GDP", "M1"], lagged=["M1"]).params
    """

    def names(given: Sequence[str]) -> tuple[str, ...]:
        return (given,) if isinstance(given, str) else tuple(given)

    controls = controls or {}
    if strangers := [name for name in (*names(lagged), *controls) if name not in names(indicators)]:
        raise InputError(f"{quoted(strangers)} is not an indicator, so it can have no lag or controls.")
    model = Model(
        kind="kalman",
        causes=names(causes),
        indicators=names(indicators),
        normalize=normalize,
        sign=sign,
        persistent=persistent,
        lagged=names(lagged),
        controls=tuple((indicator, name) for indicator, own in controls.items() for name in names(own)),
        drifting=drifting,
    )
    return fit_model(frame, model, levels=levels)
