"""Objections 1 to 3, to how the data are treated."""

from collections.abc import Collection
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from shadowecon_core.analysis import Analysis, Result
from shadowecon_core.analysis.result import calibrated_result, pretests
from shadowecon_core.analysis.summary import steps_applied
from shadowecon_core.messages import InputError
from shadowecon_core.robustness.checks.variants import Finding, Reruns, farthest, most_telling, objection
from shadowecon_core.series.design import ingredients
from shadowecon_core.series.variables import Form, forms_of
from shadowecon_core.series.workspace import Workspace
from shadowecon_core.timeseries import stored_values

_MOST_CONSTRUCTED = 25  # percent of the periods


@objection(
    "Hidden transformations?",
    threshold="A concern if standardising, where you chose it, moves the path by more than {limit}; or if more than "
    f"{_MOST_CONSTRUCTED}% of the periods rest on constructed values.",
    method="Every step applied to the data is listed, and none is applied unasked. Breusch's demonstrations are shown "
    "as illustrations: a fit to centred and to standardised variables, as some software makes unasked, and the error "
    "that he found in published work, of applying coefficients from standardised data to the raw causes.",
)
def transformations(reruns: Reruns) -> Finding:
    """Data are centred or standardised in silence, and the coefficients then applied to raw data."""
    analysis, design, threshold = reruns.analysis, reruns.result.design, reruns.threshold
    demonstrations = {
        "Centred data": lambda: _refitted(reruns, standardise=False),
        "Standardised data": lambda: _refitted(reruns, standardise=True),
        "Standardised coefficients on raw data": lambda: _misapplied(reruns.result),
    }
    variants = [reruns.variant(label, work, illustrative=True) for label, work in demonstrations.items()]
    if any(variable.standardised for variable in design.variables.values()):
        raw = replace(analysis, variables=tuple(replace(v, standardised=False) for v in analysis.variables))
        variants += reruns.vary({"Not standardised": raw}, "standardising the data")
    steps = {"Every step applied": pd.DataFrame(steps_applied(reruns.result), columns=["Subject", "What was done"])}
    worst, constructed = farthest(variants), 100 * len(design.constructed) / len(design.sample)
    concern = worst is not None and worst.move > threshold.limit
    sentence = "Every step is listed, and the coefficients are applied to the data that they were fitted on."
    if worst is not None and concern:
        sentence = f"Standardising matters here: {threshold.moves(worst)}."
    finding = reruns.finding(concern, sentence, worst or variants[0], variants, "Breusch's demonstrations", **steps)
    if not concern and constructed > _MOST_CONSTRUCTED:
        sentence = f"{constructed:.0f}% of the periods rest on values that were constructed, not observed."
        return replace(finding, verdict="Concern", sentence=sentence, figure=f"{constructed:.0f}%", value=constructed)
    return finding if worst else replace(finding, figure="None", value=0.0)


def _refitted(reruns: Reruns, *, standardise: bool) -> Result:
    design = reruns.result.design
    columns = {
        name: (column - np.nanmean(column)) / (np.nanstd(column) if standardise else 1)
        for name, column in design.columns.items()
    }
    return calibrated_result(reruns.analysis, design, reruns.refit(replace(design, columns=columns)))


def _misapplied(result: Result) -> Result:
    """Standardising multiplies a cause's coefficient by its spread over that of the normalising indicator."""
    model, estimate, spreads = result.analysis.model, result.estimate, result.design.frame.std(ddof=0)
    causes = list(model.causes)
    error = estimate.contributions[causes] @ (spreads[causes] / spreads[model.normalising] - 1)
    return calibrated_result(result.analysis, result.design, replace(estimate, index=estimate.index + error.to_numpy()))


_FACTORS = {"× 1,000": 1000, "÷ 100": 0.01}
_IN_LEVELS = ("Levels", "Error correction")
_NEGLIGIBLE = 0.01  # of the threshold


