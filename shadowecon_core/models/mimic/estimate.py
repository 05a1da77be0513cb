"""MIMIC as one of the analysis's models."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from operator import methodcaller
from typing import TYPE_CHECKING, Self

import numpy as np

from shadowecon_core.messages import InputError, Note, Remedy
from shadowecon_core.models.estimate import TABLE, Brief, Draws, Estimate, Replica, Rows
from shadowecon_core.models.mimic import inference
from shadowecon_core.models.mimic.fit import MimicFit, fit_model
from shadowecon_core.models.mimic.misfit import corrected_p_value, is_rejection, rejection
from shadowecon_core.models.mimic.stack import MimicStack, fit_covariances, fit_stack, resampled_covariances
from shadowecon_core.models.model import Model
from shadowecon_core.periods import Array
from shadowecon_core.series.design import Design

if TYPE_CHECKING:
    from shadowecon_core.models.mimic.pooled import Pool


class MimicEstimate(Estimate[MimicFit]):
    title = "MIMIC"
    summary = "MIMIC is static."
    options = ("nonnegative", "factor_scores", "likelihood", "std_errors")
    cost = "instant"

    @classmethod
    def of(cls, design: Design, model: Model) -> Self:
        fit = fit_model(design.frame, model)
        index, terms = fit.index, fit.contributions
        if model.factor_scores:
            index, terms = fit.scores, terms.assign(**{"From the indicators": fit.scores - index})
        return cls(design=design, model=model, fit=fit, index=index.to_numpy(), contributions=terms, notes=fit.notes)

    @classmethod
    def pooling(cls) -> "type[Pool]":
        from shadowecon_core.models.mimic.pooled import Pool

        return Pool

    def refits(self, rows: Rows) -> Draws:
        model, data = self.model, self.design.matrix(self.model.variables)
        fits = fit_moments(moments_of(data, rows, model, self.dummies), model, model.sign)
        return Draws(index=index_of(fits, data, model), estimates={TABLE: reported(fits)})

    @classmethod
    def briefs(
        cls, samples: Array, indicators: int, normalisations: Sequence[Sequence[tuple[int, int]]], model: Model
    ) -> Iterator[Brief | None]:
        _, rows, size = samples.shape
        count, df = rows - (model.likelihood == "wishart"), inference.degrees_of_freedom(indicators, size - indicators)
        fits = fit_stack(samples[:, :, indicators:], samples[:, :, :indicators], nonnegative=model.nonnegative)
        for row, (data, wanted) in enumerate(zip(samples, normalisations, strict=True)):
            own = MimicStack(**{name: values[row : row + 1] for name, values in vars(fits).items()})
            if not own.converged[0]:
                yield from [None] * len(wanted)
                continue
            discrepancy = float(own.discrepancy[0])
            chisq = count * discrepancy
            rejected = is_rejection(corrected_p_value(rows * discrepancy, rows, indicators, size - indicators))
            for fit in (own.normalized(*normalisation) for normalisation in wanted):
                yield Brief(
                    index=index_of(fit, data, model)[0],
                    signs=np.sign(np.concatenate([fit.gamma[0], fit.loadings[0]])),
                    p_value=inference.chisq_p_value(chisq, df),
                    rejected=rejected,
                    rmsea=inference.rmsea(chisq, df, count),
                    proper=bool(fit.psi[0] >= 0 and fit.theta.min() >= 0),
                )

    @cached_property
    def rejections(self) -> tuple[Note, ...]:
        return (rejection(self.fit.misfit, "model", self._cure()),) if self.fit.misfit.rejects else ()

    def _cure(self) -> Remedy | None:
        """Leaving out a variable of the largest residuals, if the test then has something to pass, and passes."""
        cured = {}
        for name in self.fit.misfit.suspects:
            with suppress(InputError):
                misfit = fit_model(self.design.frame, self.model.renamed(name, None)).misfit
                if misfit.p_value is not None and not misfit.rejects and name != self.model.normalising:
                    cured[name] = misfit.p_value
        best = max(cured, key=cured.__getitem__, default=None)
        return None if best is None else Remedy(f"Leave out “{best}”", methodcaller("without_role", best))

    @property
    def index_in_words(self) -> str:
        return f"{super().index_in_words}; {scores_in_words(self.model)}"

    @property
    def errors_in_words(self) -> str:
        return self.fit.dependence.in_words

    @property
    def static(self) -> MimicFit:
        return self.fit

    @property
    def replica(self) -> Replica:
        return Replica({self.title: (self.design.frame, self.fit, self.fit)})


def moments_of(data: Array, rows: Rows, model: Model, dummies: Sequence[int] = ()) -> Array:
    """The covariances of each line of rows, as the model's likelihood divides them.

    A dummy that stands still in those rows, as it does in many windows, is made unrelated to all else. It then gets
    a coefficient of exactly zero, and the rest are fitted as if it were left out.
    """
    count = rows.shape[1]
    moments = resampled_covariances(data, rows) * count / (count - (model.likelihood == "wishart"))
    for column in dummies:
        moments[:, column, column] += moments[:, column, column] == 0
    return moments


def reported(fits: MimicStack) -> Array:
    """Their parameters, with none for a dummy that stood still."""
    return replace(fits, gamma=np.where(fits.gamma == 0, np.nan, fits.gamma)).params


def fit_moments(moments: Array, model: Model, sign: int) -> MimicStack:
    fits = fit_covariances(moments, len(model.indicators), nonnegative=model.nonnegative)
    return fits.normalized(model.indicators.index(model.normalising), sign)


def index_of(fits: MimicStack, data: Array, model: Model) -> Array:
    """`data` has the indicators first."""
    p = fits.loadings.shape[1]
    return fits.index(data[:, p:], data[:, :p] if model.factor_scores else None)


def scores_in_words(model: Model) -> str:
    return "regression factor scores" if model.factor_scores else "neither centred nor standardised"
