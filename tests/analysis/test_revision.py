from dataclasses import replace

import pytest
from numpy.testing import assert_allclose

from shadowecon_core import InputError, run, us_example
from shadowecon_core.analysis.revision import replaced_series, revision

OPEN_ENDED = replace(us_example(), end=None)


def until(analysis, last):
    cut = [replace(s, values=s.values[: s.span.labels.index(last) + 1]) for s in analysis.workspace.series]
    return analysis.with_series(cut)


def scaled(analysis, name, factor):
    series = analysis.workspace[name]
    return analysis.with_series([replace(series, values=tuple(value and value * factor for value in series.values))])


def between(old, new):
    return revision(run(new), replaced_series(old, new))


def test_a_revision_is_the_difference_of_the_two_estimates():
    old, new = until(OPEN_ENDED, "2019Q3"), until(OPEN_ENDED, "2020Q1")
    revised, before, after = between(old, new), run(old).share, run(new).share
    assert_allclose(revised.table["revision"].dropna(), after.iloc[:-2] - before, atol=1e-12)
    assert revised.table["before"].isna().sum() == 2
    assert f"in {(after - before).abs().idxmax()}. They add 2 quarters." in revised.summary
    assert f"for 2019Q3 from {before.iloc[-1]:.2f}% to {after.iloc[-3]:.2f}%" in revised.summary


def test_new_periods_that_a_fixed_sample_leaves_out_are_pointed_out():
    summary = between(until(us_example(), "2019Q4"), until(us_example(), "2020Q1")).summary
    assert summary.startswith("The new data leave the earlier estimates as they were.")
    assert summary.endswith("reach 2020Q1, but the sample is set to end in 2019Q4.")


def test_other_units_revise_nothing_and_an_unused_series_is_no_revision():
    assert "as they were" in between(us_example(), scaled(us_example(), "m1", 1000)).summary
    assert between(us_example(), scaled(us_example(), "m2", 2)) is None


def test_with_no_benchmark_the_index_is_compared():
    bare = OPEN_ENDED.with_calibration(benchmarks=())
    assert "the index for 2018Q4" in between(until(bare, "2018Q4"), until(bare, "2019Q4")).summary


def test_earlier_data_that_give_no_estimate_say_why():
    with pytest.raises(InputError, match=r"earlier data give no estimate.*2015"):
        between(until(us_example(), "2010Q4"), us_example())
