import numpy as np
import pytest

from shadowecon_core import InputError, us_example
from shadowecon_core.series.diagnostics import jumps
from shadowecon_core.series.preparing import FillGaps, RemoveBreak, ReplaceOutlier
from tests.series.synthetic import prepared, seasons, series

STEADY = 100 * 1.02 ** np.arange(40)


def test_only_inner_gaps_are_filled_and_they_are_marked():
    result, account = prepared(FillGaps("x"), series("x", "2000", [np.nan, 1, np.nan, np.nan, 7, np.nan]))
    assert (result.start, result.values, result.constructed) == ("2001", (1, 3, 5, 7), ("2002", "2003"))
    assert account == "Filled by a straight line: 2002 to 2003."


def test_a_seasonal_gap_is_filled_with_its_season():
    truth = STEADY * seasons(40, size=0.3)
    given = series("x", "2000Q1", np.where(np.isin(np.arange(40), [17, 18]), np.nan, truth))
    # Only the curvature of 2% growth over three quarters is missed.
    np.testing.assert_allclose(prepared(FillGaps("x", seasonal=True), given)[0].array, truth, rtol=5e-4)


def test_an_outlier_is_replaced():
    result = prepared(ReplaceOutlier("x", "2001", "2001"), series("x", "2000", [1, 90, 3, 4]))[0]
    assert (result.values, result.constructed) == ((1, 2, 3, 4), ("2001",))


@pytest.mark.parametrize("seasonal", [False, True])
def test_a_break_spread_over_two_periods_is_removed_by_a_factor(seasonal):
    truth = STEADY * (seasons(40) if seasonal else 1)
    given = series("x", "2000Q1", truth / np.repeat([3, 1.5, 1], [20, 1, 19]))
    result, account = prepared(RemoveBreak("x", "2005Q1", "2005Q2", seasonal), given)
    np.testing.assert_allclose(result.array, truth, rtol=1e-12)
    assert result.values[21:] == given.values[21:]
    assert "multiplied by 3.000" in account


def test_a_break_in_a_series_that_changes_sign_is_removed_by_an_amount():
    result = prepared(RemoveBreak("x", "2003", "2003"), series("x", "2000", [-1, 0, 1, 52, 53, 54]))[0]
    assert result.values == (49, 50, 51, 52, 53, 54)


def test_us_m1_keeps_its_earlier_growth_and_loses_its_flag():
    m1 = us_example().workspace["m1"]
    result = prepared(RemoveBreak("m1", "2020Q2", "2020Q3"), m1)[0]
    assert np.ptp((result.to_pandas() / m1.to_pandas())[:"2020Q1"]) < 1e-12
    assert not jumps(result)


@pytest.mark.parametrize(
    ("step", "reason"),
    [
        (ReplaceOutlier("x", "2005", "2005"), "a value on each side"),
        (ReplaceOutlier("x", "1990", "1990"), "no periods from 1990"),
        (RemoveBreak("x", "2002", "2001"), "in order"),
        (RemoveBreak("x", "2004", "2004"), "Fill its gaps"),
        (RemoveBreak("x", "2000", "2000"), "needs values"),
    ],
)
def test_refusals(step, reason):
    with pytest.raises(InputError, match=reason):
        prepared(step, series("x", "2000", [1, 2, 3, np.nan, 5, 6]))
