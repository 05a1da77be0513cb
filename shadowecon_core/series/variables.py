"""Recipes that turn series into a model's variables."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from operator import methodcaller
from typing import Literal

import numpy as np
import pandas as pd

from shadowecon_core.frozen import Frozen
from shadowecon_core.messages import CONVERT_SERIES, FILL_GAP, InputError, Remedy
from shadowecon_core.periods import PERIOD_NOUN, Array, Span
from shadowecon_core.series.dummies import Dummy
from shadowecon_core.series.preparing.step import Marks, constructed_over, observed_span
from shadowecon_core.series.screening import CONSTANT
from shadowecon_core.series.workspace import Workspace
from shadowecon_core.text import counted, listing, number
from shadowecon_core.timeseries import TimeSeries

Form = Literal["growth", "annual_growth", "difference", "annual_difference", "level", "log"]
Scale = Literal["growth", "difference", "level"]

FORM_TITLES: dict[Form, str] = {
    "growth": "Growth on the previous period, %",
    "annual_growth": "Growth on the previous year, %",
    "difference": "Difference from the previous period",
    "annual_difference": "Difference from the previous year",
    "level": "Level",
    "log": "Logarithm",
}
_WITHOUT_LOGARITHM: dict[Form, Form] = {"growth": "difference", "annual_growth": "annual_difference", "log": "level"}


def scale_of(form: Form) -> Scale:
    return "growth" if form.endswith("growth") else "difference" if form.endswith("difference") else "level"


def horizon(form: Form, per_year: int) -> int:
    """How many periods back the form compares with."""
    return 0 if scale_of(form) == "level" else per_year if form.startswith("annual") else 1


@dataclass(frozen=True)
class Variable(Frozen):
    """A recipe for one of the model's variables. Its parts are applied in this order.

    Parameters
    ----------
    name
        What the model calls it.
    series
        The names of the series that are summed.
    deflator
        A price index. The sum is multiplied by 100 over it.
    ratio_to
        A series of which the sum is taken as a percentage.
    lag
        Periods, 0 or more.
    form
        A key of `FORM_TITLES`. Growth rates and logarithms need positive values.
    standardised
        Less its mean over the sample, and divided by its standard deviation (with N - 1).
    dummy
        A `Dummy` or a trend, in the place of all the parts above. It is always a level.

    Examples
    --------
    >>> data = Workspace((TimeSeries("tax", "2019", (20.0, 30.0)), TimeSeries("gdp", "2019", (100.0, 120.0))))
    >>> Variable("Tax burden", ("tax",), "difference", ratio_to="gdp").preview(data, None, None).tolist()
    [5.0]
    """

    name: str
    series: tuple[str, ...] = ()
    form: Form = "growth"
    deflator: str | None = None
    ratio_to: str | None = None
    lag: int = 0
    standardised: bool = False
    dummy: Dummy | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.dummy:  # so that it comes through any change to all the variables
            object.__setattr__(self, "form", "level")
            object.__setattr__(self, "standardised", False)

    @property
    def ingredients(self) -> tuple[str, ...]:
        return (*self.series, *(name for name in (self.deflator, self.ratio_to) if name is not None))

    def in_levels(self) -> "Variable":
        """The variable whose changes this one is: a growth rate is the change in a logarithm."""
        levels: dict[Scale, Form] = {"growth": "log", "difference": "level"}
        return replace(self, form=levels.get(scale_of(self.form), self.form))

    def inputs(self, workspace: Workspace) -> list[TimeSeries]:
        if self.dummy:
            if self.ingredients or self.lag:
                raise InputError(f"“{self.name}” is a dummy, so it takes no series and no lag. Remove them.")
            return []
        if not self.series:
            raise InputError(
                f"“{self.name}” is made of no series. Choose at least one.",
                topic="no_series",
                remedy=Remedy("Choose its series", place="variables"),
            )
        if self.form not in FORM_TITLES or self.lag < 0:
            raise InputError(f"“{self.name}” needs a lag of 0 or more and a form of: {', '.join(FORM_TITLES)}.")
        return [workspace.require(name) for name in self.ingredients]

    def recipe(self, workspace: Workspace) -> str:
        """The recipe in words."""

        def label(name: str) -> str:
            return workspace[name].label if name in workspace else name

        if self.dummy:
            return self.dummy.in_words
        steps = [" + ".join(map(label, self.series))]
        steps += [f"deflated by {label(self.deflator)}"] if self.deflator else []
        steps += [f"as % of {label(self.ratio_to)}"] if self.ratio_to else []
        steps += [f"lagged {counted(self.lag, 'period')}"] if self.lag else []
        return "; ".join([*steps, FORM_TITLES[self.form].lower(), *(["standardised"] if self.standardised else [])])

    def available(self, workspace: Workspace) -> Span:
        """From the first to the last period that all its series allow, whatever gaps lie between.

        A dummy limits no sample. It is given the periods of the data's usual frequency, to be shown over.
        """
        if self.dummy:
            return _usual_periods(workspace)
        inputs = self.inputs(workspace)
        require_one_frequency(inputs)
        spans = [_observed(series) for series in inputs]
        first = max(span.first for span in spans) + horizon(self.form, spans[0].per_year)
        return Span(spans[0].frequency, first + self.lag, min(span.last for span in spans) + self.lag)

    def reach(self, span: Span) -> Span:
        """The periods of its series that the variable's values over `span` draw on."""
        return Span(span.frequency, span.first - self.lag - horizon(self.form, span.per_year), span.last - self.lag)

    def rests_on_constructed(self, series: TimeSeries, span: Span) -> Marks:
        """For each period of `span`, whether its value draws on a constructed one of `series`, one of its inputs."""
        made = constructed_over(series, self.reach(span))
        return made[: len(span)] | made[len(made) - len(span) :]

    def values(self, workspace: Workspace, span: Span, *, allow_gaps: bool = False) -> Array:
        """A standardised variable is standardised over `span`."""
        if self.dummy:
            self.inputs(workspace)
            return self.dummy.values(span)
        values = self._in_form(workspace, span, allow_gaps)
        return standardise(values, self.name) if self.standardised else values

    def _in_form(self, workspace: Workspace, span: Span, allow_gaps: bool) -> Array:
        reach, back = self.reach(span), horizon(self.form, span.per_year)
        parts = {}
        for series in self.inputs(workspace):
            parts[series.name] = series.over(reach)
            if not allow_gaps and len(gaps := np.flatnonzero(np.isnan(parts[series.name]))):
                more = f" and {len(gaps) - 1} more" if len(gaps) > 1 else ""
                raise InputError(
                    f"{_named(series)} has no value for the {PERIOD_NOUN[span.frequency]} {reach.label(gaps[0])}"
                    f"{more}, inside the sample. Fill the gap, or shorten the sample.",
                    topic="gap",
                    remedy=FILL_GAP,
                )
        level = np.sum([parts[name] for name in self.series], axis=0)
        for divisor in (self.deflator, self.ratio_to):
            if divisor is not None:
                unusable = parts[divisor] <= 0 if divisor == self.deflator else parts[divisor] == 0
                for position in np.flatnonzero(unusable):
                    raise InputError(
                        f"{_named(workspace[divisor])} is {number(parts[divisor][position])} in "
                        f"{reach.label(position)}, so “{self.name}” cannot be divided by it. Correct the value, "
                        "or choose another series.",
                        topic="bad_divisor",
                        remedy=Remedy("Edit the variable", place="variables"),
                    )
                level = level / parts[divisor] * 100
        if self.form == "log" or scale_of(self.form) == "growth":
            for position in np.flatnonzero(level <= 0):
                made_of = "" if self.series == (self.name,) else f" ({' + '.join(self.series)})"
                raise InputError(
                    f"“{self.name}”{made_of} is {number(level[position])} in {reach.label(position)}, and a "
                    f"{'logarithm' if self.form == 'log' else 'growth rate'} needs positive values. Correct the "
                    "value, use the level or the difference, or shorten the sample.",
                    topic="not_positive",
                    remedy=Remedy(
                        f"Use its {scale_of(_WITHOUT_LOGARITHM[self.form])}",
                        methodcaller("with_variable", replace(self, form=_WITHOUT_LOGARITHM[self.form])),
                    ),
                )
        if not back:
            return np.log(level) if self.form == "log" else level
        now, before = level[back:], level[:-back]
        return (now / before - 1) * 100 if scale_of(self.form) == "growth" else now - before

    def preview(self, workspace: Workspace, start: str | None, end: str | None) -> pd.Series:
        """Its values between two periods, as far as it has any, with gaps left open."""
        if not len(span := self.available(workspace).within(start, end)):
            raise InputError(f"“{self.name}” has no values in the sample. Choose series that overlap with it.")
        return pd.Series(self.values(workspace, span, allow_gaps=True), index=span.index, name=self.name)


