"""Bayesian estimation of the underground model, after Orsi, Raggi and Turino (2014)."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from shadowecon_core.dsge import sampling
from shadowecon_core.dsge.parameters import given_values, one_of, whole_number
from shadowecon_core.dsge.sampling import CHAINS
from shadowecon_core.dsge.underground.filtering import observed_from
from shadowecon_core.dsge.underground.parameters import (
    LABELS,
    OIL_SHARE,
    PARAMETERS,
    SHOCKS,
    UNDERGROUND_PRESETS,
    checked,
)
from shadowecon_core.dsge.underground.problem import (
    NO_OIL,
    STRUCTURAL,
    TAILS,
    FitProblem,
    SharePath,
    require_fit_for_use,
    share_path,
)
from shadowecon_core.dsge.underground.solution import (
    UndergroundSolution,
)
from shadowecon_core.frozen import Frozen
from shadowecon_core.messages import InputError, Progress

FEWEST_STEPS, STEPS, MOST_STEPS = 20, 1500, 50_000

R_HAT_LIMIT, FEWEST_EFFECTIVE = 1.05, 100
_ENOUGH_R_HAT, _ENOUGH_EFFECTIVE = 1.03, 250
_STARTS, _MOST_ROUNDS, _KEPT = 3, 4, 400


@dataclass(frozen=True)
class ParameterPosterior(Frozen):
    """One parameter's posterior. The figures come from all the draws, of which `draws` keeps an even few hundred."""

    name: str
    mode: float
    mean: float
    lower: float
    upper: float
    r_hat: float
    effective_draws: float
    draws: tuple[float, ...] = field(hash=False, repr=False)


@dataclass(frozen=True)
class UndergroundPosterior(Frozen):
    """Chains that have mixed. `log_posterior` is the height at the mode, and `steps` the length of each chain."""

    problem: FitProblem = field(repr=False)
    estimates: tuple[ParameterPosterior, ...] = field(repr=False)
    path: SharePath = field(hash=False, repr=False)
    log_posterior: float
    steps: int

    def __post_init__(self) -> None:
        super().__post_init__()
        paths = (self.path.share, self.path.lower, self.path.upper, *self.path.contributions)
        if (
            [estimate.name for estimate in self.estimates] != list(self.problem.priors)
            or {len(estimate.draws) for estimate in self.estimates} != {_KEPT}
            or [len(path) for path in paths] != [len(self.problem.observed[0].values)] * (4 + len(SHOCKS))
        ):
            raise InputError("The posterior's sample and paths do not belong to its data.")

    @property
    def draws(self) -> pd.DataFrame:
        """A row for each draw that was kept, and a column for each parameter."""
        return pd.DataFrame({estimate.name: estimate.draws for estimate in self.estimates})

    @property
    def solution(self) -> UndergroundSolution:
        """The model at the posterior mean."""
        return self.problem.solve({estimate.name: estimate.mean for estimate in self.estimates})

    def summary(self) -> pd.DataFrame:
        """By parameter: the prior's mean and 90% interval, the posterior's, the chains' checks, and `determined`.

        The data count as having determined a parameter if they halved its interval, or moved its mean outside it.
        """
        rows = {}
        for one in self.estimates:
            prior = self.problem.priors[one.name]
            low, high = prior.distribution.ppf(TAILS)
            if prior.family == "beta":
                narrowing = (one.upper - one.lower) / (high - low)
            else:
                narrowing = math.log(one.upper / one.lower) / math.log(high / low)
            figures = {
                name: getattr(one, name) for name in ("mode", "mean", "lower", "upper", "r_hat", "effective_draws")
            }
            determined = bool(narrowing < 0.5 or not low < one.mean < high)
            rows[one.name] = {
                "prior_mean": prior.mean,
                "prior_lower": low,
                "prior_upper": high,
                **figures,
                "determined": determined,
            }
        return pd.DataFrame(rows.values(), index=pd.Index(rows, name="parameter"))

    def irf(
        self, shock: str, periods: int = 40, *, size: float | None = None
    ) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
        """The responses' lower bound, median and upper bound over the draws. Arguments are as for a solution."""
        responses = [self.problem.solve(draw).irf(shock, periods, size=size) for draw in self.draws.to_dict("records")]
        bounds = np.quantile([frame.to_numpy() for frame in responses], [TAILS[0], 0.5, TAILS[1]], axis=0)
        lower, median, upper = (pd.DataFrame(bound, responses[0].index, responses[0].columns) for bound in bounds)
        return lower, median, upper


