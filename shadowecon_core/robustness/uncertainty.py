"""A result's band: the rule's own interval, or else the model's draws, each calibrated to drawn benchmarks."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np
import pandas as pd

from shadowecon_core import limits
from shadowecon_core.analysis import Result
from shadowecon_core.calibration.calibrated import calibrate_stack
from shadowecon_core.calibration.targets import periods_in_words, year_weights
from shadowecon_core.intervals import percentiles, tail_probabilities
from shadowecon_core.messages import InputError, Note
from shadowecon_core.models.estimate import Draws
from shadowecon_core.models.model import Resampling
from shadowecon_core.periods import Array
from shadowecon_core.text import number

_WORRYING_FAILURES = 0.05


@dataclass(frozen=True, eq=False)
class Bands:
    """Intervals, as frames with the columns `lower` and `upper`. `draws` is 0 where the rule has its own."""

    level: float
    draws: int
    failed_fits: int
    failed_calibrations: int
    _result: Result = field(repr=False)
    _resampling: Resampling = field(repr=False)
    _drawn: Draws | None = field(default=None, repr=False)
    _shares: Array | None = field(default=None, repr=False)

    @cached_property
    def share(self) -> pd.DataFrame | None:
        return self._of_shares(None, self._result.design.sample.index)

    @cached_property
    def annual_share(self) -> pd.DataFrame | None:
        design = self._result.design
        return self._of_shares(year_weights(design), design.sample.whole_years.index)

    @cached_property
    def index(self) -> pd.DataFrame:
        return percentiles(self._draws.index, self.level, self._result.design.rows.index)

    @cached_property
    def coefficients(self) -> Mapping[str, pd.DataFrame]:
        """For each of the estimate's tables."""
        tables, drawn = self._result.estimate.tables, self._draws.estimates
        return {title: percentiles(drawn[title], self.level, table.index) for title, table in tables.items()}

    @property
    def name(self) -> str:
        """What the band of the share is."""
        if not self.draws:
            return f"{self.level:.0%} interval"
        calibrated = self._result.calibrated
        ranges = calibrated is not None and not all(b.is_exact for b in calibrated.targets.benchmarks)
        return "Sampling error and benchmarks’ ranges" if ranges else "Coefficients’ sampling error"

    @property
    def finding(self) -> str:
        last = self._result.design.sample.labels[-1]
        if self.share is None:
            lower, upper = map(number, self.index.iloc[-1])
            return f"The {self.level:.0%} band of the index in {last} runs from {lower} to {upper}"
        low, high = self.share.iloc[-1]
        if not self.draws:
            return f"The {self.name} in {last} runs from {low:.1f} to {high:.1f}% of GDP"
        return f"The {self.level:.0%} band of sampling error in {last} runs from {low:.2f} to {high:.2f}% of GDP"

    @property
    def basis(self) -> str:
        if not self.draws:
            return "It is for the true share, and allows for the benchmarks' errors and for what the index misses."
        return (
            f"Of {self.draws:,} simulations, {self.failed_fits:,} could not be fitted and "
            f"{self.failed_calibrations:,} gave no path between 0 and 100%."
        )

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        return tuple(self._notes()) if self.draws else ()

    @cached_property
    def _draws(self) -> Draws:
        return self._drawn or draws_for(self._result, self._resampling)

    def _of_shares(self, weights: Array | None, index: pd.Index) -> pd.DataFrame | None:
        if self._result.uncertainty:
            return self._result.interval(self.level, annual=weights is not None)
        if self._shares is None:
            return None
        return percentiles(self._shares if weights is None else self._shares @ weights, self.level, index)

    def _notes(self) -> Iterator[Note]:
        failed, calibrated = self.failed_fits + self.failed_calibrations, self._result.calibrated
        unexplained = ""
        if not self._result.estimate.draws_cover_unexplained:
            unexplained = (
                " It also leaves out whatever moves the shadow economy apart from the causes, so it can hold the "
                f"true share far less often than {self.level:.0%} of the time."
            )
        yield Note(
            "band_method",
            f"The {self.level:.0%} band shows the coefficients' sampling error. It comes from {self.draws:,} "
            f"{self._draws.method}; {failed:,} failed. It leaves out the choice of model, variables and rule, and "
            f"errors in the data.{unexplained}",
            "info",
        )
        if failed > _WORRYING_FAILURES * self.draws:
            yield Note(
                "failed_draws",
                f"Of the band's {self.draws:,} simulations, {self.failed_fits:,} could not be fitted and "
                f"{self.failed_calibrations:,} gave no path between 0 and 100%. The band shows only the rest, so it "
                "is too narrow. Try fewer variables or another rule.",
            )
        benchmarks = calibrated.targets.benchmarks if calibrated else ()
        if exact := [benchmark for benchmark in benchmarks if benchmark.is_exact]:
            yield Note(
                "benchmark_without_range",
                f"The band treats the level in {periods_in_words(exact)} as exact only because no range is given, not "
                "because it is known. Give each benchmark a range.",
                "info",
            )


def draws_for(result: Result, resampling: Resampling) -> Draws:
    """The part of the work that does not depend on the calibration."""
    limits.check_draws(resampling.draws, len(result.index))
    if resampling.seed < 0 or (resampling.block is not None and resampling.block < 1):
        raise InputError("The band's seed must be 0 or more, and its block length 1 or more.")
    return result.estimate.draws(resampling)


def bands(result: Result, *, resampling: Resampling | None = None, level: float = 0.9) -> Bands:
    """The intervals of a result's share, index and coefficients.

    Parameters
    ----------
    result
        What `run` gave.
    resampling
        The draws, seed and block length; by default the analysis's own. The same seed gives the same bands.
    level
        Between 0 and 1.

    Returns
    -------
    Bands

    Examples
    --------
    >>> from shadowecon_core import run, us_example
    >>> share = bands(run(us_example()), level=0.8).share
    """
    return bands_from(result, resampling or result.analysis.resampling, partial(draws_for, result), level)


def bands_from(
    result: Result, resampling: Resampling, draw: Callable[[Resampling], Draws], level: float = 0.9
) -> Bands:
    """`draw` lets a caller supply draws that it keeps."""
    tail_probabilities(level)  # refuses a bad level now, not when the first table is asked for
    if result.uncertainty:
        return Bands(level, 0, 0, 0, result, resampling)
    draws = draw(resampling)
    count, shares = len(draws.index), None
    fitted = usable = int(np.isfinite(draws.index).all(axis=1).sum())
    if result.calibrated is not None:
        targets = result.calibrated.targets
        lows, highs = np.array([benchmark.range for benchmark in targets.benchmarks]).T
        values = np.random.default_rng([resampling.seed, 1]).uniform(lows, highs, size=(count, len(lows)))
        shares, usable = np.empty((count, len(result.design.sample))), 0
        for batch in limits.batches(count, 64 * shares.shape[1]):  # a rule holds several arrays of paths
            cycle = None if draws.cycle is None else draws.cycle[batch]
            paths = calibrate_stack(result.design, targets, draws.index[batch], values=values[batch], cycle=cycle)
            admissible = paths.unchecked[paths.admissible]
            shares[usable : usable + len(admissible)] = admissible
            usable += len(admissible)
        shares = shares[:usable]
    if usable < limits.FEWEST_DRAWS / 2:
        raise InputError(
            f"There is no band: of {count:,} simulations, {count - fitted:,} could not be fitted and "
            f"{fitted - usable:,} gave no path between 0 and 100%. Treat the estimate as fragile."
        )
    return Bands(level, count, count - fitted, fitted - usable, result, resampling, draws, shares)
