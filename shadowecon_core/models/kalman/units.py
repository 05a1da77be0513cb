"""From the search's standardised points to the parameters that are reported, in the user's units."""

import numpy as np
import pandas as pd

from shadowecon_core.coefficients import DRIFT, LATENT, PERSISTENCE, coefficient_table, mimic_labels
from shadowecon_core.models.kalman.paths import StateEstimates
from shadowecon_core.models.kalman.problem import Positions, Problem, Term
from shadowecon_core.periods import Array

_STEP = 1e-7


def term_label(problem: Problem, term: Term) -> str:
    own = problem.model.indicators[term.indicator]
    regressors = {"lag": "its last value", "constant": "a constant", "control": term.name}
    return f"{own}~{regressors[term.kind]}"


def labels(problem: Problem) -> list[str]:
    """Of every place in a point."""
    model, at = problem.model, problem.layout
    named, terms = mimic_labels(model.causes, model.indicators), [term_label(problem, term) for term in problem.terms]
    dynamic = [PERSISTENCE] if model.persistent else []
    if model.persistent and problem.levels:
        dynamic.append(f"{LATENT}~its starting value")
    drifts = [DRIFT + terms[position] for position in problem.drifting]
    return [*named[: at.gamma.stop], *dynamic, *terms, *named[at.gamma.stop :], *drifts]


def state_unit(problem: Problem, points: Array) -> Array:
    """What S is multiplied by, for the normalising indicator's loading to be its sign."""
    position = problem.model.indicators.index(problem.model.normalising)
    return points[..., position] * problem.spreads[position] * problem.model.sign


def effect_units(problem: Problem) -> Array:
    columns = [problem.model.variables.index(term.name) if term.name else term.indicator for term in problem.terms]
    return problem.spreads[problem.equations] / problem.spreads[columns]


def reported(problem: Problem, points: Array) -> Array:
    """Points (count, places) as the table's estimates (count, rows)."""
    spreads, unit = problem.spreads, state_unit(problem, points)[:, None]
    return _rescaled(problem, points, unit, spreads, effect_units(problem))


def _rescaled(problem: Problem, points: Array, unit: Array, spreads: Array, effects: Array) -> Array:
    at, values = problem.layout, points.copy()
    values[:, at.loadings] = values[:, at.loadings] * spreads[at.loadings] / unit
    values[:, at.gamma] *= unit / spreads[problem.cause_columns]
    values[:, at.effects] *= effects
    values[:, at.theta] *= spreads[at.loadings] ** 2
    values[:, at.psi] *= unit**2
    values[:, at.drift] *= effects[problem.drifting] ** 2
    return values[:, _shown(problem)]


def _shown(problem: Problem) -> Positions:
    """Constants and the starting value only make up for centring."""
    shown = np.ones(problem.size, dtype=bool)
    shown[problem.layout.start] = False
    shown[problem.layout.effects] = [term.kind != "constant" for term in problem.terms]
    return np.flatnonzero(shown)


def table(states: StateEstimates) -> pd.DataFrame:
    """Standard errors are by the delta method, the roots of the diagonal of J R R' J'; zero for what is held."""
    problem, point, root = states.problem, states.maximum.point, states.maximum.root
    estimates, steps = reported(problem, point[None])[0], _STEP * np.eye(len(point))
    J = (reported(problem, point + steps) - reported(problem, point - steps)).T / (2 * _STEP)
    errors = np.full(len(estimates), np.nan) if root is None else np.linalg.norm(J @ root, axis=1)
    errors[problem.model.indicators.index(problem.model.normalising)] = 0
    alpha_hat, V = states.output["smoothed_state"], states.output["smoothed_state_cov"]
    spread = np.sqrt(alpha_hat[:, 0].var() + V[:, 0, 0].mean())  # of S, by the law of total variance
    unit = np.sign(state_unit(problem, point)) / spread
    standardized = _rescaled(problem, point[None], unit, np.ones_like(problem.spreads), np.ones(len(problem.terms)))
    names = labels(problem)
    return coefficient_table([names[place] for place in _shown(problem)], estimates, errors, standardized[0])
