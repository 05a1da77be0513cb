"""Error-correction MIMIC (Buehn and Schneider 2008): one MIMIC fit for the long run and one for the short.

    long run     y(t)  on  x(t)
    u(j)         the residuals of indicator j on the causes, by OLS on centred data
    short run    Δy(t) on  Δx(t) of the I(1) causes, x(t) of the I(0) causes, and every u(j)(t-1)

The long run's index is calibrated; the short run's is the estimate's `cycle`.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from shadowecon_core.coefficients import CHANGE
from shadowecon_core.messages import FIT_CHANGES, InputError, Note
from shadowecon_core.models.estimate import Draws, Estimate, Replica, Rows
from shadowecon_core.models.mimic import estimate as mimic
from shadowecon_core.models.mimic.fit import MimicFit, fit_model
from shadowecon_core.models.mimic.misfit import rejection
from shadowecon_core.models.model import Model
from shadowecon_core.periods import Array
from shadowecon_core.series.design import Design
from shadowecon_core.series.pretests.unit_roots import Cointegration, Integration, engle_granger
from shadowecon_core.text import listing, quoted

LONG_RUN, SHORT_RUN = "Long run", "Short run"


@dataclass(frozen=True, eq=False)
class ErrorCorrectionFit:
    """Each stage is a `MimicFit`, with its own causes, indicators and normalisation, of the columns in `data`."""

    long_run: MimicFit
    short_run: MimicFit
    data: Mapping[str, pd.DataFrame] = field(repr=False)  # by the stages' titles
    stationary: tuple[str, ...]  # the I(0) causes, which enter the short run undifferenced
    cointegration: Mapping[str, Cointegration]  # by indicator

    @property
    def stages(self) -> dict[str, MimicFit]:
        return {LONG_RUN: self.long_run, SHORT_RUN: self.short_run}

    @property
    def params(self) -> pd.DataFrame:
        """The long run's, as are `stats` and `verdict`."""
        return self.long_run.params

    @property
    def stats(self) -> Mapping[str, float | None]:
        return self.long_run.stats

    @property
    def verdict(self) -> str:
        return self.long_run.verdict

    @property
    def is_cointegrated(self) -> bool:
        return all(found.test.rejects for found in self.cointegration.values())


class ErrorCorrectionEstimate(Estimate[ErrorCorrectionFit]):
    title = "Error correction"
    summary = "Error correction adds a long run."
    options = ("short_run_sign", *mimic.MimicEstimate.options)
    needs_levels = True
    lost_rows = 1

    @classmethod
    def of(cls, design: Design, model: Model) -> Self:
        long_run = mimic.MimicEstimate.of(design, model)
        fit = _with_short_run(design, model, long_run.fit)
        return cls(
            design=design,
            model=model,
            fit=fit,
            index=long_run.index,
            contributions=long_run.contributions,
            notes=tuple(_notes(fit, design)),
            cycle=_from_first_row(fit.short_run.index.to_numpy()[None])[0],
        )

    @classmethod
    def seconds(cls, periods: int, model: Model, *, fits: int = 0, draws: int = 0) -> float:
        unit_root_tests = fits * len(model.variables) * (0.003 + 1e-5 * periods)
        return 2.5 * super().seconds(periods, model, fits=fits, draws=draws) + unit_root_tests

    def refits(self, rows: Rows) -> Draws:
        """Both stages, and the regressions behind u between them, are fitted to the same rows.

        Every short-run column is linear in the levels and their changes, so one covariance matrix serves a draw.
        """
        model, levels, p = self.model, self.design.matrix(self.model.variables), len(self.model.indicators)
        data, size = np.hstack([levels[1:], np.diff(levels, axis=0)]), levels.shape[1]
        moments = mimic.moments_of(data, rows, model, self.dummies)
        long_run = mimic.fit_moments(moments[:, :size, :size], model, model.sign)
        undifferenced = np.isin(model.variables, self.fit.stationary)
        mixing = _short_run_mixing(moments[:, :size, :size], p, undifferenced, long_run.converged)
        short_run = mimic.fit_moments(mixing.mT @ moments @ mixing, model, model.short_run_sign)
        cycle = (mixing[:, :, p:] @ short_run.gamma[:, :, None])[:, :, 0] @ data.T
        return Draws(
            index=np.where(short_run.converged[:, None], mimic.index_of(long_run, levels, model), np.nan),
            estimates={LONG_RUN: mimic.reported(long_run), SHORT_RUN: mimic.reported(short_run)},
            cycle=_from_first_row(cycle),
        )

    @property
    def stages(self) -> dict[str, MimicFit]:
        return self.fit.stages

    @cached_property
    def rejections(self) -> tuple[Note, ...]:
        """Of the short run alone: the long run's rows trend, so its chi-square has no known distribution."""
        misfit = self.fit.short_run.misfit
        return (rejection(misfit, "model’s short run"),) if misfit.rejects else ()

    @property
    def index_in_words(self) -> str:
        short_run = f"{self.model.short_run_sign:+} in the short"
        return f"{super().index_in_words} in the long run and {short_run}; {mimic.scores_in_words(self.model)}"

    @property
    def resampled(self) -> Array:
        """A step that is differenced is a dummy for one period."""
        return np.hstack([super().resampled, self.fit.data[SHORT_RUN][[*self.fit.short_run.causes]].to_numpy()])

    @property
    def errors_in_words(self) -> str:
        return self.fit.long_run.dependence.in_words

    @property
    def static(self) -> MimicFit:
        return self.fit.long_run

    @property
    def replica(self) -> Replica:
        return Replica(
            {title: (self.fit.data[title], stage, stage) for title, stage in self.stages.items()},
            "Error correction has two stages, and both are refitted. The short run's columns are differences, the "
            "I(0) causes in levels, and each indicator's last residual from its OLS regression on the causes.",
        )


