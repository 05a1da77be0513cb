"""The Kalman model as one of the analysis's models."""

from dataclasses import replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from shadowecon_core.messages import InputError, Note
from shadowecon_core.models.estimate import TABLE, Draws, Estimate, Replica, Rows
from shadowecon_core.models.kalman import diagnostics
from shadowecon_core.models.kalman.fit import KalmanFit, fit_model
from shadowecon_core.models.mimic import fit as mimic
from shadowecon_core.models.model import Model, Resampling, State
from shadowecon_core.series.design import Design
from shadowecon_core.text import with_formats

_SOURCES: dict[State, str] = {
    "smoothed": "the smoothed state: each period's value uses the indicators of the whole sample",
    "filtered": "the filtered state: each period's value uses the indicators up to that period",
    "causes": "the part of the state that the causes set, as in MIMIC, but carried from period to period",
}


class KalmanEstimate(Estimate[KalmanFit]):
    title = "Kalman"
    summary = "Kalman lets the shadow economy persist."
    options = ("state", "persistent", "lagged", "controls", "drifting")
    cost = "slow"
    allows_gaps = True
    resamples_rows = False
    fits_diagram = False

    @classmethod
    def of(cls, design: Design, model: Model) -> Self:
        return cls._from_fit(design, fit_model(design.frame, model, levels=design.scale == "level"))

    @classmethod
    def _from_fit(cls, design: Design, fit: KalmanFit) -> Self:
        source = _SOURCES[fit.model.state]
        text = f"The index is {source}. It is fitted on centred data, and its implied mean is added back."
        return cls(
            design=design,
            model=fit.model,
            fit=fit,
            index=fit.index.to_numpy(),
            contributions=fit.contributions,
            notes=(*fit.notes, Note("kalman_index", text, "info")),
            converged=fit.converged,
        )

    @classmethod
    def seconds(cls, periods: int, model: Model, *, fits: int = 0, draws: int = 0) -> float:
        p, lags = len(model.indicators), len(set(model.lagged) & set(model.indicators))
        m = 1 + lags + model.drifting * len(model.controls_in_use)  # the length of the state
        starts = 2 + p * (2 if lags else 1)
        fit = 4.5e-5 * starts * (periods + 100) * (1 + (p + m) ** 3 / 1000)
        return fits * fit + draws * (1e-7 * periods * (m + 1) + 1e-4 * fit)

    def draws(self, resampling: Resampling) -> Draws:
        """They need no refit."""
        estimates, index = self.fit.draw(self.model.state, resampling)
        method = "simulations of the parameters from their asymptotic distribution"
        method += f" and of the {self.model.state} state given them" if self.draws_cover_unexplained else ""
        return Draws(index=index, estimates={TABLE: estimates}, method=method)

    def refits(self, rows: Rows) -> Draws:
        """Each line of rows is a run of periods."""
        index, estimates = (np.full((len(rows), size), np.nan) for size in (len(self.index), len(self.fit.params)))
        for line, own in enumerate(rows):
            if window := self.on_window(range(own[0], own[-1] + 1)):
                index[line], estimates[line] = window.fit.over(self.design.frame).index, window.fit.params["estimate"]
        return Draws(index=index, estimates={TABLE: estimates})

    @property
    def draws_cover_unexplained(self) -> bool:
        return self.model.state != "causes"

    @property
    def tests(self) -> dict[str, pd.DataFrame]:
        table = self.fit.residual_tests.rename_axis(["Indicator", "Test"]).set_axis(["Statistic", "p"], axis=1)
        return {"Residual tests": with_formats(table, {"Statistic": ".2f", "p": ".3f"})}

    @cached_property
    def rejections(self) -> tuple[Note, ...]:
        return tuple(diagnostics.rejections(self.fit.residual_tests, self.model))

    @property
    def index_in_words(self) -> str:
        state = "the state that the causes imply" if self.model.state == "causes" else f"the {self.model.state} state"
        return f"{super().index_in_words}; {state}, fitted on centred data, with its implied mean added back"

    @property
    def replica(self) -> Replica:
        complete = self.design.frame[[*self.model.indicators, *self.model.causes]].dropna()
        static = replace(
            self.model, normalize=self.model.normalising, likelihood="normal", nonnegative=True, std_errors="classical"
        )
        try:
            fit = mimic.fit_model(complete, static)
        except InputError:
            fit = None  # lavaan may still have an answer, or its own reason
        return Replica(
            {"Static special case": (complete, static, fit)},
            "lavaan cannot fit the Kalman model, whose state depends on its own past. This script fits the special "
            "case that it can: no persistence, lags or controls, variances at zero or above, and only the periods "
            "without gaps. That is MIMIC. It checks the data and the Kalman model's starting point, and NOT the "
            "estimates on the screen.",
            "lavaan cannot fit the Kalman model. What follows is its static special case, not the estimates on the "
            "screen.",
        )

    @property
    def dynamics(self) -> Self:
        return self

    def with_state(self, state: State) -> Self:
        return self._from_fit(self.design, replace(self.fit, model=replace(self.model, state=state)))

    def continued(self, design: Design, causes: pd.DataFrame) -> Self:
        return self._from_fit(design, self.fit.continued(causes))

    def drifting_effects(self, resampling: Resampling) -> dict[str, pd.DataFrame]:
        return self.fit.effects(resampling=resampling)

    @property
    def residuals(self) -> pd.DataFrame:
        return self.fit.residuals
