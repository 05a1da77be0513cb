"""Running an analysis: variables, then the estimator, then the calibration."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from operator import methodcaller
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from shadowecon_core.analysis.definition import Analysis
from shadowecon_core.analysis.pitfalls import pitfalls
from shadowecon_core.calibration.bayesian import changes_of, posterior_beside
from shadowecon_core.calibration.calibrated import USE_BAYESIAN, Calibrated, Uncertainty, calibrate
from shadowecon_core.calibration.posterior import Posterior
from shadowecon_core.calibration.rules import RULES, Benchmark, rule_in_force
from shadowecon_core.calibration.targets import periods_in_words, year_weights
from shadowecon_core.intervals import tail_probabilities
from shadowecon_core.messages import InputError, NotApplicable, Note, Remedy, warnings_first
from shadowecon_core.models import MODELS
from shadowecon_core.models.estimate import Cost, Estimate, Fit
from shadowecon_core.periods import Span
from shadowecon_core.series.design import Design, build_design, widest_sample
from shadowecon_core.series.diagnostics import notes_on
from shadowecon_core.series.pretests.battery import Pretests, run_pretests
from shadowecon_core.series.screening import check_roles
from shadowecon_core.series.unbalanced import UnitRows, rows_with_gaps, unbalanced_design
from shadowecon_core.series.variables import Form, Variable
from shadowecon_core.series.workspace import Workspace
from shadowecon_core.text import quoted

if TYPE_CHECKING:
    from shadowecon_core.models.mimic.pooled import Pool

_MANY_UNITS = 30


@dataclass(frozen=True, eq=False)
class Result:
    """Shares are in percent of official GDP. With no benchmark there is only the index, and they are None."""

    analysis: Analysis
    design: Design
    estimate: Estimate
    calibrated: Calibrated | None

    @property
    def fit(self) -> Fit:
        """The model's own result, such as a `MimicFit`."""
        return self.estimate.fit

    @property
    def uncertainty(self) -> Uncertainty | None:
        """The rule's own, if it has any."""
        return self.calibrated.uncertainty if self.calibrated else None

    @cached_property
    def posterior(self) -> Posterior | None:
        """The Bayesian rule's, under any rule. None if there is no benchmark, or they contradict each other."""
        if self.calibrated is not None:
            with suppress(InputError):
                return posterior_beside(self.design, self.calibrated, self.estimate.index, self.estimate.cycle)
        return None

    def interval(self, level: float = 0.9, *, annual: bool = False) -> pd.DataFrame | None:
        """For the true share, as the columns `lower` and `upper`: the rule's own, or else the Bayesian rule's."""
        if (level, annual) not in self._intervals:
            tail_probabilities(level)
            if (source := self.uncertainty or self.posterior) is None:
                return None
            lower, upper = source.interval(level, year_weights(self.design) if annual else None)
            span = self.design.sample.whole_years if annual else self.design.sample
            self._intervals[level, annual] = pd.DataFrame({"lower": lower, "upper": upper}, index=span.index)
        return self._intervals[level, annual]

    @cached_property
    def _intervals(self) -> dict[tuple[float, bool], pd.DataFrame]:
        return {}

    @cached_property
    def parts(self) -> pd.DataFrame | None:
        """The Bayesian path in points of GDP: "Benchmarks alone", then what each cause adds. They sum to the path.

        The split is exact in logarithms. Each period's departure from the benchmarks' own path is shared out in the
        same proportions.
        """
        if self.posterior is None:
            return None
        terms = self.estimate.contributions
        if self.estimate.cycle is not None:
            terms = terms.assign(**{"Short run": self.estimate.cycle})
        split = self.posterior.parts(changes_of(self.design, terms.to_numpy().T).T)
        alone, departure = np.exp(split.benchmarks), np.log(self.posterior.share) - split.benchmarks
        per_log = np.divide(np.expm1(departure), departure, out=np.ones_like(alone), where=departure != 0) * alone
        points = np.column_stack([alone, split.causes * per_log[:, None]])
        return pd.DataFrame(points, index=self.design.sample.index, columns=["Benchmarks alone", *terms.columns])

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        """Warnings first."""
        notes = [
            *pitfalls(self.analysis, self.design),
            *self.estimate.rejections,
            *self.estimate.notes,
            *self.design.notes,
            *_notes_on_series(self.analysis.workspace, self.design),
            *(self.calibrated.notes if self.calibrated else ()),
            *self._about_interval(),
            *_about_standardising(self.analysis, self.design),
        ]
        return warnings_first(notes)

    def _about_interval(self) -> Iterator[Note]:
        if self.share is None or self.uncertainty or (interval := self.interval()) is None:
            return
        outside = ~self.share.between(interval["lower"] - 0.05, interval["upper"] + 0.05)
        if outside.iloc[-1] or outside.mean() > 0.25:
            yield Note(
                "path_outside_interval",
                f"In {outside.sum()} of {len(outside)} periods this rule's path lies outside the 90% interval that the "
                "benchmarks allow. It takes the index at its word, which on real series does worse than a straight "
                "line.",
                remedy=USE_BAYESIAN,
            )

    @cached_property
    def index(self) -> pd.Series:
        return pd.Series(self.estimate.index, index=self.design.rows.index, name="index")

    @cached_property
    def share(self) -> pd.Series | None:
        if self.calibrated is None:
            return None
        return pd.Series(self.calibrated.share, index=self.design.sample.index, name="share")

    @property
    def path(self) -> pd.Series:
        """The share or, with no benchmark, the index."""
        return self.index if self.share is None else self.share

    @cached_property
    def annual_share(self) -> pd.Series | None:
        """For the sample's whole years: the sum of shadow income over the sum of GDP."""
        if self.calibrated is None:
            return None
        years = self.design.sample.whole_years.index
        return pd.Series(self.calibrated.share @ year_weights(self.design), index=years, name="share")

    def table(self, *, annual: bool = False) -> pd.DataFrame:
        """By period or by whole year: `share`, `income` (in GDP's own money), `index` and `constructed`."""
        design, sample = self.design, self.design.sample
        span = sample.whole_years if annual else sample
        shares = self.annual_share if annual else self.share
        table = pd.DataFrame({"share": np.nan if shares is None else shares}, index=span.index)
        table["income"] = table["share"] / 100 * self.nominal_gdp(annual=annual)
        if not annual:
            table["index"] = self.index
        constructed = {label[:4] if annual else label for label in design.constructed}
        return table.assign(constructed=[label in constructed for label in span.labels])

    def nominal_gdp(self, *, annual: bool = False) -> pd.Series:
        """Official GDP in its own money; NaN if the analysis names none."""
        sample, values = self.design.sample, self.design.nominal_gdp
        gdp = pd.Series(np.nan if values is None else values, index=sample.index)
        if not annual:
            return gdp
        sums = gdp.groupby(gdp.index.asfreq("Y")).sum(min_count=1).reindex(sample.whole_years.index)
        return sums / sample.per_year if self.analysis.gdp and self.analysis.gdp.annual_rate else sums


