"""Uncertainty bands: draws of the index, each calibrated again to benchmarks drawn from their ranges."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from shadowecon_core.analysis import Result
from shadowecon_core.calibration.paths import calibrate_stack
from shadowecon_core.calibration.targets import by_year
from shadowecon_core.messages import InputError, Note
from shadowecon_core.models.model import Draws, Resampling, band_quantiles
from shadowecon_core.models.registry import estimator
from shadowecon_core.periods import Array
from shadowecon_core.text import listing, number

_FEWEST_DRAWS, _MOST_DRAWS = 20, 20_000
_WORRYING_FAILURES = 0.05


@dataclass(frozen=True, eq=False)
class Bands:
    """Percentile intervals, as frames with the columns `lower` and `upper`."""

    level: float
    draws: int
    failed_fits: int
    failed_calibrations: int
    _result: Result = field(repr=False)
    _draws: Draws = field(repr=False)
    _shares: Array | None = field(repr=False)

    @cached_property
    def share(self) -> pd.DataFrame | None:
        return None if self._shares is None else self._interval(self._shares, self._result.design.sample.index)

    @cached_property
    def annual_share(self) -> pd.DataFrame | None:
        design = self._result.design
        if self._shares is None:
            return None
        return self._interval(by_year(design, self._shares), design.sample.whole_years.index)

    @cached_property
    def index(self) -> pd.DataFrame:
        return self._interval(self._draws.index, self._result.design.rows.index)

    @cached_property
    def coefficients(self) -> Mapping[str, pd.DataFrame]:
        """For each of the estimate's tables."""
        tables = self._result.estimate.tables
        return {title: self._interval(drawn, tables[title].index) for title, drawn in self._draws.estimates.items()}

    @property
    def finding(self) -> str:
        last = self._result.design.sample.labels[-1]
        if self.share is None:
            lower, upper = map(number, self.index.iloc[-1])
            return f"The {self.level:.0%} band of the index in {last} runs from {lower} to {upper}"
        low, high = self.share.iloc[-1]
        return f"The {self.level:.0%} band in {last} runs from {low:.2f} to {high:.2f}% of GDP"

    @property
    def basis(self) -> str:
        return (
            f"Of {self.draws:,} draws, {self.failed_fits:,} could not be fitted and {self.failed_calibrations:,} had "
            "no admissible calibration."
        )

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        return tuple(self._notes())

    def _interval(self, drawn: Array, index: pd.Index) -> pd.DataFrame:
        ordered = np.sort(drawn[np.isfinite(drawn).all(axis=1)].T, axis=1)  # faster than np.quantile's selection
        ranks = band_quantiles(self.level) * (ordered.shape[1] - 1)
        below, above, fraction = ordered[:, ranks.astype(int)], ordered[:, ranks.astype(int) + 1], ranks % 1
        return pd.DataFrame(below + fraction * (above - below), index=index, columns=["lower", "upper"])

    def _notes(self) -> Iterator[Note]:
        failed, calibrated = self.failed_fits + self.failed_calibrations, self._result.calibrated
        model, unexplained = self._result.analysis.model, ""
        if model.kind != "kalman" or model.state == "causes":
            unexplained = (
                " It also leaves out whatever moves the shadow economy apart from the causes, so it can hold the "
                f"true share far less often than {self.level:.0%} of the time."
            )
        yield Note(
            "band_method",
            f"The {self.level:.0%} band comes from {self.draws:,} {self._draws.method}; {failed:,} failed. It leaves "
            f"out the choice of model, variables and rule, and errors in the data.{unexplained}",
            "info",
        )
        if failed > _WORRYING_FAILURES * self.draws:
            yield Note(
                "failed_draws",
                f"Of the band's {self.draws:,} draws, {self.failed_fits:,} could not be fitted and "
                f"{self.failed_calibrations:,} had no admissible calibration. The band shows only the rest, so it "
                "is too narrow. Try fewer variables or another rule.",
            )
        benchmarks = calibrated.targets.benchmarks if calibrated else ()
        if exact := [benchmark.period for benchmark in benchmarks if len(set(benchmark.range)) == 1]:
            yield Note(
                "benchmark_without_range",
                f"The band treats the level in {listing(exact)} as exact only because no range is given, not "
                "because it is known. Give each benchmark a range.",
                "info",
            )


def longest_block(rows: int) -> int:
    """A block as long as the sample would give the sample itself in every draw."""
    return max(rows // 3, 1)


def draws_for(result: Result, resampling: Resampling) -> Draws:
    """The part of the work that does not depend on the calibration."""
    if not _FEWEST_DRAWS <= resampling.draws <= _MOST_DRAWS:
        raise InputError(f"A band needs from {_FEWEST_DRAWS} to {_MOST_DRAWS:,} draws, not {resampling.draws}.")
    if resampling.seed < 0 or (resampling.block is not None and resampling.block < 1):
        raise InputError("The band's seed must be 0 or more, and its block length 1 or more.")
    model, longest = result.analysis.model, longest_block(len(result.design.rows))
    if model.kind != "kalman" and (resampling.block or 0) > longest:
        raise InputError(
            f"Blocks of {resampling.block} periods would make the draws too alike, and the band too narrow. "
            f"Choose a block length of {longest} or less."
        )
    return estimator(model.kind).draw(result.design, model, result.estimate, resampling)


def bands(result: Result, *, resampling: Resampling | None = None, level: float = 0.9) -> Bands:
    """Bands for a result, by default with its analysis's resampling. The same seed gives the same bands."""
    resampling = resampling or result.analysis.resampling
    return bands_from(result, draws_for(result, resampling), seed=resampling.seed, level=level)


def bands_from(result: Result, draws: Draws, *, seed: int, level: float = 0.9) -> Bands:
    band_quantiles(level)  # refuses a bad level now, not when the first table is asked for
    count, shares = len(draws.index), None
    fitted = usable = int(np.isfinite(draws.index).all(axis=1).sum())
    if result.calibrated is not None:
        targets = result.calibrated.targets
        lows, highs = np.array([benchmark.range for benchmark in targets.benchmarks]).T
        values = np.random.default_rng([seed, 1]).uniform(lows, highs, size=(count, len(lows)))
        paths = calibrate_stack(result.design, targets, draws.index, values=values, cycle=draws.cycle)
        shares = paths.unchecked[paths.admissible]
        usable = len(shares)
    if usable < _FEWEST_DRAWS / 2:
        raise InputError(
            f"There is no band: of {count:,} draws, {count - fitted:,} could not be fitted and {fitted - usable:,} "
            "had no admissible calibration. Treat the estimate as fragile."
        )
    return Bands(level, count, count - fitted, fitted - usable, result, draws, shares)
