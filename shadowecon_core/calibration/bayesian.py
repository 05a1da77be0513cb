"""The Bayesian rule: the benchmarks are the measurements, and the index a hint whose worth they reveal."""

from collections.abc import Iterator
from dataclasses import replace
from operator import methodcaller
from typing import Any

import numpy as np

from shadowecon_core.calibration import posterior
from shadowecon_core.calibration.calibrated import Calibrated, Paths, Rule, is_admissible, out_of_range
from shadowecon_core.calibration.grid import ContradictoryBenchmarks, Observations, Prior
from shadowecon_core.calibration.posterior import Posterior
from shadowecon_core.calibration.rules import Benchmark, original_source
from shadowecon_core.calibration.targets import Targets, periods_in_words, place
from shadowecon_core.messages import InputError, Note, Remedy
from shadowecon_core.periods import Array
from shadowecon_core.series.design import Design
from shadowecon_core.text import listing

NAME = "bayesian"
YEARLY_CHANGES = (0.001, 1.0)

_TELLING_ODDS = 3  # Kass and Raftery's least evidence worth a mention
_TRUST_IN_WORDS = {
    "none": "not trusted at all",
    "low": "trusted little",
    "usual": "trusted as usual",
    "high": "trusted highly",
}


class Bayesian(Rule):
    title = "Bayesian"
    summary = "The benchmarks set the level and trend, and the index counts as far as they bear it out."
    scales = ("growth", "difference", "level")
    from_papers = False
    standardised_scales = scales

    def check(self, design: Design, targets: Targets) -> None:
        (low, high), change = YEARLY_CHANGES, targets.calibration.yearly_change
        if not low <= change <= high:
            raise InputError(
                f"The share's typical yearly change is {change:g} of itself. Give a fraction from {low} to {high:g}.",
                topic="bad_prior",
                remedy=Remedy(
                    "Use the usual change", methodcaller("with_calibration", yearly_change=Prior.yearly_change)
                ),
            )

    def paths(self, design: Design, targets: Targets, index: Array, values: Array, cycle: Array | None) -> Paths:
        changes = changes_of(design, index if cycle is None else index + cycle)
        try:
            shares = posterior.shares(changes, design.sample.per_year, _observations(targets), _prior(targets))
        except ContradictoryBenchmarks as refusal:
            raise _naming(refusal, targets) from None
        return Paths(shares, _slopes(targets, shares, changes), np.zeros(len(shares)))

    def calibrate(self, design: Design, targets: Targets, index: Array, cycle: Array | None) -> Calibrated:
        changes = changes_of(design, index if cycle is None else index + cycle)
        found = _posterior(design, targets, changes)
        if not is_admissible(found.share):
            raise InputError(
                f"There is no path under {self.title}: {out_of_range(design, found.share)}", topic="no_path"
            )
        long_run = None
        if cycle is not None:
            long_run = found.share / np.exp(found.parts(changes_of(design, cycle)[:, None]).causes[:, 0])
        slope = float(_slopes(targets, found.share[None], changes[None])[0])
        notes = (*_about_index(found, slope), *_about_benchmarks(targets, found), _about_prior(targets, found))
        return Calibrated(targets, found.share, slope, 0.0, long_run, notes, found)

    def in_words(self, calibrated: Calibrated) -> str:
        return f"the {self.title} rule"


BAYESIAN = Bayesian()


def posterior_beside(design: Design, calibrated: Calibrated, index: Array, cycle: Array | None) -> Posterior:
    """What the benchmarks and the index allow, whichever rule made the path, with the index as that rule reads it."""
    if isinstance(calibrated.uncertainty, Posterior):
        return calibrated.uncertainty
    oriented = -index if calibrated.inverts_index else index
    targets = place(design, replace(calibrated.targets.calibration, rule=NAME))
    return _posterior(design, targets, changes_of(design, oriented if cycle is None else oriented + cycle))


def changes_of(design: Design, index: Array) -> Array:
    """Along the last axis. An index in growth rates or differences is a change already."""
    return np.diff(index) if design.scale == "level" else index


def _posterior(design: Design, targets: Targets, changes: Array) -> Posterior:
    ahead = len(design.rows) - min(map(len, design.columns.values()), default=len(design.rows))  # rows of a forecast
    try:
        return posterior.posterior(changes, design.sample.per_year, _observations(targets), _prior(targets), ahead)
    except ContradictoryBenchmarks as refusal:
        raise _naming(refusal, targets) from None


def _prior(targets: Targets) -> Prior:
    return Prior(targets.calibration.yearly_change, targets.calibration.trust)


