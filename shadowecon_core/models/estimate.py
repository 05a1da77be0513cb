"""What every model declares and gives. A model is one subclass of `Estimate`, listed in `models.MODELS`."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, ClassVar, Generic, Literal, NamedTuple, Protocol, Self, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from shadowecon_core import limits
from shadowecon_core.coefficients import LATENT
from shadowecon_core.messages import InputError, NotApplicable, Note, Remedy
from shadowecon_core.models.mimic.fit import MimicFit, fit_model
from shadowecon_core.models.model import Model, Resampling, State
from shadowecon_core.periods import Array
from shadowecon_core.series.design import Design

if TYPE_CHECKING:
    from shadowecon_core.models.mimic.pooled import Pool

Cost = Literal["instant", "quick", "slow"]
"""Of one fit: well under a millisecond in a stack, a few milliseconds, or a good part of a second."""

Rows = NDArray[np.intp]
TABLE = "Coefficients"


class Fit(Protocol):
    """A model's own result, such as a `MimicFit`. `params` is a `coefficients.coefficient_table`."""

    @property
    def params(self) -> pd.DataFrame: ...
    @property
    def stats(self) -> Mapping[str, float | None]: ...
    @property
    def verdict(self) -> str: ...


class Dynamics(Protocol):
    """What only a model whose state persists can give."""

    def with_state(self, state: State) -> "Estimate": ...
    def continued(self, design: Design, causes: pd.DataFrame) -> "Estimate": ...
    def drifting_effects(self, resampling: Resampling) -> dict[str, pd.DataFrame]: ...
    @property
    def residuals(self) -> pd.DataFrame: ...


