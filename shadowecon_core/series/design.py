"""The variables over the sample: everything that an estimator and the calibration read."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from operator import methodcaller
from typing import Literal

import numpy as np
import pandas as pd

from shadowecon_core.frozen import Frozen
from shadowecon_core.limits import check_periods
from shadowecon_core.messages import InputError, Note, Remedy
from shadowecon_core.periods import Array, Span
from shadowecon_core.series.kinds import guess
from shadowecon_core.series.variables import (
    FORM_TITLES,
    Form,
    Scale,
    Variable,
    horizon,
    require_one_frequency,
    scale_of,
)
from shadowecon_core.series.workspace import Workspace
from shadowecon_core.text import listing, number, quoted


@dataclass(frozen=True)
class OfficialGdp(Frozen):
    """What shares are shares of.

    Parameters
    ----------
    series
        The name of GDP at current prices.
    deflator
        The name of a price index, if the index is to be compared with real GDP.
    unit
        Its money, for display.
    annual_rate
        Each period's value is scaled to a whole year, as in the United States.
    inherited
        Choices that were made for other data, and have not been looked at since new data took their place.

    Examples
    --------
    >>> OfficialGdp("nominal_gdp", deflator="cpi", unit="billion dollars").variable.ingredients
    ('nominal_gdp', 'cpi')
    """

    series: str
    deflator: str | None = None
    unit: str = ""
    annual_rate: bool = False
    inherited: tuple[Literal["unit", "benchmarks"], ...] = ()

    @property
    def variable(self) -> Variable:
        return Variable("Official GDP", (self.series,), "level", self.deflator)


@dataclass(frozen=True, eq=False, kw_only=True)
class Design:
    """`sample` is the span of the path. An index of changes has no value in its first period, so `rows`,
    the span of the columns, then starts one period later. The index has the normalising indicator's form."""

    sample: Span
    rows: Span
    form: Form
    variables: Mapping[str, Variable]
    columns: Mapping[str, Array]
    gdp: Array | None  # over the sample, deflated if the analysis says so
    nominal_gdp: Array | None
    constructed: tuple[str, ...]  # periods of the sample that rest on a constructed value
    notes: tuple[Note, ...]

    @property
    def scale(self) -> Scale:
        return scale_of(self.form)

    @property
    def horizon(self) -> int:
        return horizon(self.form, self.sample.per_year)

    def window(self, rows: range) -> "Design":
        """The same variables over some of the rows."""
        first, last = self.rows.first + rows.start, self.rows.first + rows.stop - 1
        sample = replace(self.sample, first=self.sample.first + rows.start, last=last)
        periods = slice(rows.start, rows.start + len(sample))
        return replace(
            self,
            sample=sample,
            rows=replace(self.rows, first=first, last=last),
            columns={name: column[rows.start : rows.stop] for name, column in self.columns.items()},
            gdp=None if self.gdp is None else self.gdp[periods],
            nominal_gdp=None if self.nominal_gdp is None else self.nominal_gdp[periods],
        )

    def matrix(self, names: Sequence[str]) -> Array:
        return np.column_stack([self.columns[name] for name in names])

    @cached_property
    def frame(self) -> pd.DataFrame:
        return pd.DataFrame(self.matrix([*self.columns]), index=self.rows.index, columns=[*self.columns])


def ingredients(variables: Iterable[Variable], gdp: OfficialGdp | None) -> tuple[str, ...]:
    """The names of the series that the variables and official GDP are made of, each once."""
    everything = [*variables, *([gdp.variable] if gdp else [])]
    return tuple(dict.fromkeys(name for variable in everything for name in variable.ingredients))


def _limits(
    workspace: Workspace,
    variables: Sequence[Variable],
    form: Form,
    gdp: OfficialGdp | None,
    may_have_gaps: Collection[str],
) -> dict[str, Span]:
    """The widest sample that each variable allows."""
    everything = [*variables, *([gdp.variable] if gdp else [])]
    require_one_frequency([series for variable in everything for series in variable.inputs(workspace)])
    limits = {}
    for variable in (variable for variable in variables if not variable.dummy):
        span = variable.available(workspace)
        limits[variable.name] = Span(span.frequency, span.first - (scale_of(form) != "level"), span.last)
    # Of the variables that may have gaps, one with a value is enough for a period to count.
    if ragged := [limits[name] for name in may_have_gaps]:
        union = Span(ragged[0].frequency, min(s.first for s in ragged), max(s.last for s in ragged))
        limits |= dict.fromkeys(may_have_gaps, union)
    if gdp:
        limits["official GDP"] = everything[-1].available(workspace)
    return limits