def _observations(targets: Targets) -> Observations:
    """A range is read as an even spread, whose sd is its width over the root of 12."""
    lows, highs = np.array([benchmark.range for benchmark in targets.benchmarks], dtype=float).T
    sources = np.unique([original_source(benchmark) for benchmark in targets.benchmarks], return_inverse=True)[1]
    return Observations(targets.weights, targets.values, (highs - lows) / np.sqrt(12) / targets.values, sources)


def _naming(refusal: ContradictoryBenchmarks, targets: Targets) -> InputError:
    involved = [targets.benchmarks[position] for position in refusal.positions]
    return InputError(
        f"The benchmarks {listing(f'{b.value:g}% in {b.period}' for b in involved)} contradict each other: a year's "
        "share is the mean of its quarters, weighted by GDP. Remove one of them, or give it a range.",
        topic=refusal.topic,
    )


def _slopes(targets: Targets, shares: Array, changes: Array) -> Array:
    """Of the changes in the share's logarithm on the index's. Zero where the index has no say."""
    centred = changes - changes.mean(axis=1, keepdims=True)
    squares = (centred**2).sum(axis=1)
    has_say = (squares > 1e-20 * (changes**2).sum(axis=1)) & (targets.calibration.trust != "none")
    return np.divide((np.diff(np.log(shares)) * centred).sum(axis=1), squares, out=np.zeros(len(shares)), where=has_say)


def odds_in_words(found: Posterior) -> str:
    odds = max(found.sign_odds, 1 / found.sign_odds)
    if odds < _TELLING_ODDS:
        return "The benchmarks cannot tell which sign is right."
    times = f"{odds:.0f}" if odds < 100 else "over 100"
    return f"The benchmarks favour {'this' if found.sign_odds > 1 else 'the other'} sign, by {times} to 1."


def _about_index(found: Posterior, slope: float) -> Iterator[Note]:
    if found.constant_index:
        text = "The index, or its change, is constant, so the path is the benchmarks' own. Choose causes that move."
        yield Note("constant_index", text)
    elif slope < 0:
        yield Note(
            "sign_overruled",
            "The benchmarks overrule the chosen sign: the share tends to fall when the index rises. Read the "
            "coefficients with their signs reversed, or flip the sign.",
            "warning" if found.sign_odds < 1 / _TELLING_ODDS else "info",
            remedy=Remedy("Flip the sign", _flipped),
        )
    yield Note("sign_odds", odds_in_words(found), "info")


def _flipped(analysis: Any) -> Any:
    return analysis.with_model(sign=-analysis.model.sign)


def _about_benchmarks(targets: Targets, found: Posterior) -> Iterator[Note]:
    reached = zip(targets.benchmarks, found.share @ targets.weights, strict=True)
    if beyond := [(b, got) for b, got in reached if not b.is_exact and not b.range[0] <= got <= b.range[1]]:
        misses = (f"{got:.1f}% in {b.period}, outside {b.range[0]:g} to {b.range[1]:g}" for b, got in beyond[:3])
        yield Note(
            "contradictory_benchmarks",
            f"The other benchmarks contradict the range given for {periods_in_words(b for b, _ in beyond)}: the path "
            f"gives {'; '.join(misses)}. Check the figures, or widen the range.",
        )
    if usual := [b for b in targets.benchmarks if np.allclose(b.range, Benchmark.outside(b.period, b.value).range)]:
        text = f"The range for {periods_in_words(usual)} is a default: a quarter of the value each way."
        yield Note("default_range", text, "info")
    if exact := [benchmark for benchmark in targets.benchmarks if benchmark.is_exact]:
        text = f"The share in {periods_in_words(exact)} is taken as an official figure, and met exactly."
        yield Note("benchmark_without_range", f"{text} An outside estimate needs a range.", "info")


def _about_prior(targets: Targets, found: Posterior) -> Note:
    calibration, change, link = targets.calibration, found.yearly_change, found.link
    text = (
        f"Assumed before seeing the benchmarks: the share typically changes by {100 * calibration.yearly_change:g}% of "
        f"itself in a year, and the index is {_TRUST_IN_WORDS[calibration.trust]}, with a correlation of about "
        f"{link.prior @ link.values:z.2f} between its changes and the true ones."
    )
    lessons = [f"the yearly change at {100 * np.exp(change.posterior @ np.log(change.values)):.1f}%"] * change.taught
    lessons += [f"the correlation at {link.posterior @ link.values:z.2f}"] * link.taught
    if lessons:
        return Note("prior", f"{text} The benchmarks put {listing(lessons)}.", "info")
    return Note("prior", f"{text} The benchmarks teach nothing about either, so the interval rests on them.", "info")
