from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from shadowecon_core import Benchmark, InputError, Resampling, fit_mimic, run, us_example
from shadowecon_core.calibration.calibrated import calibrate
from shadowecon_core.robustness import bands
from shadowecon_core.robustness.uncertainty import bands_from, draws_for
from tests.robustness.synthetic import coverage

EXAMPLE = us_example()
RESULT = run(EXAMPLE)


def topics(drawn):
    return [note.topic for note in drawn.notes]


@pytest.mark.parametrize("indicators", [("GDP", "M1"), ("GDP", "M1", "Total hours")])
def test_the_band_is_that_of_refits_made_one_by_one(indicators):
    result, resampling = run(EXAMPLE.with_model(indicators=indicators)), Resampling(draws=40, seed=3)
    frame, causes = result.design.frame.reset_index(drop=True), list(EXAMPLE.model.causes)
    estimates = np.array(
        [fit_mimic(frame.iloc[rows], causes, indicators).params["estimate"] for rows in resampling.rows(99)]
    )
    indices = estimates[:, len(indicators) : len(indicators) + 4] @ frame[causes].to_numpy().T
    shares = []
    for index in indices:
        with suppress(InputError):
            shares.append(calibrate(result.design, EXAMPLE.calibration, index).share)
    drawn = bands(result, resampling=resampling, level=0.8)
    assert drawn.failed_calibrations == 40 - len(shares)
    for interval, values in (
        (drawn.share, shares),
        (drawn.index, indices),
        (drawn.coefficients["Coefficients"], estimates),
    ):
        assert_allclose(interval.T, np.quantile(values, [0.1, 0.9], axis=0), atol=1e-7)


def test_rows_are_drawn_evenly_in_circular_blocks():
    rows = Resampling(draws=4000).rows(47)
    assert rows.shape == (4000, 47)
    assert (np.diff(rows[:, :44].reshape(-1, 4)) % 47 == 1).all()
    assert_allclose(np.bincount(rows.ravel()), 4000, rtol=0.06)  # four standard errors


def test_the_seed_decides_the_band():
    first, again, other = (bands(RESULT, resampling=Resampling(draws=200, seed=seed)).share for seed in (1, 1, 2))
    assert first.equals(again) and not first.equals(other)


def test_a_range_opens_the_band_at_its_benchmark_and_its_absence_is_owned_up_to():
    ranged = [Benchmark("1995", 8.91), Benchmark("2015", 7.0, low=6.0, high=8.0)]
    drawn = bands(run(EXAMPLE.with_calibration(benchmarks=ranged)))
    assert_allclose(drawn.annual_share.loc["1995"], 8.91)
    assert_allclose(drawn.annual_share.loc["2015"], [6.1, 7.9], atol=0.04)  # a uniform's 5th and 95th percentiles
    assert "in 1995 as exact only because no range is given" in drawn.notes[-1].text
    assert "benchmark_without_range" not in topics(bands(run(EXAMPLE.with_calibration(benchmarks=ranged[1:]))))


def test_failed_draws_are_counted_by_cause_and_left_out():
    draws = draws_for(RESULT, Resampling(draws=100, seed=3))
    spoilt = RESULT.estimate.index * np.linspace(0.9, 1.1, 100)[:, None] + np.linspace(0, 0.1, 100)[:, None]
    spoilt[:7], spoilt[7:10] = np.nan, 0  # an index of zero joins no benchmarks
    drawn = bands_from(RESULT, Resampling(), lambda _: replace(draws, index=spoilt))
    assert (drawn.failed_fits, drawn.failed_calibrations) == (7, 3)
    assert "failed_draws" in topics(drawn) and "10 failed" in drawn.notes[0].text
    assert_allclose(drawn.share, bands_from(RESULT, Resampling(), lambda _: replace(draws, index=spoilt[10:])).share)
    with pytest.raises(InputError, match="There is no band: of 10 simulations, 7 could not be fitted and 3 gave"):
        bands_from(RESULT, Resampling(), lambda _: replace(draws, index=spoilt[:10]))


def test_with_no_benchmark_only_the_index_has_a_band():
    drawn = bands(run(EXAMPLE.with_calibration(benchmarks=())))
    assert drawn.share is None and drawn.annual_share is None
    assert drawn.index.equals(bands(RESULT).index)


@pytest.mark.parametrize("kind", ["mimic", "error_correction", "kalman"])
def test_every_model_has_a_band_around_its_path(kind):
    result = run(EXAMPLE.with_model(kind=kind))
    drawn = bands(result, resampling=Resampling(draws=300))
    assert result.share.between(drawn.share["lower"], drawn.share["upper"]).mean() > 0.9
    assert list(drawn.coefficients) == list(result.estimate.tables)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"resampling": Resampling(draws=5)}, "from 20 to"),
        ({"resampling": Resampling(seed=-1)}, "seed must be"),
        ({"resampling": Resampling(block=0)}, "block length 1 or more"),
        ({"resampling": Resampling(block=99)}, "33 or less"),
        ({"level": 90}, "between 0 and 1"),
    ],
)
def test_bad_options_are_refused(options, words):
    with pytest.raises(InputError, match=words):
        bands(RESULT, **options)


@pytest.mark.parametrize("rows", [47, 100])
def test_the_bands_cover_a_known_truth_about_as_often_as_they_say(rows):
    covered, without = coverage(rows, worlds=100, draws=200)
    assert without < 10
    assert all(0.82 < share < 0.96 for share in covered.values()), covered  # 100 samples: about ±0.05


@pytest.mark.parametrize(
    ("model", "causes_only"),
    [
        ({}, True),
        ({"kind": "error_correction"}, True),
        ({"kind": "kalman", "state": "causes"}, True),
        ({"kind": "kalman"}, False),
    ],
)
def test_the_note_says_when_the_band_leaves_out_all_but_the_causes(model, causes_only):
    method = bands(run(us_example().with_model(**model)), resampling=Resampling(draws=50)).notes[0].text
    assert ("leaves out whatever moves the shadow economy apart from the causes" in method) == causes_only