def _notes_on_series(workspace: Workspace, design: Design) -> list[Note]:
    """Seasons, breaks and outliers within the sample. Changes on the previous year are free of seasons."""
    notes = (
        note
        for variable in design.variables.values()
        for series in variable.inputs(workspace)
        for note in notes_on(series, variable.reach(design.rows))
        if not (note.topic == "seasonal" and variable.form.startswith("annual"))
    )
    return [*dict.fromkeys(notes)]


def run(analysis: Analysis) -> Result:
    """Builds the variables, fits the model, and calibrates its index to the benchmarks.

    Parameters
    ----------
    analysis
        The series and every choice. If it gives no estimate, `InputError` names the cause.

    Returns
    -------
    Result

    Examples
    --------
    >>> from shadowecon_core import us_example
    >>> print(run(us_example()).annual_share["2015"].round(2))
    7.0
    """
    pool = pool_of(analysis, *rows_of(analysis.by_unit())) if analysis.is_pooled else None
    try:
        design, estimate = fitted(analysis, pool)
    except InputError as refusal:
        whose = f"{analysis.whole_panel.in_view}: " if analysis.is_panel else ""
        raise refusal.reworded(f"{whose}{refusal}") from None
    return calibrated_result(analysis, design, estimate)


def fitted(analysis: Analysis, pool: "Pool | None", rows: UnitRows | None = None) -> tuple[Design, Estimate]:
    """Of the unit in view: by the fit that it shares with others, or else by its own."""
    design = design_of(analysis, rows)
    if pool is not None:
        shared = pool.estimate(analysis.whole_panel.in_view, design)
        return shared.design, shared
    try:
        return design, MODELS[analysis.model.kind].of(design, analysis.model)
    except InputError as refusal:
        raise refusal.reworded(_with_series_names(str(refusal), design)) from None


