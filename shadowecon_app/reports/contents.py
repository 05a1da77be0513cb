"""What every export is made from, so that they all state the same result."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import pandas as pd

from shadowecon_app.reports import result_tables
from shadowecon_app.reports.panel import AllUnits
from shadowecon_app.reports.result_tables import by_period
from shadowecon_core import robustness
from shadowecon_core.analysis import Analysis, Result, summary
from shadowecon_core.analysis.revision import Revision
from shadowecon_core.comparison import Compared, ModelTable, compare, model_table
from shadowecon_core.comparison.table import tabled_pins
from shadowecon_core.messages import InputError, Note, warnings_first
from shadowecon_core.methods.method import Shares
from shadowecon_core.models import MODELS
from shadowecon_core.models.estimate import Fit
from shadowecon_core.panels.results import PanelResult
from shadowecon_core.periods import PERIOD_NOUN
from shadowecon_core.robustness.uncertainty import Bands, bands
from shadowecon_core.text import number, with_formats

if TYPE_CHECKING:
    from shadowecon_core.robustness import Scorecard, Verdict

COUNTRY = "report.country"  # the setting that names it
Tables = dict[str, pd.DataFrame]


@dataclass(frozen=True, eq=False)
class Contents:
    """`analysis` is the whole one, with its name and every page's settings. `drawn` is the bands, or why none."""

    analysis: Analysis
    result: Result
    drawn: Bands | InputError
    revision: Revision | None = None
    all_units: AllUnits | None = None

    @classmethod
    def of_panel(cls, analysis: Analysis, found: PanelResult) -> "Contents":
        """All the units, and in full the one in view; or another, if that one has failed."""
        sound = [unit for unit in (*found.calibrated, *found.results) if unit not in found.failures] or [*found.results]
        unit = analysis.whole_panel.in_view if analysis.whole_panel.in_view in sound else sound[0]
        try:
            drawn: Bands | InputError = bands(found.results[unit], resampling=analysis.resampling)
        except InputError as refusal:
            drawn = refusal
        return cls(analysis.for_unit(unit), found.results[unit], drawn, None, AllUnits(found, found.year_in(analysis)))

    @property
    def bands(self) -> Bands | None:
        return self.drawn if isinstance(self.drawn, Bands) else None

    @property
    def notes(self) -> tuple[Note, ...]:
        of_bands = self.bands.notes if self.bands else [Note("no_band", str(self.drawn))]
        return warnings_first([*self.result.notes, *of_bands])

    @property
    def finding(self) -> str:
        return summary.finding(self.result)

    @property
    def basis(self) -> str:
        return f"{summary.yearly_change(self.result)} {summary.basis(self.result)}".strip()

    @cached_property
    def scorecard(self) -> "Scorecard | InputError":
        try:
            return robustness.scorecard(self.analysis, result=self.result)
        except InputError as refusal:
            return refusal

    @cached_property
    def verdict(self) -> "Verdict | None":
        if self.result.share is None or isinstance(self.scorecard, InputError):
            return None
        return robustness.verdict(self.result, self.scorecard)

    @property
    def country(self) -> str:
        return str(self.analysis.setting(COUNTRY, ""))

    @property
    def units(self) -> str:
        """What the shares are shares of, and the latest year's in money."""
        calibration, gdp = self.analysis.calibration, self.analysis.gdp
        sentences = [f"Shares are in percent of official {calibration.base}.", calibration.definition]
        income = self.result.table(annual=True)["income"].dropna()
        if gdp and len(income):
            unit = gdp.unit or f"in the units of “{self.analysis.workspace[gdp.series].label}”"
            sentences.append(
                f"In money, at current prices, the estimate for {income.index[-1]} is {number(income.iloc[-1])} "
                f"({unit})."
            )
        return " ".join(filter(None, sentences))

    @property
    def has_years(self) -> bool:
        sample = self.result.design.sample
        return self.result.calibrated is not None and sample.per_year > 1 and len(sample.whole_years) > 0

    @property
    def shown_by_year(self) -> bool:
        """Whether the Estimate page is set to years."""
        chosen = self.analysis.setting("estimate.frequency"), self.analysis.setting("estimate.measure")
        return self.has_years and chosen[0] == "year" and chosen[1] != "index"

    def path(self, *, annual: bool = False) -> pd.DataFrame:
        return result_tables.path_table(self.result, self.bands, annual=annual)

    def paths(self) -> Tables:
        tables = {"By year": self.path(annual=True)} if self.has_years else {}
        tables[f"By {PERIOD_NOUN[self.result.design.sample.frequency]}"] = self.path()
        if self.result.estimate.cycle is not None:
            tables["Long run and final path"] = by_period(summary.equilibrium(self.result))
        return tables | ({"Revision": result_tables.revision_table(self.revision)} if self.revision else {})

    def coefficients(self) -> Tables:
        titles = self.result.estimate.tables
        return {title: result_tables.coefficient_table(self.result, title, self.bands) for title in titles}

    def fit(self) -> Tables:
        tables = {title: result_tables.fit_table(stage.stats) for title, stage in self._stages.items()}
        return tables | dict(self.result.estimate.tests)

    @property
    def verdicts(self) -> list[str]:
        return [f"{title}: {stage.verdict}" for title, stage in self._stages.items()]

    @property
    def _stages(self) -> dict[str, Fit]:
        stages = self.result.estimate.stages
        return {f"Fit, {title.lower()}" if len(stages) > 1 else "Fit": stage for title, stage in stages.items()}

    def provenance(self) -> Tables:
        benchmarks = result_tables.benchmark_table(self.analysis).dropna(axis=1, how="all")
        steps = {"Steps applied": result_tables.steps_table(self.result)}
        return ({"Benchmarks": benchmarks} if len(benchmarks) else {}) | steps

    @property
    def models(self) -> ModelTable | None:
        return model_table(self.analysis) if tabled_pins(self.analysis) else None

    @cached_property
    def methods(self) -> dict[str, Shares]:
        """The other methods that are set up and give a share, by title."""
        others = [*MODELS.titles.values(), *(pin.name for pin in self.analysis.comparison.pins)]
        alone = self.analysis.with_comparison(left_out=[*self.analysis.comparison.left_out, *others])
        return dict(compare(alone).entries)

    def method_tables(self) -> Tables:
        """Each method's coefficients and working, under its name."""
        return {
            f"{name}: {title}": table
            for name, shares in self.methods.items()
            for title, table in result_tables.method_tables(shares).items()
        }

    def other_methods(self) -> Tables:
        """Their shares by year, what they rest on, and `method_tables`."""
        compared = Compared(self.methods, {})
        if not compared.years:
            return {}
        shares = with_formats(compared.annual.set_axis(pd.Index(compared.years, name="Year")), ".2f")
        rests_on = [
            (name, " ".join([s.source, *(note.text for note in s.warnings)])) for name, s in self.methods.items()
        ]
        sources = pd.DataFrame(rests_on, columns=["Method", "What it rests on, and its warnings"])
        return {"Other methods, % of GDP": shares, "What they rest on": sources} | self.method_tables()

    def tables(self) -> Tables:
        of_all = self.all_units.tables() if self.all_units else {}
        return of_all | self.paths() | self.coefficients() | self.fit() | self.provenance()
