"""One MIMIC fit with its inference and its warnings."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from operator import methodcaller
from typing import Literal

import numpy as np
import pandas as pd

from shadowecon_core.coefficients import Z_95, coefficient_table, mimic_labels
from shadowecon_core.messages import InputError, Note, Remedy
from shadowecon_core.models.mimic import inference, sandwich
from shadowecon_core.models.mimic.misfit import Misfit, misfit_of
from shadowecon_core.models.mimic.sandwich import Dependence
from shadowecon_core.models.mimic.stack import MimicStack, covariances, fit_covariances
from shadowecon_core.models.model import Model, StdErrors
from shadowecon_core.periods import Array
from shadowecon_core.series import screening
from shadowecon_core.text import number, p_value, quoted

Likelihood = Literal["normal", "wishart"]

_BOUND_VARIANCES = Remedy("Keep variances at zero or above", methodcaller("with_model", nonnegative=True))


@dataclass(frozen=True, eq=False)
class MimicFit:
    """The result of `fit_mimic`. Tables and statistics are computed when first asked for."""

    causes: tuple[str, ...]
    indicators: tuple[str, ...]
    normalize: str
    sign: int
    likelihood: Likelihood
    nonnegative: bool
    _data: Array = field(repr=False)  # indicators, then causes; no rows if it is fitted to a printed matrix
    _rows: pd.Index = field(repr=False)
    _moments: Array = field(repr=False)
    _solution: MimicStack = field(repr=False)
    dependence: Dependence = field(default_factory=Dependence)  # what the standard errors allow for

    @cached_property
    def params(self) -> pd.DataFrame:
        """Rows such as "shadow=~gdp", "shadow~taxes" and "gdp~~gdp"; columns estimate, std_error, z,
        p_value, ci_lower, ci_upper (95%) and standardized."""
        standardized = inference.standardized(self._estimates, self._moments, len(self.indicators))
        labels = mimic_labels(self.causes, self.indicators)
        return coefficient_table(labels, self._estimates, self._errors, standardized)

    @cached_property
    def stats(self) -> Mapping[str, float | None]:
        """Under lavaan's names. The two p-values are None for a just-identified model."""
        discrepancy, p = float(self._solution.discrepancy[0]), len(self.indicators)
        return inference.statistics(self._estimates, discrepancy, self._moments, p, len(self._rows), self.divisor)

    @cached_property
    def index(self) -> pd.Series:
        """gamma'x on the causes as given, not centred."""
        causes = self._observed[:, len(self.indicators) :]
        return pd.Series(self._solution.index(causes)[0], index=self._rows, name="index")

    @cached_property
    def scores(self) -> pd.Series:
        """Regression factor scores: the index, plus what the indicators say about the rest of eta."""
        indicators, causes = np.hsplit(self._observed, [len(self.indicators)])
        return pd.Series(self._solution.index(causes, indicators)[0], index=self._rows, name="scores")

    @cached_property
    def contributions(self) -> pd.DataFrame:
        """Each cause times its coefficient. The columns sum to `index`."""
        terms = self._observed[:, len(self.indicators) :] * self._solution.gamma
        return pd.DataFrame(terms, index=self._rows, columns=list(self.causes))

    @cached_property
    def loading_z(self) -> Mapping[str, float]:
        """Each loading's z with the variance of eta fixed instead of a loading, so the fixed one has one too."""
        z = inference.loading_z(self._estimates, self._covariance_root, self._moments, len(self.indicators))
        return dict(zip(self.indicators, z.tolist(), strict=True))

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        causes = dict(zip(self.causes, self._data.T[len(self.indicators) :], strict=True))
        return (*self._variance_notes(), *self._precision_notes(), *self.dependence.notes(causes))

    @cached_property
    def misfit(self) -> Misfit:
        """The chi-square's verdict, corrected for the sample's size, and the residual correlations behind it."""
        discrepancy, names = float(self._solution.discrepancy[0]), self.indicators + self.causes
        return misfit_of(self._estimates, discrepancy, self._moments, names, len(self.indicators), len(self._rows))

    @property
    def verdict(self) -> str:
        """What the fit statistics say, in plain words."""
        rmsea, upper = (self.stats[key] or 0.0 for key in ("rmsea", "rmsea.ci.upper"))
        if (pvalue := self.misfit.p_value) is None:
            return "The model is just identified: it fits any data exactly, so its fit cannot be tested."
        outcome = "rejects" if self.misfit.rejects else "does not reject"
        grade = "close" if rmsea <= 0.05 else "fair" if rmsea <= 0.08 else "poor"
        doubt = f", though it could be as high as {upper:.3f}" if rmsea <= 0.08 < upper else ""
        return (
            f"The chi-square test {outcome} the model ({p_value(pvalue)}, with Bartlett’s correction). An RMSEA "
            f"of {rmsea:.3f} counts as a {grade} fit{doubt}. No fit statistic shows that the index is the "
            "shadow economy."
        )

    @property
    def moments(self) -> Array:
        """The covariances that were fitted, indicators first."""
        return self._moments

    @property
    def _observed(self) -> Array:
        if not len(self._data):
            raise InputError("This fit is of a matrix. An index needs the data: use `fit_mimic`.", topic="no_data")
        return self._data

    @property
    def divisor(self) -> int:
        """What the likelihood divides the moments by."""
        return len(self._rows) - (self.likelihood == "wishart")

    @cached_property
    def _estimates(self) -> Array:
        return self._solution.params[0]

    @cached_property
    def _covariance_root(self) -> Array:
        p, parts = len(self.indicators), None
        if self.dependence.kind != "classical":
            parts = sandwich.parts(self._estimates, self._data, self._moments, p, self.divisor, self.dependence)
        return inference.covariance_root(self._estimates, self._moments, p, self.divisor, parts)

    @cached_property
    def _errors(self) -> Array:
        fixed = self.indicators.index(self.normalize)
        return inference.standard_errors(self._estimates, self._covariance_root, len(self.indicators), fixed)

    def _variance_notes(self) -> Iterator[Note]:
        subjects = [f"error variance of “{name}”" for name in self.indicators] + ["index's unexplained variance"]
        variances, errors = self._estimates[-len(subjects) :], self._errors[-len(subjects) :]
        for subject, variance, error in zip(subjects, variances, errors, strict=True):
            if variance < 0:
                upper = variance + Z_95 * error
                stated = f"The {subject} is estimated below zero ({number(variance)})"
                interval = f"its 95% interval, {number(2 * variance - upper)} to {number(upper)},"
                if upper < 0:
                    advice = "excludes zero: a sign of a misspecified model. Try other indicators or forms."
                    yield Note("negative_variance", f"{stated}, and {interval} {advice}")
                else:
                    advice = "holds zero, so chance can explain it. You can keep variances at zero or above."
                    yield Note("negative_variance", f"{stated}, but {interval} {advice}", "info")
            elif variance == 0 and self.nonnegative:
                text = f"The {subject} is held at its bound of zero, so standard errors are approximate."
                yield Note("variance_at_bound", text, "info")

    def _precision_notes(self) -> Iterator[Note]:
        z = self.loading_z[self.normalize]
        if np.isnan(z):
            yield Note(
                "not_identified",
                "These data do not identify the model, so it has no standard errors. Add a cause that moves "
                "the indicators, or another indicator.",
            )
        elif abs(z) < Z_95:
            strongest = max(self.indicators, key=lambda name: abs(self.loading_z[name]))
            sign = int(np.sign(self._solution.loadings[0, self.indicators.index(strongest)]))
            better = Remedy(f"Normalise on “{strongest}”", methodcaller("with_model", normalize=strongest, sign=sign))
            remedy = better if abs(self.loading_z[strongest]) >= Z_95 else None
            advice = remedy.label if remedy else "Try other indicators"
            yield Note(
                "weak_normalisation",
                f"The normalising indicator “{self.normalize}” is not significantly tied to the index "
                f"(z = {abs(z):.2f}), so the index's sign and scale are poorly set. {advice}.",
                remedy=remedy,
            )
        yield from screening.few_observations(len(self._rows), 2 * len(self.indicators) + len(self.causes))


