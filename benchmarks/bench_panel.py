"""A synthetic panel of 160 countries by 30 years: the fit beside lavaan, every path, and ten times the units."""

import subprocess
import tempfile
import tracemalloc
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import pandas as pd

from benchmarks.measuring import Row, seconds
from shadowecon_core import Analysis, fit_mimic, run
from shadowecon_core.panels import run_panel
from tests.panels.worlds import CAUSES, INDICATORS, analysis_of, benchmarked, synthetic

LAVAAN = """
suppressMessages(library(lavaan)); options(warn = -1); data <- read.csv(commandArgs(TRUE)[1])
model <- 'f =~ y1 + y2 + y3; f ~ x1 + x2'
work <- function() parameterEstimates(sem(model, data, cluster = 'region', estimator = 'MLR'))
invisible(work()); cat(median(replicate(5, system.time(work(), gcFirst = FALSE)[["elapsed"]])))
"""


def clustered(table: pd.DataFrame) -> object:
    return fit_mimic(table, CAUSES, INDICATORS, std_errors="clustered", clusters="region").params


def every_path(analysis: Analysis) -> object:
    found = run_panel(analysis)
    return found, [result.interval() for result in found.results.values()], found.ranking().table()


def megabytes(analysis: Analysis) -> float:
    tracemalloc.start()
    every_path(analysis)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 2**20


def measure() -> Iterator[Row]:
    table = synthetic(160, 30)
    world, larger = (benchmarked(analysis_of(one)) for one in (table, synthetic(1600, 30)))
    with tempfile.TemporaryDirectory() as folder:
        table.to_csv(path := Path(folder) / "panel.csv", index=False)
        lavaan = float(subprocess.check_output(["Rscript", "-e", "; ".join(LAVAAN.strip().splitlines()), path]))
    fit = seconds(partial(clustered, table), 21)
    yield Row("160 units by 30 years, with clustered errors", fit, "lavaan", lavaan, faster=20)
    yield Row("The same, from each unit's series", seconds(lambda: run(world).fit.params), "lavaan", lavaan)
    whole = seconds(partial(every_path, world), 3)
    yield Row("The same, with every path and interval, ranked", whole, "a second", 1.0, within=1.5)
    yield Row("Ten times the units: time", seconds(partial(every_path, larger), 1), "160 units", whole, within=12)
    yield Row("Ten times the units: memory", megabytes(larger), "160 units", megabytes(world), within=12, unit="MB")
