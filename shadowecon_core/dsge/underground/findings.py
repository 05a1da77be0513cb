"""A solution's results as the sentences and tables that people read."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import groupby

import numpy as np
import pandas as pd

from shadowecon_core.dsge.underground.parameters import LABELS, SHOCKS, TAX_RATES
from shadowecon_core.dsge.underground.solution import LAFFER_RATES, UndergroundSolution
from shadowecon_core.dsge.wording import NEGLIGIBLE, credibility, effect, impulse, percent
from shadowecon_core.messages import Note
from shadowecon_core.text import listing

SHOWN = ("ym", "yu", "TE", "tax", "rev", "c", "x", "hm", "hu", "k")

_QUANTITIES = ("ym", "yu", "c", "x", "k", "km", "ku", "hm", "hu", "tax", "TE", "oil")
_REGIMES = {
    "interior": "both sectors produce",
    "official_only": "the underground sector is empty",
    "underground_only": "the official sector is empty",
}


def cause(shock: str, size: float) -> str:
    return impulse(size, LABELS[SHOCKS[shock]].lower(), points=SHOCKS[shock] in TAX_RATES)


def response_sentences(shock: str, size: float, responses: pd.DataFrame) -> tuple[str, str]:
    """What the shock does to the two sectors, and then what else it does."""
    if size == 0:
        return "With no shock, the economy stays at its steady state.", "Give the shock a size."
    impact = responses.iloc[0]
    outputs = f"{effect('official output', impact['ym'])} and {effect('underground output', impact['yu'])}"
    budget = f"It {effect('tax evasion', impact['TE'])} and {effect('revenue', impact['rev'])}."
    return f"{cause(shock, size)} {outputs} on impact.", f"{budget} {_course(responses['yu'].to_numpy())}".strip()


def _course(path: np.ndarray) -> str:
    if abs(path[0]) < NEGLIGIBLE:
        return ""
    relative = path / path[0]
    if relative.min() < -0.1:
        return f"The underground response changes sign in quarter {np.argmax(relative < 0)}."
    if relative[-1] > 0.5:
        return f"Over half of the underground response is still there in quarter {len(path) - 1}."
    return f"Half of the underground response has gone by quarter {np.flatnonzero(relative > 0.5)[-1] + 1}."


def response_notes(solution: UndergroundSolution, responses: pd.DataFrame) -> list[Note]:
    notes = credibility(responses, {name: LABELS[name] for name in _QUANTITIES})
    for name in TAX_RATES:
        rates = 100 * solution.steady_state[name] + responses[name].to_numpy()
        if rates.min() < -NEGLIGIBLE or rates.max() >= 100:
            text = f"This shock takes the rate of {LABELS[name].lower()} outside 0 to 100%. Use a smaller one."
            notes.append(Note("impossible_rate", text))
    return notes


def volatility_notes(solution: UndergroundSolution) -> list[Note]:
    spread = solution.moments(hp=False)["std"][["ym", "yu"]]
    if spread.max() < 50:
        return []
    text = (
        f"{LABELS[spread.idxmax()]} has an unfiltered standard deviation of {percent(spread.max())}, so ordinary "
        "shocks would empty the sector and linear moments are not credible. Raise the extra cost of hidden "
        "work, or lower the shocks' volatility."
    )
    return [Note("not_credible", text)]


def size_clause(solution: UndergroundSolution) -> str:
    if solution.regime != "interior":
        return _REGIMES[solution.regime]
    return f"underground output is {100 * solution.steady_state['ratio']:,.1f}% of official output"


def steady_state_table(solutions: Mapping[str, UndergroundSolution]) -> pd.DataFrame:
    """A column for each solution: ratios in percent, then levels in the model's units."""
    columns = {title: _levels_and_ratios(solution.steady_state) for title, solution in solutions.items()}
    return pd.DataFrame(columns).rename_axis("Steady state")


def _levels_and_ratios(steady: Mapping[str, float]) -> dict[str, float]:
    def share(part: float, whole: float) -> float:
        return 100 * part / whole if whole else np.nan

    take_home = (1 - steady["tau_h"]) * steady["wm"]
    return {
        "Underground output, % of official": share(steady["yu"], steady["ym"]),
        "Underground hours, % of all": share(steady["hu"], steady["h"]),
        "Tax evasion, % of receipts": share(steady["TE"], steady["tax"]),
        "Wage premium for hidden work, %": share(steady["wu"] - take_home, take_home),
        **{LABELS[name]: steady[name] for name in SHOWN},
    }


def policy_table(before: UndergroundSolution, after: UndergroundSolution) -> pd.DataFrame:
    """before, after and change: in percent where is_level, and in points for the ratios."""
    table = steady_state_table({"before": before, "after": after})
    change = table["after"] - table["before"]
    is_level = np.arange(len(table)) >= len(table) - len(SHOWN)
    relative = 100 * change / table["before"].where(table["before"] != 0)
    return table.assign(change=relative.where(is_level, change), is_level=is_level)


def policy_sentences(before: UndergroundSolution, after: UndergroundSolution) -> tuple[str, str]:
    """What the reform does, and then the underground sector's size on each side of it."""
    if before.parameters == after.parameters:
        return "Nothing has changed yet.", "Move a slider below to design a reform."
    old, new = before.steady_state, after.steady_state
    effects = [effect(LABELS[name].lower(), 100 * (new[name] / old[name] - 1)) for name in ("tax", "y") if old[name]]
    return (
        f"In the long run the reform {' and '.join(effects)}.",
        f"Before it, {size_clause(before)}; after it, {size_clause(after)}.",
    )


def variance_sentence(shares: pd.DataFrame, variable: str) -> str:
    row, name = shares.loc[variable].dropna(), LABELS[variable].lower()
    if row.empty:
        return f"No shock moves {name} at these settings."
    return f"{LABELS[SHOCKS[row.idxmax()]]} explains {row.max():.0f}% of the variance of {name}."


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


def laffer_curves(solution: UndergroundSolution, tax: str, others: Mapping[str, UndergroundSolution]) -> LafferCurves:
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
        finding=_peak_sentence(solution, tax, own),
        interior=_interior_sentence(stretches),
    )


def _stretches(curve: pd.DataFrame) -> list[tuple[str, float, float]]:
    """A regime can return: a high corporate tax also raises the fine, and may empty the underground sector again."""
    regimes = curve["regime"].to_dict()
    runs = [(regime, list(rates)) for regime, rates in groupby(LAFFER_RATES.tolist(), regimes.get) if regime]
    return [(regime, 100 * rates[0], 100 * rates[-1]) for regime, rates in runs]


def laffer_peak(solution: UndergroundSolution, tax: str, curve: pd.DataFrame) -> float:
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


def _peak_sentence(solution: UndergroundSolution, tax: str, curve: pd.DataFrame) -> str:
    best, name = laffer_peak(solution, tax, curve), LABELS[tax].lower()
    if best == curve.index[-1]:
        return f"Receipts are still rising with {name} at {best:.1%}, the highest rate shown."
    return f"Receipts peak with {name} at {best:.1%}. The rate is now {solution.steady_state[tax]:.1%}."


def _interior_sentence(stretches: list[tuple[str, float, float]]) -> str:
    ranges = [f"from about {first:.1f}% to {last:.1f}%" for regime, first, last in stretches if regime == "interior"]
    return f"Both sectors produce {listing(ranges)}." if ranges else "One sector is empty at every rate shown."
