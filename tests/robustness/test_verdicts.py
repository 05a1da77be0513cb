import pytest

from shadowecon_core import InputError, mexico_example, run, us_example
from shadowecon_core.examples import us_bayesian_example
from shadowecon_core.robustness import scorecard
from shadowecon_core.robustness.verdicts import verdict


@pytest.mark.parametrize("make", [us_example, us_bayesian_example, mexico_example])
def test_the_range_to_quote_holds_the_interval_and_every_choice_that_counts(make):
    result, card = run(make()), scorecard(make())
    judged, (lower, upper) = verdict(result, card), result.interval().iloc[-1]
    rivals = [result.share.iloc[-1] + variant.latest for variant in card.choices]
    assert judged.low <= min(lower, *rivals) + 1e-9 and judged.high >= max(upper, *rivals) - 1e-9
    assert f"{result.share.index[-1]}, the range to quote is {judged.low:.1f} to {judged.high:.1f}%" in judged.headline
    assert all(text.endswith(".") for text in judged.statements.values())


def test_a_papers_rule_is_pointed_to_the_bayesian_one():
    assert verdict(run(us_example())).remedy.change(us_example()).calibration.rule == "bayesian"


def test_years_far_from_the_only_benchmark_are_not_to_be_trusted():
    analysis = us_example().with_calibration(rule="bayesian", benchmarks=us_example().calibration.benchmarks[1:])
    judged = verdict(run(analysis))
    assert (
        1995 in judged.doubtful
        and 2015 not in judged.doubtful
        and "1995 to 2007: the interval is wider" in judged.years
    )
    assert "benchmark for a recent year" in judged.next_step


def test_an_index_alone_gets_no_verdict():
    with pytest.raises(InputError, match="until a benchmark"):
        verdict(run(us_example().with_calibration(benchmarks=())))
