"""No test that gives a verdict is wrong much more often than it says, even in 25 rows."""

import pytest

from tests.series import sizes

DRAWS = 250
# The level of 5%, or else the size in docs/validation.md, plus three standard errors of these draws.
USUAL = 0.092
LIMITS = {
    "ADF": 0.16,
    "Two of the three call a random walk stationary": 0.16,
    "KPSS": 0.12,
    "Engle-Granger, 1 cause": 0.13,
    "Engle-Granger, 4 causes": 0.13,
    "Kalman's verdict on two indicators' errors": 0.13,
    "Seasonal flag": 0.01,
    "Break or outlier flag": 0.015,
}


@pytest.mark.long
@pytest.mark.parametrize("rows", [25, 100])
@pytest.mark.parametrize("test", sizes.TESTS, ids=lambda test: test.__name__)
def test_false_alarms_are_near_the_level(test, rows):
    rates = sizes.sizes(test, rows, DRAWS)
    decisive = rates[~rates.index.str.startswith("The same")]
    assert not {name: rate for name, rate in decisive.items() if rate > LIMITS.get(name, USUAL)}


def test_engle_granger_decides_on_the_finite_sample_value():
    rates = sizes.sizes(sizes.cointegration, 25, 100)
    assert rates["Engle-Granger, 4 causes"] < 0.6 * rates["The same, by its asymptotic p"]