@dataclass(frozen=True, eq=False, kw_only=True)
class Draws:
    """An estimate's numbers with the draws along a first axis. A failed draw holds NaN."""

    index: Array
    estimates: Mapping[str, Array]  # for each table, its column of estimates
    cycle: Array | None = None
    method: str = "refits"  # how they were drawn, to follow "2,000"

    @classmethod
    def joined(cls, parts: Sequence["Draws"]) -> "Draws":
        if len(parts) == 1:
            return parts[0]
        cycles = [part.cycle for part in parts if part.cycle is not None]
        return cls(
            index=np.concatenate([part.index for part in parts]),
            estimates={
                title: np.concatenate([part.estimates[title] for part in parts]) for title in parts[0].estimates
            },
            cycle=np.concatenate(cycles) if cycles else None,
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class Brief:
    """The little that the specification curve keeps of each of its thousands of fits."""

    index: Array
    cycle: Array | None = None
    signs: Array  # of the causes' coefficients, then of the loadings
    p_value: float | None  # of the static model's chi-square, if there is anything to test
    rejected: bool  # by that test with Bartlett's correction, as a fit's own verdict is
    rmsea: float | None
    proper: bool  # no variance is negative


class Replica(NamedTuple):
    """The MIMIC fits by which other software can check an estimate: data, choices and our answer, by title."""

    stages: Mapping[str, tuple[pd.DataFrame, Model | MimicFit, MimicFit | None]]
    explanation: str = ""
    caveat: str = ""  # if they are not the estimate itself


F = TypeVar("F", bound=Fit, covariant=True)


@dataclass(frozen=True, eq=False, kw_only=True)
class Estimate(ABC, Generic[F]):
    """`index` has a value for each of the design's rows. So has `cycle`, if the model has a short run."""

    title: ClassVar[str]
    summary: ClassVar[str]  # a plain sentence
    options: ClassVar[tuple[str, ...]] = ()  # the fields of `Model` that it reads, beyond roles and normalisation
    cost: ClassVar[Cost] = "quick"
    needs_levels: ClassVar[bool] = False
    allows_gaps: ClassVar[bool] = False  # in the indicators
    resamples_rows: ClassVar[bool] = True
    fits_diagram: ClassVar[bool] = True  # a path diagram has a place for every coefficient
    lost_rows: ClassVar[int] = 0  # at the start, which refits cannot use

    design: Design = field(repr=False)
    model: Model
    fit: F
    index: Array = field(repr=False)
    contributions: pd.DataFrame = field(repr=False)  # columns that sum to the index
    notes: tuple[Note, ...] = ()
    cycle: Array | None = field(default=None, repr=False)
    converged: bool = True

    @classmethod
    @abstractmethod
    def of(cls, design: Design, model: Model) -> Self:
        """Fits the model, or raises `InputError`."""

    @abstractmethod
    def refits(self, rows: Rows) -> Draws:
        """Fits each line of row numbers, and applies its coefficients to all the rows."""

    @classmethod
    def seconds(cls, periods: int, model: Model, *, fits: int = 0, draws: int = 0) -> float:
        """Roughly how long so many fits and draws take, to tell ahead which work is long. By default, as for MIMIC."""
        p = len(model.indicators)
        search = 2.3e-6 * p**3 * max(p / 12, 1) * (1 + model.nonnegative)  # two indicators have a closed form
        draw = 1.5e-7 * periods + search
        return fits * (0.005 + 10 * draw) + draws * draw

    @classmethod
    def briefs(
        cls, samples: Array, indicators: int, normalisations: Sequence[Sequence[tuple[int, int]]], model: Model
    ) -> Iterator[Brief | None]:
        """For a model whose cost is "instant": each of (samples, rows, variables), with the indicators first, under
        each of its pairs of normalising position and sign. None where the fit fails."""
        raise NotImplementedError

    @classmethod
    def pooling(cls) -> "type[Pool] | NotApplicable":
        """What fits it to the rows of many units at once."""
        return NotApplicable(f"The {cls.title} model follows one economy through time, so it cannot be pooled.")

    @property
    def scope(self) -> str:
        """What it is fitted to, if that is more than the design's own rows."""
        return ""

    def without_each_unit(self) -> tuple[tuple[str, ...], Draws] | NotApplicable:
        """The units, and a refit without each."""
        return NotApplicable("The model is fitted to one economy, so no other unit can sway it.")

    @property
    def stages(self) -> Mapping[str, Fit]:
        return {TABLE: self.fit}

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        return {title: stage.params for title, stage in self.stages.items()}

    @property
    def tests(self) -> Mapping[str, pd.DataFrame]:
        """Tables of tests beyond the stages' statistics, by title."""
        return {}

    @cached_property
    def rejections(self) -> tuple[Note, ...]:
        """A warning, with the topic `model_rejected`, if the model's own test rejects it. Tested when first asked."""
        return ()

    @property
    def effects(self) -> pd.DataFrame:
        """The first table's rows for the causes and the indicators, by variable."""
        causes, indicators = self.model.causes, self.model.indicators
        labels = [*(f"{LATENT}~{name}" for name in causes), *(f"{LATENT}=~{name}" for name in indicators)]
        return next(iter(self.tables.values())).loc[labels].set_axis([*causes, *indicators])

    @property
    def index_in_words(self) -> str:
        return f"Loading of {self.model.normalising} fixed at {self.model.sign:+}"

    @property
    def draws_cover_unexplained(self) -> bool:
        """Whether the draws allow for what moves the index apart from the causes."""
        return False

    @cached_property
    def static(self) -> MimicFit:
        """MIMIC on the same variables and the periods that have them all. Its tests serve every model."""
        return fit_model(self.design.frame[[*self.model.indicators, *self.model.causes]].dropna(), self.model)

    @property
    def replica(self) -> Replica | NotApplicable:
        return NotApplicable(f"lavaan cannot fit the {self.title} model, so there is no script for it.")

    @property
    def dynamics(self) -> Dynamics | NotApplicable:
        return NotApplicable("This needs the Kalman model, whose state persists. Choose it as the analysis's model.")

    @property
    def brief(self) -> Brief:
        try:
            stats, rejected = self.static.stats, self.static.misfit.rejects
        except InputError:  # a model that allows gaps can do with fewer complete rows
            stats, rejected = {}, False
        return Brief(
            index=self.index,
            cycle=self.cycle,
            signs=np.sign(self.effects["estimate"].to_numpy()),
            p_value=stats.get("pvalue"),
            rejected=rejected,
            rmsea=stats.get("rmsea"),
            proper=all(note.topic != "negative_variance" for note in self.notes),
        )

    @property
    def dummies(self) -> list[int]:
        """Their places among the model's variables."""
        return [at for at, name in enumerate(self.model.variables) if self.design.variables[name].dummy]

    @property
    def resampled(self) -> Array:
        """The causes, over the rows that refits can use."""
        return self.design.matrix(self.model.causes)[self.lost_rows :]

    @property
    def errors_in_words(self) -> str:
        """The kind of its standard errors."""
        return "classical"

    def draws(self, resampling: Resampling) -> Draws:
        """By the block bootstrap."""
        limits.check_draws(resampling.draws, len(self.index))
        if (resampling.block or 0) > (longest := longest_block(len(self.index))):
            raise InputError(
                f"Blocks of {resampling.block} periods would make the resamples too alike, and the band too narrow. "
                f"Choose a block length of {longest} or less.",
                topic="long_blocks",
                remedy=Remedy("Use the usual length", partial(replace, resampling=replace(resampling, block=None))),
            )
        rows = len(self.index) - self.lost_rows
        stages = ", of both stages" if len(self.stages) == 2 else ""
        drawn = resampling.rows_of(self.resampled).astype(np.int32)
        bytes_each = 48 * rows + 160 * len(self.model.variables) ** 2  # a few paths, and a few matrices of moments
        parts = [self.refits(drawn[batch].astype(np.intp)) for batch in limits.batches(len(drawn), bytes_each)]
        del drawn
        return replace(Draws.joined(parts), method=resampling.method(rows) + stages)

    def on_window(self, rows: range) -> Self | None:
        """The model fitted to those rows alone; None if that fails."""
        try:
            estimate = self.of(self.design.window(rows), self.model)
        except InputError:
            return None
        return estimate if estimate.converged else None


def longest_block(rows: int) -> int:
    """A block as long as the sample would give the sample itself in every draw."""
    return max(rows // 3, 1)