def estimate_underground(
    frame: pd.DataFrame,
    *,
    ratio: float,
    parameters: Mapping[str, float] | None = None,
    measurement_errors: Mapping[str, float] | None = None,
    changes: Collection[str] = (),
    also: Collection[str] = (),
    oil_share: float | None = None,
    steps: int = STEPS,
    seed: int = 0,
    progress: Progress | None = None,
) -> UndergroundPosterior:
    """The posterior of the shocks' persistences and sizes, given detrended quarterly series.

    Parameters
    ----------
    frame, measurement_errors, changes
        As for `UndergroundSolution.loglikelihood`. It takes 40 quarters or more.
    ratio
        Underground over official output in the steady state. The data cannot tell it.
    parameters
        Changes to the "wide" preset. A shock whose size is zero stays off.
    also
        More to estimate: any of "phi", "xi", "B1" and "errors".
    oil_share
        Oil income over official output. Without it oil is off, unless the frame has a column "oil".
    steps
        Draws in each of four chains after the warm-up. Up to four times as many are taken if they have not mixed.
    seed, progress
        The same seed gives the same draws. `progress` is called with the fraction done.

    Returns
    -------
    UndergroundPosterior
        Raises `InputError` for trending or seasonal data, and for chains that do not mix.

    Examples
    --------
    >>> from shadowecon_core.dsge import solve_underground
    >>> synthetic = solve_underground(UNDERGROUND_PRESETS["wide"]).simulate(100)[["ym", "c", "hm"]]
    >>> estimate_underground(synthetic, ratio=0.18).summary()  # doctest: +SKIP
    """
    observed = observed_from(frame, measurement_errors, changes)
    values = checked(dict(UNDERGROUND_PRESETS["wide"]) | given_values(parameters))
    if oil_share is None and "oil" not in frame:
        oil_share, values["sd_oil"] = NO_OIL, 0.0
    extra = tuple(
        one_of([*STRUCTURAL, "errors"], name, "further estimate")
        for name in ([also] if isinstance(also, str) else also)
    )
    problem = FitProblem(observed, tuple(values.items()), ratio, OIL_SHARE if oil_share is None else oil_share, extra)
    return sample_posterior(problem, steps, seed, progress)


def sample_posterior(
    problem: FitProblem, steps: int = STEPS, seed: int = 0, progress: Progress | None = None
) -> UndergroundPosterior:
    """Finds the mode, warms the chains up, then adds `steps` to each until they have mixed, or else refuses."""
    steps, seed = whole_number(steps, "steps", FEWEST_STEPS, MOST_STEPS), whole_number(seed, "seed", 0, 2**128)
    require_fit_for_use(problem)

    def stage(start: float, end: float) -> Progress:
        return lambda done: progress(start + done * (end - start)) if progress else None

    random, target = np.random.default_rng(seed), problem.target()
    peaks = sampling.find_peaks(target, _STARTS, random, stage(0, 0.2))
    if not peaks:
        raise InputError(
            "The model has no solution near its priors. Move the parameters towards the preset.", topic="no_mode"
        )
    # A peak that is this much lower holds next to none of the posterior.
    chains = sampling.Chains(target, [peak for peak in peaks if peak.height > peaks[0].height - 5], random)
    for length, start, end in ((steps // 10, 0.2, 0.24), (steps // 5, 0.24, 0.3), (steps // 2, 0.3, 0.45)):
        chains.adapt(chains.advance(length, stage(start, end)))

    rounds, start = [], 0.45
    for _ in range(_MOST_ROUNDS):
        end = start + 0.6 * (0.95 - start)
        rounds.append(chains.advance(steps, stage(start, end)))
        chains.adapt(so_far := np.concatenate(rounds, axis=1))
        draws, start = target.parameters(so_far).transpose(2, 0, 1), end
        r_hats, sizes = list(map(sampling.r_hat, draws)), list(map(sampling.effective_size, draws))
        if max(r_hats) < _ENOUGH_R_HAT and min(sizes) > _ENOUGH_EFFECTIVE:
            break
    names = list(problem.priors)
    _require_mixed(names, r_hats, sizes)

    stage(0.95, 1)(0)
    mode, pooled = target.parameters(peaks[0].x), draws.reshape(len(names), -1)
    kept = pooled[:, np.linspace(0, pooled.shape[1] - 1, _KEPT, dtype=int)]
    kept = np.char.mod("%.7g", kept).astype(float)  # which halves the analysis file's share of them
    estimates = tuple(
        ParameterPosterior(
            name, float(mode[i]), float(pooled[i].mean()), lower, upper, r_hats[i], sizes[i], tuple(kept[i].tolist())
        )
        for i, (name, (lower, upper)) in enumerate(
            zip(names, np.quantile(pooled, TAILS, axis=1).T.tolist(), strict=True)
        )
    )
    path = share_path(problem, [dict(zip(names, draw, strict=True)) for draw in kept.T.tolist()])
    return UndergroundPosterior(problem, estimates, path, peaks[0].height, draws.shape[2])


def _require_mixed(names: Sequence[str], r_hats: Sequence[float], sizes: Sequence[float]) -> None:
    if max(r_hats) < R_HAT_LIMIT and min(sizes) >= FEWEST_EFFECTIVE:
        return
    worst = int(np.argmax(r_hats) if max(r_hats) >= R_HAT_LIMIT else np.argmin(sizes))
    raise InputError(
        f"The {CHAINS} chains did not mix, so nothing is shown. For {parameter_label(names[worst]).lower()}, R-hat is "
        f"{r_hats[worst]:.2f} and the effective sample size is {sizes[worst]:.0f}; it takes under {R_HAT_LIMIT} and "
        f"{FEWEST_EFFECTIVE}. Run longer chains, estimate fewer parameters, or allow larger measurement errors.",
        topic="not_mixed",
    )


def parameter_label(name: str) -> str:
    if name in PARAMETERS:
        return PARAMETERS[name].label
    return f"Measurement error in {LABELS[name.removeprefix('error_')].lower()}"
