"""Standard errors that hold when errors are not normal, or not independent from row to row.

With s(t) the score of row t, H the observed information and B the covariance of the summed scores, the
parameters' covariance is inv(H) B inv(H). Every B here is R'R for some sums R of scores:

    robust       each row's own
    hac          moving sums of lags + 1 rows, over sqrt(lags + 1): this gives Newey and West's Bartlett weights
    clustered    each of the G clusters' sum, times sqrt(G/(G - 1))
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from numbers import Integral
from typing import get_args

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from shadowecon_core.coefficients import newey_west_lags
from shadowecon_core.messages import InputError, Note
from shadowecon_core.models.mimic.inference import degrees_of_freedom, error_precision, split
from shadowecon_core.models.model import StdErrors
from shadowecon_core.periods import Array
from shadowecon_core.text import counted, quoted

FEW_CLUSTERS = 15


@dataclass(frozen=True, eq=False)
class Dependence:
    """Which rows' errors may be related. `clusters` numbers each row's cluster from 0."""

    kind: StdErrors = "classical"
    lags: int = 0
    clusters: NDArray[np.intp] | None = field(default=None, repr=False)
    cluster_name: str = ""

    @classmethod
    def of(cls, frame: pd.DataFrame, kind: StdErrors, clusters: str | None, lags: int | None) -> "Dependence":
        if kind not in get_args(StdErrors):
            raise InputError(f"No standard errors are called {kind!r}. The choices are {quoted(get_args(StdErrors))}.")
        if (kind == "clustered") != (clusters is not None):
            raise InputError('Give std_errors="clustered" and `clusters`, the name of a column, together.')
        if lags is not None and kind != "hac":
            raise InputError('Only Newey-West errors have lags. Give std_errors="hac" too, or no `lags`.')
        if clusters is not None:
            return cls(kind, clusters=_cluster_numbers(frame, clusters), cluster_name=clusters)
        if lags is None:
            return cls(kind, lags=newey_west_lags(len(frame)) if kind == "hac" else 0)
        if not isinstance(lags, Integral) or not 0 <= lags <= len(frame) // 2:
            raise InputError(f"Newey-West errors on {len(frame)} rows take 0 to {len(frame) // 2} lags, not {lags!r}.")
        return cls(kind, lags=int(lags))

    @property
    def cluster_count(self) -> int:
        return 0 if self.clusters is None else int(self.clusters.max()) + 1

    @property
    def in_words(self) -> str:
        return {
            "classical": "classical",
            "robust": "robust (Huber-White)",
            "hac": f"Newey-West, {counted(self.lags, 'lag')}",
            "clustered": f"clustered by {self.cluster_name} ({self.cluster_count} clusters)",
        }[self.kind]

    def notes(self, causes: Mapping[str, Array]) -> Iterator[Note]:
        if self.kind != "classical" and (lone := [name for name in causes if self._is_lone(causes[name])]):
            yield Note(
                "lone_dummy",
                f"The effect of {quoted(lone)} rests on too few periods for these standard errors, which can come "
                "out far too small for it. Judge it by its classical standard error.",
            )
        if 0 < self.cluster_count < FEW_CLUSTERS:
            yield Note(
                "few_clusters",
                f"With {self.cluster_count} clusters, clustered standard errors are unreliable and mostly too small. "
                f"They need about {FEW_CLUSTERS} or more.",
            )

    def _is_lone(self, cause: Array) -> bool:
        """Whether it leaves its usual value only within one of the sums, whose score the fit then sets to zero."""
        rows = np.flatnonzero(cause != np.median(cause))
        return bool(np.ptp(rows) <= self.lags if self.clusters is None else np.ptp(self.clusters[rows]) == 0)

    def sums(self, scores: Array) -> Array:
        """R, a row for each sum of scores."""
        if self.clusters is not None:
            totals: Array = np.column_stack([np.bincount(self.clusters, weights=column) for column in scores.T])
            return totals * math.sqrt(len(totals) / (len(totals) - 1))
        window = np.ones(self.lags + 1)
        moving: Array = np.column_stack([np.convolve(column, window) for column in scores.T])
        return moving / math.sqrt(len(window))


def _cluster_numbers(frame: pd.DataFrame, name: str) -> NDArray[np.intp]:
    if not isinstance(name, str) or [*frame.columns, *frame.index.names].count(name) == 0:
        raise InputError(f"There is no column “{name}” to cluster by.")
    if [*frame.columns].count(name) > 1:
        raise InputError(f"Two columns are called “{name}”. Keep one to cluster by.")
    labels = frame[name] if name in frame.columns else frame.index.get_level_values(name)
    numbers, distinct = labels.array.factorize()
    if (numbers < 0).any():
        raise InputError(f"“{name}” has no value in row {frame.index[numbers.argmin()]}, so that row has no cluster.")
    if len(distinct) < 2:
        raise InputError(f"“{name}” has one value in all rows. Clustered standard errors need several clusters.")
    return numbers


def scores(params: Array, centred: Array, p: int) -> Array:
    """The derivatives of each row's log-likelihood, (rows, parameters). `centred` has the indicators first."""
    loadings, gamma, _, _ = split(params, p)
    precision, d_omega = error_precision(params, p), _d_omega(params, p)
    indicators, causes = centred.T[:p], centred.T[p:]  # rows last: NumPy is slow along short axes
    weighted = precision @ (indicators - np.outer(loadings, gamma @ causes))
    surprise = (weighted[:, None] * weighted).reshape(p * p, -1) - precision.reshape(-1, 1)
    products = (weighted[:, None] * causes).reshape(-1, len(centred))
    through_covariance = d_omega.reshape(len(params), -1) / 2 @ surprise
    return (through_covariance + _d_slopes(params, p).reshape(len(params), -1) @ products).T


