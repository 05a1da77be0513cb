"""A result in sentences, the same on the page, in reports and on the command line."""

import pandas as pd

from shadowecon_core.analysis.result import Result
from shadowecon_core.calibration.rules import RULES
from shadowecon_core.messages import InputError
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
        f"{result.estimate.title} model of {counted(len(model.causes), 'cause')} and "
        f"{counted(len(model.indicators), 'indicator')}, {result.design.sample}"
    )
    if calibrated is None:
        return f"{fitted}. The model alone cannot give a level: add a benchmark from another source."
    benchmarks = calibrated.targets.benchmarks
    sets = "The level is taken from" if len(benchmarks) == 1 else "The level and trend are taken from"
    values = listing(f"{benchmark.value:.2f}% in {benchmark.period}" for benchmark in benchmarks)
    return f"{fitted}. {sets} {counted(len(benchmarks), 'benchmark')}, {values}, by {calibrated.in_words}."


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
    steps.append(("Index", f"{result.estimate.index_in_words}."))
    if gdp:
        deflated = f", deflated by {workspace[gdp.deflator].label}" if gdp.deflator else ""
        steps.append(("Official GDP", f"{workspace[gdp.series].label}{deflated}."))
    if result.calibrated:
        steps.append(("Calibration", f"{result.calibrated.in_words}. {RULES[result.calibrated.rule].summary}"))
    return steps


def distance_unit(of_shares: bool) -> str:
    """Follows the size of a distance between two paths."""
    return "points of GDP" if of_shares else "in the index's units"


def equilibrium(result: Result) -> pd.DataFrame:
    """The error-correction model's long run beside its final path.

    Parameters
    ----------
    result
        Of a model with a short run.

    Returns
    -------
    DataFrame
        Long run, Final path and Gap by period: in % of GDP or, with no benchmark, in the index's units.

    Examples
    --------
    >>> equilibrium(run(us_example().with_model(kind="error_correction")))
    """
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
