"""Causes that look like the real ones but have nothing to do with the indicators."""

import numpy as np

from shadowecon_core.estimators.mimic import fit_stack
from shadowecon_core.periods import Array


def placebo_causes(causes: Array, count: int, seed: int) -> Array:
    """(count, rows, causes), with the real causes' trends and their auto- and cross-covariances about them.

    Each frequency of the detrended causes is shifted by a random phase, the same for all of them, which leaves
    their periodogram as it is.
    """
    time = np.vander(np.linspace(-1, 1, len(causes)), 2)
    trend = time @ np.linalg.lstsq(time, causes)[0]
    spectrum = np.fft.rfft(causes - trend, axis=0)
    turns = np.random.default_rng(seed).random((count, len(spectrum), 1))
    if len(causes) % 2 == 0:
        turns[:, -1] = turns[:, -1].round() / 2  # the highest frequency is real: it can only change its sign
    return trend + np.fft.irfft(spectrum * np.exp(2j * np.pi * turns), len(causes), axis=1)


def explained(causes: Array, indicators: Array, *, nonnegative: bool) -> Array:
    """For each set of causes, the mean percentage of the indicators' variances that its index explains."""
    fits = fit_stack(causes, np.broadcast_to(indicators, (len(causes), *indicators.shape)), nonnegative=nonnegative)
    index_variance = (causes @ fits.gamma[:, :, None]).var(axis=1)
    return 100 * (fits.loadings**2 * index_variance / indicators.var(axis=0)).mean(axis=1)
