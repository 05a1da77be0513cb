"""Fits specifications. Those that differ only in rule share a fit, and a model that can fits many in one stack."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from shadowecon_core.analysis import Analysis, run
from shadowecon_core.analysis.result import design_of
from shadowecon_core.messages import InputError
from shadowecon_core.models import MODELS
from shadowecon_core.models.estimate import Brief
from shadowecon_core.periods import Array
from shadowecon_core.robustness.curve.specifications import Specification, variable_in
from shadowecon_core.series.design import Design
from shadowecon_core.series.screening import check_information

_NOT_CONVERGED = "The fit did not converge."


class Fitted(NamedTuple):
    design: Design  # gives the sample and GDP; its columns may be another specification's
    brief: Brief


class Fitter:
    """Gives each specification its `Fitted`, or the reason why it has none."""

    def __init__(self, analysis: Analysis) -> None:
        self._analysis = analysis.with_calibration(benchmarks=())
        self._model = MODELS[analysis.model.kind]
        self._designs: dict[Hashable, Design] = {}
        self._variable = cache(lambda name, form: variable_in(analysis, name, form))
        self._available = cache(lambda name, form: self._variable(name, form).available(analysis.workspace))
        self._column = cache(lambda name, form, rows: self._variable(name, form).values(analysis.workspace, rows))
        self._run = cache(self._run_alone)

    @property
    def batch(self) -> int:
        """How many specifications to ask for at once."""
        return 500 if self._model.cost == "instant" else 6

    def fit(self, specifications: Sequence[Specification]) -> list[Fitted | str]:
        if self._model.cost != "instant":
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
        spans = [self._available(name, form) for name in names]
        periods = frozenset(s.frequency for s in spans), max(s.first for s in spans), min(s.last for s in spans)
        key = self._variable(specification.normalize, form).form, periods
        if key not in self._designs:
            self._designs[key] = design_of(specification.applied_to(self._analysis))
        design = self._designs[key]
        data = np.column_stack([self._column(name, form, design.rows) for name in names])
        check_information(data, names, parameters=len(names) + len(specification.indicators))
        return design, data