def rows_of(units: Mapping[str, Analysis]) -> tuple[dict[str, UnitRows], dict[str, InputError]]:
    """Each unit's variables, gaps and all; and why the others have none."""
    rows, refusals = {}, {}
    for name, unit in units.items():
        variables, choices = _design_choices(unit)
        try:
            rows[name] = rows_with_gaps(unit.workspace, variables, **choices)
        except InputError as refusal:
            refusals[name] = refusal.reworded(str(refusal))
    return rows, refusals


def pool_of(analysis: Analysis, rows: Mapping[str, UnitRows], refusals: Mapping[str, InputError]) -> "Pool":
    """The one fit to all the units' `rows_of`."""
    model, pooling = analysis.model, MODELS[analysis.model.kind].pooling()
    if isinstance(pooling, NotApplicable):
        separately = Remedy("Fit each unit separately", methodcaller("with_pooling", "separate"))
        raise InputError(pooling.because, topic="cannot_pool", remedy=separately)
    standardised = [name for name in model.variables if analysis.variable(name).standardised]
    return pooling.of(rows, refusals, model, within=analysis.whole_panel.pooling == "within", standardised=standardised)


def _with_series_names(message: str, design: Design) -> str:
    """Estimators know only the variables, but a fault is mended in the series that they are made of."""
    for name, variable in design.variables.items():
        if variable.series not in ((name,), ()):
            message = message.replace(f"“{name}”", f"“{name}” ({' + '.join(variable.series)})", 1)
    return message


def calibrated_result(analysis: Analysis, design: Design, estimate: Estimate) -> Result:
    """The last step of `run`, for when only the calibration has changed."""
    analysis, outside = without_stray_benchmarks(analysis, design)
    if outside:
        text = f"Set aside, as outside {design.sample}: the benchmark for {periods_in_words(outside)}."
        design = replace(design, notes=(*design.notes, Note("benchmarks_set_aside", text, "info")))
    if not analysis.calibration.benchmarks:
        return Result(analysis, design, estimate, None)
    try:
        calibrated = calibrate(design, analysis.calibration, estimate.index, estimate.cycle)
    except InputError as refusal:
        for note in _about_standardising(analysis, design) if refusal.topic == "no_path" else ():
            raise InputError(f"There is no path. {note.text}", topic="no_path", remedy=note.remedy) from None
        raise
    return Result(analysis, design, estimate, calibrated)


def _about_standardising(analysis: Analysis, design: Design) -> Iterator[Note]:
    model, rule = analysis.model, RULES[rule_in_force(analysis.calibration, design.scale)]
    standardised = any(design.variables[name].standardised for name in (*model.causes, model.normalising))
    if standardised and analysis.calibration.benchmarks and design.scale not in rule.standardised_scales:
        yield Note(
            "standardised_index",
            f"Standardising takes the trend and the scale out of the index, and {rule.title} relies on it for one of "
            "them. Choose a rule that takes both from elsewhere.",
            remedy=USE_BAYESIAN,
        )


def without_stray_benchmarks(analysis: Analysis, design: Design | None = None) -> tuple[Analysis, list[Benchmark]]:
    """A panel's benchmarks come as one table, though its units' samples differ. Also gives those outside the unit's."""
    if not analysis.is_panel:
        return analysis, []
    sample, given = (design or design_of(analysis)).sample, analysis.calibration.benchmarks
    outside = [one for one in given if not sample.holds(Span.covering(one.period, sample.frequency))]
    inside = [one for one in given if one not in outside]
    return analysis.with_calibration(benchmarks=inside) if outside else analysis, outside


