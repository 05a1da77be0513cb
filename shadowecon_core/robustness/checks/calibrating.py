"""Objections 4, 5 and 8, to how the index gets its sign and its level."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from shadowecon_core.analysis import Analysis, Result
from shadowecon_core.calibration.rules import RULES, Benchmark, rules_for
from shadowecon_core.coefficients import SIGNIFICANCE
from shadowecon_core.periods import Span
from shadowecon_core.robustness.checks.variants import (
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
_MOST_ILLUSTRATED = 4  # of more benchmarks, only the first and the last are varied


def usable_rules(result: Result) -> list[str]:
    return [name for name in rules_for(result.design.scale) if RULES[name].has_enough(result.analysis.calibration)]


@objection(
    "Arbitrary calibration?",
    threshold="A concern if another rule or prior, or leaving out a benchmark, moves the path by more than {limit}.",
    method="Under the Bayesian rule, the same index is calibrated with half and twice the typical yearly change, and "
    "with low and high trust. Under a rule from the papers, it is calibrated under the others that use as many "
    "benchmarks, and with each benchmark at the ends of its range. Of three or more benchmarks, each is left out. The "
    "rest are illustrations: other rules, a benchmark dated earlier or later, and one off by "
    f"{_ILLUSTRATIVE_ERROR:.0%}.",
)
def calibration(reruns: Reruns) -> Finding:
    """The calibration is arbitrary."""
    analysis, calibrated = reruns.analysis, reruns.result.calibrated
    if calibrated is None:
        return Finding(verdict="Does not apply", sentence="There is no benchmark, so nothing is calibrated. Add one.")
    used, current = calibrated.targets.benchmarks, RULES[calibrated.rule]
    variants = []
    for name in (name for name in usable_rules(reruns.result) if name != calibrated.rule):
        rival = current.from_papers and (len(used) == 1 or not RULES[name].uses_one_benchmark)
        other = {RULES[name].title: analysis.with_calibration(rule=name)}
        variants += reruns.vary(other, "the rule", illustrative=not rival)
    shown = used if len(used) <= _MOST_ILLUSTRATED else (used[0], used[-1])
    in_interval = calibrated.uncertainty is not None
    variants += [
        *reruns.vary(_other_priors(analysis) if in_interval else {}, "the prior"),
        *reruns.vary(dict(_at_range_ends(analysis, shown)), "a benchmark's value", illustrative=in_interval),
        *reruns.vary(dict(_left_out(analysis, calibrated.rule)), "the set of benchmarks", illustrative=len(used) < 3),
        *reruns.vary(dict(_redated(analysis, shown, reruns.result.design.sample)), illustrative=True),
        *reruns.vary(dict(_mismeasured(analysis, shown)), illustrative=True),
    ]
    worst, tables = farthest(variants), reruns.tables(variants)
    if worst is None:
        sentence = "No other rule or value gives a path to compare with. Give the benchmarks a range."
        return Finding(verdict="Does not apply", sentence=sentence, variants=tuple(variants), tables=tables)
    concern, figure = worst.move > reruns.threshold.limit, reruns.threshold.amount(worst.move)
    passing = f"No other defensible calibration moves the path by more than {figure}."
    sentence = f"The calibration matters: {reruns.threshold.moves(worst)}." if concern else passing
    return reruns.finding(concern, sentence, worst, variants, "The same index, calibrated otherwise")


def _other_priors(analysis: Analysis) -> dict[str, Analysis]:
    change, trust = analysis.calibration.yearly_change, analysis.calibration.trust
    changes = {f"A typical yearly change of {100 * other:g}%": other for other in (change / 2, change * 2)}
    trusts = {f"{other.capitalize()} trust in the index": other for other in ("low", "usual", "high") if other != trust}
    return {
        **{label: analysis.with_calibration(yearly_change=other) for label, other in changes.items()},
        **{label: analysis.with_calibration(trust=other) for label, other in trusts.items()},
    }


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
    threshold="A concern if neither a significant cause nor the benchmarks settle the sign; if, under the current "
    "rule, another sign or normalising indicator moves the path by more than {limit} or leaves none; if the benchmarks "
    "overrule the chosen sign; or if a coefficient has the opposite sign to the one expected, with p below "
    f"{SIGNIFICANCE}.",
    method="The model is refitted with each indicator's loading fixed at +1 and at −1, and calibrated under every rule "
    "that suits it. Estimated signs are read as ties to the share, so they are reversed where the calibration "
    "turns the index over. Unless you say otherwise, variables named as taxes, contributions, unemployment or cash "
    "are expected to rise with the shadow economy, and nothing is expected of others.",
)
def sign(reruns: Reruns) -> Finding:
    """The sign of the normalising loading is chosen for convenience."""
    calibrated = reruns.result.calibrated
    signs, posterior = _signs(reruns), reruns.result.posterior
    causes = signs.loc[list(reruns.analysis.model.causes)]
    significant = causes[causes["p"] < SIGNIFICANCE / len(causes)]
    borne_out = (significant["Expected"] == significant["Estimated"]).any() or (posterior and posterior.sign_odds > 3)
    supported = borne_out or len(significant)
    settled = bool(borne_out) and not signs["Contradicted"].any()
    own = _normalisations(reruns, None, illustrative=settled and reruns.result.uncertainty is not None)
    other_rules = [rule for rule in usable_rules(reruns.result) if rule != calibrated.rule] if calibrated else []
    others = [variant for rule in other_rules for variant in _normalisations(reruns, rule)]
    contrary = [shortened(name) for name in signs.index[signs["Contradicted"]]]
    worst = most_telling(own, reruns.threshold.limit)
    concern, value, figure = True, worst.move, reruns.threshold.figure(worst)
    if not supported:
        value, figure = 0.0, "Unsupported"
        sentence = "Nothing settles the sign: the benchmarks cannot tell, and no cause bears it out significantly."
    elif worst.exceeds(reruns.threshold.limit) and not worst.illustrative:
        sentence = f"The normalisation matters: {reruns.threshold.moves(worst)}."
    elif calibrated is not None and calibrated.inverts_index:
        value, figure = calibrated.slope, "Overruled"
        sentence = "The calibration turns the index upside down, so every sign reads in reverse."
    elif contrary:
        value, figure = len(contrary), counted(len(contrary), "wrong sign")
        verb = "has" if len(contrary) == 1 else "have"
        sentence = f"{listing(contrary)} {verb} an unexpected sign, and significantly so."
    else:
        concern = False
        sentence = f"Under this rule, no other sign or normalising indicator moves the path by more than {figure}."
        if worst.illustrative:
            figure, sentence = "Supported", "Theory or the benchmarks bear out this sign, so the other is no rival."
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


def _normalisations(reruns: Reruns, rule: str | None, *, illustrative: bool = True) -> list[Variant]:
    """Under another rule or, given None, every other normalisation under the current one."""
    analysis, model = reruns.analysis.with_calibration(rule=rule) if rule else reruns.analysis, reruns.analysis.model
    under = f", {RULES[rule].title}" if rule else ""
    analyses = {
        f"{name} at {_SYMBOLS[sign]}1{under}": analysis.with_model(normalize=name, sign=sign)
        for name in model.indicators
        for sign in (1, -1)
        if rule or (name, sign) != (model.normalising, model.sign)
    }
    return reruns.vary(analyses, "the sign or normalising indicator", illustrative=illustrative)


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