def fit_mimic(
    frame: pd.DataFrame,
    causes: Sequence[str],
    indicators: Sequence[str],
    normalize: str | None = None,
    sign: int = 1,
    *,
    likelihood: Likelihood = "normal",
    nonnegative: bool = False,
    std_errors: StdErrors = "classical",
    clusters: str | None = None,
    lags: int | None = None,
) -> MimicFit:
    """Fits a MIMIC model by maximum likelihood.

    Parameters
    ----------
    frame
        The columns in use must be complete, varying and not collinear.
    causes, indicators
        Names of columns: one or more, and two or more.
    normalize, sign
        The indicator whose loading is fixed (by default the first), and its value, 1 or -1.
    likelihood
        "normal" divides by N, as lavaan does; "wishart" by N - 1, as LISREL does.
    nonnegative
        Bounds the variances at zero. Otherwise a negative one is reported in `notes`.
    std_errors
        "classical" takes rows as independent and normal. "robust" drops normality, as lavaan's MLR does. "hac"
        (Newey-West) also lets nearby rows be related, and "clustered" the rows of one cluster. Estimates and fit
        statistics are the same under all four.
    clusters
        For "clustered": the column, or level of the index, that names each row's cluster.
    lags
        For "hac": by default 4 (N/100)^(2/9), rounded down. The rows must be in order of time.

    Returns
    -------
    MimicFit

    Examples
    --------
    >>> from shadowecon_core import run, us_example
    >>> params = fit_mimic(run(us_example()).design.frame, ["Direct taxes"], ["GDP", "M1"], "M1", -1).params
    """
    causes, indicators, normalize = checked_roles(causes, indicators, normalize, sign, likelihood)
    names, p = indicators + causes, len(indicators)
    data = screening.numeric_columns(frame, names)
    screening.check_information(data, names, parameters=p + len(names))
    dependence = Dependence.of(frame, std_errors, clusters, lags)

    moments = covariances(data[None]) * len(data) / (len(data) - (likelihood == "wishart"))
    solution = solved(moments, indicators, normalize, sign, nonnegative)
    return MimicFit(
        causes,
        indicators,
        normalize,
        int(sign),
        likelihood,
        nonnegative,
        data,
        frame.index,
        moments[0],
        solution,
        dependence,
    )


