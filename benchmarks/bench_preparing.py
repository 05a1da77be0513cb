"""Preparing: how it grows with the number of series, what one more step costs, and what the flags add to a fit."""

from collections.abc import Iterator

from benchmarks.measuring import Row, seconds
from shadowecon_core import Workspace, run, us_example
from shadowecon_core.series.diagnostics import notes_on
from shadowecon_core.series.preparing import Disaggregate, FillGaps
from tests.series.synthetic import series, wandering


def converted(count: int) -> Workspace:
    """Synthetic annual series of 30 years, all made quarterly."""
    annual = tuple(series(str(seed), "1990", wandering(30, seed)) for seed in range(count))
    return Workspace(annual).with_steps(*(Disaggregate(one.name) for one in annual))


def measure() -> Iterator[Row]:
    few, many = seconds(lambda: converted(50)), seconds(lambda: converted(500))
    yield Row("Converting 500 annual series", many, "50 series", few, within=13)
    workspace = converted(500)
    one_more = seconds(lambda: workspace.with_steps(FillGaps("0")))
    yield Row("One more step after those 500", one_more, "converting them again", many, faster=10)

    example = us_example()
    m1 = example.workspace["m1"]
    flags = seconds(lambda: notes_on(m1, m1.span), 101)
    yield Row("Flags on a series of 254 quarters", flags, "one estimate", seconds(lambda: run(example), 21), within=1)
