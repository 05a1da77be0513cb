"""One MIMIC model for many units, each of which gets its own index from the common coefficients.

Rows are tied together within a unit, so standard errors cluster by unit and the bootstrap draws whole units. With few
units neither is reliable, and both take blocks of periods across all the units instead.
"""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from operator import methodcaller
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from shadowecon_core import limits
from shadowecon_core.messages import SEE_VARIABLES, InputError, Note, Remedy
from shadowecon_core.models.estimate import TABLE, Draws, Replica, Rows, longest_block
from shadowecon_core.models.mimic.estimate import MimicEstimate, fit_moments, reported
from shadowecon_core.models.mimic.fit import MimicFit, fit_model
from shadowecon_core.models.mimic.misfit import Misfit, corrected_p_value, rejection
from shadowecon_core.models.mimic.sandwich import FEW_CLUSTERS, chisq_scale
from shadowecon_core.models.mimic.stack import MimicStack
from shadowecon_core.models.model import Model, Resampling
from shadowecon_core.periods import Array, Span
from shadowecon_core.series.design import Design
from shadowecon_core.series.screening import CONSTANT
from shadowecon_core.series.unbalanced import UnitRows
from shadowecon_core.text import counted, quoted

_UNIT, _BLOCK = "unit", "block of periods"


class PooledFit(MimicFit):
    """Its p-value allows for the clusters. That of the plain chi-square would reject most true models."""

    @cached_property
    def stats(self) -> Mapping[str, float | None]:
        stats = dict(super().stats)
        if stats["df"]:
            p, q = len(self.indicators), len(self.causes)
            scale = chisq_scale(self._estimates, self._data, p, self.dependence)
            stats["pvalue"] = corrected_p_value((stats["chisq"] or 0) / scale, len(self._data), p, q)
        return stats

    @cached_property
    def misfit(self) -> Misfit:
        return replace(super().misfit, p_value=self.stats["pvalue"])

    @property
    def verdict(self) -> str:
        return f"{super().verdict} The test allows for the clusters, and the RMSEA does not."


