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
    _add_methods_of_version_2(stored["comparison"])
    stored["workspace"]["measures"] = []
    if stored["gdp"] is not None:
        stored["gdp"]["inherited"] = []
    stored["panel"] = None
    stored["comparison"]["dsge"] = {
        "matches": None,
        "trend": "hp",
        "error": 25.0,
        "skipped": [],
        "also": [],
        "steps": 1500,
        "posterior": None,
    }
    return stored


def _add_methods_of_version_2(comparison: Stored) -> None:
    for pin in comparison["pins"]:
        pin |= {"statistics": [], "facts": [], "choices": None}
    renamed = {title: f"{title}, as saved" for title in ("Own cash equation", "Labour input", "DGE method")}
    for entry in (*comparison["pins"], *comparison["published"]):  # the new methods need these names
        entry["name"] = renamed.get(entry["name"], entry["name"])
    comparison["left_out"] = [renamed.get(name, name) for name in comparison["left_out"]]
    comparison["cash_equation"] = {
        **dict.fromkeys(["currency", "m1", "dependent"]),
        **{"regressors": [], "estimator": "ols", "most_lags": 2, "orders": [], "velocity_ratio": 1.0},
    }
    industry = {
        "name": "Whole economy",
        **dict.fromkeys(["supplied", "registered", "value_added"]),
        "productivity": 1.0,
    }
    comparison["labour_input"] = {"industries": [industry], "gdp": None}
    comparison["growth_model"] = {
        **dict.fromkeys(["output", "employment", "government", "capital", "investment", "consumption", "base"]),
        **{"government_in": "money", "variant": "static"},
        **{"alpha": 0.36, "gamma": 0.425, "depreciation": 5.0, "base_share": 0.0},
    }


MIGRATIONS: tuple[Callable[[Stored], Stored], ...] = (_to_version_2,)
