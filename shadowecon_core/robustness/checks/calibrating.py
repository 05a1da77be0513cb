"""Objections 4, 5 and 8, to how the index gets its sign and its level."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from shadowecon_core.analysis import Analysis, Result
from shadowecon_core.calibration.rules import RULES, Benchmark, rules_for
from shadowecon_core.periods import Span
from shadowecon_core.robustness.checks.variants import (
    SIGNIFICANCE,
    Bars,
    Chart,
    Finding,
    Reruns,
    Variant,
    farthest,
    most_telling,
    objection,
    verdict,
)
from shadowecon_core.robustness.signs import effects
from shadowecon_core.text import counted, listing, shortened, with_formats

_YEARS_MOVED = (-2, -1, 1, 2)
_ILLUSTRATIVE_ERROR = 0.1


def usable_rules(result: Result) -> list[str]:
    suited = (name for name in rules_for(result.design.scale) if RULES[name].from_papers)
    return [name for name in suited if RULES[name].has_enough(result.analysis.calibration)]


@objection(
    "Arbitrary calibration?",
    threshold="A concern if another rule, date, value or set of benchmarks moves the path by more than {limit}.",
    method="The same index is calibrated under every other rule that suits it; with each benchmark dated one and two "
    "years earlier and later; with each at the ends of its range; and with each left out. A benchmark with no "
    f"range is moved by {_ILLUSTRATIVE_ERROR:.0%} of its value, as an illustration that does not count.",
)
def calibration(reruns: Reruns) -> Finding:
    """The calibration is arbitrary."""
    analysis, calibrated = reruns.analysis, reruns.result.calibrated
    if calibrated is None:
        return Finding(verdict="Does not apply", sentence="There is no benchmark, so nothing is calibrated. Add one.")
    rules = [rule for rule in usable_rules(reruns.result) if rule != calibrated.rule]
    used = calibrated.targets.benchmarks
    variants = [
        *reruns.vary({RULES[rule].title: analysis.with_calibration(rule=rule) for rule in rules}, "the rule"),
        *reruns.vary(dict(_redated(analysis, used, reruns.result.design.sample)), "a benchmark's year"),
        *reruns.vary(dict(_at_range_ends(analysis, used)), "a benchmark's value"),
        *reruns.vary(dict(_left_out(analysis, calibrated.rule)), "the set of benchmarks"),
        *reruns.vary(dict(_mismeasured(analysis, used)), illustrative=True),
    ]
    worst, tables = farthest(variants), reruns.tables(variants)
    if worst is None:
        sentence = "No other rule, year or value gives a path to compare with. Give the benchmarks a range."
        return Finding(verdict="Does not apply", sentence=sentence, variants=tuple(variants), tables=tables)
    concern, figure = worst.move > reruns.threshold.limit, reruns.threshold.amount(worst.move)
    passing = f"No other rule, benchmark year or value in a given range moves the path by more than {figure}."
    sentence = f"The calibration matters: {reruns.threshold.moves(worst)}." if concern else passing
    return reruns.finding(concern, sentence, worst, variants, "The same index, calibrated otherwise")


def _swapped(analysis: Analysis, old: Benchmark, new: Benchmark) -> Analysis:
    return analysis.with_calibration(benchmarks=[new if b == old else b for b in analysis.calibration.benchmarks])


def _redated(analysis: Analysis, used: tuple[Benchmark, ...], sample: Span) -> Iterator[tuple[str, Analysis]]:
    taken = {benchmark.period for benchmark in analysis.calibration.benchmarks}
    for benchmark in used:
        for years in _YEARS_MOVED:
            period = f"{int(benchmark.period[:4]) + years}{benchmark.period[4:]}"
            if period not in taken and sample.holds(Span.covering(period, sample.frequency)):
                redated = _swapped(analysis, benchmark, replace(benchmark, period=period))
                yield f"{benchmark.value:g}% in {period}, not {benchmark.period}", redated


def _revalued(analysis: Analysis, benchmark: Benchmark, value: float) -> tuple[str, Analysis]:
    label = f"{value:.4g}% in {benchmark.period}, not {benchmark.value:g}%"
    return label, _swapped(analysis, benchmark, benchmark.moved_to(value))


def _at_range_ends(analysis: Analysis, used: tuple[Benchmark, ...]) -> Iterator[tuple[str, Analysis]]:
    return (_revalued(analysis, b, end) for b in used for end in b.range if end != b.value)


def _mismeasured(analysis: Analysis, used: tuple[Benchmark, ...]) -> Iterator[tuple[str, Analysis]]:
    factors = 1 - _ILLUSTRATIVE_ERROR, 1 + _ILLUSTRATIVE_ERROR
    return (_revalued(analysis, b, b.value * factor) for b in used if b.is_exact for factor in factors)


def _left_out(analysis: Analysis, rule: str) -> Iterator[tuple[str, Analysis]]:
    """A growth rate belongs to a lone benchmark, so it is not handed to whichever remains."""
    benchmarks = analysis.calibration.benchmarks
    for benchmark in benchmarks if len(benchmarks) > 1 else ():
        others = tuple(other for other in benchmarks if other != benchmark)
        rest = replace(analysis.calibration, rule=None, benchmarks=others, growth_rate=None)
        calibration = replace(rest, rule=rule) if RULES[rule].has_enough(rest) else rest
        yield f"Without the {benchmark.period} benchmark", replace(analysis, calibration=calibration)


_SYMBOLS = {1: "+", -1: "−", 0: "none"}


@objection(
    "A convenient sign?",
    threshold="A concern if, under the current rule, another sign or normalising indicator moves the path by more than "
    "{limit} or leaves none; if the benchmarks overrule the chosen sign; or if a coefficient has the opposite "
    f"sign to the one expected, with p below {SIGNIFICANCE}.",
    method="The model is refitted with each indicator's loading fixed at +1 and at −1, and calibrated under every rule "
    "that suits it. Estimated signs are read as ties to the share, so they are reversed where the calibration "
    "turns the index over. Unless you say otherwise, variables named as taxes, contributions, unemployment or cash "
    "are expected to rise with the shadow economy, and nothing is expected of others.",
)
def sign(reruns: Reruns) -> Finding:
    """The sign of the normalising loading is chosen for convenience."""
    calibrated = reruns.result.calibrated
    own = _normalisations(reruns, None)
    other_rules = [rule for rule in usable_rules(reruns.result) if rule != calibrated.rule] if calibrated else []
    others = [variant for rule in other_rules for variant in _normalisations(reruns, rule)]
    signs = _signs(reruns)
    contrary = [shortened(name) for name in signs.index[signs["Contradicted"]]]
    worst = most_telling(own, reruns.threshold.limit)
    concern, value, figure = True, worst.move, reruns.threshold.figure(worst)
    if worst.exceeds(reruns.threshold.limit):
        sentence = f"The normalisation matters: {reruns.threshold.moves(worst)}."
    elif calibrated is not None and calibrated.inverts_index:
        value, figure = calibrated.slope, "Overruled"
        sentence = "The calibration turns the index upside down, so every sign reads in reverse."
    elif contrary:
        value, figure = len(contrary), counted(len(contrary), "wrong sign")
        verb = "has" if len(contrary) == 1 else "have"
        sentence = f"Normalising otherwise changes little, but {listing(contrary)} {verb} an unexpected sign."
    else:
        concern = False
        sentence = f"Under this rule, no other sign or normalising indicator moves the path by more than {figure}."
    charts: list[Chart] = [reruns.lines("Each normalisation under the current rule", own), _ties(reruns)]
    if concern and not worst.exceeds(reruns.threshold.limit):
        charts.reverse()  # the reason for the verdict leads
    charts += [reruns.lines("Each normalisation under the other rules", others)] if others else []
    return Finding(
        verdict=verdict(concern),
        figure=figure,
        value=value,
        sentence=sentence,
        variants=(*own, *others),
        charts=tuple(charts),
        tables={"Expected and estimated signs": signs, **reruns.tables([*own, *others])},
    )


def _normalisations(reruns: Reruns, rule: str | None) -> list[Variant]:
    """Under another rule or, given None, every other normalisation under the current one."""
    analysis, model = reruns.analysis.with_calibration(rule=rule) if rule else reruns.analysis, reruns.analysis.model
    under = f", {RULES[rule].title}" if rule else ""
    analyses = {
        f"{name} at {_SYMBOLS[sign]}1{under}": analysis.with_model(normalize=name, sign=sign)
        for name in model.indicators
        for sign in (1, -1)
        if rule or (name, sign) != (model.normalising, model.sign)
    }
    return reruns.vary(analyses, "the sign or normalising indicator", illustrative=rule is not None)


def _ties(reruns: Reruns) -> Bars:
    def labelled(name: str) -> str:
        return f"{shortened(name, 26)} (expected {_SYMBOLS[reruns.expected[name]]})" if reruns.expected[name] else name

    ties = effects(reruns.result)["standardized"].rename(labelled)
    return Bars("Each variable's tie to the shadow economy", "Standardised coefficient", ties)


def _signs(reruns: Reruns) -> pd.DataFrame:
    estimated = effects(reruns.result)
    expected = pd.Series(reruns.expected).reindex(estimated.index)
    fixed = estimated.index == reruns.analysis.model.normalising
    columns = {
        "Expected": expected.map(_SYMBOLS),
        "Estimated": estimated["sign"].map(_SYMBOLS),
        "p": estimated["p_value"],
        "Contradicted": (expected * estimated["sign"] < 0) & (fixed | (estimated["p_value"] < SIGNIFICANCE)),
    }
    return with_formats(pd.DataFrame(columns).rename_axis("Variable"), {"p": ".3f"})


_FACTORS = {"Benchmarks halved": 0.5, "Benchmarks raised by half": 1.5}


@objection(
    "Is it a latent trait at all?",
    threshold="None: no statistic can test this.",
    method="MIMIC comes from psychometrics, where a trait has no natural units. Shadow income has: it is money. The "
    "model finds a factor that the indicators share, and nothing in the data says that this factor is the shadow "
    "economy, or how large it is. To show this, the same fit is calibrated to benchmarks half as large and half as "
    "large again.",
)
def latent(reruns: Reruns) -> Finding:
    """The shadow economy is income, counted in money, and not a latent trait with units of convenience."""
    if reruns.result.calibrated is None:
        sentence = "No statistic can test this. The index has no level until a benchmark gives it one."
        return Finding(verdict="Cannot be tested", sentence=sentence)
    analyses = {label: _scaled(reruns.analysis, factor) for label, factor in _FACTORS.items()}
    variants = reruns.vary(analyses, illustrative=True)
    return Finding(
        verdict="Cannot be tested",
        sentence="No statistic can test this. The level comes wholly from the benchmarks, not from the model.",
        variants=tuple(variants),
        charts=(reruns.lines("Levels that fit the data equally well", variants),),
    )


def _scaled(analysis: Analysis, factor: float) -> Analysis:
    benchmarks = analysis.calibration.benchmarks
    return analysis.with_calibration(benchmarks=[b.moved_to(b.value * factor) for b in benchmarks])