def design_of(analysis: Analysis, rows: UnitRows | None = None) -> Design:
    """The first step of `run`: the variables over the sample. For a unit of a panel, `rows` spares finding its gaps."""
    variables, choices = _design_choices(analysis)
    if not analysis.is_panel:
        return build_design(analysis.workspace, variables, **choices)
    rows = rows or rows_with_gaps(analysis.workspace, variables, **choices)
    return unbalanced_design(analysis.workspace, variables, rows, is_pooled=analysis.is_pooled, **choices)


def _design_choices(analysis: Analysis) -> tuple[list[Variable], dict[str, Any]]:
    variables, form = _variables_and_form(analysis)
    sample = {"start": analysis.start, "end": analysis.end, "may_have_gaps": analysis.model.may_have_gaps}
    return variables, {"form": form, "gdp": analysis.gdp, **sample}


def cost_of(analysis: Analysis) -> Cost:
    """Of one fit. A unit of a panel has its gaps to be found, and a pooled one the other units' rows too."""
    cost = MODELS[analysis.model.kind].cost
    if analysis.is_pooled and len(analysis.whole_panel.names) > _MANY_UNITS:
        return "slow"
    return "quick" if analysis.is_panel and cost == "instant" else cost


def widest_sample_of(analysis: Analysis) -> Span:
    variables, form = _variables_and_form(analysis)
    return widest_sample(analysis.workspace, variables, form, analysis.gdp, analysis.model.may_have_gaps)


def index_form(analysis: Analysis) -> Form:
    """The form of the index, which decides the rules that can calibrate it."""
    variable = analysis.variable(analysis.model.normalising)
    return (variable.in_levels() if analysis.model.needs_levels else variable).form


def _variables_and_form(analysis: Analysis) -> tuple[list[Variable], Form]:
    model = analysis.model
    check_roles(model.causes, model.indicators, model.normalize, model.sign)
    variables = [analysis.variable(name) for name in model.variables]
    if dummies := [name for name in model.indicators if analysis.variable(name).dummy]:
        raise InputError(f"{quoted(dummies)} follows the calendar, so it can indicate nothing. Make it a cause.")
    return [v.in_levels() if model.needs_levels else v for v in variables], index_form(analysis)


def pretests(analysis: Analysis) -> Pretests:
    """Tests the model's variables for unit roots and cointegration.

    Parameters
    ----------
    analysis
        Whatever its variables' form, they are tested in levels: a growth rate as the logarithm whose change it is.

    Returns
    -------
    Pretests

    Examples
    --------
    >>> from shadowecon_core import us_example
    >>> advice = pretests(us_example()).advice
    """
    in_levels = replace(analysis, variables=tuple(variable.in_levels() for variable in analysis.variables))
    return run_pretests(design_of(in_levels), analysis.model)


def with_benchmarks(analysis: Analysis, added: Sequence[Benchmark]) -> tuple[Analysis, list[Note]]:
    """Each takes the place of any for its period. The notes name those replaced, and those outside the sample."""
    inside, notes = list(added), []
    with suppress(InputError):  # benchmarks may be gathered before there is a model
        sample = design_of(analysis).sample
        inside = [b for b in added if sample.holds(Span.covering(b.period, sample.frequency))]
        if outside := [benchmark for benchmark in added if benchmark not in inside]:
            text = f"Not added, as outside the sample, {sample}: the benchmark for {periods_in_words(outside)}."
            notes.append(Note("benchmark_outside_sample", text))
    held = {benchmark.period: benchmark for benchmark in analysis.calibration.benchmarks}
    if replaced := [benchmark for benchmark in inside if held.get(benchmark.period, benchmark) != benchmark]:
        notes.append(
            Note("benchmark_replaced", f"The new figure replaces the old for {periods_in_words(replaced)}.", "info")
        )
    return analysis.with_calibration(benchmarks=[*(held | {b.period: b for b in inside}).values()]), notes
