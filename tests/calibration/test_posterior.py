"""The Bayesian rule's arithmetic, against closed forms and brute force. All data are synthetic."""

import pickle
import subprocess
import sys

import numpy as np
import pytest

from shadowecon_core.calibration.posterior import Observations, Prior, posterior, shares
from shadowecon_core.messages import InputError


def observed(periods, spans, values, errors=0.0, sources=0):
    """Each span is one period, or the start and stop of several with equal weights."""
    weights = np.zeros((periods, len(spans)))
    for column, span in enumerate(spans):
        start, stop = (span, span + 1) if isinstance(span, int) else span
        weights[start:stop, column] = 1 / (stop - start)
    return Observations(weights, np.array(values, float), np.zeros(len(spans)) + errors, np.zeros(len(spans)) + sources)


def noise(*shape, seed=0):
    return np.random.default_rng(seed).normal(size=shape)


def walk_of(changes):
    return np.r_[0, np.cumsum((changes - changes.mean()) / changes.std())]


def drawn_from_prior(changes, per_year, count, rng):
    """Log paths with a level of zero, with the r of each, straight from the model's equation."""
    periods = len(changes) + 1
    (links, link_weights), (sizes, size_weights) = Prior().links, Prior().yearly_changes
    r = rng.choice(links, (count, 1), p=link_weights)
    sigma = rng.choice(sizes, (count, 1), p=size_weights) / np.sqrt(per_year)
    n = rng.choice([0, 0.5], (count, 1))
    lasting = np.sqrt(1 - n) * rng.normal(size=(count, periods)).cumsum(axis=1)
    passing = np.sqrt(n / 2) * rng.normal(size=(count, periods))
    trend = rng.normal(0, 0.015, (count, 1)) * np.arange(periods) / per_year
    return trend + sigma * (r * walk_of(changes) + np.sqrt(1 - r**2) * (lasting + passing)), r[:, 0]


YEARS = observed(40, [(0, 4), (12, 16), (20, 24), (28, 32)], [10, 12, 11, 13])


def test_truths_from_the_prior_are_covered_at_the_stated_rate():
    rng, changes = np.random.default_rng(1), noise(23)
    design = observed(24, [(0, 4), 9, (12, 16)], [1, 1, 1], errors=np.array([0, 0.05, 0.05]))
    earlier, later = np.eye(24)[[19, 23]]
    held = []
    for truth in 5 * np.exp(drawn_from_prior(changes, 4, 600, rng)[0]):
        errors = design.errors * (rng.normal() + rng.normal(size=3)) / np.sqrt(2)
        seen = Observations(design.weights, truth @ design.weights * np.exp(errors), design.errors, design.sources)
        found = posterior(changes, 4, seen, Prior())
        (lower, upper), change = found.interval(0.9), found.change(earlier, later, 0.9)
        held.append([*((lower <= truth) & (truth <= upper)), change.lower <= truth[23] - truth[19] <= change.upper])
    assert np.mean(held) == pytest.approx(0.9, abs=0.02)
    assert np.mean(held, axis=0) == pytest.approx(0.9, abs=0.04)  # over three sds of a rate among 600


def test_with_a_fixed_link_and_a_flat_trend_the_path_is_fernandez():
    changes, seen = noise(29), observed(30, [2, 9, 17, 24], [10, 12, 11, 14])
    found = posterior(changes, 4, seen, Prior(link=0.6, passing=(0.0,), trend=1e4))
    sigma = found.yearly_change.posterior @ found.yearly_change.values / 2
    hint, weights = 0.6 * sigma * walk_of(changes), seen.weights
    difference = np.eye(30) - np.eye(30, k=-1)
    covariance, regressors = np.linalg.inv(difference.T @ difference), np.column_stack([np.ones(30), np.arange(30)])
    precision, design = np.linalg.inv(weights.T @ covariance @ weights), weights.T @ regressors
    totals = np.log(seen.values) - hint @ weights
    beta = np.linalg.solve(design.T @ precision @ design, design.T @ precision @ totals)
    expected = hint + regressors @ beta + covariance @ weights @ precision @ (totals - design @ beta)
    assert np.log(found.share) == pytest.approx(expected, abs=1e-9)


