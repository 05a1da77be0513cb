"""A result in sentences, the same on the page, in reports and on the command line."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from shadowecon_core.analysis.result import Result
from shadowecon_core.calibration.calibrated import calibrate_stack
from shadowecon_core.calibration.rules import RULES, Calibration, rules_for
from shadowecon_core.calibration.targets import place
from shadowecon_core.intervals import LEVEL, band_in_words
from shadowecon_core.messages import InputError
from shadowecon_core.series.design import ingredients
from shadowecon_core.text import SIGN_NAMES, counted, listing, number


def finding(result: Result) -> str:
    return figure(result) + interval_in_words(result)


def figure(result: Result) -> str:
    if result.calibrated is None:
        return "The index is estimated, but a share of GDP needs a benchmark"
    calibration, latest = result.analysis.calibration, result.design.sample.labels[-1]
    share = f"{result.calibrated.share[-1]:.1f}% of {calibration.base}"
    whose = f" of {result.analysis.whole_panel.in_view}" if result.analysis.is_panel else ""
    return f"The {calibration.subject}{whose} is estimated at {share} in {latest}"


def interval_in_words(result: Result) -> str:
    """For the true share in the latest period, to follow the figure."""
    if (interval := result.interval(LEVEL)) is None:
        return ""
    lower, upper = interval.to_numpy()[-1]
    if lower == upper:
        return " (an official figure)"
    return band_in_words(lower, upper, f"{LEVEL:.0%} interval", "{:.1f}".format)


def yearly_change(result: Result) -> str:
    """The latest share against a year before, with the probability that it rose. Empty if it cannot be told."""
    sample, found = result.design.sample, result.posterior
    if result.calibrated is None or found is None or len(sample) <= sample.per_year:
        return ""
    earlier, later = np.zeros((2, len(sample)))
    earlier[-1 - sample.per_year] = later[-1] = 1
    points, rise = result.calibrated.share @ (later - earlier), found.change(earlier, later, None).probability_of_rise
    size = f"{abs(points):.1f}"
    moved = "About the same as" if size == "0.0" else f"{'Up' if points > 0 else 'Down'} {size} points on"
    chance = "under 1%" if rise < 0.01 else "over 99%" if rise > 0.99 else f"{rise:.0%}"
    whose = "" if found is result.uncertainty else ", by the Bayesian rule"
    whose += "" if result.uncertainty else ", which also gives the interval"
    return f"{moved} a year before; the probability that it rose is {chance}{whose}."


def basis(result: Result) -> str:
    """What the finding rests on."""
    model, calibrated = result.analysis.model, result.calibrated
    fitted = (
        f"{result.estimate.title} model of {counted(len(model.causes), 'cause')} and "
        f"{counted(len(model.indicators), 'indicator')}, {result.estimate.scope or result.design.sample}"
    )
    if calibrated is None:
        return f"{fitted}. The model alone cannot give a level: add a benchmark from another source."
    benchmarks = calibrated.targets.benchmarks
    sets = "The level is taken from" if len(benchmarks) == 1 else "The level and trend are taken from"
    values = listing(f"{benchmark.value:.2f}% in {benchmark.period}" for benchmark in benchmarks)
    if len(benchmarks) > 3:
        periods = sorted(benchmark.period for benchmark in benchmarks)
        values = f"{periods[0]} to {periods[-1]}"
    calibrating = f"{sets} {counted(len(benchmarks), 'benchmark')}, {values}, by {calibrated.in_words}."
    return f"{fitted}. {calibrating} {result.analysis.calibration.definition}".strip()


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
    scope = result.estimate.scope or f"fitted to {counted(len(design.rows), 'period')}"
    steps.append(("Sample", f"{design.sample}; the model is {scope}."))
    steps.append(("Index", f"{result.estimate.index_in_words}."))
    steps.append(("Standard errors", f"They are {result.estimate.errors_in_words}."))
    if gdp:
        deflated = f", deflated by {workspace[gdp.deflator].label}" if gdp.deflator else ""
        steps.append(("Official GDP", f"{workspace[gdp.series].label}{deflated}."))
    if result.calibrated:
        steps.append(
            (
                "Calibration",
                f"{result.calibrated.in_words[0].upper()}{result.calibrated.in_words[1:]}. "
                f"{RULES[result.calibrated.rule].summary}",
            )
        )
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
    >>> from shadowecon_core import run, us_example
    >>> table = equilibrium(run(us_example().with_model(kind="error_correction")))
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


@dataclass(frozen=True, eq=False)
class Demonstration:
    """`paths` are both signs' shares under a rule where the sign matters, by name; `why` says why they are needed."""

    why: str
    paths: dict[str, pd.Series]


def demonstration(result: Result) -> Demonstration | None:
    """None if the sign already moves the path."""
    calibrated, design, estimate = result.calibrated, result.design, result.estimate
    if calibrated is None or RULES[calibrated.rule].sign_matters:
        return None
    rule = next(name for name in rules_for(design.scale) if RULES[name].sign_matters)
    targets = place(design, Calibration(rule=rule, benchmarks=calibrated.targets.benchmarks))
    paths, endings = {}, []
    for sign in (1, -1):
        index = estimate.index[None] * sign * result.analysis.model.sign
        flipped = calibrate_stack(
            design, targets, index, cycle=None if estimate.cycle is None else estimate.cycle[None]
        )
        label = SIGN_NAMES[sign]
        if flipped.admissible[0]:
            paths[f"{RULES[rule].title}, sign {label}"] = pd.Series(flipped.shares[0], index=design.sample.index)
        endings.append(
            f"{label} ends " + (f"at {flipped.shares[0, -1]:.2f}%" if flipped.admissible[0] else "off the scale")
        )
    idle = "Neither moves" if estimate.cycle is None else "This sign does not move"  # a short run has its own
    why = (
        f"{idle} the path: {RULES[calibrated.rule].title} rescales the index. "
        f"Under {RULES[rule].title}, {endings[0]} and {endings[1]}."
    )
    return Demonstration(why, paths)
