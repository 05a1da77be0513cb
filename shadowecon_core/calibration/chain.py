"""Shadow income chained from growth factors, U(t) = U(t-1) * (base(t) + c * direction(t)), for many indices.

Arrays here have periods along the first axis and indices along the second, which makes chaining fast.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from shadowecon_core.calibration.calibrated import is_admissible
from shadowecon_core.periods import Array

Rows = NDArray[np.intp] | slice

_LARGEST_FACTOR = 10.0  # where nothing else bounds c: tenfold growth in one period
_EVALUATIONS = 400  # a search looks at about this many values of c, and at least...
_FEWEST_NODES = 6  # ...this many on each side of zero for every index
_RETRY_NODES = 48
_MOST_REFINEMENTS = 60
_WIDE = 300  # cumprod walks one index at a time, so past this many a loop over the periods is faster


@dataclass(frozen=True)
class Chain:
    base: Array  # (periods - 1, indices), or one column for all
    direction: Array
    horizon: int  # growth on the previous year is spread evenly over the year's periods
    gdp: Array  # (periods,)
    weights: Array  # (periods, benchmarks)
    log_targets: Array  # (benchmarks, indices)

    def __getitem__(self, rows: Rows) -> "Chain":
        base, direction = (each if each.shape[1] == 1 else each[:, rows] for each in (self.base, self.direction))
        return Chain(base, direction, self.horizon, self.gdp, self.weights, self.log_targets[:, rows])

    @cached_property
    def _stops(self) -> NDArray[np.intp]:
        """The periods that some benchmark covers."""
        return np.flatnonzero(self.weights.any(axis=1))

    def _factors(self, c: Array, periods: slice = slice(None)) -> Array:
        factors = self.direction[periods] * c
        factors += self.base[periods]
        return factors

    def _at_benchmarks(self, income_at_stops: Array) -> Array:
        return (self.weights / self.gdp[:, None])[self._stops].T @ income_at_stops

    def shares(self, c: Array) -> tuple[Array, Array]:
        """The paths, with U(0) set by least squares in logs, and their squared misses of the benchmarks."""
        income = np.empty((len(self.gdp), len(c)))
        income[0], income[1:] = 1, self._factors(c)
        positive = income.min(axis=0) > 0
        if len(c) < _WIDE:
            np.cumprod(income, axis=0, out=income)
        else:
            for before, now in pairwise(income):
                now *= before
        income **= 1 / self.horizon
        misses = np.log(self._at_benchmarks(income[self._stops])) - self.log_targets
        income *= np.where(positive, np.exp(-misses.mean(axis=0)), np.nan)
        income /= self.gdp[:, None]
        return income, misses.var(axis=0)

    def condition(self, c: Array) -> Array:
        """Zero where two benchmarks are met; with more, the slope of the squared misses."""
        exact = len(self.log_targets) == 2
        income, log_slope = np.ones((len(self._stops), len(c))), np.zeros((len(self._stops), len(c)))
        for leg, (start, stop) in enumerate(pairwise(self._stops)):  # only the benchmarks' periods are needed
            factors = self._factors(c, slice(start, stop))
            income[leg + 1] = income[leg] * factors.prod(axis=0)
            if not exact:
                log_slope[leg + 1] = log_slope[leg] + (self.direction[start:stop] / factors).sum(axis=0)
        income **= 1 / self.horizon
        reached = self._at_benchmarks(income)
        misses = np.log(reached) - self.log_targets
        if exact:
            return misses[1] - misses[0]
        return ((misses - misses.mean(axis=0)) * self._at_benchmarks(income * log_slope) / reached).sum(axis=0)


@dataclass(frozen=True)
class Roots:
    """Every solution found; `rows` says whose each is. Each index's preferred solution comes first."""

    rows: NDArray[np.intp]
    c: Array
    admissible: NDArray[np.bool_]


