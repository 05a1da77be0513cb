"""Buehn and Schneider's (2008) France on today's data, beside their Tables D.3 and D.4.

`python -m tests.models.france FILE` prints the comparison, for a file of INSEE's quarterly series.
"""

import sys

import numpy as np
import pandas as pd

from shadowecon_core import Analysis, Benchmark, Calibration, Model, OfficialGdp, Variable, run
from shadowecon_core.dynamic import equilibrium
from shadowecon_core.reading import read_file
from tests.support import REFERENCE


def france(path):
    return Analysis(
        variables=(
            Variable(
                "Tax burden",
                ("direct_taxes", "indirect_taxes", "social_contributions"),
                "level",
                ratio_to="nominal_gdp",
            ),
            Variable("Unemployment", ("unemployment_rate",), "level"),
            Variable("Government wages", ("government_wage_bill",), "level", ratio_to="nominal_gdp"),
            Variable("GDP", ("real_gdp",), "level"),
            Variable("M1", ("m1_nsa",), "log"),
        ),
        start="1981Q1",
        end="2006Q4",
        gdp=OfficialGdp("nominal_gdp"),
        model=Model(
            kind="error_correction",
            causes=("Tax burden", "Unemployment", "Government wages"),
            indicators=("GDP", "M1"),
            short_run_sign=-1,
        ),
        calibration=Calibration(rule="ratio", benchmarks=(Benchmark("1995", 14.25),)),
    ).with_series(read_file(path).series)


def distances(result):
    """For the final path in every quarter (D.3), and the long run and the gap in each fourth quarter (D.4)."""
    paper = pd.read_csv(REFERENCE / "france_published.csv", index_col="period")
    ours, rows = equilibrium(result).rename(index=str), {}
    for name, theirs in paper.items():
        theirs = theirs.dropna()
        own = ours[name][theirs.index]
        rows[name] = {
            "first": own.iloc[0],
            "first, paper": theirs.iloc[0],
            "last": own.iloc[-1],
            "last, paper": theirs.iloc[-1],
            "mean distance": (own - theirs).abs().mean(),
            "largest distance": (own - theirs).abs().max(),
            "correlation": np.corrcoef(own, theirs)[0, 1],
            "mean size": own.abs().mean(),
            "mean size, paper": theirs.abs().mean(),
        }
    return pd.DataFrame(rows)


if __name__ == "__main__":
    print(distances(run(france(sys.argv[1]))).round(2))