def test_a_brute_force_sampler_gives_the_same_answers():
    changes = noise(7, seed=3)
    seen = observed(8, [0, 3, 5], [10, 11.5, 10.5], errors=np.array([0, 0.04, 0.06]))
    paths, links = drawn_from_prior(changes, 1, 600_000, np.random.default_rng(2))
    precision = np.linalg.inv([[0.04**2, 0.04 * 0.06 / 2], [0.04 * 0.06 / 2, 0.06**2]])

    def weighed(paths):
        paths = paths - paths[:, :1] + np.log(10)  # the level is flat, so the exact benchmark sets it
        misses = paths[:, [3, 5]] - np.log([11.5, 10.5])
        return np.exp(paths), np.exp(-((misses @ precision) * misses).sum(axis=1) / 2)

    draws, weights = weighed(paths)
    found = posterior(changes, 1, seen, Prior())
    ends = np.quantile(draws, [0.05, 0.95], axis=0, weights=weights, method="inverted_cdf")
    assert np.array(found.interval(0.9)) == pytest.approx(ends, rel=0.003)
    assert np.log(found.share) == pytest.approx(np.average(np.log(draws), axis=0, weights=weights), abs=0.001)
    for first, second in ((3, 7), (7, 3), (0, 4), (4, 0)):
        change, moves = found.change(*np.eye(8)[[first, second]], 0.9), draws[:, second] - draws[:, first]
        expected = np.quantile(moves, [0.05, 0.95], weights=weights, method="inverted_cdf")
        assert [change.lower, change.upper] == pytest.approx(expected, abs=0.03)
        assert change.probability_of_rise == pytest.approx(np.average(moves > 0, weights=weights), abs=0.005)
    by_link = [np.average(links == link, weights=weights) for link in found.link.values]
    assert found.link.posterior == pytest.approx(by_link, abs=0.005)
    opposite = weighed(drawn_from_prior(-changes, 1, 600_000, np.random.default_rng(2))[0])[1]
    assert found.sign_odds == pytest.approx(weights.sum() / opposite.sum(), rel=0.02)


@pytest.mark.parametrize(("scale", "drift"), [(1e-9, 0), (1e9, 0), (3, 50)])
def test_the_index_has_no_units(scale, drift):
    plain, scaled = (posterior(changes, 4, YEARS, Prior()) for changes in (noise(39), scale * noise(39) + drift))
    assert scaled.share == pytest.approx(plain.share, rel=1e-10)
    assert np.array(scaled.interval(0.9)) == pytest.approx(np.array(plain.interval(0.9)), rel=1e-8)


@pytest.mark.parametrize("values", [[10, 12, 11, 13], [1, 60, 0.5, 40]])
def test_exact_years_are_met_and_their_intervals_collapse(values):
    seen = observed(40, [(0, 4), (4, 8), (8, 12), (28, 32)], values)
    found = posterior(noise(39), 4, seen, Prior())
    for figures in (found.share @ seen.weights, *found.interval(0.9, seen.weights)):
        assert figures == pytest.approx(values, abs=1e-9)
    lower, upper = found.interval(0.99)
    assert (lower < found.share).all() and (found.share < upper).all() and (upper < 100).all()
    step = values[1] - values[0]
    assert found.change(*seen.weights.T[:2], 0.9) == pytest.approx((step, step, step, 1))


def test_four_hundred_quarterly_benchmarks_are_met():
    values = 20 * np.exp(0.01 * noise(400).cumsum())
    found = posterior(noise(403, seed=1), 4, observed(404, range(400), values), Prior())
    lower, upper = found.interval(0.9)
    assert found.share[:400] == pytest.approx(values, abs=1e-9)
    assert (lower[:400] == upper[:400]).all() and (np.diff(upper[399:] - lower[399:]) > 0).all()


