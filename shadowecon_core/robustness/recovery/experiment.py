"""The choices of a recovery test."""

from dataclasses import dataclass, replace
from numbers import Integral, Real
from typing import Any, Literal

import numpy as np

from shadowecon_core.analysis import Analysis, run
from shadowecon_core.calibration import Calibration
from shadowecon_core.calibration.rules import RULES
from shadowecon_core.coefficients import LATENT
from shadowecon_core.frozen import Frozen
from shadowecon_core.messages import InputError
from shadowecon_core.models import MODELS
from shadowecon_core.text import quoted

World = Literal["mimic", "dynamic", "dsge"]
WORLD_TITLES: dict[World, str] = {"mimic": "MIMIC", "dynamic": "Dynamic", "dsge": "Underground DSGE"}
LIMITS: dict[str, tuple[float, float]] = {
    "quarters": (24, 400),
    "share": (3, 50),
    "noise": (1, 99),
    "unexplained": (0, 95),
    "benchmark_error": (0.0, 5.0),
    "draws": (10, 5000),
    "seed": (0, 1_000_000),
}


@dataclass(frozen=True, kw_only=True)
class Experiment(Frozen):
    """`noise` is the percentage of the variance of each indicator's quarterly changes that is error.

    `unexplained` is that of the shadow economy's changes that the causes do not explain, and `share` its first
    level in percent of GDP; the DSGE world has its own of both.
    Each benchmark is off by up to `benchmark_error` points of GDP, and the analyst knows that range.
    With no `rule`, each model takes the first of the papers' rules that suits its index.
    """

    world: World = "mimic"
    quarters: int = 48
    share: float = 15
    noise: float = 50
    unexplained: float = 30
    benchmark_error: float = 0.0
    models: tuple[str, ...] = ("mimic", "error_correction", "kalman")
    rule: str | None = None
    draws: int = 100
    seed: int = 1

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.world not in WORLD_TITLES:
            raise InputError(f"There is no world {self.world!r}. The worlds are {quoted(WORLD_TITLES)}.")
        if not self.models or not set(self.models) <= set(MODELS):
            raise InputError(f"Choose one or more of the models {quoted(MODELS)}.")
        if self.rule is not None and self.rule not in RULES:
            raise InputError(f"There is no rule {self.rule!r}. The rules are {quoted(RULES)}.")
        for name, (low, high) in LIMITS.items():
            value, whole = getattr(self, name), name in ("quarters", "draws", "seed")
            if not (isinstance(value, Integral if whole else Real) and low <= float(value) <= high):
                what, number = name.replace("_", " ").capitalize(), "whole number" if whole else "number"
                raise InputError(f"{what} is {value!r}. Give a {number} from {low:,} to {high:,}.")


def experiment_like(analysis: Analysis, experiment: Experiment | None = None) -> Experiment:
    """An experiment with an analysis's length, its benchmarks' level and ranges, and the noise that MIMIC finds.

    Parameters
    ----------
    analysis
        What to match.
    experiment
        Gives what the analysis cannot tell, such as a variance estimated at zero or below.

    Returns
    -------
    Experiment

    Examples
    --------
    >>> from shadowecon_core import us_example
    >>> quarters = experiment_like(us_example()).quarters
    """
    experiment, model = experiment or Experiment(), replace(analysis.model, kind="mimic", nonnegative=False)
    changes = [replace(v, form="growth" if v.in_levels().form == "log" else "difference") for v in analysis.variables]
    result = run(replace(analysis, variables=tuple(changes), model=model, calibration=Calibration()))
    sample, unshared = result.design.sample, 100 * result.fit.params["standardized"]
    found = {
        "quarters": 4 * len(sample) / sample.per_year,
        "noise": np.mean([np.clip(unshared[f"{name}~~{name}"], 0, 100) for name in model.indicators]),
    }
    if (unexplained := unshared[f"{LATENT}~~{LATENT}"]) > 0:
        found["unexplained"] = unexplained
    if benchmarks := analysis.calibration.benchmarks:
        found["share"] = np.mean([benchmark.value for benchmark in benchmarks])
    matched: dict[str, Any] = {name: round(np.clip(value, *LIMITS[name])) for name, value in found.items()}
    if half_ranges := [(high - low) / 2 for low, high in (b.range for b in benchmarks) if high > low]:
        matched["benchmark_error"] = round(min(float(np.mean(half_ranges)), LIMITS["benchmark_error"][1]), 1)
    return replace(experiment, **matched)
