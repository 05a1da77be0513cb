"""What a fit of the underground model rests on: its data, calibration and priors. And the share that they imply.

Detrended official data say nothing about the underground sector's level. So the steady-state ratio is given, and
underground productivity is solved for it again at every draw.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from shadowecon_core.dsge import sampling
from shadowecon_core.dsge.parameters import one_of
from shadowecon_core.dsge.sampling import Prior
from shadowecon_core.dsge.underground.equations import calibrate_underground
from shadowecon_core.dsge.underground.filtering import ROW, Kalman, Observed, StateSpace
from shadowecon_core.dsge.underground.parameters import (
    LABELS,
    PARAMETERS,
    SHOCKS,
    TAX_RATES,
)
from shadowecon_core.dsge.underground.solution import (
    UndergroundSolution,
    checked_state_space,
    solve_underground,
    state_space_of,
)
from shadowecon_core.frozen import Frozen
from shadowecon_core.intervals import LEVEL, tail_probabilities
from shadowecon_core.messages import InputError, Remedy
from shadowecon_core.periods import Array
from shadowecon_core.series.diagnostics import is_seasonal
from shadowecon_core.timeseries import TimeSeries, stored_values

STRUCTURAL = ("phi", "xi", "B1")
FEWEST_QUARTERS = 40
NO_OIL = 1e-9  # oil income over official output; the model takes its logarithm, so it cannot be zero
TAILS = tail_probabilities(LEVEL)
_TREND_SHARE = 0.85  # of a series' variance, that a straight line may explain
_OFF_CENTRE = 5  # standard deviations from zero, that a series' mean may lie


@dataclass(frozen=True)
class FitProblem(Frozen):
    """All that a fit rests on. `ratio` and `oil_share` are steady-state shares of official output.

    `also` names what is estimated beside the shocks: any of STRUCTURAL, and "errors" for the measurement errors.
    `start` is the first quarter, if it is known.
    """

    observed: tuple[Observed, ...]
    calibration: tuple[tuple[str, float], ...]
    ratio: float
    oil_share: float = NO_OIL
    also: tuple[str, ...] = ()
    start: str = ""

    def __post_init__(self) -> None:
        super().__post_init__()
        if dict(self.calibration).keys() != PARAMETERS.keys() or len({len(one.values) for one in self.observed}) != 1:
            raise InputError("A fit needs every parameter, and series of one length.")
        for series in self.observed:
            one_of(LABELS, series.variable, "variable")

    def has_the_posterior_of(self, other: "FitProblem") -> bool:
        """Whether the two differ only by rounding, or in values that each draw replaces."""
        mine, theirs = self._essentials(), other._essentials()
        return mine[0] == theirs[0] and np.allclose(mine[1], theirs[1], rtol=1e-7, atol=1e-7, equal_nan=True)

    def _essentials(self) -> tuple[object, Array]:
        replaced = {"B_bar", "oil_bar", *self.priors} - set(STRUCTURAL)
        held = [value for name, value in sorted(self.calibration) if name not in replaced]
        series = [(one.variable, one.is_change, len(one.values)) for one in self.observed]
        errors = [one.error for one in self.observed]
        numbers = np.concatenate([held, errors, [self.ratio, self.oil_share], *(one.array for one in self.observed)])
        return (self.start, list(self.priors), series), numbers

    @cached_property
    def priors(self) -> dict[str, Prior]:
        """By parameter. That of the measurement error in ym is named error_ym."""
        given = dict(self.calibration)
        moving = [name for name in SHOCKS.values() if given[f"sd_{name}"] > 0]
        priors = {f"rho_{name}": Prior("beta", 0.7, 0.15) for name in moving}
        for name in moving:
            size = 0.1 if name == "oil" else 0.0025 if name in TAX_RATES else 0.01
            priors[f"sd_{name}"] = Prior("inverse_gamma", size, size)
        priors |= {name: Prior("gamma", given[name], given[name] / 2) for name in STRUCTURAL if name in self.also}
        if "errors" in self.also:
            with_errors = [series for series in self.observed if series.error]
            priors |= {f"error_{one.variable}": Prior("inverse_gamma", one.error, one.error) for one in with_errors}
        return priors

    def solve(self, estimates: Mapping[str, float]) -> UndergroundSolution:
        """The model with these values in place of the calibration's."""
        values = dict(self.calibration) | {name: value for name, value in estimates.items() if name in PARAMETERS}
        return solve_underground(calibrate_underground(values, ratio=self.ratio, oil_share=self.oil_share))

    def state_spaces(self) -> Callable[[Mapping[str, float]], StateSpace]:
        """A function of the estimates. It solves the model again only if they can move the steady state."""
        fixed = self.solve({}) if self.priors.keys().isdisjoint(STRUCTURAL) else None
        return lambda estimates: state_space_of(fixed or self.solve(estimates), self.observed, estimates)

    def target(self) -> sampling.Target:
        kalman, names, state_space = Kalman(self.observed), list(self.priors), self.state_spaces()

        def loglikelihood(values: Array) -> float:
            try:
                found = kalman.loglikelihood(state_space(dict(zip(names, values.tolist(), strict=True))))
            except (InputError, np.linalg.LinAlgError):  # a corner, or no unique stable solution
                return -math.inf
            return found if math.isfinite(found) else -math.inf

        return sampling.Target(list(self.priors.values()), loglikelihood)


