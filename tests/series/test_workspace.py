"""Steps in a workspace: replay, failure, undoing, and their way into an estimate."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from shadowecon_core import InputError, Workspace, run, us_example
from shadowecon_core.series.preparing import (
    AdjustSeasonally,
    Aggregate,
    Disaggregate,
    FillGaps,
    RemoveBreak,
    ReplaceOutlier,
    Splice,
)
from tests.series.synthetic import prepared, series, wandering

READ = (
    series("taxes", "2000", wandering(10)),
    series("money", "2000-01", wandering(120, seed=1)),
    series("gdp", "2000Q1", wandering(40, seed=2)),
)
STEPS = (Aggregate("money"), Disaggregate("taxes", indicator="money"), AdjustSeasonally("taxes"))
WORKSPACE = Workspace(READ, STEPS)


def test_steps_keep_names_and_the_series_as_read():
    assert {name: one.frequency for name, one in WORKSPACE.items()} == dict.fromkeys(WORKSPACE.as_read, "quarterly")
    assert WORKSPACE.series == READ
    assert WORKSPACE.history("gdp") == ()
    assert WORKSPACE.history("taxes") == (
        "Made quarterly by Denton’s method, in proportion to “money”: each year is the sum of its quarters.",
        "Seasonally adjusted by STL (multiplicative).",
    )
    assert len(WORKSPACE["taxes"].constructed) == 40


def test_origins_follow_the_order_of_the_steps():
    assert WORKSPACE.origins(["taxes", "gdp", "taxes"]) == ("taxes", "gdp", "money")
    later = Workspace(READ, (Disaggregate("a", indicator="b"), Splice("b", "c")))
    assert later.origins(["a"]) == ("a", "b")


def test_steps_replay_on_new_data():
    doubled = replace(WORKSPACE, series=(series("taxes", "2000", READ[0].array * 2), *READ[1:]))
    np.testing.assert_allclose(doubled["taxes"].array, WORKSPACE["taxes"].array * 2, rtol=1e-9)
    already = replace(WORKSPACE, series=(series("taxes", "2000Q1", wandering(40)), *READ[1:]))
    assert already.history("taxes")[0] == "Already quarterly, so not converted."
    assert not already["taxes"].constructed


def test_a_step_that_fails_explains_itself_and_breaks_only_what_depends_on_it():
    broken = replace(WORKSPACE, series=(READ[0], series("money", "2000-01", [1, 2]), READ[2]))
    assert [*broken] == ["gdp"]
    assert [record.failed for record in broken.records] == [True] * 3
    with pytest.raises(InputError, match=r"“money” cannot be made quarterly\. No quarter has"):
        broken.require("money")
    with pytest.raises(InputError, match=r"needs “money”, which could not be prepared.*undone"):
        broken.require("taxes")
    assert [*broken.without_steps(1, 2)] == ["taxes", "gdp"]


def test_any_step_can_be_undone():
    assert WORKSPACE.without_steps(0, 1, 2) == Workspace(READ)
    assert WORKSPACE.without_steps(0)["money"] == READ[1]
    np.testing.assert_allclose(WORKSPACE.without_steps(0)["taxes"].array, WORKSPACE["taxes"].array, rtol=1e-9)


def test_a_removed_series_takes_its_steps_along():
    assert WORKSPACE.without_series(["taxes"]).steps == STEPS[:1]
    assert "is not among the data" in WORKSPACE.without_series(["money"]).failures["taxes"]


def test_of_several_steps_those_that_can_be_taken_are():
    steps = [AdjustSeasonally("taxes"), Aggregate("money"), FillGaps("absent")]
    workspace, reasons = Workspace(READ).with_possible_steps(steps)
    assert (workspace.steps, workspace["taxes"]) == ((steps[1],), READ[0])
    assert reasons == [
        "“taxes” cannot be seasonally adjusted. It is annual, and so has no seasons.",
        "Not filled, because the data have no series “absent”.",
    ]


def test_an_edit_does_not_repeat_the_work_on_other_series():
    taxes = WORKSPACE["taxes"]
    edited = WORKSPACE.with_steps(AdjustSeasonally("gdp")).with_title("gdp", " Output ").without_steps(3)
    assert edited["taxes"] is taxes
    assert edited["gdp"].label == "Output"
    assert "“M1”" in edited.with_title("money", "M1").history("taxes")[0]


def test_an_estimate_from_annual_taxes_is_marked_as_constructed():
    example, name = us_example(), "social_contributions"
    annual = prepared(Aggregate(name, "mean", "annual"), example.workspace[name])[0]
    analysis = example.with_data(annual if one.name == name else one for one in example.workspace.series)
    with pytest.raises(InputError, match="annual"):
        run(analysis)
    step = Disaggregate(name, "mean", indicator="nonfarm_employment")
    analysis = replace(analysis, workspace=analysis.workspace.with_steps(step))
    assert run(analysis).table()["constructed"].iloc[1:].all()
    assert "nonfarm_employment" in analysis.series_in_use


ANY_HOW, ANY_PERIOD = st.sampled_from(["sum", "mean", "last"]), st.sampled_from(["2000", "2001", "2001Q2", "2001-06"])
ANY_NAME = st.sampled_from("abc")
ANY_STEP = st.one_of(
    st.builds(Aggregate, ANY_NAME, ANY_HOW, st.sampled_from(["quarterly", "annual"])),
    st.builds(
        Disaggregate, ANY_NAME, ANY_HOW, st.sampled_from(["denton", "chow_lin"]), st.none() | ANY_NAME, st.booleans()
    ),
    st.builds(Splice, ANY_NAME, ANY_NAME, ANY_HOW, st.booleans()),
    st.builds(AdjustSeasonally, ANY_NAME),
    st.builds(FillGaps, ANY_NAME, st.booleans()),
    st.builds(RemoveBreak, ANY_NAME, ANY_PERIOD, ANY_PERIOD, st.booleans()),
    st.builds(ReplaceOutlier, ANY_NAME, ANY_PERIOD, ANY_PERIOD, st.booleans()),
)
POOLS = [[1, 2, 3, 5], [1, 2, 3, 5, 7, 8, np.nan], [0, -1, 4, np.nan], [0], [np.nan], [1e-9, 1, 1e15]]


@pytest.mark.filterwarnings("error")
@settings(max_examples=150)
@given(seed=st.integers(0, 10**6), steps=st.lists(ANY_STEP, min_size=6, max_size=12))
def test_any_step_on_any_series_gives_values_or_a_refusal(seed, steps):
    random = np.random.default_rng(seed)
    workspace = Workspace(
        tuple(
            series(name, start, random.choice(POOLS[random.integers(len(POOLS))], random.integers(1, longest)))
            for name, start, longest in (("a", "1998", 14), ("b", "2000Q2", 40), ("c", "2000-02", 120))
        )
    )
    for step in steps:
        with suppress(InputError):
            workspace = workspace.with_steps(step)
    assert not workspace.failures
    for one in workspace.values():
        assert set(one.constructed) <= set(one.to_pandas().dropna().index.astype(str))
