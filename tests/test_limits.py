"""Past a limit the refusal comes before the work; within them, batches change no number and bound the memory."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from shadowecon_core import InputError, fit_mimic, limits, run
from shadowecon_core.models.model import Resampling
from shadowecon_core.robustness import Candidates, bands, scorecard, specification_curve
from tests.analysis.large import large


@pytest.mark.parametrize(
    ("size", "topic"),
    [
        (("mimic", 200, 31, 2), "too_many_variables"),
        (("mimic", 200, 2, 51), "too_many_variables"),
        (("mimic", 2401, 2, 2), "too_many_periods"),
        (("kalman", 1000, 24, 24), "too_large"),
    ],
)
def test_a_model_past_a_limit_is_refused_with_the_limit(size, topic):
    with pytest.raises(InputError, match="the limit is") as refusal:
        run(large(*size))
    assert refusal.value.topic == topic


@pytest.mark.parametrize("kind", ["mimic", "kalman"])
def test_too_many_draws_for_the_sample_are_refused_with_the_number_that_fits(kind):
    analysis = large(kind, 1001, 2, 2, draws=20_000)
    with pytest.raises(InputError, match="over 1,000 periods needs from 20 to 6,000 simulations") as refusal:
        bands(run(analysis))
    assert refusal.value.remedy.change(analysis) == replace(analysis, resampling=Resampling(draws=6000))


def test_too_many_specifications_for_the_sample_are_refused():
    analysis = large("mimic", 2000, 2, 14)
    with pytest.raises(InputError, match="can have 3,000 specifications"):
        specification_curve(analysis, Candidates.of(analysis, limit=5000))


def test_the_limits_leave_room_for_a_panel_of_200_units_by_60_years():
    random = np.random.default_rng(1)
    x = random.normal(size=(200 * 60, 8))
    y = x.sum(axis=1, keepdims=True) + random.normal(size=(len(x), 1)) + random.normal(size=(len(x), 3))
    fit = fit_mimic(pd.DataFrame(np.c_[x, y], columns=[*"abcdefghxyz"]), [*"abcdefgh"], [*"xyz"])
    assert fit.params.loc["shadow~a", "estimate"] == pytest.approx(1, abs=0.05)
    limits.check_periods(60)
    limits.check_draws(limits.MOST_DRAWS, 60)


@pytest.mark.parametrize("count", [0, 1, 7, 100])
def test_batches_hold_everything_once(count, monkeypatch):
    monkeypatch.setattr(limits, "_BATCH_BYTES", 30)
    parts = [range(count)[batch] for batch in limits.batches(count, 10)]
    assert [item for part in parts for item in part] == list(range(count))
    assert all(1 <= len(part) <= 3 for part in parts)


@pytest.mark.parametrize("kind", ["mimic", "error_correction"])
def test_batches_change_no_number(kind, monkeypatch):
    analysis = large(kind, 120, 3, 3, draws=200)
    result = run(analysis)
    whole, card = bands(result), scorecard(analysis, result=result, refit=False)
    monkeypatch.setattr(limits, "_BATCH_BYTES", 400_000)
    split = bands(result)
    # Newton's method stops within 1e-10 of the likelihood's maximum, by steps that depend on the batch.
    assert_allclose(split.share, whole.share, rtol=1e-6)
    assert_allclose(split.index, whole.index, atol=1e-6)
    assert scorecard(analysis, result=result, refit=False).table().equals(card.table())


def peak_bytes(result, draws):
    tracemalloc.start()
    try:
        bands(result, resampling=Resampling(draws=draws))
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_the_memory_of_refits_does_not_grow_with_the_draws(monkeypatch):
    monkeypatch.setattr(limits, "_BATCH_BYTES", 4 * 2**20)
    result = run(large("mimic", 100, 6, 3))
    assert peak_bytes(result, 800) < 2 * peak_bytes(result, 160)  # all at once, it would be five times