@dataclass(frozen=True, eq=False, kw_only=True)
class Pool:
    """The complete rows of all the units, as they are fitted, and their fit."""

    model: Model
    within: bool
    units: tuple[str, ...]
    failures: Mapping[str, str]  # why each of the others is left out
    data: Array = field(repr=False)  # (rows, variables), the indicators first
    unit_of: NDArray[np.intp] = field(repr=False)
    period_of: NDArray[np.intp] = field(repr=False)  # counted from the start of `span`
    span: Span
    standards: Mapping[str, tuple[Array, Array]] = field(repr=False)  # what a unit's variables are less, and over

    @classmethod
    def of(
        cls,
        rows: Mapping[str, UnitRows],
        refusals: Mapping[str, InputError],
        model: Model,
        *,
        within: bool,
        standardised: Collection[str],
    ) -> Self:
        """`refusals` says why the other units have no rows."""
        if not rows:
            raise _too_few_units(0, refusals)
        frequencies = Counter(own.span.frequency for own in rows.values())
        usual, scaled = frequencies.most_common(1)[0][0], np.isin(model.variables, [*standardised])
        tables, failures = {}, {unit: str(refusal) for unit, refusal in refusals.items()}
        for unit, own in rows.items():
            table = own.values[own.complete]
            if own.span.frequency != usual:
                failures[unit] = f"Its series are {own.span.frequency}, and the others' {usual}. Convert them."
            elif len(table) < 1 + within:
                failures[unit] = f"It has {counted(len(table), 'period')} with every variable, too few to take part."
            elif within and (constant := _constant(table, model, scaled)):
                failures[unit] = f"{constant} is constant in it, and so cannot be standardised within it."
            else:
                tables[unit] = table
        if len(tables) < 2:
            raise _too_few_units(len(tables), failures)
        if within:
            standards = {unit: _standards(table, scaled) for unit, table in tables.items()}
            parts = [(table - table.mean(axis=0)) / standards[unit][1] for unit, table in tables.items()]
        else:
            if constant := _constant(every := np.vstack([*tables.values()]), model, scaled):
                raise InputError(f"{constant} is constant, so it cannot be standardised. Choose another series.")
            centre, spread = _standards(every, scaled)
            standards, parts = dict.fromkeys(tables, (centre, spread)), [(every - centre) / spread]
        periods = np.concatenate([rows[unit].periods for unit in tables])
        pool = cls(
            model=model,
            within=within,
            units=tuple(tables),
            failures=failures,
            data=np.vstack(parts),
            unit_of=np.repeat(np.arange(len(tables)), [len(table) for table in tables.values()]),
            period_of=periods - periods.min(),
            span=Span(usual, int(periods.min()), int(periods.max())),
            standards=standards,
        )
        pool.fit  # noqa: B018 - a refusal is of all the units, not of the first to ask
        return pool

    @property
    def has_few_units(self) -> bool:
        return len(self.units) < FEW_CLUSTERS

    @cached_property
    def frame(self) -> pd.DataFrame:
        """Indexed by unit and period and, with few units, by the block of periods that is the row's cluster."""
        levels = {_UNIT: pd.Categorical.from_codes(self.unit_of, self.units), "period": self.span.index[self.period_of]}
        if self.has_few_units:
            levels[_BLOCK] = self.period_of // self._cluster_periods + 1
        index = pd.MultiIndex.from_arrays([*levels.values()], names=[*levels])
        return pd.DataFrame(self.data, index=index, columns=[*self.model.variables])

    @property
    def _cluster_periods(self) -> int:
        return round(len(self.span) ** (1 / 3))

    @cached_property
    def fit(self) -> MimicFit:
        model, clusters = self.model, _BLOCK if self.has_few_units else _UNIT
        if clusters in model.variables:
            raise InputError(f"A panel's errors are clustered by “{clusters}”. Give that variable another name.")
        if self.within and (free := len(self.data) - len(self.units)) < len(model.variables) + len(model.indicators):
            raise InputError(
                f"There are too few rows: each unit's mean takes one, which leaves {free}. Lengthen the sample, or "
                "choose Pooled."
            )
        fit = fit_model(self.frame, replace(model, std_errors="clustered"), clusters)
        return PooledFit(*(getattr(fit, part.name) for part in fields(fit)))

    @property
    def in_words(self) -> str:
        how = "fitted within" if self.within else "pooled over"
        return f"{how} {counted(len(self.units), 'unit')} ({counted(len(self.data), 'row')}, {self.span})"

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        return (*self.fit.notes, *self._notes())

    def _notes(self) -> Iterator[Note]:
        errors = "Standard errors are clustered by unit, and resamples take whole units."
        if self.has_few_units:
            errors = (
                f"With fewer than {FEW_CLUSTERS} units, errors clustered by unit are unreliable. So standard errors "
                f"are clustered by blocks of {counted(self._cluster_periods, 'period')}, and resamples take blocks of "
                "periods."
            )
        test = "The chi-square's p-value allows for the clusters too; the other fit statistics do not."
        text = f"One model is {self.in_words}. {errors} {test}"
        yield Note("few_units" if self.has_few_units else "pooled", text, "info")
        if self.has_few_units and not self.within:
            yield Note(
                "few_units_pooled",
                f"Pooled, the fit rests partly on lasting differences between only {len(self.units)} units. Its "
                "standard errors may be several times too small, and its test rejects most true models.",
                remedy=Remedy("Fit within units", methodcaller("with_pooling", "within")),
            )
        if self.within:
            yield Note(
                "within_units",
                f"Each unit's own means are taken out for the fit, which uses up {len(self.units):,} of the rows. The "
                f"variances make no allowance for that, and are about {len(self.units) / len(self.data):.0%} too low.",
                "info",
            )

    def estimate(self, unit: str, design: Design) -> "PooledEstimate":
        """`design` is the unit's own, with nothing standardised."""
        if unit in self.failures:
            raise InputError(self.failures[unit], topic="unit_left_out")
        model, (centre, spread) = self.model, self.standards[unit]
        data = (design.matrix(model.variables) - centre) / spread
        design = replace(design, columns=dict(zip(model.variables, data.T, strict=True)))
        terms = dict(zip(model.causes, (data[:, len(model.indicators) :] * self._solution.gamma).T, strict=True))
        index = self.index(self._solution, unit, data)[0]
        if model.factor_scores:
            terms["From the indicators"] = index - sum(terms.values())
        contributions = pd.DataFrame(np.column_stack([*terms.values()]), design.rows.index, [*terms])
        return PooledEstimate(
            design=design,
            model=model,
            fit=self.fit,
            index=index,
            contributions=contributions,
            notes=self.notes,
            pool=self,
            unit=unit,
        )

    def index(self, fits: MimicStack, unit: str, data: Array) -> Array:
        """Of each fit, on rows of one unit."""
        p = len(self.model.indicators)
        if not self.model.factor_scores:
            return fits.index(data[:, p:])
        # Scores are centred on the means of the rows that they are given. One more row makes those the model's.
        means = data.mean(axis=0) if self.within else self._means
        padded = np.vstack([data, means * (len(data) + 1) - data.sum(axis=0)])
        return fits.index(padded[:, p:], padded[:, :p])[:, :-1]

    @cached_property
    def _means(self) -> Array:
        return self.data.mean(axis=0)

    @cached_property
    def _variances(self) -> Array:
        return self.data.var(axis=0)

    @property
    def _solution(self) -> MimicStack:
        return self.fit._solution

    def _products(self, groups: NDArray[np.intp], count: int, rows: NDArray[np.bool_] | slice = slice(None)) -> Array:
        """For each group, the sums of products of a constant and the variables: all that a fit needs of its rows."""
        data = np.column_stack([np.ones(len(self.data)), self.data - self._means])[rows]
        sums = [np.bincount(groups[rows], left * right, count) for left in data.T for right in data.T]
        return np.column_stack(sums).astype(float).reshape(count, data.shape[1], data.shape[1])

    @cached_property
    def _by_unit(self) -> Array:
        return self._products(self.unit_of, len(self.units))

    @np.errstate(all="ignore")  # no rows give NaN, as any fit that fails does
    def _fits(self, products: Array) -> MimicStack:
        count, sums = products[:, :1, :1], products[:, :1, 1:]
        moments = (products[:, 1:, 1:] - sums.mT * sums / count) / (count - (self.model.likelihood == "wishart"))
        # As in `moments_of`, a cause that stands still in these rows is made unrelated to all else.
        causes = len(self.model.indicators) + np.arange(len(self.model.causes))
        still = np.zeros(moments.shape[:2], dtype=bool)
        still[:, causes] = moments[:, causes, causes] <= CONSTANT * self._variances[causes]
        moments[still[:, :, None] | still[:, None, :]] = 0
        moments[:, causes, causes] += still[:, causes]
        return fit_moments(moments, self.model, self.model.sign)

    def without_each_unit(self) -> MimicStack:
        return self._fits(self._by_unit.sum(axis=0) - self._by_unit)

    def on_periods(self, periods: NDArray[np.intp]) -> MimicStack:
        """A fit to all the units' rows in each line of period ordinals."""
        totals = []
        for line in periods:
            products = self._products(self.unit_of, len(self.units), np.isin(self.period_of + self.span.first, line))
            if self.within:  # a unit's means over these periods are not those over all
                sums = products[:, :1, 1:]
                products[:, 1:, 1:] -= sums.mT * sums / np.maximum(products[:, :1, :1], 1)
                products[:, 0, 1:] = 0
            totals.append(products.sum(axis=0))
        return self._fits(np.array(totals))

    def drawn(self, resampling: Resampling) -> tuple[MimicStack, str]:
        """The bootstrap's fits, made once for all the units, and how they were drawn."""
        if (kept := vars(self).get("_drawn")) and kept[0] == resampling:
            return kept[1]
        if self.has_few_units:
            if (resampling.block or 0) > (longest := longest_block(len(self.span))):
                raise InputError(f"Such long blocks would make the band too narrow. Choose {longest} periods or less.")
            products, picks = self._products(self.period_of, len(self.span)), resampling.rows(len(self.span))
            times = np.array([np.bincount(line, minlength=len(self.span)) for line in picks])
            method = f"{resampling.method(len(self.span))}, across all units"
        else:
            products, count = self._by_unit, len(self.units)
            times = np.random.default_rng(resampling.seed).multinomial(count, [1 / count] * count, resampling.draws)
            method = "bootstrap refits to whole units"
        stacks = [
            vars(self._fits(np.tensordot(times[batch], products, axes=1)))
            for batch in limits.batches(len(times), 64 * products[0].size)
        ]
        fits = MimicStack(**{name: np.concatenate([stack[name] for stack in stacks]) for name in stacks[0]})
        vars(self)["_drawn"] = resampling, (fits, method)
        return fits, method


