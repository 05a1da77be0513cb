"""The analysis, and the edits that keep its parts consistent with each other."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from operator import methodcaller
from typing import Any

from shadowecon_core.analysis.comparison import Comparison
from shadowecon_core.analysis.joining import PanelSeries, joined
from shadowecon_core.analysis.panel import POOLING_TITLES, Panel, Pooling, Unit, outline_of
from shadowecon_core.calibration.rules import Calibration, rules_for
from shadowecon_core.frozen import Frozen
from shadowecon_core.messages import InputError, Remedy
from shadowecon_core.models.model import Model, Resampling
from shadowecon_core.series.design import OfficialGdp, ingredients
from shadowecon_core.series.kinds.new_data import changed_beyond_revision, with_implied_deflators
from shadowecon_core.series.matching import under_held_names
from shadowecon_core.series.measures import Measure
from shadowecon_core.series.preparing import Step
from shadowecon_core.series.variables import Form, Variable, scale_of
from shadowecon_core.series.workspace import Workspace
from shadowecon_core.text import quoted
from shadowecon_core.timeseries import TimeSeries

Scalar = bool | int | float | str | None
Setting = Scalar | tuple[Scalar, ...]

_GDP_NAME = re.compile(r"(?<![^\W\d_])(gdp|bdp|pkb|pib|bip|b1gq)|gross domestic product|ناخالص داخل", re.IGNORECASE)
_NOT_IN_MONEY = re.compile(r"real|volume|constant|chain|deflator|growth|capita|%|index", re.IGNORECASE)


@dataclass(frozen=True, kw_only=True)
class Analysis(Frozen):
    """Everything that a figure rests on. With no `start` or `end`, the sample is as long as the data allow.

    `settings` holds the choices that only one page uses, as sorted pairs of key and value. With a `panel`, the
    workspace's values and the benchmarks are those of its unit in view, and all else is common to its units.
    """

    name: str = "Untitled analysis"
    workspace: Workspace = field(default_factory=Workspace)
    variables: tuple[Variable, ...] = ()
    start: str | None = None
    end: str | None = None
    gdp: OfficialGdp | None = None
    model: Model = field(default_factory=Model)
    calibration: Calibration = field(default_factory=Calibration)
    resampling: Resampling = field(default_factory=Resampling)
    comparison: Comparison = field(default_factory=Comparison)
    settings: tuple[tuple[str, Setting], ...] = ()
    is_example: bool = False
    panel: Panel | None = None

    @cached_property
    def essentials(self) -> "Analysis":
        """Without what cannot change the estimate: equal essentials give equal results."""
        return Analysis(
            workspace=self.workspace,
            variables=self.variables,
            start=self.start,
            end=self.end,
            gdp=self.gdp,
            model=self.model,
            calibration=self.calibration,
            panel=self.panel,
        )

    @property
    def is_panel(self) -> bool:
        """Whether it keeps several units."""
        return self.panel is not None and len(self.panel.names) > 1

    @property
    def is_pooled(self) -> bool:
        return self.panel is not None and self.is_panel and self.panel.pooling != "separate"

    @property
    def has_benchmarks(self) -> bool:
        """Whether any unit kept has one."""
        return any(unit.benchmarks for unit in self.whole_panel.units if unit.kept)

    @cached_property
    def whole_panel(self) -> Panel:
        """The panel, up to date with the unit in view. One economy is a panel of one."""
        panel = self.panel or Panel((Unit(self.name),), self.name)
        return panel.holding(self.workspace, self.calibration.benchmarks)

    @cached_property
    def _outline(self) -> Workspace:
        return outline_of(self.workspace)

    def with_panel(self, panel: Panel) -> "Analysis":
        """Takes a changed `whole_panel`, and the series and benchmarks of its unit in view."""
        unit = panel.by_name[panel.in_view]
        calibration = replace(self.calibration, benchmarks=unit.benchmarks)
        is_kept = self.panel is not None or len(panel.units) > 1
        workspace = unit.workspace(self._outline)
        analysis = replace(self, panel=panel if is_kept else None, workspace=workspace, calibration=calibration)
        vars(analysis).update(whole_panel=panel, _outline=self._outline)  # or each unit would go through all the others
        return analysis

    def for_unit(self, label: str) -> "Analysis":
        """With another unit in view, by its name or code."""
        return self.with_panel(self.whole_panel.viewing(self.whole_panel.find(label).name))

    def by_unit(self) -> dict[str, "Analysis"]:
        """With each of the units kept in view."""
        return {name: self.for_unit(name) for name in self.whole_panel.names}

    def keeping_units(self, labels: Iterable[str]) -> "Analysis":
        return self.with_panel(self.whole_panel.keeping(labels))

    def with_pooling(self, pooling: Pooling) -> "Analysis":
        if pooling not in POOLING_TITLES:
            raise InputError(f"No pooling is called {pooling!r}. The choices are {quoted(POOLING_TITLES)}.")
        return replace(self, panel=self.panel and replace(self.panel, pooling=pooling))

    def in_every_unit(self, change: Callable[["Analysis"], "Analysis"]) -> "Analysis":
        """Makes one change to the series or the benchmarks of each unit kept. One that refuses it loses its series."""
        changed = change(self)
        return changed.with_panel(changed.whole_panel.with_units(self._changed(change))) if self.is_panel else changed

    def _changed(self, change: Callable[["Analysis"], "Analysis"]) -> Iterable[Unit]:
        for name, own in self.by_unit().items():
            unit = self.whole_panel.by_name[name]
            try:
                changed = change(own)
            except InputError:
                yield replace(unit, series=())
            else:
                yield unit.holding(changed.workspace, changed.calibration.benchmarks)

    def variable(self, name: str) -> Variable:
        for variable in self.variables:
            if variable.name == name:
                return variable
        remedy = Remedy("Remove it from the model", methodcaller("without_role", name))
        raise InputError(f"There is no variable “{name}”. Define it, or remove it from the model.", remedy=remedy)

    def setting(self, key: str, default: Any = None) -> Any:
        return dict(self.settings).get(key, default)

    def with_settings(self, changes: Mapping[str, Setting]) -> "Analysis":
        """A value of None removes its key."""
        merged = dict(self.settings) | dict(changes)
        return replace(self, settings=tuple((key, merged[key]) for key in sorted(merged) if merged[key] is not None))

    def with_model(self, **changes: Any) -> "Analysis":
        """Changes fields of the model. Removing the normalising indicator passes its role to the first."""
        model = replace(self.model, **changes)
        if "normalize" not in changes and model.normalize not in model.indicators:
            model = replace(model, normalize=None)
        return replace(self, model=model)

    def with_calibration(self, **changes: Any) -> "Analysis":
        calibration, gdp = replace(self.calibration, **changes), self.gdp
        if (
            gdp
            and "benchmarks" in gdp.inherited
            and set(calibration.benchmarks).isdisjoint(self.calibration.benchmarks)
        ):
            gdp = replace(gdp, inherited=tuple(part for part in gdp.inherited if part != "benchmarks"))
        return replace(self, calibration=calibration, gdp=gdp)

    def with_gdp(self, **changes: Any) -> "Analysis":
        """Changes fields of official GDP. A new series brings its own unit and rate, if they have been confirmed."""
        gdp = replace(self.gdp or OfficialGdp(changes.get("series", "")), **changes)
        if not gdp.series:
            return replace(self, gdp=None)
        stated = {name: changes[name] for name in ("unit", "annual_rate") if name in changes}
        if stated:
            gdp = replace(gdp, inherited=tuple(part for part in gdp.inherited if part != "unit"))
        confirmed = self.workspace.confirmed.get(gdp.series)
        if confirmed is None or not (stated or "series" in changes):
            return replace(self, gdp=gdp)
        return replace(self, gdp=gdp).with_measures({gdp.series: replace(confirmed, **stated)})

    def with_measures(self, measures: Mapping[str, Measure]) -> "Analysis":
        """Confirms what these series are. Official GDP takes its series' unit and rate."""
        gdp = self.gdp
        if gdp and (own := measures.get(gdp.series)):
            inherited = tuple(part for part in gdp.inherited if part != "unit")
            gdp = replace(gdp, unit=own.unit, annual_rate=own.annual_rate, inherited=inherited)
        return replace(self, workspace=self.workspace.with_measures(measures), gdp=gdp)

    def with_comparison(self, **changes: Any) -> "Analysis":
        return replace(self, comparison=replace(self.comparison, **changes))

    def with_form(self, form: Form) -> "Analysis":
        """Gives every variable one form."""
        return replace(self, variables=tuple(replace(variable, form=form) for variable in self.variables))

    def in_changes(self) -> "Analysis":
        """With growth rates for logarithms and differences for levels, in a model and under a rule that take them."""
        changes: dict[Form, Form] = {"log": "growth", "level": "difference"}
        variables = tuple(replace(v, form=changes.get(v.form, v.form)) if v.series else v for v in self.variables)
        analysis = replace(self, variables=variables).with_model(
            kind=Model.kind if self.model.needs_levels else self.model.kind
        )
        scale = scale_of(analysis.variable(self.model.normalising).form)
        return analysis if self.calibration.rule in rules_for(scale) else analysis.with_calibration(rule=None)

    def with_variable(self, variable: Variable, *, replacing: str | None = None) -> "Analysis":
        """Adds a variable, or puts it in the place of the one of its name, or of the one named `replacing`."""
        old, names = replacing or variable.name, [known.name for known in self.variables]
        if not variable.name.strip():
            raise InputError("A variable needs a name.")
        if variable.name != old and variable.name in names:
            raise InputError(f"There is already a variable named “{variable.name}”. Choose another name.")
        if old not in names:
            return replace(self, variables=(*self.variables, variable))
        variables = tuple(variable if known.name == old else known for known in self.variables)
        return replace(self, variables=variables, model=self.model.renamed(old, variable.name))

    def without_role(self, name: str) -> "Analysis":
        """Takes a variable out of the model, but keeps its recipe."""
        return replace(self, model=self.model.renamed(name, None))

    def with_steps(self, *steps: Step) -> "Analysis":
        return replace(self, workspace=self.workspace.with_steps(*steps))

    def with_other_sign(self) -> "Analysis":
        return self.with_model(sign=-self.model.sign)

    def without_variable(self, name: str) -> "Analysis":
        variables = tuple(variable for variable in self.variables if variable.name != name)
        return replace(self, variables=variables, model=self.model.renamed(name, None))

    def with_series(self, series: Iterable[TimeSeries]) -> "Analysis":
        """Adds series. One with a known name and frequency replaces the old values and keeps the old title."""
        return self._holding(under_held_names(series, self.workspace.as_read, across_frequencies=False))

    def _holding(self, series: Iterable[TimeSeries]) -> "Analysis":
        """A panel's series join on the unit. Any other goes to the unit in view."""
        series = tuple(series)
        of_units = {one.name for one in series if isinstance(one, PanelSeries)}
        if of_units and not self.panel and (self.calibration.benchmarks or self.workspace.as_read.keys() - of_units):
            raise InputError(
                "The new data are of several countries or regions, and the analysis is of one. Say which of them it "
                "is, or start a new analysis from them.",
                topic="whose_series",
            )
        panel, series = joined(self.panel and self.whole_panel, series)
        return replace(self, panel=panel)._holding_own(series)

    def _holding_own(self, series: Iterable[TimeSeries]) -> "Analysis":
        held, confirmed, gdp = dict(self.workspace.as_read), dict(self.workspace.confirmed), self.gdp
        for new in with_implied_deflators(series, self.workspace.as_read):
            old = held.get(new.name, new)
            if gdp and gdp.series == new.name:
                inherited = dict.fromkeys([*gdp.inherited, *changed_beyond_revision(old, new)])
                gdp = replace(gdp, inherited=tuple(inherited))
            if new.name in confirmed and changed_beyond_revision(old, new):
                del confirmed[new.name]
            held[new.name] = new if old is new else replace(new, title=new.title or old.title)
        workspace = replace(self.workspace, series=tuple(held.values()), measures=tuple(confirmed.items()))
        return replace(self, workspace=workspace, gdp=gdp or _likely_gdp(workspace), is_example=False)

    def with_data(self, series: Iterable[TimeSeries]) -> "Analysis":
        """The same analysis on new data, which must hold every series that the estimate uses."""
        series = self._updates(series)
        given = {new.name for new in series}
        if absent := [name for name in self.series_in_use if name not in given]:
            raise InputError(
                f"The new data have no series {quoted(absent)}. Give the columns the names that the analysis uses."
            )
        return replace(self, comparison=self._comparison_on(given))._holding(series)

    def starting_from(self, series: Iterable[TimeSeries]) -> "Analysis":
        """A new analysis of these series alone. It keeps this one's choices if they hold all that it uses.

        Pins, published estimates and the exhaustiveness table rest on no series, and always stay.
        """
        series = tuple(series)
        updates = self._updates(series)
        given = {new.name for new in updates}
        if not (self.model.variables and given.issuperset(self.series_in_use)):
            return Analysis(settings=self.settings, comparison=self.comparison.for_other_data()).with_series(series)
        kept = self.workspace.without_series(self.workspace.as_read.keys() - given)
        analysis = replace(self, name=Analysis.name, workspace=kept, panel=None)
        if self.is_panel or any(isinstance(one, PanelSeries) for one in series):  # whose they were no longer holds
            analysis = replace(analysis.with_calibration(benchmarks=()), workspace=outline_of(kept))
        analysis = analysis._holding(updates)
        usable = tuple(v for v in self.variables if given.issuperset(v.ingredients))
        return replace(analysis, variables=usable, comparison=self._comparison_on(given))

    def _updates(self, series: Iterable[TimeSeries]) -> tuple[TimeSeries, ...]:
        held = self.workspace.as_read
        return with_implied_deflators(under_held_names(series, held, across_frequencies=True), held)

    def _comparison_on(self, given: set[str]) -> Comparison:
        """No method may mix new series with old ones."""
        return self.comparison.keeping(lambda name: given.issuperset(self.workspace.origins([name])))

    @cached_property
    def series_in_use(self) -> tuple[str, ...]:
        """The names of the series, as read, on which the estimate rests."""
        used = (variable for variable in self.variables if variable.name in self.model.variables)
        return self.workspace.origins(ingredients(used, self.gdp))


def _likely_gdp(workspace: Workspace) -> OfficialGdp | None:
    """As released, so that programs keep their numbers. `proposal.propose` chooses with more care."""
    candidates = [name for name in workspace if _GDP_NAME.search(name)]
    candidates.sort(key=lambda name: (bool(_NOT_IN_MONEY.search(name)), len(name)))
    return OfficialGdp(candidates[0]) if candidates else None
