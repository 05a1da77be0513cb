"""Synthetic samples from the dynamic models, and the Kalman model as anyone would write it in statsmodels."""

import warnings

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from statsmodels.tsa.statespace.mlemodel import MLEModel

from shadowecon_core import Analysis, Model, TimeSeries, Variable

CAUSES = ["x1", "x2"]


def carried(values, rho):
    return lfilter([1], [1, -rho], values, axis=0)


def kalman_sample(seed, rows=100, *, rho=0.6, psi=0.25, noise=(0.5, 0.7), phi=0.0, delta=0.0, drift=0.0):
    """Columns x1, x2, z, y1, y2..; `truth` is the state and `effect` that of z on y1. y2 has the lag `phi`."""
    rng, length = np.random.default_rng(seed), rows + 50
    x, z = carried(rng.normal(size=(length, 2)), 0.4), rng.normal(size=length)
    state = carried(x @ [0.6, -0.4] + psi**0.5 * rng.normal(size=length), rho)
    y = np.outer(state, [1, -0.8, 0.5, 1.2][: len(noise)]) + rng.normal(size=(length, len(noise))) * noise
    effect = delta + np.cumsum(drift * rng.normal(size=length))
    y[:, 0], y[:, 1] = y[:, 0] + effect * z, carried(y[:, 1], phi)
    columns = {"x1": x[:, 0], "x2": x[:, 1], "z": z, "truth": state, "effect": effect}
    columns |= {f"y{j + 1}": column for j, column in enumerate(y.T)}
    return pd.DataFrame(columns).iloc[50:].reset_index(drop=True)


def varied_sample(seed):
    """A sample and its indicators: from strong to weak models, short to long samples."""
    rng = np.random.default_rng([seed, 1])
    noise = rng.uniform(0.2, 2.5, 2 + seed % 2)
    frame = kalman_sample(
        seed,
        rng.choice([40, 100]),
        rho=rng.uniform(-0.3, 0.95),
        psi=rng.uniform(0, 1) ** 2,
        noise=noise,
        phi=0.6 * (seed % 3 == 0),
    )
    return frame, [name for name in frame if name.startswith("y")]


def cointegrated_sample(seed, rows):
    """Two random walks and a stationary cause set the long run, `truth`; the indicators stray from it and return."""
    rng = np.random.default_rng(seed)
    walks, steady = np.cumsum(rng.normal(size=(rows, 2)), axis=0), rng.normal(size=rows)
    truth = walks @ [0.6, -0.4] + 0.5 * steady
    strays = carried(rng.normal(size=(rows, 1)) * [0.5, 0.4], 0.5) + rng.normal(size=(rows, 2)) * 0.1
    y = np.outer(truth, [1, 0.8]) + strays
    return pd.DataFrame(
        {"x1": walks[:, 0], "x2": walks[:, 1], "x3": steady, "y1": y[:, 0], "y2": y[:, 1], "truth": truth}
    )


def analysis_of(frame, form="level", start="1900Q1", **model):
    series = [TimeSeries(name, start, tuple(None if np.isnan(v) else v for v in frame[name])) for name in frame]
    variables = tuple(Variable(name, (name,), form) for name in frame)
    return Analysis(variables=variables, model=Model(**model)).with_series(series)


class Plain(MLEModel):
    """No lags or controls. The parameters are the free loadings, gamma, atanh(rho) and the variances' roots."""

    def __init__(self, frame, causes, indicators):
        centred = frame - frame.mean()
        super().__init__(centred[indicators].to_numpy(), k_states=1)
        self.causes, self["selection"] = centred[causes].to_numpy(), np.eye(1)

    @property
    def start_params(self):
        return np.r_[np.ones(self.k_endog - 1), np.full(self.causes.shape[1] + 1, 0.1), np.ones(self.k_endog + 1)]

    def update(self, params, **options):
        params, p = super().update(params, **options), self.k_endog
        push, rho, roots = self.causes @ params[p - 1 : -p - 2], np.tanh(params[-p - 2]), params[-p - 1 :]
        self["design"], self["obs_cov"] = np.r_[1, params[: p - 1]][:, None], np.diag(roots[:-1] ** 2)
        self["transition"], self["state_cov"] = [[rho]], [[roots[-1] ** 2]]
        self["state_intercept"] = np.r_[push[1:], 0][None]
        self.ssm.initialize_known(push[:1], np.array([[roots[-1] ** 2 / (1 - rho**2)]]))


def plain_fit(frame, causes, indicators):
    with warnings.catch_warnings(action="ignore"):
        return Plain(frame, causes, indicators).fit(disp=False, maxiter=500)
