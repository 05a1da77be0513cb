"""What every rule declares and gives. A rule is one instance of a subclass of `Rule`, listed in `rules.RULES`."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace
from operator import methodcaller
from typing import ClassVar, Protocol

import numpy as np
from numpy.typing import NDArray

from shadowecon_core.calibration.rules import RULES, Calibration
from shadowecon_core.calibration.targets import Targets, period_weights, place
from shadowecon_core.messages import InputError, Note, Remedy
from shadowecon_core.periods import Array
from shadowecon_core.series.design import Design
from shadowecon_core.series.variables import Scale
from shadowecon_core.text import listing, number

USE_BAYESIAN = Remedy("Use the Bayesian rule", methodcaller("with_calibration", rule="bayesian"))


@dataclass(frozen=True, eq=False)
class Paths:
    """Shares in percent, (indices, periods of the sample), whether or not they are admissible."""

    unchecked: Array
    slope: Array  # c: what the index is multiplied by
    shift: Array  # a: what is added to it
    long_run: Array | None = None  # the path before the short run is added
    notes: tuple[Note, ...] = ()  # of a stack of one

    @property
    def admissible(self) -> NDArray[np.bool_]:
        return is_admissible(self.unchecked.T)

    @property
    def shares(self) -> Array:
        """NaN throughout where an index has no admissible path."""
        return np.where(self.admissible[:, None], self.unchecked, np.nan)


def is_admissible(shares: Array) -> NDArray[np.bool_]:
    """For each column."""
    return (shares.min(axis=0) > 0) & (shares.max(axis=0) < 100)


class Uncertainty(Protocol):
    """A rule's own account of how uncertain its path is."""

    def interval(self, level: float, weights: Array | None = None) -> tuple[Array, Array]:
        """The lower and upper share for each period, or for each column of weights on the periods."""


@dataclass(frozen=True, eq=False)
class Calibrated:
    """With no `uncertainty` of the rule's own, the band comes from calibrating each of the model's draws."""

    targets: Targets
    share: Array  # percent of official GDP, for each period of the sample
    slope: float
    shift: float
    long_run: Array | None
    notes: tuple[Note, ...]
    uncertainty: Uncertainty | None = None

    @property
    def rule(self) -> str:
        return self.targets.rule

    @property
    def inverts_index(self) -> bool:
        return self.slope < 0

    @property
    def in_words(self) -> str:
        """Such as "Scaled growth (c = 1.317)"."""
        return RULES[self.rule].in_words(self)


