"""What the methods share: the shares that they give back and, for those on series, roles, sample and base period."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

import pandas as pd

from shadowecon_core.frozen import Frozen
from shadowecon_core.messages import FILL_GAP, InputError, Note, warnings_among
from shadowecon_core.periods import PER_YEAR, Frequency, Span, annual_means, parse_period
from shadowecon_core.series.variables import require_one_frequency
from shadowecon_core.series.workspace import Workspace
from shadowecon_core.text import counted, listing, number, quoted


@dataclass(frozen=True, eq=False, kw_only=True)
class Shares:
    """Percent of official GDP by period and by whole year. `source` is what a benchmark taken from it cites."""

    by_period: pd.Series
    annual: pd.Series
    source: str
    assumption: str = ""
    source_in: Mapping[str, str] = field(default_factory=dict)  # by year, where the years' sources differ
    notes: tuple[Note, ...] = ()
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)  # coefficient tables, by title
    details: Mapping[str, pd.DataFrame] = field(default_factory=dict)  # any other tables, ready to be shown
    estimator: str = ""  # how the coefficients were estimated, in words
    is_official: bool = False  # as a benchmark it is then exact, and no outside estimate

    @property
    def warnings(self) -> tuple[Note, ...]:
        return warnings_among(self.notes)


def yearly_means(values: pd.Series, weights: pd.Series | None = None) -> pd.Series:
    """For the years that have a value in every period."""
    if values.empty:
        return values.set_axis(values.index.asfreq("Y"))
    span = Span.of(values.index)
    by_period = values.reindex(span.index).to_numpy(dtype=float)
    means = annual_means(span, by_period, None if weights is None else weights.reindex(span.index).to_numpy())
    return pd.Series(means, index=span.whole_years.index).dropna()


def implausible(shares: pd.Series) -> Iterator[Note]:
    """Such values stay in the results: they are evidence against the method's assumption."""
    for topic, what, found, worst in (
        ("negative_share", "negative", shares < -1e-9, shares.idxmin()),
        ("share_over_gdp", "100% of GDP or more", shares >= 100, shares.idxmax()),
    ):
        if found.any():
            yield Note(
                topic,
                f"The share is {what} in {found.sum()} of {counted(shares.count(), 'period')}, reaching "
                f"{number(shares[worst])}% in {worst}. The method's assumption fails there: change it, or check "
                "the series and their units.",
            )


@dataclass(frozen=True)
class Role:
    """A part that a series plays. With `many`, the part is played by the sum of several."""

    label: str
    help: str
    required: bool = True
    many: bool = False


@dataclass(frozen=True, eq=False)
class Inputs:
    """A column for each role that is filled: `whole` where all have values, and `sample` within the sample."""

    whole: pd.DataFrame
    sample: pd.DataFrame
    frequency: Frequency
    names: Mapping[str, str]  # of each role's series, for messages
    constructed: tuple[str, ...]  # the series that have constructed values in the sample
    holed: pd.DataFrame  # `whole`, before the periods that lack a series are dropped

    def require_unbroken(self, periods: pd.PeriodIndex) -> None:
        for role, values in self.holed.loc[periods].items():
            for period in periods[values.isna()]:
                raise InputError(
                    f"“{self.names[role]}” has no value for {period}, and the method needs every period. Fill the "
                    "gap, or shorten the sample.",
                    topic="gap",
                    remedy=FILL_GAP,
                )

    def require_like(self, role: str, other: str, low: float, high: float) -> None:
        """Refuses a ratio of the two that only different units can explain."""
        for period, ratio in (self.sample[role] / self.sample[other]).items():
            if not low <= ratio <= high:
                raise InputError(
                    f"“{self.names[role]}” is {number(ratio)} times “{self.names[other]}” in {period}. Give both in "
                    "the same units, or choose other series.",
                    topic="other_units",
                )

    def require_positive(self, rows: pd.DataFrame, *roles: str, advice: str = "choose another series") -> None:
        for role in roles:
            for period, value in rows[role][rows[role] <= 0].items():
                raise InputError(
                    f"“{self.names[role]}” is {number(value)} in {period}, and the method needs positive values. "
                    f"Correct the value, or {advice}."
                )

    def require_part_of(self, rows: pd.DataFrame, part: str, whole: str) -> None:
        for period in rows.index[rows[part] >= rows[whole]]:
            raise InputError(
                f"“{self.names[part]}” must be a part of “{self.names[whole]}”, but in {period} it is "
                f"{number(rows[part][period])} against {number(rows[whole][period])}. Give both in the same units, "
                "or choose other series."
            )

    def base(self, period: str | None) -> tuple[str, pd.DataFrame]:
        """The base period, by default the first whole year, and its rows. It may lie outside the sample."""
        years = yearly_means(self.whole.iloc[:, 0]).index
        period = period or str(years[0] if len(years) else self.whole.index[0])
        if PER_YEAR[parse_period(period)[0]] > PER_YEAR[self.frequency]:
            raise InputError(f"The base period, {period}, is finer than the {self.frequency} series. Give a year.")
        rows = self.whole.reindex(Span.covering(period, self.frequency).index)
        if rows.isna().any(axis=None):
            raise InputError(
                f"The series, which share {self.whole.index[0]} to {self.whole.index[-1]}, do not cover all of the "
                f"base period, {period}. Choose another."
            )
        return period, rows


