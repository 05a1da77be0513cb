from dataclasses import replace

import pandas as pd

from shadowecon_core import Benchmark, run
from shadowecon_core.examples import five_economies_example
from shadowecon_core.panels.results import calibrated_panel, fitted_panel


def test_fits_serve_any_calibration_and_keep_nothing_of_the_one_before():
    example = five_economies_example()
    impossible = example.for_unit("Italy").with_calibration(benchmarks=[Benchmark("2000", 200.0)])
    fits = fitted_panel(impossible)
    assert [*calibrated_panel(impossible, fits).failures] == ["Italy"]

    moved = example.for_unit("Italy").with_calibration(benchmarks=[Benchmark("2005", 20.0)])
    moved = replace(moved, calibration=replace(moved.calibration, yearly_change=0.1))
    found = calibrated_panel(moved, fits)
    assert not found.failures
    for unit in example.whole_panel.names:
        pd.testing.assert_series_equal(found.results[unit].share, run(moved.for_unit(unit)).share)
