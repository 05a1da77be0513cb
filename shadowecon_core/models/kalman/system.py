"""The model in state space form, with the score and information of its likelihood.

Symbols are those of Durbin and Koopman, Time Series Analysis by State Space Methods, chapter 4:

    y(t)       = d(t) + Z(t) alpha(t) + eps(t)        Var eps = H
    alpha(t+1) = c(t) + T(t) alpha(t) + eta(t)        Var eta = Q(t)        alpha(1) ~ N(a1, P1)

The state alpha holds S; then, for each lagged indicator, its last value where that was not observed (zero otherwise);
then each drifting effect's distance from its first value. Before the first period, S is at its mean with the
variance psi/(1 - rho^2); for data in levels, which start far from their mean, that starting value is estimated.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shadowecon_core.models.kalman.problem import Problem
from shadowecon_core.periods import Array

Mask = NDArray[np.bool_]

_NUGGET = 1e-12  # added to each error variance, so that two at zero leave the filter defined
_FLAT = 1e-9  # an eigenvalue of the information, scaled to a unit diagonal, that is no more than rounding


@dataclass(frozen=True, eq=False)
class SmootherOutput:
    """The filter and smoother at one point of the parameter space. Arrays have time as their first axis.

    With a and P the state's mean and variance given the earlier periods, statsmodels runs

        v = y - d - Z a         F = Z P Z' + H         K = T P Z' inv(F)         L = T - K Z
        r(t-1) = Z' inv(F) v + L' r(t)                 N(t-1) = Z' inv(F) Z + L' N(t) L
        alpha_hat = a + P r(t-1)                       V = P - P N(t-1) P
    """

    results: Any  # statsmodels' SmootherResults
    Z: Array
    T: Array
    H: Array
    observed: Array  # 1 or 0 for each period and indicator

    def __getitem__(self, name: str) -> Array:
        """One of statsmodels' arrays."""
        array = getattr(self.results, name)
        return array.T if array.ndim == 2 else array.transpose(2, 0, 1)

    @property
    def logl(self) -> float:
        return float(self.results.llf_obs.sum())

    @cached_property
    def v(self) -> Array:
        """The indicators' one-step forecast errors, and zero where there is no value."""
        return np.where(self.observed, self["forecasts_error"], 0)

    @cached_property
    def P(self) -> Array:
        return self["predicted_state_cov"][:-1]

    @cached_property
    def F(self) -> Array:
        return self.Z @ self.P @ self.Z.mT + self.H

    @cached_property
    def F_inv(self) -> Array:
        """The inverse of F among the observed indicators, and zero elsewhere."""
        both_observed = self.observed[:, :, None] * self.observed[:, None, :]
        return np.linalg.inv(np.where(both_observed, self.F, np.eye(len(self.H)))) * both_observed


