"""Responses in words, for both models."""

from collections.abc import Mapping

import pandas as pd

from shadowecon_core.messages import Note
from shadowecon_core.text import listing, number

NEGLIGIBLE = 1e-7  # percent; anything smaller is rounding error


def percent(value: float) -> str:
    return f"{number(value, 2)}%"


def effect(what: str, change: float) -> str:
    if abs(change) < NEGLIGIBLE:
        return f"leaves {what} unchanged"
    return f"{'raises' if change > 0 else 'cuts'} {what} by {percent(abs(change))}"


def impulse(size: float, what: str, *, points: bool = False) -> str:
    amount = f"{abs(size):g}"
    article = "An" if amount.startswith("8") or amount.split(".")[0] in ("11", "18") else "A"
    return f"{article} {amount}{'-point' if points else '%'} {'fall' if size < 0 else 'rise'} in {what}"


def credibility(responses: pd.DataFrame, quantities: Mapping[str, str]) -> list[Note]:
    """Warns if a quantity that cannot be negative falls by more than all of itself, or rises by as much."""
    paths = responses[list(quantities)].to_numpy()
    labels = list(quantities.values())
    for largest, verb, reason in (
        (-paths.min(axis=0), "fall", "which is impossible"),
        (paths.max(axis=0), "rise", "far from the steady state at which the model was linearised"),
    ):
        if largest.max() > 100:
            names = listing(label.lower() for label, move in zip(labels, largest, strict=True) if move > 100)
            text = (
                f"These linear responses are no longer credible: {names} would {verb} by over 100%, {reason}. "
                f"Use a shock less than {percent(100 * 100 / largest.max())} of this size."
            )
            return [Note("not_credible", text)]
    return []
