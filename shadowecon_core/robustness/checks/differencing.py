"""Objection 3: differencing the data loses the long run."""

from shadowecon_core.analysis import Analysis
from shadowecon_core.robustness.checks.findings import Finding, verdict
from shadowecon_core.robustness.checks.variants import Reruns, farthest
from shadowecon_core.series.variables import Form

OBJECTION = "Is the long run lost?"
THRESHOLD = "A concern if another form moves the path by more than {limit}."
METHOD = (
    "The same variables are fitted in levels, in differences, in growth rates and by error correction, and each "
    "index is calibrated to the same benchmarks. Where the current rule does not suit a form, that form's default "
    "rule is used. Changes are on the previous year if the current analysis's are."
)


def examine(reruns: Reruns) -> Finding:
    variants = reruns.vary(_alternatives(reruns), "the form of the variables")
    worst, tables = farthest(variants), reruns.tables(variants)
    if worst is None:
        sentence = f"No other form gives an estimate. {variants[0].label}: {variants[0].refusal}"
        return Finding(verdict="Does not apply", sentence=sentence, variants=tuple(variants), tables=tables)
    concern = worst.move > reruns.threshold.limit
    given = sum(variant.path is not None for variant in variants)
    agreeing = f"No other form moves the path by more than {reruns.threshold.amount(worst.move)}"
    agreeing += f"; {len(variants) - given} of {len(variants)} gave no estimate." if given < len(variants) else "."
    return Finding(
        verdict=verdict(concern),
        figure=reruns.threshold.amount(worst.move),
        value=worst.move,
        sentence=f"The form matters: {reruns.threshold.moves(worst)}." if concern else agreeing,
        variants=tuple(variants),
        charts=(reruns.lines("The path in each form", variants),),
        tables=tables,
    )


def _alternatives(reruns: Reruns) -> dict[str, Analysis]:
    analysis, model = reruns.analysis, reruns.analysis.model
    held = {analysis.variable(name).form for name in model.variables}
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
