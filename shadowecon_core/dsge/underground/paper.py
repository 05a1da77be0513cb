"""What Fotros and Dalaei Milan (2016) report, beside what a solution gives."""

import numpy as np
import pandas as pd

from shadowecon_core.dsge.underground.parameters import LABELS, SHOCKS
from shadowecon_core.dsge.underground.solution import UndergroundSolution
from shadowecon_core.dsge.wording import NEGLIGIBLE

VERDICTS = (
    "With the paper's calibration, 21 of its 29 signs hold on impact, six after a delay and two never. Most misses "
    "are for consumption: taxes are lost to households, so going underground leaves them more to spend.",
    "With a rebate of 1, under More parameters, all 29 hold in that calibration. But the rebate is our addition, "
    "and it contradicts the paper's budgets.",
    "Its Table 2 does not replicate under any reading that we tried: consumption is far too smooth.",
    "Its durations are no test: it gives no persistences, and ours were guided by those durations. Here a response "
    "lasts while it exceeds a tenth of its peak.",
    "With equal productivity in both sectors its Table 1 gives no underground sector, so we calibrate that level.",
)

_TOWARDS_OFFICIAL = {"ym": 1, "yu": -1, "TE": -1, "rev": 1, "c": 1, "x": 1}
_TOWARDS_UNDERGROUND = {name: -sign for name, sign in _TOWARDS_OFFICIAL.items()}
_SIGNS = {
    "e_A": _TOWARDS_OFFICIAL,
    "e_B": _TOWARDS_UNDERGROUND,
    "e_tau_c": {name: sign for name, sign in _TOWARDS_UNDERGROUND.items() if name != "x"},
    "e_tau_h": _TOWARDS_UNDERGROUND,
    "e_oil": _TOWARDS_OFFICIAL,
}
_DURATIONS = {
    "e_A": {"ym": 20, "yu": 15, "TE": 15, "rev": 22},
    "e_B": {"ym": 10, "yu": 6},
    "e_tau_c": {"ym": 15, "yu": 10, "rev": 15, "c": 15},
    "e_tau_h": {"ym": 10, "yu": 10},
    "e_oil": {"ym": 20, "yu": 20, "TE": 20},
}
_TABLE_2 = {"Paper's data": [9.3, 0.79, 2.88, 0.80, 0.79], "Paper's model": [10.3, 0.71, 2.37, 0.97, 0.79]}
_TABLE_2_ROWS = [
    "Volatility of official output, %",
    "Volatility of consumption over output's",
    "Volatility of investment over output's",
    "Correlation of consumption with output",
    "Correlation of investment with output",
]
_HORIZON = 400


def claims(solution: UndergroundSolution) -> pd.DataFrame:
    """A row for each sign that the paper claims after a positive shock.

    `holds_from` is the first quarter with the claimed sign (0 is the impact), and `lasts` the number of
    quarters up to the last in which the response exceeds a tenth of its peak.
    """
    rows = []
    for shock, signs in _SIGNS.items():
        responses = solution.irf(shock, _HORIZON, size=1.0)
        for variable, sign in signs.items():
            path = responses[variable].to_numpy()
            agreeing = np.flatnonzero(sign * path[:40] > NEGLIGIBLE)
            lasting = np.flatnonzero(np.abs(path) > max(np.abs(path).max() / 10, NEGLIGIBLE))
            rows.append(
                {
                    "shock": shock,
                    "variable": variable,
                    "sign": sign,
                    "holds_from": agreeing[0] if len(agreeing) else np.nan,
                    "lasts": lasting[-1] + 1 if len(lasting) else 0,
                    "claimed_to_last": _DURATIONS[shock].get(variable, np.nan),
                }
            )
    return pd.DataFrame(rows)


def claims_sentence(checked: pd.DataFrame) -> str:
    start = checked["holds_from"]
    return (
        f"At the current settings, {(start == 0).sum()} of the paper's {len(start)} claimed signs hold on impact, "
        f"{(start > 0).sum()} after a delay, and {start.isna().sum()} not within ten years."
    )


def signs_table(checked: pd.DataFrame) -> pd.DataFrame:
    def verdict(sign: int, start: float) -> str:
        outcome = "no" if np.isnan(start) else f"from quarter {start:.0f}" if start else "yes"
        return f"{'Up' if sign > 0 else 'Down'}: {outcome}"

    return _by_shock(checked, list(map(verdict, checked["sign"], checked["holds_from"])))


def durations_table(checked: pd.DataFrame) -> pd.DataFrame:
    claimed = checked.dropna(subset="claimed_to_last")
    cells = [
        f"{f'{ours} or more' if ours == _HORIZON else ours} ({theirs:.0f})"
        for ours, theirs in zip(claimed["lasts"], claimed["claimed_to_last"], strict=True)
    ]
    return _by_shock(claimed, cells)


def _by_shock(checked: pd.DataFrame, cells: list[str]) -> pd.DataFrame:
    table: dict[str, dict[str, str]] = {}
    for shock, variable, cell in zip(checked["shock"], checked["variable"], cells, strict=True):
        table.setdefault(LABELS[variable], {})[LABELS[SHOCKS[shock]]] = cell
    return pd.DataFrame(table).rename_axis("A rise in")


def table_2(solution: UndergroundSolution) -> pd.DataFrame:
    """The paper does not say whether its moments were filtered, so both kinds stand beside them."""
    columns: dict[str, list[float]] = dict(_TABLE_2)
    for title, hp in (("Here, HP-filtered", True), ("Here, unfiltered", False)):
        moments = solution.moments(hp=hp)
        output = moments.at["ym", "std"]
        relative = moments.loc[["c", "x"], "std"] / (output or np.nan)
        columns[title] = [output, *relative, *moments.loc[["c", "x"], "corr_ym"]]
    return pd.DataFrame(columns, index=pd.Index(_TABLE_2_ROWS, name="The paper's Table 2"))