def test_one_source_does_not_average_its_error_away():
    def width(sources):
        seen = observed(20, range(20), [10] * 20, errors=0.14, sources=sources)
        lower, upper = posterior(noise(19), 1, seen, Prior()).interval(0.9)
        return np.log(upper / lower).min()

    assert width(0) > 2 * 1.645 * 0.14 / np.sqrt(2) > 1.8 * width(np.arange(20))


@pytest.mark.parametrize(
    ("spans", "values"),
    [
        ([(0, 4), 0, 1, 2, 3], [10, 9, 10, 10, 11]),
        ([(0, 4), 0, 1, 2], [10, 2, 2, 2]),
        ([(0, 4), (0, 4), 6, 6], [10, 10, 12, 12]),
        ([(0, 4), (2, 6), (0, 2), (4, 6)], [10, 11, 9, 11]),
    ],
)
def test_overlapping_benchmarks_are_met(spans, values):
    seen = observed(12, spans, values)
    assert posterior(noise(11), 4, seen, Prior()).share @ seen.weights == pytest.approx(values, abs=1e-9)


@pytest.mark.parametrize(
    ("spans", "values", "positions"),
    [
        ([8, (0, 4), 0, 1, 2, 3], [9, 10, 9, 10, 10, 12], (1, 2, 3, 4, 5)),
        ([(0, 4), 8, 0], [10, 9, 45], (0, 2)),
        ([2, 5, 5], [9, 10, 11], (1, 2)),
    ],
)
def test_contradictory_benchmarks_are_named(spans, values, positions):
    with pytest.raises(InputError) as refusal:
        posterior(noise(11), 4, observed(12, spans, values), Prior())
    error = pickle.loads(pickle.dumps(refusal.value))
    assert (error.topic, error.positions) == ("contradictory_benchmarks", positions)


@pytest.mark.parametrize("change", [0.0, 0.1])
def test_a_constant_index_gives_the_benchmarks_own_path(change):
    found, alone = (
        posterior(np.full(39, change), 4, YEARS, Prior()),
        posterior(noise(39), 4, YEARS, Prior(trust="none")),
    )
    assert found.constant_index and not alone.constant_index
    assert found.share == pytest.approx(alone.share) and found.sign_odds == pytest.approx(1)


def test_the_parts_add_up_and_are_zero_at_exact_periods():
    causes, seen = noise(39, 3), observed(40, [0, 15, 30], [10, 12, 11])
    found = posterior(causes.sum(axis=1), 4, seen, Prior())
    whole, partial = found.parts(causes), found.parts(causes[:, :2])
    assert whole.benchmarks + whole.causes.sum(axis=1) == pytest.approx(np.log(found.share), abs=1e-12)
    assert partial.rest == pytest.approx(whole.causes[:, 2], abs=1e-12)
    assert np.abs(whole.causes[[0, 15, 30]]).max() < 1e-12 < np.abs(whole.causes[7]).min()


def test_many_benchmarks_overrule_a_wrong_sign_and_one_teaches_nothing():
    changes = noise(59)
    truth = 10 * np.exp(0.02 * walk_of(changes))
    wrong = posterior(-changes, 4, observed(60, range(0, 60, 3), truth[::3]), Prior())
    assert wrong.sign_odds < 0.01 and wrong.link.taught and wrong.link.posterior @ wrong.link.values < 0
    single = posterior(changes, 4, observed(60, [(4, 8)], [10]), Prior())
    assert single.link.moved < 1e-9 and not single.yearly_change.taught and single.sign_odds == pytest.approx(1)


def test_a_stack_gives_what_each_index_gives():
    stack = noise(1200, 39)
    stack[1], stack[2, 5] = 0, np.nan
    paths = shares(stack, 4, YEARS, Prior())
    assert np.isnan(paths[2]).all()
    for row in (0, 1, 700, 1199):
        assert paths[row] == pytest.approx(posterior(stack[row], 4, YEARS, Prior()).share, rel=1e-10)


def test_scipy_is_not_loaded():
    script = "import sys, shadowecon_core.calibration.posterior; sys.exit('scipy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