class StateSpace:
    """Reuses one smoother for every point, so it is not to be shared between threads."""

    def __init__(self, problem: Problem) -> None:
        from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother

        n, p = problem.indicators.shape
        self.problem = problem
        self.m = 1 + len(problem.lags) + len(problem.drifting)  # the length of the state
        self.lag_states = 1 + np.arange(len(problem.lags))
        self.drift_states = 1 + len(problem.lags) + np.arange(len(problem.drifting))
        self.lag_equations = problem.equations[problem.lags]
        self.drift_equations = problem.equations[problem.drifting]
        self.observed = 1.0 * ~np.isnan(problem.indicators)
        self.missing = 1 - self.observed[:, self.lag_equations]  # of the indicators that have a lag
        self.in_equation = 1.0 * (problem.equations[:, None] == np.arange(p))  # (terms, indicators)
        self.next_causes = np.vstack([problem.causes[1:], np.zeros_like(problem.causes[:1])])
        self.smoother = KalmanSmoother(p, self.m, nobs=n, tolerance=0)
        self.smoother.bind(problem.indicators)
        self.smoother["selection"] = np.eye(self.m)

    def smooth(self, point: Array) -> SmootherOutput:
        """Fills the system matrices and runs the filter and smoother. h, q and p1 are the diagonals of H, Q and P1."""
        problem, at, rho = self.problem, self.problem.layout, self.problem.rho(point)
        (n, p), m = problem.indicators.shape, self.m
        gamma, effects, psi = point[at.gamma], point[at.effects], point[at.psi][0]
        d = (problem.regressors * effects) @ self.in_equation
        h = point[at.theta] + _NUGGET
        Z, T = np.zeros((n, p, m)), np.zeros((n, m, m))
        c, q = np.zeros((2, n, m))
        a1, p1 = np.zeros((2, m))

        Z[:, :, 0] = point[at.loadings]
        T[:, 0, 0] = rho
        c[:, 0] = self.next_causes @ gamma
        q[:, 0] = psi
        a1[0] = problem.causes[0] @ gamma + point[at.start].sum()
        p1[0] = psi / (1 - rho**2)
        if len(drifts := self.drift_states):
            Z[:, self.drift_equations, drifts] = problem.regressors[:, problem.drifting]
            T[:, drifts, drifts] = 1
            q[:, drifts] = point[at.drift]
        if len(lags := self.lag_states):
            Z[:, self.lag_equations, lags] = effects[problem.lags]
            p1[lags] = 1
            # A value that is missing passes to the state by the indicator's own equation.
            T[:, lags] = self.missing[:, :, None] * Z[:, self.lag_equations]
            c[:, lags] = self.missing * d[:, self.lag_equations]
            q[:, lags] = self.missing * h[self.lag_equations]

        smoother, H = self.smoother, np.diag(h)  # statsmodels has time as the last axis
        smoother.obs_intercept, smoother.design, smoother.obs_cov = d.T, Z.transpose(1, 2, 0), H
        smoother.state_intercept, smoother.transition = c.T, T.transpose(1, 2, 0)
        smoother.state_cov = np.eye(m)[:, :, None] * q.T
        smoother.initialize_known(a1, np.diag(p1))
        results = smoother.smooth(update_representation=False)  # new results copy the matrices already
        return SmootherOutput(results, Z, T, H, self.observed)

    def score(self, point: Array, output: SmootherOutput) -> Array:
        """The exact gradient of the log-likelihood, from one run of the smoother.

        It is the expected gradient of the joint log-density of y and alpha (Durbin and Koopman, chapter 7). With
        the disturbance smoother's u = inv(F) v - K' r and D = inv(F) + K' N K, each period adds

            by d:  u         by H:  (u u' - D)/2         by Z:  u alpha_hat' - (inv(F) Z - K' N L) P
            by c:  r         by Q:  (r r' - N)/2         by T:  r alpha_hat' - N L P

        and a1 and P1 are as c and Q in period 0. The chain rule through `smooth` then gives the parameters'.
        """
        problem, at, rho = self.problem, self.problem.layout, self.problem.rho(point)
        Z, T, P, F_inv, v = output.Z, output.T, output.P, output.F_inv, output.v
        r, N = output["scaled_smoothed_estimator"], output["scaled_smoothed_estimator_cov"]
        r0 = output.results.scaled_smoothed_estimator_presample[0]
        N0 = output.results.scaled_smoothed_estimator_cov_presample[0, 0]
        alpha_hat = output["smoothed_state"]
        F_inv_Z = F_inv @ Z
        K = T @ P @ F_inv_Z.mT
        L = T - K @ Z
        NL = N @ L
        u = (F_inv @ v[:, :, None] - K.mT @ r[:, :, None])[:, :, 0]
        D = F_inv + K.mT @ N @ K

        by_d, by_c, by_a1 = u.copy(), r, r0
        by_h = (u**2 - D.diagonal(axis1=1, axis2=2)) / 2
        by_q = (r**2 - N.diagonal(axis1=1, axis2=2)) / 2
        by_p1 = (r0**2 - N0) / 2
        by_Z = u[:, :, None] * alpha_hat[:, None] - (F_inv_Z - K.mT @ NL) @ P
        by_T = r[:, :, None] * alpha_hat[:, None] - NL @ P
        if len(lags := self.lag_states):  # where a value is missing, c, T and Q repeat rows of d, Z and H
            by_d[:, self.lag_equations] += self.missing * by_c[:, lags]
            by_Z[:, self.lag_equations] += self.missing[:, :, None] * by_T[:, lags]
            by_h[:, self.lag_equations] += self.missing * by_q[:, lags]
        by_Z, by_q = by_Z.sum(axis=0), by_q.sum(axis=0)

        score = np.empty_like(point)
        score[at.loadings] = by_Z[:, 0]
        score[at.gamma] = by_c[:, 0] @ self.next_causes + by_a1 * problem.causes[0]
        score[at.rho] = by_T[:, 0, 0].sum() + by_p1 * P[0, 0, 0] * 2 * rho / (1 - rho**2)
        score[at.start] = by_a1
        score[at.effects] = (problem.regressors * by_d[:, problem.equations]).sum(axis=0)
        score[at.effects][problem.lags] += by_Z[self.lag_equations, lags]
        score[at.theta] = by_h.sum(axis=0)
        score[at.psi] = by_q[0] + by_p1 / (1 - rho**2)
        score[at.drift] = by_q[self.drift_states]
        return score

    def difference_steps(self, output: SmootherOutput) -> Array:
        """How far to raise each parameter for a forward difference."""
        steps = np.full(self.problem.size, 1e-7)
        steps[self.problem.layout.variances] = 1e-6 * output.F.diagonal(axis1=1, axis2=2).min()
        return steps

    def information(self, point: Array, output: SmootherOutput) -> Array:
        """Harvey's information matrix (Forecasting, Structural Time Series Models and the Kalman Filter, chapter 3).

            I(i, j) = sum over t of  dv/di' inv(F) dv/dj + tr(inv(F) dF/di inv(F) dF/dj)/2

        It is a Gram matrix, so it serves at a bound too, and is singular just where the model is not identified.
        """
        steps = self.difference_steps(output)
        dv, F_inv_dF = np.empty((len(point), *output.v.shape)), np.empty((len(point), *output.F.shape))
        for i, raised in enumerate(map(self.smooth, point + np.diag(steps))):
            dv[i] = (raised.v - output.v) / steps[i]
            F_inv_dF[i] = output.F_inv @ ((raised.F - output.F) / steps[i])
        F_inv_dv = (output.F_inv @ dv[..., None])[..., 0]
        from_means = np.tensordot(dv, F_inv_dv, axes=((1, 2), (1, 2)))
        traces = np.tensordot(F_inv_dF, F_inv_dF, axes=((1, 2, 3), (1, 3, 2)))
        return from_means + traces / 2


def covariance_root(information: Array, free: Mask) -> tuple[Array, Mask]:
    """R, where R R' inverts the information among the free parameters; and those along which it is flat."""
    scale = 1 / np.sqrt(np.maximum(information.diagonal()[free], 1e-4))
    scaled = np.nan_to_num(information[np.ix_(free, free)]) * np.outer(scale, scale)
    eigenvalues, eigenvectors = np.linalg.eigh(scaled)
    root, flat = np.zeros((len(free), len(eigenvalues))), np.zeros_like(free)
    root[free] = scale[:, None] * eigenvectors / np.sqrt(np.where(eigenvalues > _FLAT, eigenvalues, np.inf))
    flat[free] = (np.abs(eigenvectors[:, eigenvalues <= _FLAT]) > 0.1).any(axis=1)
    return root, flat
