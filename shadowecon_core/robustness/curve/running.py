"""Fits and calibrates the candidates' specifications, in stacks where they share a shape, or a sample and a rule."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from shadowecon_core import limits
from shadowecon_core.analysis import Analysis, run
from shadowecon_core.analysis.result import cost_of, design_of, without_stray_benchmarks
from shadowecon_core.calibration.calibrated import calibrate_stack
from shadowecon_core.calibration.rules import RULES, Calibration
from shadowecon_core.calibration.targets import period_weights, place
from shadowecon_core.messages import CONVERT_SERIES, InputError, Progress
from shadowecon_core.models import MODELS
from shadowecon_core.models.estimate import Brief
from shadowecon_core.periods import Array, Span
from shadowecon_core.robustness.curve.ranking import Curve
from shadowecon_core.robustness.curve.specifications import MOST_CANDIDATES, Candidates, Specification, variable_in
from shadowecon_core.robustness.signs import expected_signs
from shadowecon_core.series.design import Design
from shadowecon_core.series.screening import check_information, check_roles

_ROUNDED = 0.005  # a benchmark is honoured within this fraction of itself
_NOT_CONVERGED = "The fit did not converge."


class Fitted(NamedTuple):
    design: Design  # gives the sample and GDP; its columns may be another specification's
    brief: Brief


@dataclass(frozen=True, eq=False)
class _Path:
    fitted: Fitted
    share: Array
    overruled: bool
    every_benchmark: bool


def specification_curve(
    analysis: Analysis, candidates: Candidates | None = None, *, progress: Progress | None = None
) -> Curve:
    """Runs every combination of the candidates, and the analysis's own. Each gives what `run` would give it.

    Parameters
    ----------
    analysis
        One with a benchmark.
    candidates
        By default `Candidates.of(analysis)`.
    progress
        Called with the fraction done.

    Returns
    -------
    Curve

    Examples
    --------
    >>> from shadowecon_core import us_example
    >>> finding = specification_curve(us_example()).finding
    """
    check_roles(analysis.model.causes, analysis.model.indicators, analysis.model.normalize, analysis.model.sign)
    analysis, _ = without_stray_benchmarks(analysis)
    if not analysis.calibration.benchmarks:
        raise InputError("The curve compares shares of GDP, which need a benchmark. Add one.")
    candidates = candidates or Candidates.of(analysis)
    specifications, current = candidates.specifications(analysis), Specification.of(analysis)
    if not any(map(current.is_same, specifications)):
        specifications.append(current)
    _check_size(len(specifications), analysis)
    specifications.sort(key=lambda s: (s.form, len(s.indicators), len(s.causes), s.indicators, s.causes, s.normalize))

    fitter, outcomes = Fitter(analysis), list[_Path | str]()
    for start in range(0, len(specifications), fitter.batch):
        batch = specifications[start : start + fitter.batch]
        paths = dict(_calibrated(batch, fitter.fit(batch), analysis.calibration))
        outcomes += [paths[specification] for specification in batch]
        if progress:
            progress(len(outcomes) / len(specifications))
    expected = expected_signs(analysis, (variable.name for variable in analysis.variables))
    return Curve(
        specifications=tuple(specifications),
        current=current,
        combinations=candidates.count(analysis),
        seed=candidates.seed if candidates.count(analysis) > candidates.limit else None,
        outcomes=pd.DataFrame(_facts(*pair, expected) for pair in zip(specifications, outcomes, strict=True)),
        paths=_aligned(outcomes),
    )


def _check_size(count: int, analysis: Analysis) -> None:
    try:
        periods = len(design_of(analysis).sample)
    except InputError:
        return  # other specifications may still give an estimate
    most = limits.MOST_DRAWN_VALUES // periods
    if count > most + 1:  # the analysis's own comes on top
        raise InputError(
            f"A curve over {periods:,} periods can have {most:,} specifications, not {count:,}. Lower its limit.",
            topic="too_large",
        )


def _calibrated(
    specifications: Sequence[Specification], fits: Sequence[Fitted | str], calibration: Calibration
) -> Iterator[tuple[Specification, _Path | str]]:
    groups: dict[tuple[Design, str], dict[Specification, Fitted]] = defaultdict(dict)
    for specification, fitted in zip(specifications, fits, strict=True):
        if isinstance(fitted, str):
            yield specification, fitted
        else:
            groups[fitted.design, specification.rule][specification] = fitted
    for (design, rule), members in groups.items():
        try:
            targets = place(design, replace(calibration, rule=rule))
        except InputError as refusal:
            yield from dict.fromkeys(members, str(refusal)).items()
            continue
        cycles = [fitted.brief.cycle for fitted in members.values() if fitted.brief.cycle is not None]
        index = np.array([fitted.brief.index for fitted in members.values()])
        paths = calibrate_stack(design, targets, index, cycle=np.array(cycles) if cycles else None)
        lows, highs = np.array([benchmark.range for benchmark in calibration.benchmarks]).T
        reached = paths.unchecked @ np.column_stack([period_weights(design, b) for b in calibration.benchmarks])
        honouring = ((reached >= lows * (1 - _ROUNDED)) & (reached <= highs * (1 + _ROUNDED))).all(axis=1)
        honouring &= targets.benchmarks == calibration.benchmarks
        inadmissible = f"No path between 0 and 100% under {RULES[rule].title}."
        rows = zip(members.items(), paths.admissible, paths.unchecked, paths.slope, honouring, strict=True)
        for (specification, fitted), admissible, share, slope, every in rows:
            yield specification, _Path(fitted, share, bool(slope < 0), bool(every)) if admissible else inadmissible


def _facts(specification: Specification, outcome: _Path | str, expected: Mapping[str, int]) -> dict[str, object]:
    if isinstance(outcome, str):
        flags = dict.fromkeys(["proper", "overruled", "every_benchmark", "as_expected", "rejected"], False)
        return {"failure": outcome, "p_value": np.nan, "rmsea": np.nan, **flags}
    fitted, wanted = outcome.fitted.brief, [expected[name] for name in specification.causes + specification.indicators]
    return {
        "failure": "",
        "p_value": np.nan if fitted.p_value is None else fitted.p_value,
        "rmsea": np.nan if fitted.rmsea is None else fitted.rmsea,
        "proper": fitted.proper,
        "overruled": outcome.overruled,
        "every_benchmark": outcome.every_benchmark,
        "as_expected": bool((fitted.signs * wanted * (-1 if outcome.overruled else 1)).min() >= 0),
        "rejected": fitted.rejected,
    }


def _aligned(outcomes: Sequence[_Path | str]) -> pd.DataFrame:
    """(specifications, periods), with NaN beyond each one's own sample."""
    found = {row: outcome for row, outcome in enumerate(outcomes) if isinstance(outcome, _Path)}
    samples = [path.fitted.design.sample for path in found.values()]
    if not samples:
        reason = pd.Series(outcomes).mode()[0]
        raise InputError(f"None of the {len(outcomes):,} specifications gives an estimate. Most often: {reason}")
    if len({sample.frequency for sample in samples}) > 1:
        raise InputError(
            "The candidates have different frequencies. Convert them to one.",
            topic="mixed_frequencies",
            remedy=CONVERT_SERIES,
        )
    whole = Span(samples[0].frequency, min(s.first for s in samples), max(s.last for s in samples))
    paths = np.full((len(outcomes), len(whole)), np.nan)
    for (row, path), sample in zip(found.items(), samples, strict=True):
        paths[row, sample.first - whole.first : sample.last - whole.first + 1] = path.share
    return pd.DataFrame(paths, columns=whole.index, copy=False)


