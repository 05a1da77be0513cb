"""An uploaded series of shares is noticed, and gives each unit its benchmarks."""

import pytest

from shadowecon_core import Analysis, Benchmark, InputError, TimeSeries, us_example
from shadowecon_core.examples import five_economies_example, mexico_example
from shadowecon_core.panels.edits import without_benchmarks
from shadowecon_core.panels.share_series import likely_shares, with_shares_as_benchmarks
from shadowecon_core.periods import Span

MEXICO = without_benchmarks(mexico_example())


def years(first, last):
    return Span("annual", first, last).at("quarterly")


@pytest.mark.parametrize(
    ("name", "values", "is_offered"),
    [
        ("Shadow economy, % of GDP", (12.0, 11.5), True),
        ("Siva ekonomija", (12.0, None, 11.5), True),
        ("informal_share", (0.12, 0.115), False),
        ("Informal economy, million pesos", (1200.0, 1150.0), False),
        ("Unemployment", (12.0, 11.5), False),
    ],
)
def test_a_series_is_offered_by_its_name_and_values(name, values, is_offered):
    assert likely_shares(Analysis().with_series([TimeSeries(name, "2019", values)])) == [name] * is_offered


def test_the_examples_offer_only_mexicos_figures():
    assert likely_shares(us_example()) == likely_shares(five_economies_example()) == []
    assert likely_shares(MEXICO) == ["informal_share"]


def test_official_figures_are_all_taken_and_of_outside_estimates_the_ends_within_the_sample():
    def taken(sample, official):
        changed = with_shares_as_benchmarks(MEXICO, "informal_share", {MEXICO.name: sample}, official=official)
        return changed.calibration.benchmarks

    assert taken(years(1995, 2025), True) == mexico_example().calibration.benchmarks
    source = MEXICO.workspace["informal_share"].source
    assert taken(years(1995, 2004), False) == (
        Benchmark.outside("2003", 23.1, source),
        Benchmark.outside("2004", 22.9, source),
    )
    assert [benchmark.period for benchmark in taken(years(2005, 2019), False)] == ["2005", "2019"]
    assert len(taken(years(1995, 2003), False)) == 1
    with pytest.raises(InputError, match="no value within the sample"):
        taken(years(1995, 2000), False)
