"""The model as statsmodels' state space, with the exact score of its likelihood from one pass of the smoother.

    y(t) = d(t) + Z(t) a(t) + eps(t)        a(t+1) = c(t) + T(t) a(t) + eta(t)        Var = H, Q(t)

The state a holds S; then, for each lagged indicator, its last value where that was not observed (zero otherwise);
then each drifting effect's distance from its first value. Before the first period, S is at its mean with the
variance psi/(1 - rho^2); for data in levels, which start far from their mean, that starting value is estimated.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from shadowecon_core.models.kalman.problem import Problem
from shadowecon_core.periods import Array

_NUGGET = 1e-12  # added to each error variance, so that two at zero leave the filter defined


@dataclass(frozen=True, eq=False)
class Pass:
    """The filter and smoother at one point. Arrays have time as their first axis."""

    output: Any  # statsmodels' SmootherResults
    design: Array
    transition: Array
    noise: Array  # the diagonal of H
    observed: Array  # 1 or 0 for each period and indicator

    def __getitem__(self, name: str) -> Array:
        """One of statsmodels' arrays."""
        array = getattr(self.output, name)
        return array.T if array.ndim == 2 else array.transpose(2, 0, 1)

    @property
    def logl(self) -> float:
        return float(self.output.llf_obs.sum())

    @cached_property
    def errors(self) -> Array:
        """v: of the indicators' one-step forecasts, and zero where there is no value."""
        return np.where(self.observed, self["forecasts_error"], 0)

    @cached_property
    def predicted_cov(self) -> Array:
        return self["predicted_state_cov"][:-1]

    @cached_property
    def forecast_cov(self) -> Array:
        """F: of those errors."""
        return self.design @ self.predicted_cov @ self.design.mT + np.diag(self.noise)

    @cached_property
    def precision(self) -> Array:
        """The inverse of F among the observed indicators, and zero elsewhere."""
        both = self.observed[:, :, None] * self.observed[:, None, :]
        return np.linalg.inv(np.where(both, self.forecast_cov, np.eye(len(self.noise)))) * both


class System:
    """Reuses one smoother for every point, so it is not to be shared between threads."""

    def __init__(self, problem: Problem) -> None:
        from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother

        self.problem, (rows, p) = problem, problem.indicators.shape
        self.lag_states = 1 + np.arange(len(problem.lags))
        self.drift_states = 1 + len(problem.lags) + np.arange(len(problem.drifting))
        self.lagged, self.drifted = problem.owners[problem.lags], problem.owners[problem.drifting]
        self.states = 1 + len(problem.lags) + len(problem.drifting)
        self.observed = 1.0 * ~np.isnan(problem.indicators)
        self.carried = 1 - self.observed[:, self.lagged]
        self.membership = 1.0 * (problem.owners[:, None] == np.arange(p))
        self.next_causes = np.vstack([problem.causes[1:], np.zeros_like(problem.causes[:1])])
        self.smoother = KalmanSmoother(p, self.states, nobs=rows, tolerance=0)
        self.smoother.bind(problem.indicators)
        self.smoother["selection"] = np.eye(self.states)

    def run(self, point: Array) -> Pass:
        problem, at, rho = self.problem, self.problem.layout, self.problem.rho(point)
        (rows, p), lags, drifts = problem.indicators.shape, self.lag_states, self.drift_states
        gamma, effects, psi = point[at.gamma], point[at.effects], point[at.psi][0]
        noise = point[at.theta] + _NUGGET
        intercept = (problem.regressors * effects) @ self.membership
        design, transition = np.zeros((rows, p, self.states)), np.zeros((rows, self.states, self.states))
        push, shocks = np.zeros((2, rows, self.states))
        design[:, :, 0], transition[:, 0, 0] = point[at.loadings], rho
        push[:, 0], shocks[:, 0] = self.next_causes @ gamma, psi
        mean, variance = np.zeros((2, self.states))
        mean[0], variance[0] = problem.causes[0] @ gamma + point[at.start].sum(), psi / (1 - rho**2)
        if len(drifts):
            design[:, self.drifted, drifts] = problem.regressors[:, problem.drifting]
            transition[:, drifts, drifts], shocks[:, drifts] = 1, point[at.drift]
        if len(lags):
            # A value that is missing passes to the state by the indicator's own equation.
            design[:, self.lagged, lags], variance[lags] = effects[problem.lags], 1
            transition[:, lags] = self.carried[:, :, None] * design[:, self.lagged]
            push[:, lags], shocks[:, lags] = self.carried * intercept[:, self.lagged], self.carried * noise[self.lagged]

        smoother = self.smoother
        smoother.obs_intercept, smoother.design, smoother.obs_cov = (
            intercept.T,
            design.transpose(1, 2, 0),
            np.diag(noise),
        )
        smoother.state_intercept, smoother.transition = push.T, transition.transpose(1, 2, 0)
        smoother.state_cov = np.eye(self.states)[:, :, None] * shocks.T
        smoother.initialize_known(mean, np.diag(variance))
        output = smoother.smooth(update_representation=False)  # new results copy the matrices already
        return Pass(output, design, transition, noise, self.observed)

    def score(self, point: Array, done: Pass) -> Array:
        """The gradient of the log-likelihood, in the notation of Durbin and Koopman's disturbance smoother."""
        problem, at, rho, lags = self.problem, self.problem.layout, self.problem.rho(point), self.lag_states
        r, n, state = done["scaled_smoothed_estimator"], done["scaled_smoothed_estimator_cov"], done["smoothed_state"]
        weights = done.precision @ done.design
        gain = done.transition @ done.predicted_cov @ weights.mT
        leftover = n @ (done.transition - gain @ done.design)
        by_intercept = (done.precision @ done.errors[:, :, None] - gain.mT @ r[:, :, None])[:, :, 0]
        by_design = by_intercept[:, :, None] * state[:, None] - (weights - gain.mT @ leftover) @ done.predicted_cov
        by_transition = r[:, :, None] * state[:, None] - leftover @ done.predicted_cov
        by_noise = (by_intercept**2 - (done.precision + gain.mT @ n @ gain).diagonal(axis1=1, axis2=2)) / 2
        by_shocks = (r**2 - n.diagonal(axis1=1, axis2=2)) / 2
        if len(lags):
            by_intercept[:, self.lagged] += self.carried * r[:, lags]
            by_design[:, self.lagged] += self.carried[:, :, None] * by_transition[:, lags]
            by_noise[:, self.lagged] += self.carried * by_shocks[:, lags]
        by_design, by_shocks = by_design.sum(axis=0), by_shocks.sum(axis=0)
        by_mean = done.output.scaled_smoothed_estimator_presample[0]
        by_variance = (by_mean**2 - done.output.scaled_smoothed_estimator_cov_presample[0, 0]) / 2

        score = np.empty_like(point)
        score[at.loadings] = by_design[:, 0]
        score[at.gamma] = r[:, 0] @ self.next_causes + by_mean * problem.causes[0]
        through_start = by_variance * done.predicted_cov[0, 0, 0] * 2 * rho / (1 - rho**2)
        score[at.rho] = by_transition[:, 0, 0].sum() + through_start
        score[at.start] = by_mean
        score[at.effects] = (problem.regressors * by_intercept[:, problem.owners]).sum(axis=0)
        score[at.effects][problem.lags] += by_design[self.lagged, lags]
        score[at.theta] = by_noise.sum(axis=0)
        score[at.psi] = by_shocks[0] + by_variance / (1 - rho**2)
        score[at.drift] = by_shocks[self.drift_states]
        return score
