"""Second moments of a first-order solution, and the Hodrick-Prescott filter for samples."""

from typing import Any

import numpy as np

from shadowecon_core.dsge.perturbation import LinearSolution
from shadowecon_core.periods import Array

SMOOTHING = 1600

_FEWEST_NODES, _MOST_NODES = 256, 50_000


def lyapunov(transition: Array, innovations: Array) -> Array:
    """V = T V T' + S, for a matrix S or a stack of them."""
    size = len(transition) ** 2
    flat: Any = np.linalg.solve(np.eye(size) - np.kron(transition, transition), innovations.reshape(-1, size).T)
    return flat.T.reshape(innovations.shape)


def autocovariances(solution: LinearSolution, loadings: Array, *, hp: bool) -> tuple[Array, Array]:
    """Population E[z z'] and E[z z(-1)'], one matrix for each column of `loadings`; they sum to the total.

    The shocks are `loadings` times independent standard normal draws. With `hp`, z is the filtered cycle.
    """
    impacts = (solution.on_shocks @ loadings).T
    pushes = impacts[:, solution.states]
    rule = solution.on_states
    # Both cases give the moments of (s(-1), draw), of which z is a linear function.
    mapping = np.concatenate([np.broadcast_to(rule, (len(impacts), *rule.shape)), impacts[:, :, None]], axis=2)
    now, lagged = (_filtered if hp else _unfiltered)(solution, pushes)
    transposed = mapping.transpose(0, 2, 1)
    return mapping @ now @ transposed, mapping @ lagged @ transposed


def _unfiltered(solution: LinearSolution, pushes: Array) -> tuple[Array, Array]:
    draws, count = pushes.shape
    now, step = np.zeros((2, draws, count + 1, count + 1))
    now[:, :count, :count] = lyapunov(solution.transition, pushes[:, :, None] * pushes[:, None, :])
    now[:, count, count] = 1
    step[:, :count, :count] = solution.transition
    step[:, :count, count] = pushes
    return now, step @ now


def _filtered(solution: LinearSolution, pushes: Array) -> tuple[Array, Array]:
    """The spectral density times the filter's squared gain, averaged over frequencies by the midpoint rule."""
    nodes = _nodes_needed(solution)
    frequencies = np.pi * (np.arange(nodes) + 0.5) / nodes
    penalty = 4 * SMOOTHING * (1 - np.cos(frequencies)) ** 2
    lead = np.exp(1j * frequencies)
    states = np.linalg.solve(lead[:, None, None] * np.eye(pushes.shape[1]) - solution.transition, pushes.T[None])
    transfer = np.concatenate([states, np.ones((nodes, 1, len(pushes)))], axis=1).transpose(2, 1, 0)
    transfer = transfer * (penalty / (1 + penalty))
    conjugate = transfer.conj().transpose(0, 2, 1) / nodes
    return (transfer @ conjugate).real, ((transfer * lead) @ conjugate).real


def _nodes_needed(solution: LinearSolution) -> int:
    """The rule's error falls as root^(2 nodes). Slow roots at frequency zero do not count: the filter removes them."""
    roots = solution.stable_roots
    slowest = np.abs(roots[np.abs(np.angle(roots)) > 0.01]).max(initial=0.5)
    return int(np.clip(-14 / np.log(slowest), _FEWEST_NODES, _MOST_NODES))


def hp_cycle(values: Array) -> Array:
    """Each column less its Hodrick-Prescott trend, which solves (I + 1600 D'D) trend = values."""
    from scipy.linalg import solveh_banded

    differences = np.ones(len(values) - 2)
    bands = SMOOTHING * np.array([np.convolve(differences, weights) for weights in ([1, 4, 1], [-2, -2, 0], [1, 0, 0])])
    bands[0] += 1
    return values - solveh_banded(bands, values, lower=True)
