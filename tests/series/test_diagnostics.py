"""The flags: found where they are known to be, and seldom raised where they are not."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from shadowecon_core import us_example
from shadowecon_core.periods import Span
from shadowecon_core.series.diagnostics import is_seasonal, jumps, notes_on
from tests.series.synthetic import seasons, series, wandering
from tests.support import shared

US = us_example().workspace


def quarters(first, last):
    return Span("quarterly", Span.covering(first, "quarterly").first, Span.covering(last, "quarterly").last)


def test_us_m1_breaks_in_2020q2_and_only_a_span_across_it_is_warned():
    (note,) = notes_on(US["m1"], quarters("1995", "2020Q2"))
    assert note.topic == "break"
    assert "“M1” has a likely break in 2020Q2 to 2020Q3 (from 4,086 to 16,941)" in note.text
    assert not notes_on(US["m1"], quarters("1995", "2020Q1"))
    assert not notes_on(US["m1"], quarters("2020Q3", "2022Q2"))


def test_in_63_years_of_us_data_only_the_pandemic_and_a_census_revision_are_flagged():
    assert {jump.span.label(0) for one in US.values() for jump in jumps(one)} == {"2020Q2", "2000Q1"}
    assert not [name for name, one in US.items() if is_seasonal(one)]
    assert not [note for name in us_example().series_in_use for note in notes_on(US[name], quarters("1994", "2019"))]


def test_of_the_french_series_exactly_the_unadjusted_ones_are_seasonal():
    frame = pd.read_csv(shared("data/france_quarterly.csv"), index_col="period")
    assert [name for name in frame if is_seasonal(series(name, frame.index[0], frame[name]))] == ["m1_nsa", "cpi_nsa"]


@pytest.mark.parametrize(("start", "per_year", "years"), [("2000Q1", 4, 5), ("2000Q1", 4, 25), ("2000-01", 12, 10)])
def test_false_alarms_are_rare_and_misses_too(start, per_year, years):
    length, random = per_year * years, np.random.default_rng(0)
    shocks = [random.normal(size=(100, length)), random.standard_t(4, size=(100, length))]
    plain = 100 * np.exp(np.vstack([shocks[0], shocks[0].cumsum(axis=1), shocks[1].cumsum(axis=1)]) / 100)
    shift = np.where(np.arange(length) < length // 2, 1, 1.5)

    def rate(test, rows):
        return np.mean([bool(test(series("x", start, row))) for row in rows])

    assert rate(is_seasonal, plain) <= 0.01
    assert rate(jumps, plain) <= 0.01
    assert rate(jumps, plain * seasons(length, per_year)) <= 0.02
    assert rate(is_seasonal, plain * seasons(length, per_year, size=0.15)) >= 0.95
    assert rate(jumps, plain * shift) >= 0.95


@pytest.mark.parametrize("pattern", [1, seasons(80, size=0.3)], ids=["plain", "seasonal"])
def test_an_outlier_is_told_from_a_break(pattern):
    values = wandering(80) * pattern
    values[20] *= 10  # a slipped decimal mark
    values[50:] *= 0.7
    found = jumps(series("x", "2000Q1", values))
    assert [(jump.kind, str(jump.span)) for jump in found] == [("outlier", "2005Q1"), ("break", "2012Q3")]


@pytest.mark.parametrize(
    "values",
    [np.arange(60) * 0.1, 1.03 ** np.arange(60), np.repeat([22, 23, 25], 20), np.zeros(60), np.full(60, np.nan)],
    ids=["line", "steady growth", "tax rate", "zeros", "empty"],
)
def test_series_without_noise_raise_nothing(values):
    one = series("x", "2000Q1", values)
    assert not notes_on(one, one.span)


@pytest.mark.filterwarnings("error")
@given(
    values=st.lists(st.sampled_from([np.nan, 0, -3, 1, 1, 2, 5, 1e-9, 1e15]), min_size=1, max_size=70),
    start=st.sampled_from(["2000", "2000Q2", "2000-07"]),
)
def test_flags_on_any_values_lie_within_the_series(values, start):
    one = series("x", start, values)
    assert all(len(jump.span) and one.span.holds(jump.span) for jump in jumps(one))
    assert {note.topic for note in notes_on(one, one.span)} <= {"seasonal", "break", "outlier"}