@dataclass(frozen=True, kw_only=True)
class SeriesMethod(Frozen):
    """A method's choices. Each of its `ROLES` is a field that names series of the workspace."""

    TITLE: ClassVar[str]
    ROLES: ClassVar[Mapping[str, Role]]

    def estimate(self, workspace: Workspace, start: str | None = None, end: str | None = None) -> Shares:
        """The share by this method. Raises `InputError` that says what it lacks.

        Parameters
        ----------
        workspace
            Holds the series that the roles name, all at one frequency.
        start, end
            Periods, such as "2019" or "2019Q1". By default, as far as the series allow.

        Returns
        -------
        Shares
            Percent of official GDP by period and by whole year, with the assumption and any warnings.
        """
        raise NotImplementedError

    def series_for(self, role: str) -> tuple[str, ...]:
        chosen = getattr(self, role)
        return () if chosen is None else (chosen,) if isinstance(chosen, str) else tuple(chosen)

    @property
    def cast(self) -> dict[str, tuple[Role, tuple[str, ...]]]:
        """Each part that `inputs` has a column for, with the names of its series."""
        return {role: (facts, self.series_for(role)) for role, facts in self.ROLES.items()}

    @property
    def series_in_use(self) -> tuple[str, ...]:
        """With those that the present choices leave idle."""
        chosen = [*map(self.series_for, self.ROLES), *(names for _, names in self.cast.values())]
        return tuple(dict.fromkeys(name for names in chosen for name in names))

    def keeping(self, usable: Callable[[str], bool]) -> "SeriesMethod":
        """With every role emptied if any of its series is not usable: a part of a recipe is another recipe."""
        return self if all(map(usable, self.series_in_use)) else self.emptied()

    def emptied(self) -> "SeriesMethod":
        emptied: dict[str, Any] = {role: () if facts.many else None for role, facts in self.ROLES.items()}
        return replace(self, **emptied)

    def inputs(self, workspace: Workspace, start: str | None = None, end: str | None = None) -> Inputs:
        if lacking := [facts.label for facts, names in self.cast.values() if facts.required and not names]:
            raise InputError(f"Needs series for {listing(lacking)}.")
        chosen = {role: [*map(workspace.require, names)] for role, (_, names) in self.cast.items() if names}
        everything = [series for parts in chosen.values() for series in parts]
        require_one_frequency(everything)
        span = everything[0].span
        columns = {role: sum(series.over(span) for series in parts) for role, parts in chosen.items()}
        holed = pd.DataFrame(columns, index=span.index)
        whole = holed.dropna()
        sample = whole[whole.index.isin(span.between(start, end).index)]
        if sample.empty:
            raise InputError(
                f"Its series have no period in common from {start or 'the start'} to {end or 'the end'}. "
                "Choose series that overlap, or widen the sample."
            )
        names = {role: " + ".join(series.label for series in parts) for role, parts in chosen.items()}
        periods = {*sample.index.astype(str)}
        constructed = tuple(series.label for series in everything if not periods.isdisjoint(series.constructed))
        return Inputs(whole, sample, span.frequency, names, constructed, holed)

    def _shares(
        self,
        inputs: Inputs,
        hidden: pd.Series,
        official: pd.Series,
        assumption: str,
        notes: Iterable[Note] = (),
        details: Mapping[str, pd.DataFrame] | None = None,
    ) -> Shares:
        """A share is `hidden` over `official`, and a year's is the one's sum over the other's."""
        shares = 100 * hidden / official
        unbroken = shares.reindex(pd.period_range(shares.index[0], shares.index[-1], name="period"))
        notes = [*notes, *implausible(shares)]
        if len(gaps := unbroken.index.difference(shares.index)):
            text = f"The series have gaps in {counted(len(gaps), 'period')}, first in {gaps[0]}, which are left out."
            notes.append(Note("gaps", text))
        if inputs.constructed:
            text = f"Some values of {quoted(inputs.constructed)} are constructed, not observed."
            notes.append(Note("constructed_values", text, "info"))
        assumed = f"Assumed: {assumption}"
        return Shares(
            by_period=unbroken,
            annual=yearly_means(shares, official),
            assumption=assumed,
            source=f"{self.TITLE} method, from {listing(dict.fromkeys(inputs.names.values()))}. {assumed}",
            notes=tuple(notes),
            details=details or {},
        )


def require_between(what: str, value: float, low: float, high: float) -> None:
    if not low <= value <= high:
        raise InputError(f"{what} is {value:g}. Give a value from {low:g} to {high:g}.")


def base_in_words(period: str, share: float) -> str:
    return f"the shadow economy was {share:g}% of GDP in {period}" if share else f"nothing was hidden in {period}"
