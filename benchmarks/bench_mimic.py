"""One MIMIC fit with its standard errors and fit statistics, beside lavaan and semopy; and how often each fails."""

import subprocess
import tempfile
import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import pandas as pd
import semopy

from benchmarks.measuring import Row, seconds
from shadowecon_core import fit_mimic
from tests.models.simulated import likelihoods
from tests.support import REFERENCE

DATA = REFERENCE / "us_growth.csv"
CAUSES = ["direct", "indirect", "social", "unemployment"]
LAVAAN = """
suppressMessages(library(lavaan)); options(warn = -1); arguments <- commandArgs(TRUE); data <- read.csv(arguments[1])
work <- function() { fit <- sem(arguments[2], data); parameterEstimates(fit, standardized = TRUE); fitMeasures(fit) }
invisible(work()); cat(median(replicate(21, system.time(work(), gcFirst = FALSE)[["elapsed"]])))
"""


def rscript(*arguments: object) -> str:
    return subprocess.check_output(["Rscript", *map(str, arguments)], text=True)


def ours(frame: pd.DataFrame, indicators: list[str]) -> object:
    fit = fit_mimic(frame, CAUSES, indicators)
    return fit.params, fit.stats


def with_semopy(frame: pd.DataFrame, description: str) -> object:
    with warnings.catch_warnings(action="ignore"):
        model = semopy.Model(description)
        model.fit(frame)
        return model.inspect(std_est=True), semopy.calc_stats(model)


def measure() -> Iterator[Row]:
    frame = pd.read_csv(DATA, index_col="period")
    for indicators in (["gdp", "m1"], ["gdp", "m1", "currency", "hours"]):
        lines = [f"shadow =~ {' + '.join(indicators)}", f"shadow ~ {' + '.join(CAUSES)}"]
        what, time = f"One fit, {len(indicators)} indicators", seconds(partial(ours, frame, indicators), 101)
        lavaan = float(rscript("-e", "; ".join(LAVAAN.strip().splitlines()), DATA, "; ".join(lines)))
        yield Row(what, time, "lavaan", lavaan, faster=50)
        yield Row(what, time, "semopy", seconds(partial(with_semopy, frame, "\n".join(lines)), 21), faster=5)

    with tempfile.TemporaryDirectory() as folder:
        table = likelihoods(range(200), Path(folder), rscript)
    failures, gaps = table.isna().sum(), table["ours"] - table["lavaan"]
    yield Row("No estimate, of 200 simulated models", int(failures["ours"]), "lavaan", int(failures["lavaan"]), unit="")
    lower = int((gaps < -1e-4).sum()), int((gaps > 1e-4).sum())
    yield Row("Converged at a lower likelihood than the other", lower[0], "lavaan", lower[1], unit="")
