"""A unit of a panel may have gaps. A pooled fit uses all its complete rows, and its path their longest stretch."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shadowecon_core.messages import InputError, Note, Remedy
from shadowecon_core.periods import Array, Span
from shadowecon_core.series.design import Design, OfficialGdp, build_design, widest_sample
from shadowecon_core.series.preparing.step import Marks, periods_text, runs
from shadowecon_core.series.variables import Form, Variable, scale_of
from shadowecon_core.series.workspace import Workspace


@dataclass(frozen=True, eq=False)
class UnitRows:
    """The variables from a unit's first possible row to its last, with NaN in the gaps."""

    span: Span
    values: Array  # (rows, variables)
    has_path: Marks  # nothing that a path needs is missing
    lead: int  # periods by which a path starts before its first row

    @property
    def complete(self) -> Marks:
        return np.asarray(np.isfinite(self.values).all(axis=1))

    @property
    def periods(self) -> NDArray[np.intp]:
        """The ordinals of the complete rows."""
        return self.span.first + np.flatnonzero(self.complete)

    def sample(self) -> Span:
        """That of the longest path, and the latest of those as long."""
        longest = max(reversed(runs(self.span, self.has_path)), key=len, default=None)
        if longest is None or len(longest) + self.lead < 2:
            raise InputError(
                "No two periods in a row have every variable. Fill the gaps, or use fewer variables.",
                topic="gap",
                remedy=Remedy("Fill the gaps", place="preparation"),
            )
        return Span(longest.frequency, longest.first - self.lead, longest.last)


def rows_with_gaps(
    workspace: Workspace,
    variables: Sequence[Variable],
    *,
    form: Form,
    start: str | None,
    end: str | None,
    gdp: OfficialGdp | None,
    may_have_gaps: Collection[str],
) -> UnitRows:
    """Takes what `build_design` does. Nothing is standardised yet."""
    widest, lead = widest_sample(workspace, variables, form, gdp, may_have_gaps), int(scale_of(form) != "level")
    sample = widest.within(start, end)
    span = replace(sample, first=sample.first + lead)
    if not len(span):
        raise InputError(f"Its series cover {widest} together, which is outside the sample. Widen the sample.")
    values = np.column_stack([variable.values(workspace, span, allow_gaps=True) for variable in _plain(variables)])
    needed = [variable.name not in may_have_gaps for variable in variables]
    has_path = np.asarray(np.isfinite(values[:, needed]).all(axis=1))
    if gdp:
        has_gdp = np.isfinite(gdp.variable.values(workspace, sample, allow_gaps=True))
        has_path &= has_gdp[lead:] & has_gdp[: len(span)]
    return UnitRows(span, values, has_path, lead)


def unbalanced_design(
    workspace: Workspace, variables: Sequence[Variable], rows: UnitRows, *, is_pooled: bool, **choices: Any
) -> Design:
    """Over the longest stretch of its `rows`. If the unit is pooled, standardising is left to the pool."""
    sample = rows.sample()
    choices |= {"start": sample.label(0), "end": sample.label(len(sample) - 1)}
    design = build_design(workspace, _plain(variables) if is_pooled else variables, **choices)
    notes = design.notes
    if not rows.has_path.all():
        text = (
            f"Not every variable has a value in {periods_text(rows.span, ~rows.has_path)}. The path covers the "
            f"longest stretch without a gap, {sample}."
        )
        notes += (Note("unit_gaps", text, "info", remedy=Remedy("Fill the gaps", place="preparation")),)
    return replace(design, variables={variable.name: variable for variable in variables}, notes=notes)


def _plain(variables: Sequence[Variable]) -> list[Variable]:
    return [replace(variable, standardised=False) if variable.standardised else variable for variable in variables]
