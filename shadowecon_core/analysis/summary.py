"""A result in sentences, the same on the page, in reports and on the command line."""

import pandas as pd

from shadowecon_core.analysis.result import Result
from shadowecon_core.calibration.rules import RULES
from shadowecon_core.messages import InputError
from shadowecon_core.models.model import MODEL_TITLES, Model
from shadowecon_core.series.design import ingredients
from shadowecon_core.text import counted, listing, number


def finding(result: Result) -> str:
    if result.calibrated is None:
        return "The index is estimated, but a share of GDP needs a benchmark"
    latest = result.design.sample.labels[-1]
    return f"The shadow economy is estimated at {result.calibrated.share[-1]:.2f}% of GDP in {latest}"


def basis(result: Result) -> str:
    """What the finding rests on."""
    model, calibrated = result.analysis.model, result.calibrated
    fitted = (
        f"{MODEL_TITLES[model.kind]} model of {counted(len(model.causes), 'cause')} and "
        f"{counted(len(model.indicators), 'indicator')}, {result.design.sample}"
    )
    if calibrated is None:
        return f"{fitted}. The model alone cannot give a level: add a benchmark from another source."
    benchmarks = calibrated.targets.benchmarks
    sets = "The level is taken from" if len(benchmarks) == 1 else "The level and trend are taken from"
    values = listing(f"{benchmark.value:.2f}% in {benchmark.period}" for benchmark in benchmarks)
    return f"{fitted}. {sets} {counted(len(benchmarks), 'benchmark')}, {values}, by {rule_with_constant(result)}."


def rule_with_constant(result: Result) -> str:
    """Such as "Scaled growth (c = 1.317)"."""
    calibrated = result.calibrated
    if calibrated is None:
        return "no rule"
    facts = RULES[calibrated.rule]
    if calibrated.rule == "shifted_growth":
        return f"{facts.title} (a = {number(calibrated.shift, 4)})"
    return facts.title if facts.sign_matters else f"{facts.title} (c = {number(calibrated.slope, 4)})"


def _index_step(model: Model) -> str:
    loading = f"Loading of {model.normalising} fixed at {model.sign:+}"
    if model.kind == "kalman":
        state = "the state that the causes imply" if model.state == "causes" else f"the {model.state} state"
        return f"{loading}; {state}, fitted on centred data, with its implied mean added back."
    if model.kind == "error_correction":
        loading += f" in the long run and {model.short_run_sign:+} in the short"
    return f"{loading}; {'regression factor scores' if model.factor_scores else 'neither centred nor standardised'}."


def steps_applied(result: Result) -> list[tuple[str, str]]:
    """Everything done to the data on the way to the figure, as (subject, step)."""
    analysis, design = result.analysis, result.design
    workspace, gdp = analysis.workspace, analysis.gdp
    steps = []
    for name in ingredients(design.variables.values(), gdp):
        series = workspace[name]
        steps += [(series.label, f"Source: {series.source}.")] if series.source else []
        steps += [(series.label, step) for step in workspace.history(name)]
    steps += [(name, f"{variable.recipe(workspace)}.") for name, variable in design.variables.items()]
    steps.append(("Sample", f"{design.sample}; the model is fitted to {counted(len(design.rows), 'period')}."))
    steps.append(("Index", _index_step(analysis.model)))
    if gdp:
        deflated = f", deflated by {workspace[gdp.deflator].label}" if gdp.deflator else ""
        steps.append(("Official GDP", f"{workspace[gdp.series].label}{deflated}."))
    if result.calibrated:
        steps.append(("Calibration", f"{rule_with_constant(result)}. {RULES[result.calibrated.rule].summary}"))
    return steps


def distance_unit(of_shares: bool) -> str:
    """Follows the size of a distance between two paths."""
    return "points of GDP" if of_shares else "in the index's units"


def equilibrium(result: Result) -> pd.DataFrame:
    """Long run, Final path and Gap by period: in % of GDP or, with no benchmark, in the index's units."""
    cycle, calibrated = result.estimate.cycle, result.calibrated
    if cycle is None:
        raise InputError("Only error correction has a long run. Choose it as the analysis's model.")
    if calibrated is None or calibrated.long_run is None:
        long_run, final = result.estimate.index, result.estimate.index + cycle - cycle.mean()
    else:
        long_run, final = calibrated.long_run, calibrated.share
    columns = {"Long run": long_run, "Final path": final, "Gap": final - long_run}
    return pd.DataFrame(columns, index=result.design.sample.index)


def gap_sentence(result: Result) -> str:
    gaps, unit = equilibrium(result)["Gap"].abs(), distance_unit(result.share is not None)
    return (
        f"The final path strays from the long run by {number(gaps.mean(), 2)} {unit} on average, and by "
        f"{number(gaps.max(), 2)} at most, in {gaps.idxmax()}."
    )