def solve(chain: Chain) -> tuple[Array, Roots]:
    """For each index the admissible c, or NaN: the one that fits best and, among exact fits, the smallest."""
    count = chain.log_targets.shape[1]
    nodes = max(_EVALUATIONS // (2 * count), _FEWEST_NODES)
    coarse = nodes < _RETRY_NODES
    roots = _roots(chain, nodes, nearest_only=coarse)
    chosen = np.full(count, np.nan)
    _choose(chosen, roots.rows, roots)
    # A coarse search leaves out the far roots, and can step over two that lie close together.
    if coarse and len(unsolved := np.flatnonzero(np.isnan(chosen))):
        finer = _roots(chain[unsolved], _RETRY_NODES)
        _choose(chosen, unsolved[finer.rows], finer)
    return chosen, roots


def _choose(chosen: Array, rows: NDArray[np.intp], roots: Roots) -> None:
    solved, first = np.unique(rows[roots.admissible], return_index=True)
    chosen[solved] = roots.c[roots.admissible][first]


def _roots(chain: Chain, nodes: int, *, nearest_only: bool = False) -> Roots:
    grid = _grid(chain, nodes)
    exact = chain.weights.shape[1] == 2
    if grid.size <= 2 * _EVALUATIONS:
        values = chain[np.tile(np.arange(grid.shape[1]), len(grid))].condition(grid.ravel()).reshape(grid.shape)
    elif exact and nearest_only:
        values = _outwards(chain, grid)
    else:
        values = np.array([chain.condition(c) for c in grid])
    rising = (values[:-1] <= 0) & (values[1:] > 0)
    falling = (values[:-1] > 0) & (values[1:] <= 0)
    brackets = rising | falling if exact else rising
    if exact and nearest_only:
        ends = np.abs(grid[:-1]), np.abs(grid[1:])
        brackets &= np.minimum(*ends) < np.where(brackets, np.maximum(*ends), np.inf).min(axis=0)
    cells, rows = np.nonzero(brackets)
    owners = chain[rows]
    c = _refine(owners, grid[cells, rows], grid[cells + 1, rows], values[cells, rows], values[cells + 1, rows])
    shares, misses = owners.shares(c)
    order = np.lexsort((np.abs(c), np.zeros(len(c)) if exact else misses.round(14)))
    return Roots(rows[order], c[order], is_admissible(shares)[order])


def _outwards(chain: Chain, grid: Array) -> Array:
    """The condition on the grid, from zero until each index has met its nearest root. NaN beyond."""
    zero = len(grid) // 2
    values, reach = np.full(grid.shape, np.nan), np.full(grid.shape[1], np.inf)
    values[zero] = chain.condition(grid[zero])
    for step in range(zero):
        for inner, outer in ((zero - step, zero - step - 1), (zero + step, zero + step + 1)):
            if (np.abs(grid[inner]) < reach).any():
                values[outer] = chain.condition(grid[outer])
                pair = values[[inner, outer]]
                crossed = (pair.min(axis=0) <= 0) & (pair.max(axis=0) > 0)
                reach = np.minimum(reach, np.where(crossed, np.abs(grid[outer]), np.inf))
    return values


def _grid(chain: Chain, nodes: int) -> Array:
    """Values of c, ascending, that keep every growth factor positive; denser near zero and the edges."""
    relative = chain.direction / chain.base
    lowest, highest = relative.min(axis=0), relative.max(axis=0)
    above = 1 / np.maximum(-lowest, highest / _LARGEST_FACTOR)
    below = -1 / np.maximum(highest, -lowest / _LARGEST_FACTOR)
    fractions = np.sin(np.linspace(0, np.pi / 2, nodes + 1)[1:, None]) ** 2 * (1 - 1e-9)
    return np.concatenate([fractions[::-1] * below, np.zeros((1, len(above))), fractions * above])


def _refine(chain: Chain, old: Array, new: Array, at_old: Array, at_new: Array) -> Array:
    """The root in each bracket, by Anderson and Björck's false position."""
    roots, rows = new.copy(), np.arange(len(new))
    # Two benchmarks' misses are in logs; the slope for more is in the index's units too.
    tolerance = 1e-13 * np.ones(len(new)) * (1 if len(chain.log_targets) == 2 else np.abs(chain.direction).max(axis=0))
    for _ in range(_MOST_REFINEMENTS):
        if not len(rows):
            break
        trial = new - at_new * (new - old) / (at_new - at_old)
        trial = np.where(np.isfinite(trial) & np.isfinite(at_old), trial, (old + new) / 2)
        at_trial = chain.condition(trial)
        roots[rows] = trial
        crossed = (at_trial > 0) != (at_new > 0)
        damping = 1 - at_trial / at_new
        at_old = np.where(crossed, at_new, at_old * np.where(damping > 0, damping, 0.5))
        old = np.where(crossed, new, old)
        going = (np.abs(at_trial) > tolerance) & (np.abs(trial - old) > 1e-14 * np.abs(trial))
        new, at_new = trial, at_trial
        if going.sum() <= len(going) / 2:  # copying the chain pays only once many are done
            chain, rows, tolerance = chain[np.flatnonzero(going)], rows[going], tolerance[going]
            old, new, at_old, at_new = old[going], new[going], at_old[going], at_new[going]
        else:
            old, at_old = np.where(going, old, new), np.where(going, at_old, at_new)
    return roots
