"""Bootstrap refits beside lavaan; the scorecard's and the curve's time and memory; and the bands' coverage."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.measuring import Row, seconds
from shadowecon_core import Analysis, Resampling, Result, run, us_example
from shadowecon_core.robustness import Candidates, bands, scorecard, specification_curve, stability
from shadowecon_core.robustness.uncertainty import draws_for
from tests.robustness.synthetic import coverage
from tests.support import ROOT

INDICATORS = ["GDP", "M1", "Currency", "Total hours"]
RESAMPLING, TIMED_IN_LAVAAN, WORLDS = Resampling(draws=2000), 50, 1000
# Like ours, its refits give estimates alone: no standard errors and no tests.
LAVAAN = """
suppressMessages(library(lavaan)); options(warn = -1); arguments <- commandArgs(TRUE)
data <- read.csv(arguments[1]); rows <- as.matrix(read.table(arguments[2]))
refit <- function(draw) try(coef(sem(arguments[3], data[rows[draw, ], ], se = "none", test = "none")), silent = TRUE)
invisible(refit(1)); cat(system.time(for (draw in seq_len(nrow(rows))) refit(draw))[["elapsed"]])
"""
PEAK_MEMORY = """
import re, pathlib
from benchmarks.bench_sensitivity import large_curve
large_curve()
print(int(re.search(r"VmHWM:\\s*(\\d+)", pathlib.Path("/proc/self/status").read_text())[1]) / 1024)
"""


def in_lavaan(result: Result) -> float:
    """The time for all the draws, extrapolated from the first of the very same ones."""
    model = result.analysis.model
    causes, indicators = ([name.replace(" ", "_") for name in names] for names in (model.causes, model.indicators))
    description = f"shadow =~ {' + '.join(indicators)}; shadow ~ {' + '.join(causes)}"
    with tempfile.TemporaryDirectory() as folder:
        data, rows = Path(folder, "data.csv"), Path(folder, "rows.txt")
        result.design.frame.set_axis(indicators + causes, axis=1).to_csv(data, index=False)
        np.savetxt(rows, RESAMPLING.rows(len(result.design.rows))[:TIMED_IN_LAVAAN] + 1, fmt="%d")
        command = ["Rscript", "-e", "; ".join(LAVAAN.strip().splitlines()), str(data), str(rows), description]
        return float(subprocess.check_output(command, text=True)) * RESAMPLING.draws / TIMED_IN_LAVAAN


def whole_band(result: Result) -> object:
    return bands(result, resampling=RESAMPLING).share


def large_curve() -> object:
    """A sample of 5,000 from five causes and five indicators, ranked and summed up."""
    analysis = us_example()
    causes, indicators = [*analysis.model.causes, "Government employment"], [*INDICATORS, "Participation rate"]
    return specification_curve(analysis, Candidates.of(analysis, causes=causes, indicators=indicators)).basis


def with_model(kind: str) -> Analysis:
    return us_example().with_model(kind=kind)


def measure() -> Iterator[Row]:
    for count, faster in ((2, 500), (4, 100)):
        result = run(us_example().with_model(indicators=INDICATORS[:count]))
        what, lavaan = f"2,000 refits, {count} indicators", in_lavaan(result)
        yield Row(what, seconds(partial(draws_for, result, RESAMPLING)), "lavaan", lavaan, faster=faster)
        yield Row(f"{what}, each calibrated", seconds(partial(whole_band, result)), "lavaan", lavaan, faster=faster)

    yield Row("Scorecard of the example", seconds(partial(scorecard, us_example())), "a second", 1.0, within=1)
    yield Row("Scorecard, error correction", seconds(partial(scorecard, with_model("error_correction")), 3))
    yield Row("Scorecard, Kalman", seconds(partial(scorecard, with_model("kalman")), 1))
    yield Row("Stability of the example", seconds(partial(stability, us_example())))
    yield Row("Curve of 5,000 specifications", seconds(large_curve, 3), "a few seconds", 5.0, within=1)
    peak = float(subprocess.check_output([sys.executable, "-c", PEAK_MEMORY], text=True, cwd=ROOT))
    yield Row("Peak memory of a process that runs that curve", peak, "the limit", 500.0, within=1, unit="MB")
    yield from coverages()


def coverages() -> Iterator[Row]:
    for persistence in (0.0, 0.5):
        for rows in (47, 100):
            covered, without = coverage(rows, WORLDS, draws=500, persistence=persistence)
            setting = f"N = {rows}, errors' autocorrelation {persistence:g}"
            for subject, share in covered.items():
                yield Row(f"Coverage of the {subject} by the 90% band, {setting}", 100 * share, unit="%")
            yield Row(f"Samples of {WORLDS:,} with no estimate, {setting}", without, unit="")
