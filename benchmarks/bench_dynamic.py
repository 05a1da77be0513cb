"""Error correction beside MIMIC, and a Kalman fit beside a plain statsmodels fit of the same model."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from benchmarks.measuring import Row, seconds
from shadowecon_core import Analysis, run, us_example
from shadowecon_core.models.kalman import fit_kalman
from shadowecon_core.robustness.uncertainty import bands
from tests.models.dynamic_worlds import CAUSES, plain_fit, varied_sample
from tests.support import REFERENCE

US_ROLES = ["direct", "indirect", "social", "unemployment"], ["gdp", "m1"]
PLAIN = "statsmodels from naive starts"


def with_band(analysis: Analysis) -> object:
    return bands(run(analysis)).share


def ours(frame: pd.DataFrame, causes: list[str], indicators: list[str]) -> float:
    fit = fit_kalman(frame, causes, indicators)
    assert len(fit.params)  # the standard errors are part of the work
    return fit.stats["logl"]


def measure() -> Iterator[Row]:
    mimic = seconds(partial(with_band, us_example()), 21)
    for kind, title in (("error_correction", "Error correction"), ("kalman", "Kalman")):
        time = seconds(partial(with_band, us_example().with_model(kind=kind)), 21)
        yield Row(f"{title}: the example with its band", time, "MIMIC", mimic)

    frame = pd.read_csv(REFERENCE / "us_growth.csv", index_col="period")
    plain = seconds(partial(plain_fit, frame, *US_ROLES))
    yield Row("One Kalman fit, the example", seconds(partial(ours, frame, *US_ROLES)), PLAIN, plain, within=1)

    samples = [(sample, CAUSES, indicators) for sample, indicators in map(varied_sample, range(40))]
    own = seconds(lambda: [ours(*sample) for sample in samples], 1)
    theirs = seconds(lambda: [plain_fit(*sample) for sample in samples], 1)
    yield Row("Kalman fits of 40 simulated samples", own, PLAIN, theirs, within=1)
    gaps = [ours(*sample) - plain_fit(*sample).llf for sample in [(frame, *US_ROLES), *samples]]
    lower = sum(gap < -1e-4 for gap in gaps), sum(gap > 1e-4 for gap in gaps)
    yield Row("At a lower likelihood than the other, of those 41", int(lower[0]), PLAIN, int(lower[1]), unit="")
