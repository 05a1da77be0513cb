"""Analyses of real data with one known mistake each, and sound ones beside them.

`python -m tests.analysis.traps` prints the rates in docs/preparing.md. It reads the shared data too, where they are.
"""

from collections import defaultdict
from dataclasses import replace

import numpy as np
import pandas as pd

from shadowecon_core import Analysis, Benchmark, InputError, TimeSeries, Variable, run, us_example
from shadowecon_core.analysis.proposal import propose
from shadowecon_core.series.kinds.guessing import MONEY_STOCKS, guess, yearly_means
from shadowecon_core.series.preparing import Disaggregate
from tests.models.dynamic_worlds import analysis_of, cointegrated_sample
from tests.series.labelled import economies

ROLES = {"causes": ("x1", "x2", "x3"), "indicators": ("y1", "y2")}


def topics(analysis):
    return {note.topic for note in run(analysis).notes if note.level == "warning"}


def proposed(series):
    analysis = propose(Analysis().with_series(series)).analysis
    year = str(run(analysis).design.sample.whole_years.index[2])
    return analysis.with_calibration(benchmarks=[Benchmark.outside(year, 15.0, "Made up")])


def unconfirmed(analysis):
    """As if it had been built by hand, so that the traps rest on guesses alone."""
    return replace(analysis, workspace=replace(analysis.workspace, measures=()))


def undeflated_variables(analysis):
    gdp = analysis.gdp.series
    plain = tuple(
        replace(v, deflator=None, series=(gdp,) if v.name == analysis.model.normalising else v.series)
        for v in analysis.variables
    )
    return replace(analysis, variables=plain)


def with_random_tax(analysis, rng, guide):
    """A synthetic annual "tax" that has nothing to do with the economy, split into quarters."""
    years = yearly_means(analysis.workspace[analysis.gdp.series])
    tax = TimeSeries("random", str(min(years)), tuple(100 * np.exp(0.01 * rng.normal(size=len(years)).cumsum())))
    analysis = analysis.with_series([tax]).with_steps(Disaggregate("random", "sum", indicator=guide))
    return analysis.with_variable(Variable("Random", ("random",))).with_model(causes=(*analysis.model.causes, "Random"))


def as_the_example(series):
    """Another economy's GDP under the example's name."""
    example = us_example()
    others = [one for one in example.workspace.series if one.name != "nominal_gdp"]
    return example.with_data([replace(series, name="nominal_gdp"), *others])


def walks(rng, rows):
    return analysis_of(
        pd.DataFrame(rng.normal(size=(rows, 5)).cumsum(axis=0), columns=["y1", "y2", "x1", "x2", "x3"]), **ROLES
    )


def cases_for(series, rng):
    """(trap, its topic, whether the analysis has the mistake, the analysis)."""
    sound = unconfirmed(proposed(series))
    gdp, output = sound.gdp, sound.variable(sound.model.normalising).series[0]
    quarterly = sound.workspace[gdp.series].frequency == "quarterly"
    for trap, topic in (("Prices mixed", "mixed_prices"), ("A price index as GDP", "gdp_not_money")):
        yield trap, topic, False, sound
    if gdp.deflator:
        yield "Prices mixed", "mixed_prices", True, sound.with_gdp(deflator=None)
        yield "Prices mixed", "mixed_prices", True, undeflated_variables(sound)
        yield "A price index as GDP", "gdp_not_money", True, sound.with_gdp(series=gdp.deflator, deflator=None)
    logs = sound.with_calibration(rule="ratio")
    in_logs = replace(logs, variables=tuple(replace(v, form="log", ratio_to=None) for v in logs.variables))
    yield "Ratio on logarithms", "units_set_the_path", True, in_logs
    yield (
        "Ratio on logarithms",
        "units_set_the_path",
        False,
        replace(
            logs,
            variables=tuple(v.in_levels() for v in logs.variables if v.name in logs.model.indicators)
            + tuple(replace(v, form="level") for v in logs.variables if v.name in logs.model.causes),
        ),
    )
    revised = [
        replace(s, values=tuple(v and v * 1.04 ** (at / len(s.values)) for at, v in enumerate(s.values)))
        for s in series
    ]
    yield "Inherited settings", "inherited", False, sound.with_data(revised)
    if not quarterly:
        return
    has_stock = any(guess(sound.workspace, name).subject in MONEY_STOCKS for name in sound.workspace)
    trap = f"Annual rate, {'with' if has_stock else 'without'} a stock of money"
    yield trap, "annual_rate", False, sound
    yield trap, "annual_rate", True, sound.with_gdp(annual_rate=not gdp.annual_rate)
    if not gdp.annual_rate:
        scaled = [
            replace(s, values=tuple(v and 4 * v for v in s.values)) if s.name == gdp.series else s
            for s in sound.workspace.series
        ]
        yield trap, "annual_rate", True, replace(sound, workspace=replace(sound.workspace, series=tuple(scaled)))
    if not gdp.annual_rate:
        yield "Inherited settings", "inherited", True, as_the_example(sound.workspace.as_read[gdp.series])
    for guide in (output, gdp.series, None):
        yield "A borrowed guide", "borrowed_quarters", guide is not None, with_random_tax(sound, rng, guide)


def synthetic_cases(rng, draws):
    for rows in (40, 100):
        trap = f"Levels without cointegration, {rows} rows"
        for seed in range(draws):
            yield trap, "no_cointegration", True, walks(rng, rows)
            yield trap, "no_cointegration", False, analysis_of(cointegrated_sample(seed, rows), **ROLES)


def rates(cases):
    counts = defaultdict(lambda: [0, 0])
    for trap, topic, is_mistaken, analysis in cases:
        try:
            warned = topic in topics(analysis)
        except InputError:  # a refusal gives no figure to be misled by
            continue
        counts[trap, "caught" if is_mistaken else "false alarms"][0] += warned
        counts[trap, "caught" if is_mistaken else "false alarms"][1] += 1
    return pd.Series({key: f"{warned} of {tried}" for key, (warned, tried) in counts.items()}).unstack()


def real_cases(rng):
    for name, series in economies().items():
        try:
            yield from cases_for(series, rng)
        except InputError as refusal:
            print(f"{name}: {refusal}")


if __name__ == "__main__":
    generator = np.random.default_rng(0)
    print(rates([*real_cases(generator), *synthetic_cases(generator, 100)]).to_string())
