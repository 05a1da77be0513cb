"""Small series for the tests of preparing. All but `example` are synthetic."""

import numpy as np

from shadowecon_core import TimeSeries, Workspace, us_example
from shadowecon_core.timeseries import stored_values


def series(name, start, values):
    return TimeSeries(name, start, stored_values(np.asarray(values, dtype=float)))


def example(name, first="1995Q1", last="2019Q4"):
    return series(name, first, us_example().workspace[name].to_pandas()[first:last])


def prepared(step, *inputs):
    """The series after the step, and what the step says it did."""
    workspace = Workspace(inputs).with_steps(step)
    return workspace[step.series], workspace.history(step.series)[0]


def wandering(length, seed=0, noise=0.01):
    """A positive random walk with drift."""
    return 100 * np.exp(np.random.default_rng(seed).normal(0.005, noise, length).cumsum())


def seasons(length, per_year=4, size=0.08):
    """Seasonal factors that average one."""
    return 1 + size * np.cos(2 * np.pi * np.arange(length) / per_year + 1)