class Fitter:
    """Gives each specification its `Fitted`, or the reason why it has none."""

    def __init__(self, analysis: Analysis) -> None:
        self._analysis = analysis.with_calibration(benchmarks=())
        self._model = MODELS[analysis.model.kind]
        self._is_stacked = cost_of(analysis) == "instant"
        self._designs: dict[Hashable, Design] = {}
        self._variable = cache(lambda name, form: variable_in(analysis, name, form))
        self._available = cache(lambda name, form: self._variable(name, form).available(analysis.workspace))
        self._column = cache(lambda name, form, rows: self._variable(name, form).values(analysis.workspace, rows))
        self._run = cache(self._run_alone)

    @cached_property
    def batch(self) -> int:
        """How many specifications to ask for at once."""
        if not self._is_stacked:
            return 6
        longest = max((len(series.values) for series in self._analysis.workspace.values()), default=1)
        return min(500, limits.batch_size(64 * longest * min(len(self._analysis.variables), 2 * MOST_CANDIDATES)))

    def fit(self, specifications: Sequence[Specification]) -> list[Fitted | str]:
        if not self._is_stacked:
            return [self._run(replace(specification, rule="")) for specification in specifications]
        outcomes = dict(self._stacked(specifications))
        return [outcomes[specification] for specification in specifications]

    def _run_alone(self, specification: Specification) -> Fitted | str:
        try:
            result = run(specification.applied_to(self._analysis))
        except InputError as refusal:
            return str(refusal)
        return Fitted(result.design, result.estimate.brief) if result.estimate.converged else _NOT_CONVERGED

    def _stacked(self, specifications: Sequence[Specification]) -> Iterator[tuple[Specification, Fitted | str]]:
        sharing: dict[Hashable, list[Specification]] = defaultdict(list)
        for spec in specifications:
            sharing[spec.causes, spec.indicators, spec.form, self._variable(spec.normalize, spec.form).form].append(
                spec
            )
        by_shape: dict[Hashable, list[tuple[list[Specification], Design, Array]]] = defaultdict(list)
        for group in sharing.values():
            try:
                design, data = self._data(group[0])
            except InputError as refusal:
                yield from dict.fromkeys(group, str(refusal)).items()
            else:
                by_shape[data.shape, len(group[0].indicators)].append((group, design, data))
        for members in by_shape.values():
            stack, p = np.array([data for _, _, data in members]), len(members[0][0][0].indicators)
            wanted = [[(s.indicators.index(s.normalize), s.sign) for s in group] for group, _, _ in members]
            briefs = self._model.briefs(stack, p, wanted, self._analysis.model)
            in_order = ((specification, design) for group, design, _ in members for specification in group)
            for (specification, design), brief in zip(in_order, briefs, strict=True):
                yield specification, Fitted(design, brief) if brief else _NOT_CONVERGED

    def _data(self, specification: Specification) -> tuple[Design, Array]:
        """Specifications whose variables allow the same periods share a design, and all share columns."""
        names, form = specification.indicators + specification.causes, specification.form
        spans = [self._available(name, form) for name in names if not self._variable(name, form).dummy]
        periods = frozenset(s.frequency for s in spans), max(s.first for s in spans), min(s.last for s in spans)
        key = self._variable(specification.normalize, form).form, periods
        if key not in self._designs:
            self._designs[key] = design_of(specification.applied_to(self._analysis))
        design = self._designs[key]
        data = np.column_stack([self._column(name, form, design.rows) for name in names])
        check_information(data, names, parameters=len(names) + len(specification.indicators))
        return design, data
