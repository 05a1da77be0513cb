"""The peak memory of a whole process, with its libraries, for the largest computations that the limits allow."""

import subprocess
import sys
from collections.abc import Iterator

from benchmarks.measuring import Row
from tests.support import ROOT

BOUND = 500
BAND = "drawn = bands(run(analysis)); drawn.share, drawn.annual_share, drawn.index, drawn.coefficients"
CASES = {
    "Band: 12 indicators, 6,000 draws": ("'mimic', 100, 12, 4, draws=6000", BAND),
    "Band: 24 causes and 24 indicators, 400 draws": ("'mimic', 400, 24, 24, draws=400", BAND),
    "Band: 20,000 draws of 300 periods": ("'mimic', 300, 2, 4, draws=20_000", BAND),
    "Band: error correction, 48 causes, 2,500 draws of 2,400 periods": (
        "'error_correction', 2400, 2, 48, draws=2500",
        BAND,
    ),
    "Band: Kalman, 8 lagged indicators, 20,000 draws of 300 periods": (
        "'kalman', 300, 8, 4, draws=20_000, lagged=True",
        BAND,
    ),
    "Band: Kalman, 7 lagged indicators, 2,500 draws of 2,400 periods": (
        "'kalman', 2400, 7, 4, draws=2500, lagged=True",
        BAND,
    ),
    "Scorecard: 50 causes, 2,400 periods": ("'mimic', 2400, 2, 50", "scorecard(analysis)"),
    "Curve: 2,500 specifications of 2,400 periods": (
        "'mimic', 2400, 3, 20",
        "specification_curve(analysis, Candidates.of(analysis, limit=2500)).view().table()",
    ),
}
SCRIPT = """
import pathlib, re
from shadowecon_core import run
from shadowecon_core.robustness import Candidates, bands, scorecard, specification_curve
from tests.analysis.large import large
analysis = large({})
{}
print(int(re.search(r"VmHWM:\\s*(\\d+)", pathlib.Path("/proc/self/status").read_text())[1]) / 1024)
"""


def measure() -> Iterator[Row]:
    for what, parts in CASES.items():
        peak = float(subprocess.check_output([sys.executable, "-c", SCRIPT.format(*parts)], cwd=ROOT))
        yield Row(what, peak, "the bound", BOUND, within=1, unit="MB")
