"""Objection 5: the calibration is arbitrary."""

from collections.abc import Iterator
from dataclasses import replace

from shadowecon_core.analysis import Analysis, Result
from shadowecon_core.calibration.rules import RULES, Benchmark, Calibration, rules_for
from shadowecon_core.periods import Span
from shadowecon_core.robustness.checks.findings import Finding, verdict
from shadowecon_core.robustness.checks.variants import Reruns, farthest

_YEARS_MOVED = (-2, -1, 1, 2)
_ILLUSTRATIVE_ERROR = 0.1

OBJECTION = "Arbitrary calibration?"
THRESHOLD = "A concern if another rule, date, value or set of benchmarks moves the path by more than {limit}."
METHOD = (
    "The same index is calibrated under every other rule that suits it; with each benchmark dated one and two "
    "years earlier and later; with each at the ends of its range; and with each left out. A benchmark with no "
    f"range is moved by {_ILLUSTRATIVE_ERROR:.0%} of its value, as an illustration that does not count."
)


def usable_rules(result: Result) -> list[str]:
    return [rule for rule in rules_for(result.design.scale) if RULES[rule].has_enough(result.analysis.calibration)]


def examine(reruns: Reruns) -> Finding:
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
    return Finding(
        verdict=verdict(concern),
        figure=figure,
        value=worst.move,
        sentence=(
            f"The calibration matters: {reruns.threshold.moves(worst)}."
            if concern
            else f"No other rule, benchmark year or value in a given range moves the path by more than {figure}."
        ),
        variants=tuple(variants),
        charts=(reruns.lines("The same index, calibrated otherwise", variants),),
        tables=tables,
    )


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
    return label, _swapped(analysis, benchmark, Benchmark(benchmark.period, value))


def _at_range_ends(analysis: Analysis, used: tuple[Benchmark, ...]) -> Iterator[tuple[str, Analysis]]:
    return (_revalued(analysis, b, end) for b in used for end in b.range if end != b.value)


def _mismeasured(analysis: Analysis, used: tuple[Benchmark, ...]) -> Iterator[tuple[str, Analysis]]:
    factors = 1 - _ILLUSTRATIVE_ERROR, 1 + _ILLUSTRATIVE_ERROR
    return (_revalued(analysis, b, b.value * factor) for b in used if len(set(b.range)) == 1 for factor in factors)


def _left_out(analysis: Analysis, rule: str) -> Iterator[tuple[str, Analysis]]:
    """A growth rate belongs to a lone benchmark, so it is not handed to whichever remains."""
    benchmarks = analysis.calibration.benchmarks
    for benchmark in benchmarks if len(benchmarks) > 1 else ():
        rest = Calibration(benchmarks=tuple(other for other in benchmarks if other != benchmark))
        calibration = replace(rest, rule=rule) if RULES[rule].has_enough(rest) else rest
        yield f"Without the {benchmark.period} benchmark", replace(analysis, calibration=calibration)
