"""A Laffer curve with evasion, beside the one that the same economy would have without it."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from shadowecon_core.dsge.underground.parameters import LABELS
from shadowecon_core.dsge.underground.solution import UndergroundSolution

_NO_UNDERGROUND = {"B_bar": 1e-30}


@dataclass(frozen=True, eq=False)
class LafferCurves:
    """Rates are in percent, and amounts in percent of today's total output. `current` is today's rate and receipts."""

    table: pd.DataFrame
    regimes: pd.Series
    current: tuple[float, float]
    finding: str
    interior: str


def curves(solution: UndergroundSolution, tax: str, others: Mapping[str, UndergroundSolution]) -> LafferCurves:
    """`others` are further economies whose receipts are set beside it."""
    own, steady = solution.laffer(tax), solution.steady_state
    table = pd.DataFrame(
        {
            "Receipts": own["tax"],
            "Evasion": own["TE"],
            "Receipts if nobody could hide": solution.after(_NO_UNDERGROUND).laffer(tax)["tax"],
            **{f"{name} receipts": other.laffer(tax)["tax"] for name, other in others.items()},
        }
    )
    return LafferCurves(
        table=_by_percent(100 * table / steady["y"]),
        regimes=_by_percent(own)["regime"],
        current=(100 * steady[tax], 100 * steady["tax"] / steady["y"]),
        finding=_finding(solution, tax, own),
        interior=_interior(own),
    )


def _by_percent(table: pd.DataFrame) -> pd.DataFrame:
    return table.set_axis(pd.Index((100 * table.index.to_numpy()).round(6), name="Rate, %"))


def peak(solution: UndergroundSolution, tax: str, curve: pd.DataFrame) -> float:
    """The rate at which tax receipts are highest, refined between the curve's neighbouring points."""
    from scipy.optimize import minimize_scalar

    best = int(curve["tax"].argmax())
    if best in (0, len(curve) - 1):
        return float(curve.index[best])
    bounds = curve.index[best - 1], curve.index[best + 1]
    found = minimize_scalar(
        lambda rate: -solution.laffer(tax, [rate])["tax"].iloc[0], bounds=bounds, options={"xatol": 1e-7}
    )
    return float(found.x)


def _finding(solution: UndergroundSolution, tax: str, curve: pd.DataFrame) -> str:
    best, name = peak(solution, tax, curve), LABELS[tax].lower()
    if best == curve.index[-1]:
        return f"Receipts are still rising with {name} at {best:.1%}, the highest rate drawn."
    return f"Receipts peak with {name} at {best:.1%}. The rate is now {solution.steady_state[tax]:.1%}."


def _interior(curve: pd.DataFrame) -> str:
    rates = curve.index[curve["regime"] == "interior"]
    if rates.empty:
        return "One sector is empty at every rate drawn."
    return f"Both sectors produce from about {rates[0]:.0%} to {rates[-1]:.0%}."
