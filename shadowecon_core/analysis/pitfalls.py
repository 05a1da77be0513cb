"""Mistakes that give a plausible figure. Each is a warning with its remedy, and none changes a number."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from operator import methodcaller
from weakref import WeakKeyDictionary

import numpy as np

from shadowecon_core.analysis.definition import Analysis
from shadowecon_core.calibration.calibrated import USE_BAYESIAN
from shadowecon_core.calibration.rules import RULES, rule_in_force
from shadowecon_core.messages import FIT_CHANGES, SAY_KINDS, Note, Remedy
from shadowecon_core.periods import PERIOD_NOUN
from shadowecon_core.series.design import Design, OfficialGdp
from shadowecon_core.series.kinds import Guess, guess, likely_deflator, likely_gdp
from shadowecon_core.series.kinds.new_data import implied_deflator
from shadowecon_core.series.kinds.together import rate_of
from shadowecon_core.series.measures import KIND_TITLES, MONEY, Kind
from shadowecon_core.series.preparing import Aggregate, Disaggregate
from shadowecon_core.series.preparing.conversion import aggregated
from shadowecon_core.series.pretests.unit_roots import Integration, engle_granger
from shadowecon_core.series.variables import Variable, scale_of
from shadowecon_core.series.workspace import Workspace
from shadowecon_core.text import listing, quoted

_SAME_MOVES = 0.8  # the correlation of changes above which a guide stands for an indicator

_UNRELATED: WeakKeyDictionary[Design, list[str]] = WeakKeyDictionary()  # so that moving a benchmark repeats no test


def pitfalls(analysis: Analysis, design: Design) -> Iterator[Note]:
    if analysis.gdp is not None:
        not_money = [*_gdp_that_is_not_money(analysis.workspace, analysis.gdp)]
        yield from not_money or _annual_rate(analysis.workspace, analysis.gdp)
        yield from _inherited(analysis, analysis.gdp)
    yield from _mixed_prices(analysis, design)
    yield from _borrowed_quarters(analysis, design)
    yield from _ratio_of_logarithms(analysis, design)
    if not analysis.model.needs_levels:  # a model that needs them makes the test itself
        yield from _spurious_levels(analysis, design)


def _gdp_that_is_not_money(workspace: Workspace, gdp: OfficialGdp) -> Iterator[Note]:
    series = workspace[gdp.series]
    own = guess(workspace, gdp.series)
    if own.kind in MONEY or not (own.sure or own.is_index):
        return
    better = likely_gdp(workspace)
    what = "no amount of money" if own.kind == "other" else f"a {KIND_TITLES[own.kind].lower()}, not money"
    yield Note(
        "gdp_not_money",
        f"Official GDP is “{series.label}”, which is {what}. Shares of "
        "it, and the money figures, mean nothing. Choose GDP at current prices.",
        remedy=Remedy(f"Use “{workspace[better].label}”", methodcaller("with_gdp", series=better))
        if better
        else SAY_KINDS,
    )


def _annual_rate(workspace: Workspace, gdp: OfficialGdp) -> Iterator[Note]:
    series = workspace[gdp.series]
    if series.frequency == "annual":
        yield from _summed_annual_rates(workspace, gdp)
        return
    rate, times = rate_of(workspace, gdp.series), series.span.per_year
    if rate is None or rate.annual == gdp.annual_rate or "unit" in gdp.inherited:
        return
    period, verb = PERIOD_NOUN[series.frequency], "is" if rate.sure else "seems to be"
    rates = ["an annual rate", f"one {period}’s value"]
    true, taken = rates if rate.annual else rates[::-1]
    yield Note(
        "annual_rate",
        f"Official GDP, “{series.label}”, {verb} {true}, but is taken as {taken}. A year’s money figures are then "
        f"{times} times too {'large' if rate.annual else 'small'}. {rate.reason}",
        remedy=Remedy(f"Take it as {true}", methodcaller("with_gdp", annual_rate=rate.annual)),
    )


def _summed_annual_rates(workspace: Workspace, gdp: OfficialGdp) -> Iterator[Note]:
    sums = (s for s in workspace.steps if isinstance(s, Aggregate) and s.series == gdp.series and s.how == "sum")
    if (step := next(sums, None)) and (rate := rate_of(replace(workspace, steps=()), gdp.series)) and rate.annual:
        read = workspace.as_read[gdp.series]
        yield Note(
            "annual_rate",
            f"Official GDP, “{read.label}”, was at an annual rate before it was summed to years, so the money figures "
            f"are {read.span.per_year} times too large. {rate.reason}",
            remedy=Remedy("Take each year’s mean", partial(_with_step, old=step, new=replace(step, how="mean"))),
        )


def _inherited(analysis: Analysis, gdp: OfficialGdp) -> Iterator[Note]:
    benchmarks, kept = analysis.calibration.benchmarks, []
    if "unit" in gdp.inherited:
        kept += [f"unit ({gdp.unit})"] if gdp.unit else []
        kept += ["annual rate"] if gdp.annual_rate and analysis.workspace[gdp.series].frequency != "annual" else []
    if "benchmarks" in gdp.inherited and benchmarks:
        kept.append(f"benchmarks ({benchmarks[0].value:g}% in {benchmarks[0].period}{', …' * (len(benchmarks) > 1)})")
    if kept:
        yield Note(
            "inherited",
            f"The new official GDP is too far from the old to be a revision, yet the analysis keeps the old data’s "
            f"{listing(kept)}. Give those of the new data.",
            remedy=Remedy("Drop what was kept", without_inherited),
        )


def without_inherited(analysis: Analysis) -> Analysis:
    """Without the unit, the rate and the benchmarks that were set for other data."""
    if (gdp := analysis.gdp) is None or not gdp.inherited:
        return analysis
    if "benchmarks" in gdp.inherited:
        analysis = analysis.with_calibration(benchmarks=())
    if "unit" in gdp.inherited and gdp.series in analysis.workspace:
        rate, unit = rate_of(analysis.workspace, gdp.series), guess(analysis.workspace, gdp.series).measure.unit
        gdp = replace(gdp, unit=unit or (rate.unit if rate else ""), annual_rate=bool(rate and rate.annual))
    return replace(analysis, gdp=replace(gdp, inherited=()))


def _prices_of(workspace: Workspace, variable: Variable) -> Kind | None:
    """ "nominal" or "real" for a sum of money, before any ratio is taken; None for anything else, or if in doubt."""
    if variable.deflator is not None:
        return "real"
    if not variable.series:
        return None
    own = guess(workspace, variable.series[0])
    return own.kind if own.kind in MONEY and (own.sure or _is_nominal_output(workspace, own)) else None


def _is_nominal_output(workspace: Workspace, own: Guess) -> bool:
    """GDP that does not say at which prices it is, beside a price index to deflate it with."""
    return own.subject == "gdp" and own.kind == "nominal" and likely_deflator(workspace) is not None


def _mixed_prices(analysis: Analysis, design: Design) -> Iterator[Note]:
    workspace, gdp = analysis.workspace, analysis.gdp
    variables = [*design.variables.values(), *([gdp.variable] if gdp else [])]
    if twice := [v.name for v in variables if v.deflator and _is_surely_real(workspace, v.series[0])]:
        text = f"{quoted(twice)}: a series at constant prices is deflated again, so inflation is taken out twice."
        yield Note("deflated_twice", text, remedy=Remedy("Deflate it once", _deflated_once))
    if unlike := [v.name for v in variables if _is_ratio_of_unlike_prices(workspace, v)]:
        text = f"{quoted(unlike)}: constant and current prices are divided, so the ratio drifts with inflation."
        yield Note("mixed_prices", f"{text} Put both at the same prices.", remedy=_mend_ratios(analysis, unlike))

    prices = {v.name: _prices_of(workspace, v) for v in design.variables.values() if v.ratio_to is None}
    real, nominal = ([name for name, own in prices.items() if own == kind] for kind in ("real", "nominal"))
    of_gdp = _prices_of(workspace, gdp.variable) if gdp else None
    if gdp and of_gdp is None and any(v.deflator and gdp.series in v.series for v in variables):
        of_gdp = "nominal"  # a variable deflates this very series
    if real and nominal:
        fault = f"{quoted(real)} {_are(real)} at constant prices, but {quoted(nominal)} {_are(nominal)} not"
        harm = "so the model takes inflation for a movement of the shadow economy"
    elif real and of_gdp == "nominal":
        fault, harm = (
            "The variables are at constant prices, but official GDP is not",
            "which can bend the path by inflation",
        )
    elif nominal and of_gdp == "real":
        fault, harm = (
            "Official GDP is at constant prices, but the variables are not",
            "which can bend the path by inflation",
        )
    else:
        return
    yield Note("mixed_prices", f"{fault}, {harm}. Deflate all money alike.", remedy=_deflate_all(analysis, variables))


def _are(names: list[str]) -> str:
    return "is" if len(names) == 1 else "are"


def _is_surely_real(workspace: Workspace, name: str) -> bool:
    return (own := guess(workspace, name)).kind == "real" and own.sure


def _is_ratio_of_unlike_prices(workspace: Workspace, variable: Variable) -> bool:
    if variable.ratio_to is None:
        return False
    below = Variable(variable.name, (variable.ratio_to,))
    return {_prices_of(workspace, variable), _prices_of(workspace, below)} == set(MONEY)


def _mend_ratios(analysis: Analysis, names: list[str]) -> Remedy:
    if all(analysis.variable(name).deflator for name in names):
        return Remedy("Take the ratio without deflating", partial(_undeflated, names=names))
    return Remedy("Edit the variables", place="variables")


def _undeflated(analysis: Analysis, names: list[str]) -> Analysis:
    return replace(
        analysis, variables=tuple(replace(v, deflator=None) if v.name in names else v for v in analysis.variables)
    )


def _deflated_once(analysis: Analysis) -> Analysis:
    workspace, gdp = analysis.workspace, analysis.gdp
    real = {name for name in workspace if _is_surely_real(workspace, name)}
    analysis = _undeflated(analysis, [v.name for v in analysis.variables if real.intersection(v.series)])
    return analysis.with_gdp(deflator=None) if gdp and gdp.series in real else analysis


def _deflate_all(analysis: Analysis, variables: list[Variable]) -> Remedy:
    workspace = analysis.workspace
    if deflator := next((v.deflator for v in variables if v.deflator), None) or likely_deflator(workspace):
        return Remedy(f"Deflate all money by “{workspace[deflator].label}”", partial(_deflated, deflator=deflator))
    pair = [workspace.as_read[name] for kind in MONEY if (name := likely_gdp(workspace, kind))]
    if len(pair) == 2 and pair[0].frequency == pair[1].frequency:
        return Remedy("Deflate all money by the GDP deflator", partial(_deflated_by_gdp, pair=[s.name for s in pair]))
    return Remedy("Add a price index", place="files")


def _deflated_by_gdp(analysis: Analysis, pair: list[str]) -> Analysis:
    implied = implied_deflator(*(analysis.workspace.as_read[name] for name in pair))
    return _deflated(analysis.with_series([implied]), implied.name)


def _deflated(analysis: Analysis, deflator: str) -> Analysis:
    workspace, gdp = analysis.workspace, analysis.gdp
    for variable in map(analysis.variable, analysis.model.variables):
        if variable.ratio_to is None and _prices_of(workspace, variable) == "nominal":
            analysis = analysis.with_variable(replace(variable, deflator=deflator))
    if gdp and gdp.deflator is None and not _is_surely_real(workspace, gdp.series):
        return analysis.with_gdp(deflator=deflator)
    return analysis


def _borrowed_quarters(analysis: Analysis, design: Design) -> Iterator[Note]:
    """A series that is split into quarters takes their movements from its guide."""
    workspace, model = analysis.workspace, analysis.model
    for step in workspace.steps:
        if not isinstance(step, Disaggregate) or step.indicator is None:
            continue
        if step.series not in workspace or workspace.as_read[step.series].frequency != "annual":
            continue
        for own, others in ((model.causes, model.indicators), (model.indicators, model.causes)):
            # Over its own guide, a series keeps none of the guide's movements.
            split = [
                n for n in own if step.series in (v := design.variables[n]).series and v.ratio_to != step.indicator
            ]
            lenders = [name for name in others if _moves_as(workspace, design, design.variables[name], step.indicator)]
            if split and lenders:
                yield Note(
                    "borrowed_quarters",
                    f"{quoted(split)} was split into quarters with “{workspace[step.indicator].label}” as its guide, "
                    f"and so copies the movements of {quoted(lenders)}. Its effect will look significant even if it "
                    "has none. Split it without that guide, or work in years.",
                    remedy=Remedy(
                        "Split it without a guide",
                        partial(_with_step, old=step, new=replace(step, indicator=None, extrapolate=False)),
                    ),
                )


def _moves_as(workspace: Workspace, design: Design, variable: Variable, guide: str) -> bool:
    if guide in workspace.origins(variable.series):
        return True
    if guide not in workspace or not variable.series or design.sample.frequency != "quarterly":
        return False
    if all(guess(workspace, name).subject == "gdp" for name in (guide, variable.series[0])):
        return True
    pair = np.array([aggregated(workspace[name], design.sample, "mean") for name in (guide, variable.series[0])])
    with np.errstate(all="ignore"):
        changes = np.diff(pair) / pair[:, :-1]
        changes = changes[:, np.isfinite(changes).all(axis=0)]
        return changes.shape[1] > 8 and abs(np.atleast_2d(np.corrcoef(changes))[0, 1]) > _SAME_MOVES


def _with_step(analysis: Analysis, old: Aggregate | Disaggregate, new: Aggregate | Disaggregate) -> Analysis:
    steps = tuple(new if step == old else step for step in analysis.workspace.steps)
    return replace(analysis, workspace=replace(analysis.workspace, steps=steps))


def _ratio_of_logarithms(analysis: Analysis, design: Design) -> Iterator[Note]:
    model, calibration = analysis.model, analysis.calibration
    if not calibration.benchmarks or not (rule := RULES[rule_in_force(calibration, design.scale)]).needs_true_zero:
        return
    in_index = model.variables if model.factor_scores else model.causes
    if logged := [name for name in in_index if design.variables[name].form == "log"]:
        yield Note(
            "units_set_the_path",
            f"{rule.title} reads the index from its zero, but with {quoted(logged)} in logarithms that zero depends on "
            "the units: thousands in place of millions would give another path. Use a rule that units cannot move.",
            remedy=USE_BAYESIAN,
        )


def _spurious_levels(analysis: Analysis, design: Design) -> Iterator[Note]:
    if design not in _UNRELATED:
        _UNRELATED[design] = _not_cointegrated(analysis, design)
    if unrelated := _UNRELATED[design]:
        yield Note(
            "no_cointegration",
            f"The fit is in levels, and no cointegration with the causes is found for {quoted(unrelated)}. It may be "
            "a spurious regression: unrelated trends nearly always look significant. Fit the changes instead.",
            remedy=FIT_CHANGES,
        )


def _not_cointegrated(analysis: Analysis, design: Design) -> list[str]:
    """The indicators in levels that are neither stationary nor tied to the causes in levels."""
    indicators, causes = (
        [name for name in names if design.variables[name].series and scale_of(design.variables[name].form) == "level"]
        for names in (analysis.model.indicators, analysis.model.causes)
    )
    unrelated = []
    for name in indicators if causes else ():
        data = design.matrix([name, *causes])
        data = data[np.isfinite(data).all(axis=1)]
        tested = Integration(data[:, 0])
        is_stationary = tested.says_stationary("KPSS") and tested.says_stationary("Phillips-Perron")
        if not is_stationary and not engle_granger(data[:, 0], data[:, 1:]).test.rejects:
            unrelated.append(name)
    return unrelated
