"""A curve's results, filtered and sorted."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from shadowecon_core.calibration.rules import RULES
from shadowecon_core.messages import InputError
from shadowecon_core.robustness.curve.specifications import FORM_NAMES, Specification
from shadowecon_core.text import SIGN_NAMES, counted, quoted

AVERAGE = "average"
_FAIR_RMSEA = 0.08
_KINDS = ("Cause", "Indicator", "Form", "Normalised on", "Sign", "Rule")

FILTERS: dict[str, tuple[str, Callable[[pd.DataFrame], pd.Series]]] = {
    "not_rejected": ("Chi-square does not reject", lambda outcomes: ~outcomes["rejected"]),
    "fair_fit": (f"RMSEA up to {_FAIR_RMSEA}", lambda outcomes: outcomes["rmsea"] <= _FAIR_RMSEA),
    "every_benchmark": ("Honours every benchmark", lambda outcomes: outcomes["every_benchmark"]),
    "proper": ("No negative variance", lambda outcomes: outcomes["proper"]),
    "as_expected": ("Signs as expected", lambda outcomes: outcomes["as_expected"]),
    "sign_kept": ("Sign not overruled", lambda outcomes: ~outcomes["overruled"]),
}


@dataclass(frozen=True, eq=False, kw_only=True)
class Curve:
    """`outcomes` and `paths` have a row for each of the `specifications`, in their order.

    `seed` is None unless they are a sample of the `combinations`. `view` sets `filters` and `chosen_period`.
    """

    specifications: tuple[Specification, ...] = field(repr=False)
    current: Specification
    combinations: int
    seed: int | None
    outcomes: pd.DataFrame = field(repr=False)
    paths: pd.DataFrame = field(repr=False)
    filters: tuple[str, ...] = ()
    chosen_period: str | None = None
    every_path: bool = False

    def view(self, *, period: str | None = None, filters: Iterable[str] = (), every_path: bool = False) -> "Curve":
        """Sorted by the share in `period`, or its "average" over the periods, among those that pass `filters`.

        Unless `every_path`, only distinct paths that honour every benchmark count.
        """
        filters = tuple(filters)
        if unknown := [name for name in filters if name not in FILTERS]:
            raise InputError(f"There is no filter {quoted(unknown)}. The filters are {quoted(FILTERS)}.")
        if period not in (None, AVERAGE, *self.periods):
            raise InputError(
                f"Give a period from {self.periods[0]} to {self.periods[-1]}, or “{AVERAGE}”, not {period!r}."
            )
        return replace(self, chosen_period=period, filters=filters, every_path=every_path)

    @cached_property
    def periods(self) -> list[str]:
        return self.paths.columns.astype(str).tolist()

    @cached_property
    def current_row(self) -> int:
        return next(row for row, other in enumerate(self.specifications) if self.current.is_same(other))

    @cached_property
    def _reference(self) -> pd.Index:
        """The current analysis's periods; all of them if it has no path."""
        own = self.paths.iloc[self.current_row].dropna().index
        return own if len(own) else self.paths.columns

    @property
    def period(self) -> str:
        return self.chosen_period or str(self._reference[-1])

    @property
    def when(self) -> str:
        return "on average" if self.period == AVERAGE else f"in {self.period}"

    @cached_property
    def shares(self) -> pd.Series:
        """What each specification is sorted by; NaN if it failed or its sample does not reach that far."""
        if self.period == AVERAGE:
            return self.paths[self._reference].mean(axis=1, skipna=False)
        return self.paths.iloc[:, self.periods.index(self.period)]

    @cached_property
    def _passing(self) -> pd.Series:
        """The shares that pass the filters, copies among them."""
        kept = self.shares.notna()
        for name in self.filters if self.every_path else (*self.filters, "every_benchmark"):
            kept &= FILTERS[name][1](self.outcomes)
        return self.shares[kept]

    @cached_property
    def ranked(self) -> pd.Series:
        """The shares that count, ascending. The index holds their rows."""
        shares = self._passing
        if not self.every_path:
            current_first = shares.index[np.argsort(shares.index != self.current_row, kind="stable")]
            shares = shares.drop(_copies(self.paths.loc[current_first]))
        return shares.sort_values(kind="stable", key=lambda shares: shares.round(9))

    def rank_of(self, specification: Specification) -> int | None:
        """From 1; None if it was not run, failed or is filtered out."""
        ranks = enumerate(self.ranked.index, start=1)
        return next((rank for rank, row in ranks if specification.is_same(self.specifications[row])), None)

    def at(self, rank: int) -> Specification:
        if not 1 <= rank <= len(self.ranked):
            raise InputError(f"The ranks run from 1 to {len(self.ranked):,}, not {rank}.")
        return self.specifications[self.ranked.index[rank - 1]]

    @cached_property
    def failures(self) -> pd.Series:
        """How many failed for each reason."""
        reasons = self.outcomes["failure"]
        return reasons[reasons != ""].value_counts().rename("Specifications").rename_axis("Why there is no estimate")

    @cached_property
    def choices(self) -> pd.DataFrame:
        """For each rank, whether it makes each choice that varies. The columns are (kind, option)."""
        return self._choices_of(self.ranked.index)

    def _choices_of(self, rows: pd.Index) -> pd.DataFrame:
        every = [_choices(specification) for specification in self.specifications]
        made = [every[row] for row in rows]
        options = sorted(set().union(*every), key=lambda choice: (_KINDS.index(choice[0]), choice[1]))
        flags = np.array([[option in own for option in options] for own in made], dtype=bool).reshape(-1, len(options))
        table = pd.DataFrame(flags, index=rows, columns=pd.MultiIndex.from_tuples(options))
        return table.loc[:, table.any() & ~table.all()]

    @cached_property
    def influence(self) -> pd.Series:
        """For each choice, how far apart its options' median shares lie, in points of GDP; the largest first."""
        medians: dict[str, list[float]] = {}
        shares = self._passing  # a copy still shows that its choice changes nothing
        for (kind, option), made in self._choices_of(shares.index).items():
            if kind in ("Cause", "Indicator"):
                medians[f"including {option}"] = [shares[made].median(), shares[~made].median()]
            else:
                subject = "the normalising indicator" if kind == "Normalised on" else f"the {kind.lower()}"
                medians.setdefault(subject, []).append(shares[made].median())
        spreads = pd.Series({choice: np.ptp(values) for choice, values in medians.items()}, dtype=float)
        return spreads.sort_values(ascending=False, kind="stable")

    def fan(self, quantiles: Iterable[float]) -> pd.DataFrame:
        """Quantiles of the ranked paths, a column each, by period."""
        paths = self.paths.loc[self.ranked.index].dropna(axis=1, how="all")
        return paths.quantile(list(quantiles)).T

    @property
    def finding(self) -> str:
        if self.ranked.empty:
            if self.shares.isna().all():
                return f"No specification has a share {self.when}"
            return "No specification passes the filters" if self.filters else "No path honours every benchmark"
        if len(self.ranked) < 20:
            low, high, which = self.ranked.min(), self.ranked.max(), "The"
        else:
            (low, high), which = self.ranked.quantile([0.05, 0.95]), "90% of"
        noun = "specification" if self.every_path else "distinct path"
        give = "gives" if len(self.ranked) == 1 else "give"
        return f"{which} {counted(len(self.ranked), noun)} {give} {low:.2f} to {high:.2f}% of GDP {self.when}"

    @property
    def basis(self) -> str:
        """What was run, what fell away, and what matters most."""
        ran, failed, valued = len(self.specifications), int(self.failures.sum()), int(self.shares.notna().sum())
        sampled = f", a sample of the {self.combinations:,} combinations with seed {self.seed}"
        parts = [f"{ran:,} were run{'' if self.seed is None else sampled}", f"{failed:,} failed"]
        parts += [f"{short:,} had too short a sample"] if (short := ran - failed - valued) else []
        missing = 0 if self.every_path else int((self.shares.notna() & ~self.outcomes["every_benchmark"]).sum())
        parts += [f"{missing:,} miss a benchmark"] if missing else []
        parts += [f"{valued - missing - len(self._passing):,} filtered out"] if self.filters else []
        parts += [f"{copies:,} repeat a path"] if (copies := len(self._passing) - len(self.ranked)) else []
        if self.influence.empty:
            return f"{'; '.join(parts)}."
        choice, spread = self.influence.index[0], self.influence.iloc[0]
        return f"{'; '.join(parts)}. The median moves most with {choice}, by {spread:.2f} points."

    def table(self, *, everything: bool = False) -> pd.DataFrame:
        """By rank. With `everything`, those that failed or are filtered out follow, without a rank."""
        rows = (
            self.ranked.index.append(self.outcomes.index.difference(self.ranked.index))
            if everything
            else self.ranked.index
        )
        table = pd.DataFrame(
            [vars(self.specifications[row]) for row in rows], index=rows, columns=[*vars(self.current)]
        )
        table = table.assign(causes=table["causes"].map("; ".join), indicators=table["indicators"].map("; ".join))
        table.insert(0, "share", self.shares[rows])
        table = table.join(self.outcomes.iloc[:, 1:]).assign(current=rows == self.current_row)
        table = table.join(self.outcomes["failure"]) if everything else table
        ranks = [place + 1 if place < len(self.ranked) else None for place in range(len(rows))]
        return table.set_axis(pd.Index(ranks, dtype="Int64", name="rank"))


def _copies(paths: pd.DataFrame) -> pd.Index:
    """The rows that repeat an earlier one. Copies lie next to each other once sorted by a weighted mean."""
    values = paths.fillna(0).to_numpy()
    order = np.argsort(values @ np.linspace(1, 2, values.shape[1]) ** 0.5)
    starts_group = np.r_[True, ~np.isclose(values[order[1:]], values[order[:-1]], rtol=1e-6).all(axis=1)][: len(order)]
    firsts = np.minimum.reduceat(order, np.flatnonzero(starts_group)) if len(order) else order
    return paths.index.delete(firsts)


def _choices(specification: Specification) -> set[tuple[str, str]]:
    return {
        *(("Cause", name) for name in specification.causes),
        *(("Indicator", name) for name in specification.indicators),
        ("Form", FORM_NAMES[specification.form]),
        ("Normalised on", specification.normalize),
        ("Sign", SIGN_NAMES[specification.sign]),
        ("Rule", RULES[specification.rule].title),
    }
