"""Running an analysis: variables, then the estimator, then the calibration."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from shadowecon_core.analysis.definition import Analysis
from shadowecon_core.calibration.calibrated import Calibrated, Uncertainty, calibrate
from shadowecon_core.calibration.targets import year_weights
from shadowecon_core.messages import InputError, Note
from shadowecon_core.models import MODELS
from shadowecon_core.models.estimate import Estimate, Fit
from shadowecon_core.periods import Span
from shadowecon_core.series.design import Design, build_design, widest_sample
from shadowecon_core.series.diagnostics import notes_on
from shadowecon_core.series.pretests.battery import Pretests, run_pretests
from shadowecon_core.series.screening import check_roles
from shadowecon_core.series.variables import Form, Variable
from shadowecon_core.series.workspace import Workspace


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
    def notes(self) -> tuple[Note, ...]:
        """Warnings first."""
        notes = [
            *self.estimate.notes,
            *self.design.notes,
            *_notes_on_series(self.analysis.workspace, self.design),
            *(self.calibrated.notes if self.calibrated else ()),
        ]
        return tuple(sorted(notes, key=lambda note: note.level != "warning"))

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
    >>> run(us_example()).annual_share["2015"].round(2)
    7.0
    """
    design = design_of(analysis)
    try:
        estimate = MODELS[analysis.model.kind].of(design, analysis.model)
    except InputError as refusal:
        raise refusal.reworded(_with_series_names(str(refusal), design)) from None
    return calibrated_result(analysis, design, estimate)


def _with_series_names(message: str, design: Design) -> str:
    """Estimators know only the variables, but a fault is mended in the series that they are made of."""
    for name, variable in design.variables.items():
        if variable.series != (name,):
            message = message.replace(f"“{name}”", f"“{name}” ({' + '.join(variable.series)})", 1)
    return message


def calibrated_result(analysis: Analysis, design: Design, estimate: Estimate) -> Result:
    """The last step of `run`, for when only the calibration has changed."""
    if not analysis.calibration.benchmarks:
        return Result(analysis, design, estimate, None)
    return Result(analysis, design, estimate, calibrate(design, analysis.calibration, estimate.index, estimate.cycle))


def design_of(analysis: Analysis) -> Design:
    """The first step of `run`: the variables over the sample."""
    variables, form = _variables_and_form(analysis)
    return build_design(
        analysis.workspace,
        variables,
        form=form,
        start=analysis.start,
        end=analysis.end,
        gdp=analysis.gdp,
        may_have_gaps=analysis.model.may_have_gaps,
    )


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
    >>> print(pretests(us_example()).advice)
    """
    in_levels = replace(analysis, variables=tuple(variable.in_levels() for variable in analysis.variables))
    return run_pretests(design_of(in_levels), analysis.model)
