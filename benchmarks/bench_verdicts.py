"""How often each check raises a concern: in MIMIC's own simulated world, and with the causes of another economy."""

from collections.abc import Iterator

import pandas as pd

from benchmarks.measuring import Row
from shadowecon_core import Analysis, InputError
from shadowecon_core.robustness import scorecard
from shadowecon_core.robustness.recovery import Experiment, trial

ECONOMIES = 100
_WORLD = Experiment(quarters=100, noise=10, unexplained=5, models=("mimic",))


def economy(draw: int, *, foreign: bool, rule: str | None) -> Analysis:
    analysis = trial(_WORLD, draw).analysis.with_calibration(rule=rule)
    if foreign:
        other = trial(_WORLD, draw + 10_000).analysis
        analysis = analysis.with_series(other.workspace[name] for name in analysis.model.causes)
    return analysis


def concerns(economies: int, *, foreign: bool, rule: str | None) -> pd.DataFrame:
    """A row for each economy that gives an estimate, and a column for each check."""
    rows = []
    for draw in range(1, economies + 1):
        try:
            checks = scorecard(economy(draw, foreign=foreign, rule=rule)).checks
        except InputError:
            continue
        rows.append({check.number: check.verdict == "Concern" for check in checks})
    return pd.DataFrame(rows)


def measure() -> Iterator[Row]:
    for rule in ("bayesian", "scaled_growth"):
        for foreign in (False, True):
            raised = concerns(ECONOMIES, foreign=foreign, rule=rule)
            rates = ", ".join(f"{number}: {rate:.0%}" for number, rate in raised.mean().items())
            case = f"{rule}, {'foreign' if foreign else 'true'} causes, {len(raised)} economies ({rates})"
            yield Row(f"Concerns, {case}", float(raised.sum(axis=1).mean()), unit="concerns")
