"""A Laffer curve with evasion, beside the one that the same economy would have without it."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import groupby

import pandas as pd

from shadowecon_core.dsge.underground.parameters import LABELS
from shadowecon_core.dsge.underground.solution import LAFFER_RATES, UndergroundSolution
from shadowecon_core.text import listing

_NO_UNDERGROUND = {"B_bar": 1e-30}


@dataclass(frozen=True, eq=False)
class LafferCurves:
    """Rates are in percent, and amounts in percent of today's total output.

    `stretches` give each regime with its first and last rate, and `current` today's rate and receipts.
    """

    table: pd.DataFrame
    stretches: list[tuple[str, float, float]]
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
    stretches = _stretches(own)
    return LafferCurves(
        table=(100 * table / steady["y"]).rename(index=lambda rate: round(100 * rate, 6)).rename_axis("Rate, %"),
        stretches=stretches,
        current=(100 * steady[tax], 100 * steady["tax"] / steady["y"]),
        finding=_finding(solution, tax, own),
        interior=_interior(stretches),
    )


def _stretches(curve: pd.DataFrame) -> list[tuple[str, float, float]]:
    """A regime can return: a high corporate tax also raises the fine, and may empty the underground sector again."""
    regimes = curve["regime"].to_dict()
    runs = [(regime, list(rates)) for regime, rates in groupby(LAFFER_RATES.tolist(), regimes.get) if regime]
    return [(regime, 100 * rates[0], 100 * rates[-1]) for regime, rates in runs]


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


def _interior(stretches: list[tuple[str, float, float]]) -> str:
    ranges = [f"from about {first:.1f}% to {last:.1f}%" for regime, first, last in stretches if regime == "interior"]
    return f"Both sectors produce {listing(ranges)}." if ranges else "One sector is empty at every rate drawn."
