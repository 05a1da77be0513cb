"""Objection 2: the same data in other units give another answer."""

from collections.abc import Collection
from dataclasses import replace

from shadowecon_core.analysis import Analysis, Result
from shadowecon_core.robustness.checks.findings import Finding, verdict
from shadowecon_core.robustness.checks.variants import Reruns, most_telling
from shadowecon_core.series.design import ingredients
from shadowecon_core.series.workspace import Workspace
from shadowecon_core.timeseries import stored_values

_FACTORS = {"× 1,000": 1000, "÷ 100": 0.01}
_NEGLIGIBLE = 0.01

OBJECTION = "Do units matter?"
THRESHOLD = f"Units should not matter at all: a concern beyond {_NEGLIGIBLE} {{unit}}, or if no path is left."
METHOD = (
    "Each series in turn is multiplied by 1,000, as from billions to millions, and divided by 100, as from percent "
    "to a fraction, and the whole analysis is run again. Series that are added together are rescaled together."
)


def examine(reruns: Reruns) -> Finding:
    analysis = reruns.analysis
    rescaled = {
        f"{name} {operation}": _rescaled(analysis, group, factor)
        for name, group in _groups(reruns.result).items()
        for operation, factor in _FACTORS.items()
    }
    variants = reruns.vary(rescaled, "the units of a series")
    worst = most_telling(variants, _NEGLIGIBLE)
    concern = worst.exceeds(_NEGLIGIBLE)
    return Finding(
        verdict=verdict(concern),
        figure=reruns.threshold.figure(worst),
        value=worst.move,
        sentence=f"{reruns.threshold.moves(worst)}. Scaled growth and Line are free of units."
        if concern
        else "Giving any series in other units leaves the path as it is.",
        variants=tuple(variants),
        charts=(reruns.lines("The path in other units", variants),),
        tables=reruns.tables(variants),
    )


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
