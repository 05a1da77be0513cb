"""Synthetic economies whose shadow share is known. Each gives levels by quarter, as a statistics office has them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Literal

import numpy as np
import pandas as pd
from numpy.random import Generator

from shadowecon_core.dsge import UNDERGROUND_PRESETS, UndergroundSolution, solve_underground
from shadowecon_core.dsge.underground.filtering import observed_from
from shadowecon_core.dsge.underground.problem import FitProblem
from shadowecon_core.periods import Array
from shadowecon_core.robustness.recovery.experiment import Experiment, World
from shadowecon_core.series.variables import Form

DESCRIPTIONS: dict[World, str] = {
    "mimic": "Shadow income grows with three taxes, and three indicators grow with it, just as MIMIC assumes.",
    "dynamic": "The share adjusts gradually to three drifting tax rates, as the two dynamic models assume.",
    "dsge": "The share comes from the underground DSGE model, whose workings only the DSGE smoother knows.",
}

_TAXES = ("Direct taxes", "Indirect taxes", "Social contributions")
_INDICATORS = ("Currency", "Electricity", "Self-employment")
_EFFECTS = np.array([0.5, 0.3, 0.2])
_LOADINGS = np.array([1.0, 0.6, 0.8])
_GDP_GROWTH = 0.6  # percent a quarter, and steady: known swings in GDP would flatter every estimate of the share
_PERSISTENCE = 0.7
_TAX_STEP = 0.2  # points a quarter
_BURN_IN = 40


@dataclass(frozen=True, eq=False, kw_only=True)
class Economy:
    """All but `share` is what an analyst sees. The variables are to be taken in their forms.

    `sign` is that of the first indicator's response to the share, as theory tells the analyst.
    """

    share: Array
    gdp: Array
    causes: Mapping[str, Array]
    indicators: Mapping[str, Array]
    cause_form: Form = "level"
    indicator_form: Form = "level"
    true_model: FitProblem | None = None  # the same series, for a smoother that knows how they were made
    sign: Literal[1, -1] = 1


def simulate(experiment: Experiment, random: Generator) -> Economy:
    return _WORLDS[experiment.world](experiment, random)


def _mimic(experiment: Experiment, random: Generator) -> Economy:
    """In percent growth: eta = gamma'x + zeta and y = lambda*eta + eps, where eta is the growth of shadow income."""
    rows = experiment.quarters - 1
    causes = _GDP_GROWTH + 2 * _persistent(random.standard_normal((_BURN_IN + rows, 3)), 0.3)[_BURN_IN:]
    explained = causes @ _EFFECTS
    # The variance of eta stays the same whatever part of it is unexplained.
    kept = np.sqrt(1 - experiment.unexplained / 100)
    causes = _GDP_GROWTH + kept * (causes - _GDP_GROWTH)
    eta = causes @ _EFFECTS + explained.std() * np.sqrt(1 - kept**2) * random.standard_normal(rows)
    signal = np.outer(eta, _LOADINGS)
    indicators = signal + signal.std(axis=0) * _odds(experiment.noise) * random.standard_normal(signal.shape)
    gdp = _steady_gdp(experiment.quarters)
    return Economy(
        share=experiment.share * _compounded(eta) / gdp,
        gdp=gdp,
        causes=dict(zip(_TAXES, _compounded(causes).T, strict=True)),
        indicators=dict(zip(_INDICATORS, _compounded(indicators).T, strict=True)),
        cause_form="growth",
        indicator_form="growth",
    )


