"""The signs that theory expects of the variables, beside the signs that they get."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from shadowecon_core.analysis import Analysis, Result

_USUALLY_POSITIVE = re.compile(r"\b(tax(es|ation)?|contributions?|unemployment|cash|currency|m[01])\b", re.IGNORECASE)
_TURNS_IT_ROUND = re.compile(r"moral|complian|enforce|audit|inspect|efficien|after|net of|exchange", re.IGNORECASE)


def sign_key(name: str) -> str:
    """The setting that holds a variable's expected sign: 1, -1, or 0 for no expectation."""
    return f"sensitivity.sign.{name}"


def usual_sign(name: str) -> int:
    """Taxes, contributions, unemployment and cash are taken to rise with the shadow economy. Of others, 0."""
    words = name.replace("_", " ")
    return int(bool(_USUALLY_POSITIVE.search(words)) and not _TURNS_IT_ROUND.search(words))


def expected_signs(analysis: Analysis, names: Iterable[str]) -> dict[str, int]:
    stated = {name: analysis.setting(sign_key(name)) for name in names}
    return {name: int(sign) if sign in (1, 0, -1) else usual_sign(name) for name, sign in stated.items()}


def effects(result: Result) -> pd.DataFrame:
    """By variable, the `sign`, `standardized` value and `p_value` of its coefficient in the model's first table.

    The sign is that of the variable's tie to the share: a calibration that turns the index over reverses it.
    """
    rows = result.estimate.effects
    direction = -1 if result.calibrated is not None and result.calibrated.inverts_index else 1
    return rows[["p_value"]].assign(
        sign=np.sign(rows["estimate"]) * direction, standardized=rows["standardized"] * direction
    )
