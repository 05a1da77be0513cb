"""The path diagram: causes, the latent shadow economy, and its indicators."""

import textwrap
from typing import Any

import pandas as pd

from shadowecon_app.figures import theme
from shadowecon_app.figures.theme import Figure
from shadowecon_core.coefficients import LATENT
from shadowecon_core.text import chart_text, number, shortened

_BOX_EDGE = 0.58  # where arrows meet the boxes, on an axis from -1 to 1
_OVAL = 0.14


def path_diagram(params: pd.DataFrame) -> Figure:
    """From a coefficient table. A grey arrow is not significant at 5%."""
    sides = {-1: f"{LATENT}~", 1: f"{LATENT}=~"}
    paths = params[params.index != f"{LATENT}~~{LATENT}"]
    rows = {side: paths[paths.index.str.startswith(prefix)] for side, prefix in sides.items()}
    tallest = max(len(rows[-1]), len(rows[1]), 3)
    annotations: list[dict[str, Any]] = [{"x": 0, "y": 0, "text": "<b>Shadow<br>economy</b>", "showarrow": False}]
    for side, prefix in sides.items():
        for position, (label, row) in enumerate(rows[side].iterrows()):
            height = (len(rows[side]) - 1) / 2 - position
            box, oval = (side * _BOX_EDGE, height), (side * _OVAL, height * 0.4 / tallest)
            significant = not row["p_value"] >= 0.05
            tail, head = (box, oval) if side < 0 else (oval, box)
            annotations += [
                _box(str(label).removeprefix(prefix), *box, side),
                _arrow(tail, head, theme.BLUE if significant else theme.GREY, 2.5 if significant else 1.2),
                {
                    "x": 0.85 * box[0] + 0.15 * oval[0],
                    "y": 0.85 * box[1] + 0.15 * oval[1],
                    "xanchor": "left" if side < 0 else "right",
                    "yanchor": "bottom" if height >= 0 else "top",
                    "text": _coefficient(row),
                    "showarrow": False,
                },
            ]
    outline = {"type": "circle", "x0": -_OVAL, "x1": _OVAL, "y0": -0.62, "y1": 0.62}
    return theme.figure(
        [],
        height=80 * tallest + 50,
        annotations=[{"font": {"size": theme.FONT_SIZE}} | annotation for annotation in annotations],
        shapes=[outline | {"line": {"color": theme.BLUE, "width": 2}, "fillcolor": theme.faded(theme.BLUE)}],
        xaxis={"visible": False, "range": [-1, 1], "fixedrange": True},
        yaxis={"visible": False, "range": [-tallest / 2, tallest / 2], "fixedrange": True},
    )


def _coefficient(row: pd.Series) -> str:
    if row["std_error"] == 0:
        return f"{row['estimate']:+g} (fixed)"
    return number(row["estimate"]) + "*" * sum(row["p_value"] < level for level in (0.05, 0.01, 0.001))


def _box(name: str, x: float, y: float, side: int) -> dict[str, Any]:
    return {
        "x": x,
        "y": y,
        "xanchor": "right" if side < 0 else "left",
        "text": "<br>".join(map(chart_text, textwrap.wrap(shortened(name, 44), 22))),
        "showarrow": False,
        "bordercolor": theme.GREY,
        "borderpad": 7,
    }


def _arrow(tail: tuple[float, float], head: tuple[float, float], colour: str, width: float) -> dict[str, Any]:
    ends = {"ax": tail[0], "ay": tail[1], "x": head[0], "y": head[1], "axref": "x", "ayref": "y"}
    return ends | {"text": "", "arrowcolor": colour, "arrowwidth": width, "arrowhead": 2, "standoff": 2}