@objection(
    "Do units matter?",
    threshold="Units should not matter at all: a concern beyond a hundredth of {limit}, or if no path is left.",
    method="Each series in turn is multiplied by 1,000, as from billions to millions, and divided by 100, as from "
    "percent to a fraction, and the whole analysis is run again. Series that are added together are rescaled together.",
)
def units(reruns: Reruns) -> Finding:
    """The same data in other units give another answer."""
    analysis = reruns.analysis
    rescaled = {
        f"{name} {operation}": analysis.in_every_unit(partial(_rescaled, names=group, factor=factor))
        for name, group in _groups(reruns.result).items()
        for operation, factor in _FACTORS.items()
    }
    variants = reruns.vary(rescaled, "the units of a series")
    worst = most_telling(variants, _NEGLIGIBLE * reruns.threshold.limit)
    concern = worst.exceeds(_NEGLIGIBLE * reruns.threshold.limit)
    failing = f"{reruns.threshold.moves(worst)}. The Bayesian rule is free of units."
    sentence = failing if concern else "Giving any series in other units leaves the path as it is."
    return reruns.finding(concern, sentence, worst, variants, "The path in other units")


def _groups(result: Result) -> dict[str, list[str]]:
    """The series in use, by label. Those that share a sum must share their units, and so form one group."""
    workspace, gdp, variables = result.analysis.workspace, result.analysis.gdp, result.design.variables.values()
    group_of = {name: {name} for name in ingredients(variables, gdp)}
    for variable in variables:
        merged = set().union(*(group_of[name] for name in variable.series))
        group_of |= dict.fromkeys(merged, merged)
    labels = [workspace[name].label for name in group_of]
    label_of = dict(zip(group_of, labels if len(set(labels)) == len(labels) else group_of, strict=True))
    return {" + ".join(label_of[name] for name in sorted(group)): sorted(group) for group in group_of.values()}


def _rescaled(analysis: Analysis, names: Collection[str], factor: float) -> Analysis:
    prepared = tuple(
        replace(series, values=stored_values(series.array * factor)) if name in names else series
        for name, series in analysis.workspace.items()
    )
    return replace(analysis, workspace=Workspace(prepared))


@objection(
    "Is the long run lost?",
    threshold="A concern if another form moves the path by more than {limit}.",
    method="The same variables are fitted in levels, in differences, in growth rates and by error correction, and each "
    "index is calibrated to the same benchmarks. Where the current rule does not suit a form, that form's default "
    "rule is used. Fits in levels count only where the variables are stationary or cointegrated. Changes are on the "
    "previous year if the current analysis's are.",
)
def differencing(reruns: Reruns) -> Finding:
    """Differencing the data loses the long run."""
    alternatives, choice = _alternatives(reruns), "the form of the variables"
    in_levels = {label: alternatives.pop(label) for label in _IN_LEVELS if label in alternatives}
    variants = reruns.vary(alternatives, choice) + reruns.vary(in_levels, choice, illustrative=not _levels_hold(reruns))
    worst, tables = farthest(variants), reruns.tables(variants)
    if worst is None:
        sentence = f"No other defensible form gives an estimate. {variants[0].refusal}".strip()
        return Finding(verdict="Does not apply", sentence=sentence, variants=tuple(variants), tables=tables)
    concern = worst.move > reruns.threshold.limit
    given = sum(variant.path is not None for variant in variants)
    agreeing = f"No other form moves the path by more than {reruns.threshold.amount(worst.move)}"
    agreeing += f"; {len(variants) - given} of {len(variants)} gave no estimate." if given < len(variants) else "."
    sentence = f"The form matters: {reruns.threshold.moves(worst)}." if concern else agreeing
    return reruns.finding(concern, sentence, worst, variants, "The path in each form")


def _levels_hold(reruns: Reruns) -> bool:
    """Whether the pre-tests leave a fit in levels free of the suspicion of being spurious."""
    try:
        tested = pretests(reruns.analysis)
    except InputError:
        return False
    return all(found.test.rejects for found in tested.cointegration.values()) or not any(tested.orders.values())


def _alternatives(reruns: Reruns) -> dict[str, Analysis]:
    analysis, model = reruns.analysis, reruns.analysis.model
    held = set(forms_of(map(analysis.variable, model.variables)))
    annual = analysis.variable(model.normalising).form.startswith("annual")
    forms: dict[str, Form] = {
        "Levels": "level",
        "Differences": "annual_difference" if annual else "difference",
        "Growth rates": "annual_growth" if annual else "growth",
    }
    if model.needs_levels:
        return {label: analysis.with_model(kind="mimic").with_form(form) for label, form in forms.items()}
    others = {label: analysis.with_form(form) for label, form in forms.items() if held != {form}}
    return others | {"Error correction": analysis.with_model(kind="error_correction")}
