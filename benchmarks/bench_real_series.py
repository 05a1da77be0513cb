"""The calibration on measured series: surveyed self-employment is the truth, and some of its years are benchmarks.

The panel is third-party data, looked for in a folder named shared beside the checkout. To try other countries, name a
file with the same columns in SHADOWECON_PANEL.
"""

import os
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measuring import Row
from shadowecon_core import Analysis, Benchmark, InputError, Model, Variable, run
from shadowecon_core.calibration.rules import RULES
from shadowecon_core.robustness import bands
from shadowecon_core.robustness.backtesting import line_between
from shadowecon_core.series.design import OfficialGdp
from shadowecon_core.series.workspace import Workspace
from shadowecon_core.timeseries import TimeSeries, stored_values
from tests.support import ROOT

PANEL = Path(os.environ.get("SHADOWECON_PANEL", ROOT.parent / "shared" / "data" / "world_panel.csv"))
FIRST_YEAR = 1995
MODEL = Model(
    causes=("unemployment", "government_share", "agriculture_share"),
    indicators=("real_gdp", "participation", "electricity"),
    sign=-1,
    nonnegative=True,
    factor_scores=True,
)
DESIGNS: dict[str, Callable[[pd.Series], pd.Series]] = {  # from the known years to those given as benchmarks
    "Two benchmarks": lambda known: known.iloc[[0, round(0.8 * len(known)) - 1]],
    "Every fifth year": lambda known: known.iloc[::5],
    "All but the last three": lambda known: known.iloc[:-3],
}


def countries(panel: Path = PANEL) -> Iterator[tuple[Analysis, pd.Series]]:
    """Each country's analysis, with no benchmark, and its known shares by year."""
    for _, rows in pd.read_csv(panel, index_col="year").groupby("code"):
        known = rows.loc[FIRST_YEAR:, "self_employment"].dropna()
        if known.empty:
            continue
        rows = rows.loc[FIRST_YEAR : known.index[-1]]
        series = tuple(TimeSeries(name, str(rows.index[0]), stored_values(rows[name])) for name in MODEL.variables)
        variables = tuple(Variable(name, (name,)) for name in MODEL.variables)
        analysis = Analysis(workspace=Workspace(series), variables=variables, model=MODEL, gdp=OfficialGdp("real_gdp"))
        yield analysis, known.rename(str)


def with_benchmarks(analysis: Analysis, given: pd.Series, rule: str | None) -> Analysis:
    return analysis.with_calibration(rule=rule, benchmarks=[Benchmark(year, share) for year, share in given.items()])


def scored(analysis: Analysis, known: pd.Series, given: pd.Series, rule: str | None) -> dict[str, float]:
    """Mean absolute log errors over the hidden years, and the part of them in the 90% band. A refusal gives nothing."""
    hidden = known.drop(given.index)
    try:
        result = run(with_benchmarks(analysis, given, rule))
    except InputError:
        return {}
    path = result.path.rename(str)
    years = pd.DataFrame(np.eye(len(path)), columns=path.index)
    line = [line_between(years[given.index].to_numpy(), given.to_numpy(), years[y].to_numpy()) for y in hidden.index]
    scores = {"error": np.log(path[hidden.index] / hidden).abs().mean(), "line": np.log(line / hidden).abs().mean()}
    try:
        band = pd.DataFrame(bands(result).share).rename(str).loc[hidden.index]
    except InputError:
        return scores
    return scores | {"covered": hidden.between(band["lower"], band["upper"]).mean()}


def scores(design: str, rule: str | None, panel: Path = PANEL) -> pd.DataFrame:
    """A row for each country."""
    rows = [scored(analysis, known, DESIGNS[design](known), rule) for analysis, known in countries(panel)]
    return pd.DataFrame(rows, columns=["error", "line", "covered"])


def measure() -> Iterator[Row]:
    if not PANEL.exists():
        print(f"The test on real series needs {PANEL}, which is absent.", file=sys.stderr)
        return
    for design in DESIGNS:
        for rule in ("bayesian", None):
            table = scores(design, rule)
            what, means = f"{design}, {RULES[rule].title if rule else 'default of the six rules'}", 100 * table.mean()
            refused, covered = int(table["error"].isna().sum()), means["covered"]
            yield Row(f"{what}: error", means["error"], "line", means["line"], within=1.05 if rule else None, unit="%")
            yield Row(f"{what}: 90% band covers", covered, between=(85, 95) if rule else None, unit="%")
            yield Row(f"{what}: refused, of {len(table)}", refused, between=(0, 0) if rule else None, unit="")
