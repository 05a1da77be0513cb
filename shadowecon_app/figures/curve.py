"""The specification curve with the choices beneath it, and the fan of its paths."""

import numpy as np
import pandas as pd

from shadowecon_app.figures import theme
from shadowecon_app.figures.checks import chart_figure
from shadowecon_app.figures.theme import Figure, Trace
from shadowecon_core.robustness.checks.findings import Bars
from shadowecon_core.robustness.curve.ranking import Curve
from shadowecon_core.text import chart_text, shortened

_MOST_POINTS = 400  # more than the chart has room for would only slow the browser
_MOST_COLUMNS = 150
_CURVE_HEIGHT, _ROW_HEIGHT = 190, 17


def sorted_curve(curve: Curve, picked: int | None = None) -> Figure:
    """`picked` is a rank to mark beside the current analysis. Each point's x is its rank."""
    count, choices, current = len(curve.ranked), curve.choices, curve.rank_of(curve.current)
    ranks = np.linspace(1, count, min(count, _MOST_POINTS)).round().astype(int).tolist()
    traces = [_points(curve, ranks, "Specifications", {"size": 6, "color": theme.BLUE})]
    marks = {"Current analysis": (current, "diamond", theme.RED), "Picked": (picked, "circle", theme.GREEN)}
    shapes = []
    for name, (rank, symbol, colour) in marks.items():
        if rank is not None and (name != "Picked" or rank != current):
            traces.append(_points(curve, [rank], name, {"symbol": symbol, "size": 15, "color": colour}))
            line = {"color": colour, "width": 1.5}
            shapes.append({"type": "line", "x0": rank, "x1": rank, "yref": "paper", "y0": 0, "y1": 1, "line": line})
    beneath = _ROW_HEIGHT * choices.shape[1]
    split = beneath / (beneath + _CURVE_HEIGHT)
    names = [chart_text(f"{kind}: {shortened(option, 30)}") for kind, option in choices.columns]
    rows = theme.axis(tickvals=list(range(len(names))), ticktext=names, tickfont={"size": 13}, autorange="reversed")
    return theme.figure(
        [*traces, _grid(choices)] if names else traces,
        x_title="Rank",
        y_title="% of GDP",
        height=90 + _CURVE_HEIGHT + beneath,
        showlegend=True,
        shapes=shapes,
        xaxis={"anchor": "y2" if names else "y", "range": [0.5 - count / 80, count + 0.5 + count / 80]},
        yaxis={"domain": [split + 0.02, 1]},
        yaxis2=rows | {"domain": [0, max(split, 0.01)], "showgrid": False, "zeroline": False, "fixedrange": True},
    )


def _points(curve: Curve, ranks: list[int], name: str, marker: dict[str, object]) -> Trace:
    return {
        "type": "scatter",
        "mode": "markers",
        "name": name,
        "x": ranks,
        "y": theme.values(curve.ranked.iloc[np.array(ranks) - 1]),
        "text": ["<br>".join(chart_text(shortened(part, 90)) for part in curve.at(rank).in_words()) for rank in ranks],
        "hovertemplate": "Rank %{x}: %{y:.2f}% of GDP<br>%{text}<extra></extra>",
        "marker": marker,
        "unselected": {"marker": {"opacity": 1}},
    }


def _grid(choices: pd.DataFrame) -> Trace:
    """Where a column covers several ranks, its shade is the part of them that make the choice."""
    edges = np.linspace(0, len(choices), min(len(choices), _MOST_COLUMNS) + 1).round().astype(int)
    parts = np.add.reduceat(choices.to_numpy(dtype=float), edges[:-1]) / np.diff(edges)[:, None]
    return {
        "type": "heatmap",
        "yaxis": "y2",
        "x": theme.values(edges + 0.5),
        "z": parts.T.round(2).tolist(),
        "zmin": 0,
        "zmax": 1,
        "ygap": 3,
        "colorscale": [[0, theme.faded(theme.BLUE, 0.06)], [1, theme.faded(theme.BLUE, 1)]],
        "showscale": False,
        "hovertemplate": "%{y}: %{z:.0%} of the specifications here<extra></extra>",
    }


def fan(curve: Curve, picked: int | None = None) -> Figure:
    spread = curve.fan([0.05, 0.25, 0.5, 0.75, 0.95])
    traces = [
        theme.band(spread[0.05], spread[0.95], "Middle 90%", theme.SKY),
        theme.band(spread[0.25], spread[0.75], "Middle 50%"),
        theme.line(spread[0.5], "Median", dash="dash"),
    ]
    rows = {"Current analysis": (curve.current_row, theme.RED)}
    if picked is not None and (row := curve.ranked.index[picked - 1]) != curve.current_row:
        rows["Picked"] = row, theme.GREEN
    paths = {name: (curve.paths.iloc[row].dropna(), colour) for name, (row, colour) in rows.items()}
    traces += [theme.line(path, name, colour) for name, (path, colour) in paths.items() if len(path)]
    return theme.figure(traces, y_title=theme.SHARE_AXIS, periods=spread.index)


def influence(curve: Curve) -> Figure:
    spreads = curve.influence.rename(lambda choice: choice[0].upper() + choice[1:])
    return chart_figure(Bars("", "Distance between the options' medians, points of GDP", spreads))