def _dynamic(experiment: Experiment, random: Generator) -> Economy:
    """In levels: s(t) = rho*s(t-1) + gamma'x(t) + zeta(t) and y = lambda*s + eps, where x are random walks."""
    quarters, rho, unexplained = experiment.quarters, _PERSISTENCE, experiment.unexplained / 100
    effects = 7 * _EFFECTS  # in percent of the first share, for each point of tax
    step = _TAX_STEP * np.sqrt(1 - unexplained)
    rates = np.cumsum(step * random.standard_normal((_BURN_IN + quarters, 3)), axis=0)
    # Changes in s have a variance of var(gamma'dx)/(1 - rho^2) from the causes, and 2*var(zeta)/(1 + rho) from zeta.
    variance = _TAX_STEP**2 * (effects @ effects) / (1 - rho**2)
    zeta = np.sqrt(unexplained * variance * (1 + rho) / 2) * random.standard_normal(len(rates))
    path = _persistent(rates @ effects + zeta, rho)[_BURN_IN:]
    share = experiment.share * (1 + (path - path[0]) / 100)
    indicators = _with_errors(100 + np.outer(share, _LOADINGS), experiment.noise, random)
    return Economy(
        share=share,
        gdp=_steady_gdp(quarters),
        causes=dict(zip(_TAXES, 20 + rates[_BURN_IN:].T, strict=True)),
        indicators=dict(zip(_INDICATORS, indicators.T, strict=True)),
    )


def _dsge(experiment: Experiment, random: Generator) -> Economy:
    """The model's detrended history under all eight shocks. The share is underground over official output."""
    history = _underground().simulate(experiment.quarters, seed=int(random.integers(2**62)), levels=True)
    logs = np.log(history[["ym", "c", "hm"]])
    observed = np.exp(_with_errors(logs.to_numpy(), experiment.noise, random))
    taxes = {"Income tax": "tau_h", "Corporate tax": "tau_c", "Employer contributions": "tau_s"}
    steady = pd.Series(dict(_underground().steady_state))
    rates = [*taxes.values()]
    deviations = 100 * np.log(observed / steady[logs.columns].to_numpy())
    frame = pd.DataFrame(deviations, columns=logs.columns).join(100 * (history[rates] - steady[rates]))
    errors = dict(zip(logs, 100 * _error_sizes(logs.to_numpy(), experiment.noise), strict=True))
    calibration = tuple(_underground().parameters.items())
    return Economy(
        true_model=FitProblem(
            observed_from(frame, errors, ()), calibration, steady["ratio"], steady["oil"] / steady["ym"]
        ),
        share=100 * history["ratio"].to_numpy(),
        gdp=observed[:, 0],
        causes={name: 100 * history[rate].to_numpy() for name, rate in taxes.items()},
        indicators=dict(zip(("Official output", "Consumption", "Official hours"), observed.T, strict=True)),
        indicator_form="log",
        sign=-1,
    )


@cache
def _underground() -> UndergroundSolution:
    return solve_underground(UNDERGROUND_PRESETS["wide"])


def _persistent(shocks: Array, rho: float) -> Array:
    path = shocks.copy()
    for period in range(1, len(path)):
        path[period] += rho * path[period - 1]
    return path


def _compounded(growth: Array) -> Array:
    """Levels that start at 100, a period before the first growth rate."""
    return 100 * np.cumprod(1 + np.insert(growth, 0, 0, axis=0) / 100, axis=0)


def _steady_gdp(quarters: int) -> Array:
    return _compounded(np.full(quarters - 1, _GDP_GROWTH))


def _odds(percent: float) -> float:
    """The standard deviation, beside a signal's, of noise that makes up that percentage of their sum's variance."""
    return float(np.sqrt(percent / (100 - percent)))


def _error_sizes(levels: Array, noise: float) -> Array:
    """An error in a level shows in two changes, hence the square root of two."""
    return np.diff(levels, axis=0).std(axis=0) * _odds(noise) / np.sqrt(2)


def _with_errors(levels: Array, noise: float, random: Generator) -> Array:
    return levels + _error_sizes(levels, noise) * random.standard_normal(levels.shape)


_WORLDS: dict[World, Callable[[Experiment, Generator], Economy]] = {"mimic": _mimic, "dynamic": _dynamic, "dsge": _dsge}