def standardise(values: Array, name: str) -> Array:
    """Gaps stay open."""
    known = values[~np.isnan(values)]
    if len(known) < 2 or known.std() <= CONSTANT * abs(known.mean()):
        raise InputError(f"“{name}” is constant over the sample, so it cannot be standardised. Choose another series.")
    return (values - known.mean()) / known.std(ddof=1)


def forms_of(variables: Iterable[Variable]) -> list[Form]:
    """Of those that have a form to choose, which dummies have not."""
    return [variable.form for variable in variables if not variable.dummy]


def _usual_periods(workspace: Workspace) -> Span:
    if not workspace:
        raise InputError("There are no series yet, so a dummy has no periods. Add data.")
    usual = Counter(series.frequency for series in workspace.values()).most_common(1)[0][0]
    spans = [series.span for series in workspace.values() if series.frequency == usual]
    return Span(usual, min(span.first for span in spans), max(span.last for span in spans))


def require_one_frequency(inputs: list[TimeSeries]) -> None:
    by_name = {series.name: series for series in inputs}.values()
    counts = Counter(series.frequency for series in by_name)
    if len(counts) > 1:
        usual = "quarterly" if "quarterly" in counts else counts.most_common(1)[0][0]
        odd = listing(f"{_named(series)} is {series.frequency}" for series in by_name if series.frequency != usual)
        example = next(series for series in by_name if series.frequency == usual)
        raise InputError(
            f"{odd}, but {_named(example)} is {usual}. A model needs one frequency: convert them.",
            topic="mixed_frequencies",
            remedy=CONVERT_SERIES,
        )


def _named(series: TimeSeries) -> str:
    """With the name in the file too, where it differs: that is where a value must be corrected."""
    return f"“{series.name}”" if series.label == series.name else f"“{series.label}” ({series.name})"


def _observed(series: TimeSeries) -> Span:
    if not len(span := observed_span(series)):
        raise InputError(f"{_named(series)} has no values. Choose another series.")
    return span