@dataclass(frozen=True)
class SharePath(Frozen):
    """Underground output in percent of official output, by quarter, with its band.

    `contributions` has a path for each shock and last for the starting state. In points, they sum to the share
    less its steady state.
    """

    share: tuple[float, ...]
    lower: tuple[float, ...]
    upper: tuple[float, ...]
    contributions: tuple[tuple[float, ...], ...]


def share_path(problem: FitProblem, draws: Sequence[Mapping[str, float]] = ({},)) -> SharePath:
    """Smoothed at the calibration, or averaged over draws. The band has the uncertainty of states and draws alike."""
    from scipy.special import exprel, ndtri

    kalman, row, state_space = Kalman(problem.observed), ROW["ratio"], problem.state_spaces()
    means, sds, parts = [], [], []
    for draw in draws:
        smoothed = kalman.smooth(state_space(draw))
        means.append(smoothed.means[:, row])
        sds.append(np.sqrt(smoothed.variances[:, row]))
        parts.append(smoothed.contributions[:, row])
    # Given a draw, a quarter's deviation is normal. Evenly spaced quantiles of each normal stand for their mixture.
    count = max(2000 // len(draws), 50)
    scores = ndtri((np.arange(count) + 0.5) / count)
    mixture = np.array(means) + np.array(sds) * scores[:, None, None]
    lower, upper = np.quantile(mixture, TAILS, axis=(0, 1), method="hazen")
    deviation, steady = np.mean(means, axis=0), 100 * problem.ratio
    if not max(-lower.min(), upper.max()) < 100 * math.log(1000):
        raise InputError(
            "To explain these series the underground share would have to move a thousandfold. Check that each is "
            "matched to the right variable, or raise the extra cost of hidden work (B1) or the measurement errors.",
            topic="not_credible",
        )
    # A deviation is read as a difference of logarithms, which keeps the share positive.
    share, lower, upper = (tuple((steady * np.exp(path / 100)).tolist()) for path in (deviation, lower, upper))
    points = np.mean(parts, axis=0).T * steady * exprel(deviation / 100) / 100
    return SharePath(share, lower, upper, tuple(map(tuple, points.tolist())))


def require_fit_for_use(problem: FitProblem) -> None:
    """Refuses too few quarters, a trend or a season, a steady state out of reach, and series that an identity ties."""
    quarters = int(np.isfinite([series.array for series in problem.observed]).any(axis=0).sum())
    if quarters < FEWEST_QUARTERS:
        raise InputError(
            f"The series have values for {quarters} quarters, and the model needs {FEWEST_QUARTERS} to tell its shocks "
            "apart. Lengthen the sample, or choose longer series.",
            topic="too_short",
        )
    if not any(f"sd_{name}" in problem.priors for name in SHOCKS.values()):
        raise InputError("Every shock has a size of zero, so nothing moves. Give one a size.", topic="too_few_shocks")
    for series in problem.observed:
        _require_stationary(series)
    checked_state_space(problem.solve({}), problem.observed)


def _require_stationary(series: Observed) -> None:
    time = np.flatnonzero(np.isfinite(series.array))
    values, name = series.array[time], f"The series for {LABELS[series.variable].lower()}"
    if (
        not np.ptp(values)
        or abs(values.mean()) > _OFF_CENTRE * values.std()
        or np.corrcoef(time, values)[0, 1] ** 2 > _TREND_SHARE
    ):
        raise InputError(
            f"{name} has a trend, or does not move around zero as the model's variables do. Remove its trend, "
            "or use its growth less the mean.",
            topic="trending",
        )
    level = np.where(np.isnan(series.array), np.nan, np.nancumsum(series.array)) if series.is_change else series.array
    if is_seasonal(TimeSeries(name, "2000Q1", stored_values(level - values.mean()))):
        raise InputError(
            f"{name} has a seasonal pattern, which the model would take for shocks. Adjust it, or leave it out.",
            topic="seasonal",
            remedy=Remedy("Adjust the series", place="preparation"),
        )
