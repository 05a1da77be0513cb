"""Synthetic MIMIC samples, and both programs' likelihoods on them."""

import io

import numpy as np
import pandas as pd

from shadowecon_core import InputError, fit_mimic
from tests.support import REFERENCE


def sample(seed, indicators=None):
    """From strong to weak models, short to long samples; one in three has an effect that the model omits."""
    rng = np.random.default_rng(seed)
    p, q, rows = indicators or 2 + seed % 5, rng.integers(1, 6), rng.choice([30, 47, 100, 200])
    x = rng.normal(size=(rows, q)) + rng.normal(size=(rows, 1)) * rng.uniform(0, 1)
    eta = x @ rng.normal(size=q) * rng.uniform(0.1, 0.8) + rng.normal(size=rows) * rng.uniform(0, 1)
    y = np.outer(eta, rng.uniform(0.1, 1.2, p) * rng.choice([-1, 1], p)) + rng.normal(size=(rows, p)) * rng.uniform(
        0.3, 1.5, p
    )
    if seed % 3 == 0:
        y[:, -1] += 0.6 * x[:, 0]
    causes, names = [f"x{j}" for j in range(1, q + 1)], [f"y{j}" for j in range(1, p + 1)]
    return pd.DataFrame(np.hstack([y, x]), columns=names + causes), causes, names


def likelihoods(seeds, folder, run_r, *, nonnegative=False):
    """A row for each sample: `ours` and `lavaan`, NaN where that program failed."""
    samples = {seed: sample(seed) for seed in seeds}
    path = folder / "samples.csv"
    pd.concat({seed: frame for seed, (frame, _, _) in samples.items()}, names=["sample", "row"]).to_csv(path)
    theirs = pd.read_csv(io.StringIO(run_r(REFERENCE / "fit_lavaan.R", path, nonnegative)), index_col="sample")

    def ours(frame, causes, indicators):
        try:
            return fit_mimic(frame, causes, indicators, nonnegative=nonnegative).stats["logl"]
        except InputError:
            return np.nan

    return pd.DataFrame({"ours": {seed: ours(*parts) for seed, parts in samples.items()}, "lavaan": theirs["logl"]})
