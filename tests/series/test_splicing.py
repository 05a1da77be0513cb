"""Quarters from 2004Q3 and years from 1998, as Klarić (2011) had them for Croatia's taxes. The values are synthetic."""

import numpy as np
import pytest

from shadowecon_core import InputError
from shadowecon_core.series.preparing import Aggregate, Disaggregate, Splice
from tests.series.synthetic import prepared, seasons, series, wandering

TRUTH = wandering(48) * seasons(48, size=0.2)
QUARTERS = series("q", "2004Q3", TRUTH[26:])


def years(how="sum", times=1.0):
    return series("a", "1998", prepared(Aggregate("t", how, "annual"), series("t", "1998Q1", TRUTH))[0].array * times)


@pytest.mark.parametrize("how", ["sum", "mean", "last"])
def test_observed_quarters_stay_and_every_year_is_met(how):
    result, account = prepared(Splice("q", "a", how), QUARTERS, years(how))
    assert result.values[26:] == QUARTERS.values
    assert result.constructed == tuple(result.span.labels[:26])
    np.testing.assert_allclose(prepared(Aggregate("q", how, "annual"), result)[0].array, years(how).array, rtol=1e-10)
    assert "1998Q1 to 2004Q2 made by" in account


def test_the_seasonal_pattern_is_carried_back():
    def error(values):
        return np.abs(values[:26] / TRUTH[:26] - 1).mean()

    spliced = prepared(Splice("q", "a"), QUARTERS, years())[0]
    assert error(spliced.array) < 0.01 < 0.1 < error(prepared(Disaggregate("a"), years())[0].array)


def test_years_in_another_unit_are_refused_until_rescaled():
    with pytest.raises(InputError, match=r"sum of its quarters is 0\.00100 times “a”"):
        prepared(Splice("q", "a"), QUARTERS, years(times=1000))
    rescaled, account = prepared(Splice("q", "a", rescale=True), QUARTERS, years(times=1000))
    np.testing.assert_allclose(rescaled.array, prepared(Splice("q", "a"), QUARTERS, years())[0].array, rtol=1e-10)
    assert "multiplied by 0.001000" in account


def test_a_small_revision_is_reported_and_the_totals_are_kept():
    result, account = prepared(Splice("q", "a"), QUARTERS, years(times=1.02))
    assert result.array[:4].sum() == pytest.approx(TRUTH[:4].sum() * 1.02)
    assert "differ by at most 2.0%" in account


def test_years_that_neither_series_has_stay_empty():
    result, account = prepared(Splice("q", "a"), QUARTERS, series("a", "1998", years().array[:4]))
    assert [*np.flatnonzero(np.isnan(result.array))] == [*range(16, 26)]
    assert "no whole year in common" in account


def test_a_series_that_lacks_no_year_is_left_alone():
    whole = series("q", "1998Q1", TRUTH)
    assert prepared(Splice("q", "a"), whole, years(times=1000))[0] == whole


def test_the_frequencies_must_be_quarterly_and_annual():
    with pytest.raises(InputError, match="“a” has no quarterly values"):
        prepared(Splice("a", "q"), years(), QUARTERS)