class Rule(ABC):
    title: ClassVar[str]
    summary: ClassVar[str]  # a plain sentence
    scales: ClassVar[tuple[Scale, ...]]  # of the indices that it suits
    fewest_benchmarks: ClassVar[int] = 1
    uses_one_benchmark: ClassVar[bool] = False  # the first, whatever others there are
    sign_matters: ClassVar[bool] = True
    from_papers: ClassVar[bool] = True  # it is there to replicate them, not to be quoted
    needs_true_zero: ClassVar[bool] = False  # adding a constant to the index changes the path
    reads_index_as_points: ClassVar[bool] = False  # of GDP, which suits only an index that is a ratio
    standardised_scales: ClassVar[tuple[Scale, ...]] = ()  # on which it takes neither trend nor size from the index

    @abstractmethod
    def paths(self, design: Design, targets: Targets, index: Array, values: Array, cycle: Array | None) -> Paths:
        """`index` and `cycle` are (indices, rows), and `values` (indices, benchmarks)."""

    def options(self, calibration: Calibration) -> tuple[str, ...]:
        """The fields of `Calibration` that it reads, beyond the benchmarks."""
        return ()

    def has_enough(self, calibration: Calibration) -> bool:
        return len(calibration.benchmarks) >= self.fewest_benchmarks

    def check(self, design: Design, targets: Targets) -> None:
        """Refuses what it cannot use, whatever the index turns out to be."""
        if not self.has_enough(targets.calibration):
            other_way = "give a growth rate" if self.options(targets.calibration) else "choose another rule"
            raise InputError(
                f"{self.title} needs two benchmarks and has one. Add a benchmark, or {other_way}.",
                topic="too_few_benchmarks",
                remedy=USE_BAYESIAN,
            )

    def calibrate(self, design: Design, targets: Targets, index: Array, cycle: Array | None) -> Calibrated:
        paths = calibrate_stack(design, targets, index[None], cycle=None if cycle is None else cycle[None])
        share, slope = paths.unchecked[0], float(paths.slope[0])
        if not paths.admissible[0]:
            why = out_of_range(design, share) if np.isfinite(share).all() else self.why_no_path(design, targets, index)
            raise InputError(f"There is no path under {self.title}: {why}", topic="no_path", remedy=USE_BAYESIAN)
        inversion = [self.inversion(targets, slope)] if slope < 0 else []
        notes = (*inversion, *paths.notes, *self._about_benchmarks(design, targets, share))
        long_run = None if paths.long_run is None else paths.long_run[0]
        return Calibrated(targets, share, slope, float(paths.shift[0]), long_run, notes)

    def why_no_path(self, design: Design, targets: Targets, index: Array) -> str:
        return "it gives no path for this index. Choose another rule."

    def inversion(self, targets: Targets, slope: float) -> Note:
        return Note(
            "sign_overruled",
            f"The benchmarks overrule the chosen sign: they need the index multiplied by {number(slope, 4)}, which "
            "turns it upside down. Read the coefficients with their signs reversed, or flip the sign.",
            remedy=Remedy("Flip the sign", methodcaller("with_other_sign")),
        )

    def in_words(self, calibrated: Calibrated) -> str:
        return self.title if self.sign_matters else f"{self.title} (the index times {number(calibrated.slope, 4)})"

    def _about_benchmarks(self, design: Design, targets: Targets, share: Array) -> Iterator[Note]:
        reached = [(b, float(share @ period_weights(design, b))) for b in targets.calibration.benchmarks]
        missed = [f"{got:.2f}% in {b.period} against {b.value:g}%" for b, got in reached if abs(got - b.value) > 5e-3]
        if len(targets.benchmarks) == 1:
            how = "uses only the first benchmark"
            text = "With one benchmark, the size of the path's swings is an assumption of the rule, not an estimate."
        else:
            how = "fits the benchmarks by least squares"
            text = "The level and the trend come from the benchmarks. The model adds only the movements around them."
        if missed:
            yield Note("benchmarks_missed", f"{self.title} {how}. The path gives {listing(missed)}.", "info")
        yield Note("rests_on_benchmarks", text, "info")


def out_of_range(design: Design, share: Array) -> str:
    worst = int(np.argmax(np.abs(share - 50)))
    return (
        f"the path reaches {number(share[worst])}% of GDP in {design.sample.label(worst)}, outside 0 to 100. Choose "
        "another rule, or change the benchmarks or the variables."
    )


def calibrate(design: Design, calibration: Calibration, index: Array, cycle: Array | None = None) -> Calibrated:
    """One index, with the reason in words when it cannot be calibrated, and the cautions when it can."""
    targets = place(design, calibration)
    rule = RULES[targets.rule]
    calibrated = rule.calibrate(design, targets, index, cycle)
    notes = list(calibrated.notes)
    if calibration.rule is not None and calibration.rule != targets.rule:
        text = f"{RULES[calibration.rule].title} does not suit the variables' form, so {rule.title} is used."
        notes.append(
            Note(
                "rule_replaced",
                text,
                remedy=Remedy(f"Choose {rule.title}", methodcaller("with_calibration", rule=targets.rule)),
            )
        )
    if calibration.definition:
        notes.append(Note("definition", calibration.definition, "info"))
    if design.horizon > 1:
        text = "Each change on the previous year is spread evenly over the year, which smooths and delays the path."
        notes.append(Note("annual_changes", text, "info"))
    return replace(calibrated, notes=tuple(notes))


@np.errstate(all="ignore")  # an index with no admissible path is reported through `admissible`
def calibrate_stack(
    design: Design, targets: Targets, index: Array, *, values: Array | None = None, cycle: Array | None = None
) -> Paths:
    """Many indices at once. `values` (indices, benchmarks) replaces the benchmarks' own."""
    values = np.broadcast_to(targets.values if values is None else values, (len(index), len(targets.benchmarks)))
    return RULES[targets.rule].paths(design, targets, index, values, cycle)
