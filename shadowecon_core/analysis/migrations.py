"""How the "analysis" object of each released format becomes that of the next.

A new field is written here with the value that gives an old analysis its old numbers, whatever its default becomes.
"""

from collections.abc import Callable
from typing import Any

Stored = dict[str, Any]


def _to_version_2(stored: Stored) -> Stored:
    stored["calibration"] |= {
        "yearly_change": 0.04,
        "trust": "usual",
        "subject": "shadow economy",
        "base": "GDP",
        "definition": "",
    }
    stored["model"] |= {"std_errors": "classical", "hac_lags": None}
    for variable in stored["variables"]:
        variable |= {"standardised": False, "dummy": None}
    return stored


MIGRATIONS: tuple[Callable[[Stored], Stored], ...] = (_to_version_2,)