def checked_roles(
    causes: Sequence[str], indicators: Sequence[str], normalize: str | None, sign: int, likelihood: Likelihood
) -> tuple[tuple[str, ...], tuple[str, ...], str]:
    causes, indicators = ((names,) if isinstance(names, str) else tuple(names) for names in (causes, indicators))
    screening.check_roles(causes, indicators, normalize, sign)
    if likelihood not in ("normal", "wishart"):
        raise InputError(f"The likelihood must be “normal” or “wishart”, not {likelihood!r}.")
    return causes, indicators, indicators[0] if normalize is None else normalize


def solved(moments: Array, indicators: tuple[str, ...], normalize: str, sign: int, nonnegative: bool) -> MimicStack:
    solution = fit_covariances(moments, len(indicators), nonnegative=nonnegative)
    if not solution.converged[0]:
        raise InputError(
            f"The fit did not converge: {quoted(indicators)} show no single common factor that the causes "
            "move. Change the indicators or their form, or keep variances at zero or above.",
            topic="not_converged",
            remedy=None if nonnegative else _BOUND_VARIANCES,
        )
    return solution.normalized(indicators.index(normalize), int(sign))


def fit_model(frame: pd.DataFrame, model: Model, clusters: str | None = None) -> MimicFit:
    """`fit_mimic` with the model's roles and options. With no `clusters`, clustered errors take the index's years."""
    if model.std_errors != "clustered":
        clusters = None
    elif clusters is None:
        clusters = "calendar year" if "year" in frame.columns else "year"
        frame = frame.assign(**{clusters: frame.index.year})
    roles = model.causes, model.indicators, model.normalising, model.sign
    return fit_mimic(
        frame,
        *roles,
        likelihood=model.likelihood,
        nonnegative=model.nonnegative,
        std_errors=model.std_errors,
        clusters=clusters,
        lags=model.hac_lags if model.std_errors == "hac" else None,
    )