def _with_short_run(design: Design, model: Model, long_run: MimicFit) -> ErrorCorrectionFit:
    orders = {name: 0 if design.variables[name].dummy else model.overruled.get(name) for name in model.causes}
    stationary = tuple(
        name
        for name, order in orders.items()
        if (Integration(design.columns[name]).is_stationary() if order is None else order == 0)
    )
    cointegration = {
        name: engle_granger(design.columns[name], design.matrix(model.causes)) for name in model.indicators
    }
    changes = _short_run_data(design, model, stationary, cointegration)
    names, p = tuple(changes.columns), len(model.indicators)
    in_changes = replace(
        model, indicators=names[:p], causes=names[p:], normalize=CHANGE + model.normalising, sign=model.short_run_sign
    )
    try:
        short_run = fit_model(changes, in_changes)
    except InputError as refusal:
        raise InputError(f"The short run cannot be fitted. {refusal}") from None
    data = {LONG_RUN: design.frame, SHORT_RUN: changes}
    return ErrorCorrectionFit(long_run, short_run, data, stationary, cointegration)


def _short_run_data(
    design: Design, model: Model, stationary: tuple[str, ...], cointegration: Mapping[str, Cointegration]
) -> pd.DataFrame:
    columns = [
        (name, design.columns[name][1:]) if name in stationary else (CHANGE + name, np.diff(design.columns[name]))
        for name in model.variables
    ]
    columns += [(f"{name} error (t−1)", found.residuals[:-1]) for name, found in cointegration.items()]
    names, values = zip(*columns, strict=True)
    return pd.DataFrame(np.column_stack(values), index=design.frame.index[1:], columns=names)


def _from_first_row(index: Array) -> Array:
    """The first period has no change, so its short run is put at the mean."""
    return np.concatenate([index.mean(axis=1, keepdims=True), index], axis=1)


def _notes(fit: ErrorCorrectionFit, design: Design) -> Iterator[Note]:
    if failed := {name: found for name, found in fit.cointegration.items() if not found.test.rejects}:
        tests = listing(f"“{name}” ({found.in_figures})" for name, found in failed.items())
        yield Note(
            "no_cointegration",
            f"No cointegration with the causes is found for {tests}, so the long run may be spurious: trends that "
            "merely coincide. Try other causes, or MIMIC on changes.",
            remedy=FIT_CHANGES,
        )
    for title, stage in fit.stages.items():
        # The short run has variables of its own making, which a change to the analysis could not name.
        for note in stage.notes:
            yield replace(note, text=f"{title}: {note.text}", remedy=note.remedy if title == LONG_RUN else None)
    logged = [name for name, variable in design.variables.items() if variable.form == "log"]
    yield Note(
        "fitted_in_levels",
        "Error correction takes every variable in levels: a growth rate becomes a logarithm and a difference a "
        f"level. {f'In logarithms: {quoted(logged)}.' if logged else 'None is in logarithms here.'}",
        "info",
    )
    entering = f"{quoted(fit.stationary)}, as I(0), in levels and any other" if fit.stationary else "every"
    yield Note(
        "short_run_terms",
        f"The short run takes {entering} cause in differences, with each indicator's last distance from its long "
        "run. Adding it to the long run, scaled by the calibration's slope, is our reading of Buehn and Schneider, "
        "who give no formula.",
        "info",
    )


def _short_run_mixing(moments: Array, p: int, undifferenced: np.ndarray, fitted: np.ndarray) -> Array:
    """For each draw, the matrix that turns [levels, changes] into the short run's columns."""
    size = moments.shape[1]
    regular = np.where(fitted[:, None, None], moments, np.eye(size))
    errors = np.zeros((len(moments), size, p))
    errors[:, :p], errors[:, p:] = np.eye(p), -np.linalg.solve(regular[:, p:, p:], regular[:, p:, :p])
    mixing = np.empty((len(moments), 2 * size, size + p))
    mixing[:, :, :size] = np.vstack([np.diag(undifferenced), np.diag(~undifferenced)])
    mixing[:, :size, size:], mixing[:, size:, size:] = errors, -errors  # the last level is this one less its change
    return mixing