def widest_sample(
    workspace: Workspace,
    variables: Sequence[Variable],
    form: Form,
    gdp: OfficialGdp | None,
    may_have_gaps: Collection[str] = (),
) -> Span:
    limits = _limits(workspace, variables, form, gdp, may_have_gaps)
    latest, earliest = max(limits, key=lambda n: limits[n].first), min(limits, key=lambda n: limits[n].last)
    widest = Span(limits[latest].frequency, limits[latest].first, limits[earliest].last)
    if len(widest) < 2:
        raise InputError(
            f"There are too few rows in common: “{latest}” starts in {widest.label(0)}, and “{earliest}” ends in "
            f"{widest.label(widest.last - widest.first)}. Choose series that overlap.",
            topic="no_overlap",
            remedy=Remedy("Lengthen a series", place="preparation"),
        )
    return widest


def build_design(
    workspace: Workspace,
    variables: Sequence[Variable],
    *,
    form: Form,
    start: str | None = None,
    end: str | None = None,
    gdp: OfficialGdp | None = None,
    may_have_gaps: Collection[str] = (),
) -> Design:
    widest = widest_sample(workspace, variables, form, gdp, may_have_gaps)
    asked = widest.between(start, end)
    sample = widest.overlap(asked)
    if len(sample) < 2:
        raise InputError(
            f"The sample from {start or 'the start'} to {end or 'the end'} has too few rows: the series cover "
            f"{widest} together. Choose a sample within that span.",
            topic="empty_sample",
            remedy=_sample_of(None, None, "Use all the data"),
        )
    check_periods(len(sample))
    rows = Span(sample.frequency, sample.first + (scale_of(form) != "level"), sample.last)
    columns = {v.name: v.values(workspace, rows, allow_gaps=v.name in may_have_gaps) for v in variables}
    notes = [*_mixed_forms(workspace, variables, form)]
    if asked != sample:
        limits = _limits(workspace, variables, form, gdp, may_have_gaps)
        short = [name for name, span in limits.items() if not span.holds(asked)]
        text = f"The sample is {sample}, not {asked}: there are no data for more of {quoted(short)}."
        notes.append(
            Note(
                "sample_shortened",
                text,
                remedy=_sample_of(start and sample.labels[0], end and sample.labels[-1], f"Set it to {sample}"),
            )
        )

    real, nominal = _gdp_values(workspace, gdp, sample) if gdp else (None, None)
    uses = [(variable, rows) for variable in variables] + ([(gdp.variable, sample)] if gdp else [])
    constructed, their_series = _constructed(workspace, uses)
    if constructed:
        text = (
            f"{len(constructed)} of the {len(sample)} periods rest on constructed values of {quoted(their_series)}. "
            "They add no information, so standard errors and bands are too narrow."
        )
        notes.append(Note("constructed_values", text, "info"))
    return Design(
        sample=sample,
        rows=rows,
        form=form,
        variables={variable.name: variable for variable in variables},
        columns=columns,
        gdp=real,
        nominal_gdp=nominal,
        constructed=constructed,
        notes=tuple(notes),
    )


def _sample_of(start: str | None, end: str | None, label: str) -> Remedy:
    return Remedy(label, partial(replace, start=start, end=end))


def _gdp_values(workspace: Workspace, gdp: OfficialGdp, sample: Span) -> tuple[Array, Array]:
    real, nominal = gdp.variable.values(workspace, sample), workspace[gdp.series].over(sample)
    for position in np.flatnonzero(nominal <= 0):
        raise InputError(
            f"Official GDP, “{gdp.series}”, is {number(nominal[position])} in {sample.label(position)}. "
            "Choose a series of GDP in money, not its growth.",
            topic="gdp_not_money",
            remedy=Remedy("Choose official GDP", place="kinds"),
        )
    return real, nominal


def _constructed(workspace: Workspace, uses: Sequence[tuple[Variable, Span]]) -> tuple[tuple[str, ...], list[str]]:
    periods: set[str] = set()
    labels: dict[str, None] = {}
    for variable, span in uses:
        for series in variable.inputs(workspace):
            if (touched := variable.rests_on_constructed(series, span)).any():
                periods.update(map(span.label, np.flatnonzero(touched)))
                labels[series.label] = None
    return tuple(sorted(periods)), [*labels]


def _mixed_forms(workspace: Workspace, variables: Sequence[Variable], form: Form) -> Iterator[Note]:
    def kind(of: Form) -> Form:
        return "level" if of == "log" else of

    def is_alike(variable: Variable) -> bool:
        """The difference of a rate is a change in percent, as a growth rate is."""
        if variable.dummy or kind(variable.form) == kind(form):
            return True
        if {scale_of(variable.form), scale_of(form)} != {"growth", "difference"}:
            return False
        is_rate = variable.ratio_to is not None or all(
            guess(workspace, name).kind == "rate" for name in variable.series
        )
        return horizon(variable.form, 4) == horizon(form, 4) and (is_rate or scale_of(variable.form) == "growth")

    others = [f"“{v.name}” ({FORM_TITLES[v.form].lower()})" for v in variables if not is_alike(v)]
    if others:
        yield Note(
            "mixed_forms",
            f"The forms are mixed. The index is read as the normalising indicator is ({FORM_TITLES[form].lower()}), "
            f"unlike {listing(others)}, which blurs what it measures. Give all variables one form.",
            remedy=Remedy("Give all that form", methodcaller("with_form", form)),
        )
