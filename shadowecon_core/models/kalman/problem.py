"""The data of a Kalman model, centred and scaled so that units cannot reach the search, and its parameters' places."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple, get_args

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from shadowecon_core import limits
from shadowecon_core.messages import InputError
from shadowecon_core.models.model import Model, State
from shadowecon_core.periods import Array
from shadowecon_core.series import screening
from shadowecon_core.text import counted, quoted

Positions = NDArray[np.intp]


class Term(NamedTuple):
    """A regressor in one indicator's equation."""

    indicator: int
    kind: Literal["lag", "control", "constant"]
    name: str


class Layout(NamedTuple):
    """Where each kind of parameter lies in a point, which is the vector of all parameters."""

    loadings: slice  # lambda
    gamma: slice
    rho: slice  # empty if rho is held at zero
    start: slice  # what the state brings into the first period; empty unless the data are in levels
    effects: slice  # phi, delta and the constants, in the order of the terms
    theta: slice  # Var eps
    psi: slice  # Var zeta
    drift: slice  # the variances of the steps in delta; empty if delta is constant

    @property
    def variances(self) -> slice:
        return slice(self.theta.start, self.drift.stop)


@dataclass(frozen=True, eq=False)
class Problem:
    """`values` has the columns `model.variables`, in the user's units. `means` and `spreads` standardise them."""

    model: Model
    values: Array
    means: Array
    spreads: Array
    terms: tuple[Term, ...]
    levels: bool

    @cached_property
    def standardised(self) -> Array:
        return (self.values - self.means) / self.spreads

    @cached_property
    def indicators(self) -> Array:
        return np.ascontiguousarray(self.standardised[:, : len(self.model.indicators)])

    @cached_property
    def cause_columns(self) -> slice:
        return slice(len(self.model.indicators), len(self.model.indicators) + len(self.model.causes))

    @cached_property
    def causes(self) -> Array:
        return self.standardised[:, self.cause_columns]

    @cached_property
    def regressors(self) -> Array:
        """(rows, terms). A lag that was not observed is zero here: the state carries it instead."""
        columns = np.ones((len(self.values), len(self.terms)))
        for position, term in enumerate(self.terms):
            if term.kind == "lag":
                columns[:, position] = np.nan_to_num(np.r_[0, self.indicators[:-1, term.indicator]])
            elif term.kind == "control":
                columns[:, position] = self.standardised[:, self.model.variables.index(term.name)]
        return columns

    @cached_property
    def equations(self) -> Positions:
        """For each term, the indicator in whose equation it stands."""
        return np.array([term.indicator for term in self.terms], dtype=np.intp)

    @cached_property
    def lags(self) -> Positions:
        return np.flatnonzero([term.kind == "lag" for term in self.terms])

    @cached_property
    def drifting(self) -> Positions:
        return np.flatnonzero([term.kind == "control" and self.model.drifting for term in self.terms])

    @cached_property
    def layout(self) -> Layout:
        p, q, has_rho = len(self.model.indicators), len(self.model.causes), self.model.persistent
        sizes = [p, q, int(has_rho), int(has_rho and self.levels), len(self.terms), p, 1, len(self.drifting)]
        ends = np.cumsum(sizes).tolist()
        return Layout(*(slice(end - size, end) for size, end in zip(sizes, ends, strict=True)))

    @property
    def size(self) -> int:
        return self.layout.drift.stop

    def rho(self, point: Array) -> float:
        return float(point[self.layout.rho][0]) if self.model.persistent else 0.0

    def state_means(self, point: Array) -> Array:
        """What centring took out of the state, cause by cause: gamma*mean(x)/(1 - rho)."""
        return point[self.layout.gamma] * (self.means / self.spreads)[self.cause_columns] / (1 - self.rho(point))


def problem_of(frame: pd.DataFrame, model: Model, *, levels: bool = False) -> Problem:
    """Refuses data and choices that cannot be fitted."""
    _check_choices(model)
    values = screening.numeric_columns(frame, model.variables, may_be_missing=model.indicators)
    terms, present = [], ~np.isnan(values)
    for position, name in enumerate(model.indicators):
        own = [Term(position, "lag", name)] if name in model.lagged else []
        # Centring leaves a constant where a series has gaps, or where it or a trending state meets its own lag.
        off_centre = own or (levels and model.persistent) or not present[:, position].all()
        constant = [Term(position, "constant", "")] if off_centre else []
        controls = dict.fromkeys(control for owner, control in model.controls_in_use if owner == name)
        terms += [*own, *(Term(position, "control", control) for control in controls), *constant]
    _check_information(model, values, terms)
    problem = Problem(model, values, np.nanmean(values, axis=0), np.nanstd(values, axis=0), tuple(terms), levels)
    _check_size(problem)
    return problem


def _check_size(problem: Problem) -> None:
    """The information holds dF for each period and parameter; the band, V and C for each period and stratum."""
    (n, p), m = problem.indicators.shape, 1 + len(problem.lags) + len(problem.drifting)
    megabytes = 8 * n * max(3 * problem.size * p**2, 175 * m**2) / 2**20
    if megabytes > limits.MOST_KALMAN_MEGABYTES:
        raise InputError(
            f"This Kalman model would need about {megabytes:,.0f} MB of memory, and the limit is "
            f"{limits.MOST_KALMAN_MEGABYTES}. Use fewer indicators, lags or drifting effects, or a shorter sample.",
            topic="too_large",
        )


def _check_choices(model: Model) -> None:
    screening.check_roles(model.causes, model.indicators, model.normalize, model.sign)
    if both := dict.fromkeys(name for _, name in model.controls_in_use if name in model.indicators):
        raise InputError(f"{quoted(both)} cannot be both a control and an indicator. Remove it from one role.")
    check_state(model.state)


def check_state(state: State) -> None:
    if state not in get_args(State):
        raise InputError(f"The state must be “smoothed”, “filtered” or “causes”, not {state!r}.")


def _check_information(model: Model, values: Array, terms: list[Term]) -> None:
    names, p = model.variables, len(model.indicators)
    parameters = 2 * p + len(model.causes) + model.persistent + len(terms)
    parameters += model.drifting * sum(term.kind == "control" for term in terms)
    present = ~np.isnan(values[:, :p])
    if len(values) <= parameters:
        screening.check_information(values, names, parameters)
    for position, name in enumerate(model.indicators):
        controls = [term.name for term in terms if term.indicator == position and term.kind == "control"]
        used = list(dict.fromkeys([name, *model.causes, *controls]))
        if (count := int(present[:, position].sum())) < len(used) + 4:
            raise InputError(
                f"“{name}” has {counted(count, 'value')} in the sample, where at least {len(used) + 4} are needed. "
                "Lengthen the sample, or use another indicator."
            )
        screening.check_information(values[present[:, position]][:, [names.index(n) for n in used]], used, 0)
    complete, roles = values[present.all(axis=1)], model.indicators + model.causes
    if len(complete) > 2 * len(roles):
        screening.check_information(complete[:, : len(roles)], roles, 0)
