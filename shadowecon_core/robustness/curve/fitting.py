"""Fits specifications. Those that differ only in rule share a fit; under MIMIC, so do all the normalisations,
and fits of one shape are made in one stack."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from shadowecon_core.analysis import Analysis, run
from shadowecon_core.analysis.result import design_of
from shadowecon_core.messages import InputError
from shadowecon_core.models.mimic import MimicStack, fit_stack, inference
from shadowecon_core.models.screening import check_information
from shadowecon_core.periods import Array
from shadowecon_core.robustness.checks.variants import has_converged
from shadowecon_core.robustness.curve.specifications import Specification, variable_in
from shadowecon_core.robustness.signs import effects, static_fit
from shadowecon_core.series.design import Design

_NOT_CONVERGED = "The fit did not converge."


@dataclass(frozen=True, eq=False, kw_only=True)
class Fitted:
    """`design` gives the sample and GDP; its columns may be another specification's."""

    design: Design
    index: Array
    cycle: Array | None = None
    signs: Array  # of the causes' coefficients, then of the loadings
    p_value: float  # NaN where there is nothing to test
    rmsea: float
    proper: bool  # no variance is negative


class Fitter:
    """Gives each specification its `Fitted`, or the reason why it has none."""

    def __init__(self, analysis: Analysis) -> None:
        self._analysis = analysis.with_calibration(benchmarks=())
        self._designs: dict[Hashable, Design] = {}
        self._variable = cache(lambda name, form: variable_in(analysis, name, form))
        self._available = cache(lambda name, form: self._variable(name, form).available(analysis.workspace))
        self._column = cache(lambda name, form, rows: self._variable(name, form).values(analysis.workspace, rows))
        self._run = cache(self._run_alone)

    @property
    def batch(self) -> int:
        """How many specifications to ask for at once."""
        return 500 if self._analysis.model.kind == "mimic" else 6

    def fit(self, specifications: Sequence[Specification]) -> list[Fitted | str]:
        if self._analysis.model.kind != "mimic":
            return [self._run(replace(specification, rule="shift")) for specification in specifications]  # any rule
        outcomes = dict(self._stacked(specifications))
        return [outcomes[specification] for specification in specifications]

    def _run_alone(self, specification: Specification) -> Fitted | str:
        try:
            result = run(specification.applied_to(self._analysis))
        except InputError as refusal:
            return str(refusal)
        if not has_converged(result):
            return _NOT_CONVERGED
        try:
            stats = static_fit(result).stats
        except InputError:  # a Kalman model can do with fewer complete rows than the static one
            stats = {"pvalue": None, "rmsea": None}
        return Fitted(
            design=result.design,
            index=result.estimate.index,
            cycle=result.estimate.cycle,
            signs=effects(result)["sign"].to_numpy(),
            p_value=np.nan if stats["pvalue"] is None else stats["pvalue"],
            rmsea=np.nan if stats["rmsea"] is None else stats["rmsea"],
            proper=all(note.topic != "negative_variance" for note in result.notes),
        )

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
            fits = fit_stack(stack[:, :, p:], stack[:, :, :p], nonnegative=self._analysis.model.nonnegative)
            for row, (group, design, data) in enumerate(members):
                own = MimicStack(**{name: values[row : row + 1] for name, values in vars(fits).items()})
                yield from ((spec, self._normalised(spec, design, data, own)) for spec in group)

    def _data(self, specification: Specification) -> tuple[Design, Array]:
        """Specifications whose variables allow the same periods share a design, and all share columns."""
        names, form = specification.indicators + specification.causes, specification.form
        spans = [self._available(name, form) for name in names]
        periods = frozenset(s.frequency for s in spans), max(s.first for s in spans), min(s.last for s in spans)
        key = self._variable(specification.normalize, form).form, periods
        if key not in self._designs:
            self._designs[key] = design_of(specification.applied_to(self._analysis))
        design = self._designs[key]
        data = np.column_stack([self._column(name, form, design.rows) for name in names])
        check_information(data, names, parameters=len(names) + len(specification.indicators))
        return design, data

    def _normalised(self, specification: Specification, design: Design, data: Array, fit: MimicStack) -> Fitted | str:
        if not fit.converged[0]:
            return _NOT_CONVERGED
        model, p = self._analysis.model, len(specification.indicators)
        fit = fit.normalized(specification.indicators.index(specification.normalize), specification.sign)
        count, df = len(data) - (model.likelihood == "wishart"), inference.degrees_of_freedom(p, data.shape[1] - p)
        chisq = count * float(fit.discrepancy[0])
        p_value = inference.chisq_p_value(chisq, df)
        return Fitted(
            design=design,
            index=fit.index(data[:, p:], data[:, :p] if model.factor_scores else None)[0],
            signs=np.sign(np.concatenate([fit.gamma[0], fit.loadings[0]])),
            p_value=np.nan if p_value is None else p_value,
            rmsea=inference.rmsea(chisq, df, count),
            proper=bool(fit.psi[0] >= 0 and fit.theta.min() >= 0),
        )