def observed_information(params: Array, moments: Array, p: int) -> Array:
    """Minus the second derivatives of one row's mean log-likelihood."""
    loadings, gamma, _, psi = split(params, p)
    precision, d_omega = error_precision(params, p), _d_omega(params, p)
    slopes, d_slopes, sxx = np.outer(loadings, gamma), _d_slopes(params, p), moments[p:, p:]
    with_causes = moments[:p, p:] - slopes @ sxx  # the residuals' covariance with the causes
    residual = moments[:p, :p] - with_causes @ slopes.T - slopes @ moments[p:, :p]
    weighted = precision @ d_omega

    def traces(left: Array, right: Array) -> Array:
        return np.einsum("aij,bji->ab", left, right)

    information = traces(weighted, weighted @ (precision @ residual - np.eye(p) / 2))
    information += traces(precision @ d_slopes @ sxx, d_slopes.mT)
    misfit = precision - precision @ residual @ precision
    information[:p, :p] += psi * misfit
    one_way = traces(weighted @ precision @ with_causes, d_slopes.mT)
    one_way[:p, p : p + len(gamma)] -= precision @ with_causes
    one_way[:p, -1] += misfit @ loadings
    return information + one_way + one_way.T


def _d_omega(params: Array, p: int) -> Array:
    """The derivatives of the indicators' covariance given the causes, (parameters, indicators, indicators)."""
    (loadings, _, _, psi), identity = split(params, p), np.eye(p)
    derivatives = np.zeros((len(params), p, p))
    derivatives[:p] = psi * identity[:, :, None] * loadings
    derivatives[:p] += derivatives[:p].mT.copy()
    derivatives[-p - 1 : -1] = identity[:, :, None] * identity
    derivatives[-1] = np.outer(loadings, loadings)
    return derivatives


def _d_slopes(params: Array, p: int) -> Array:
    """The derivatives of lambda gamma', (parameters, indicators, causes)."""
    loadings, gamma, _, _ = split(params, p)
    derivatives = np.zeros((len(params), p, len(gamma)))
    derivatives[:p] = np.eye(p)[:, :, None] * gamma
    derivatives[p : p + len(gamma)] = np.eye(len(gamma))[:, None, :] * loadings[:, None]
    return derivatives


def parts(params: Array, data: Array, moments: Array, p: int, n: int, dependence: Dependence) -> tuple[Array, Array]:
    """H and R of an average row. `n` is what the likelihood divides the moments by."""
    centred = (data - data.mean(axis=0)) * math.sqrt(len(data) / n)
    sums = dependence.sums(scores(params, centred, p))
    return observed_information(params, moments, p), sums / math.sqrt(len(data))


def chisq_scale(params: Array, data: Array, p: int, dependence: Dependence) -> float:
    """How many times too large the chi-square is on average when rows are related: Satorra and Bentler's factor.

    The scores of the unrestricted regression, in units of their classical spread, are summed as for the errors. What
    the model's parameters cannot absorb of the sums is set against the degrees of freedom.
    """
    centred, rows = data - data.mean(axis=0), len(data)
    indicators, causes = centred[:, :p], centred[:, p:]
    residuals = indicators - causes @ np.linalg.lstsq(causes, indicators)[0]
    whiten = np.linalg.inv(np.linalg.cholesky(residuals.T @ residuals / rows))
    root = np.linalg.cholesky(causes.T @ causes / rows)
    e, x = residuals @ whiten.T, causes @ np.linalg.inv(root).T

    def joined(slopes: Array, covariances: Array) -> Array:
        return np.hstack([slopes.reshape(len(slopes), -1), covariances.reshape(len(slopes), -1) / math.sqrt(2)])

    sums = dependence.sums(joined(e[:, :, None] * x[:, None, :], e[:, :, None] * e[:, None, :] - np.eye(p))).T
    tangent = joined(whiten @ _d_slopes(params, p) @ root, whiten @ _d_omega(params, p) @ whiten.T).T
    tangent /= np.maximum(np.linalg.norm(tangent, axis=0), np.finfo(float).tiny)
    left = sums - tangent @ np.linalg.lstsq(tangent, sums, rcond=1e-9)[0]
    return float((left**2).sum() / (rows * degrees_of_freedom(p, causes.shape[1])))