def _too_few_units(count: int, failures: Mapping[str, object]) -> InputError:
    reasons = " ".join(f"{unit}: {reason}" for unit, reason in [*failures.items()][:2])
    return InputError(
        f"Pooling needs two units with data, and there {'is one' if count else 'are none'}. {reasons}",
        topic="too_few_units",
        remedy=SEE_VARIABLES,
    )


def _constant(table: Array, model: Model, scaled: NDArray[np.bool_]) -> str:
    flat = scaled & (table.std(axis=0) <= CONSTANT * np.abs(table.mean(axis=0))) if scaled.any() else scaled
    return quoted(name for name, is_flat in zip(model.variables, flat, strict=True) if is_flat)


def _standards(table: Array, scaled: NDArray[np.bool_]) -> tuple[Array, Array]:
    return np.where(scaled, table.mean(axis=0), 0), np.where(scaled, table.std(axis=0, ddof=1), 1)


@dataclass(frozen=True, eq=False, kw_only=True)
class PooledEstimate(MimicEstimate):
    """One unit's index, from the fit to all."""

    pool: Pool = field(repr=False)
    unit: str

    @classmethod
    def of(cls, design: Design, model: Model) -> Self:
        raise InputError("A pooled model cannot be fitted to one unit's rows alone.", topic="not_applicable")

    @cached_property
    def rejections(self) -> tuple[Note, ...]:
        is_testable = self.pool.within or not self.pool.has_few_units
        return (rejection(self.fit.misfit, "model"),) if is_testable and self.fit.misfit.rejects else ()

    def _of_fits(self, fits: MimicStack) -> Draws:
        index = self.pool.index(fits, self.unit, self.design.matrix(self.model.variables))
        return Draws(index=index, estimates={TABLE: reported(fits)})

    def refits(self, rows: Rows) -> Draws:
        return self._of_fits(self.pool.on_periods(self.design.rows.first + rows))

    def draws(self, resampling: Resampling) -> Draws:
        limits.check_draws(resampling.draws, max(len(self.pool.span), len(self.pool.units)))
        fits, method = self.pool.drawn(resampling)
        return replace(self._of_fits(fits), method=method)

    def without_each_unit(self) -> tuple[tuple[str, ...], Draws]:
        return self.pool.units, self._of_fits(self.pool.without_each_unit())

    @property
    def scope(self) -> str:
        return self.pool.in_words

    @property
    def replica(self) -> Replica:
        explanation = f"The model is {self.pool.in_words}."
        explanation += " Each unit's own means have been taken out of its rows." if self.pool.within else ""
        return Replica({self.title: (self.pool.frame, self.fit, self.fit)}, explanation)
