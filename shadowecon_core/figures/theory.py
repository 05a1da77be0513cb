"""Charts of the two DSGE models."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from shadowecon_core.figures import theme
from shadowecon_core.figures.theme import Trace

_EMPTY_SECTOR = {"official_only": "No underground sector", "underground_only": "No official sector"}
_PANEL_GAP, _ROW_HEIGHT = 0.065, 0.41  # as shares of the plot


@dataclass(frozen=True, eq=False)
class Curve:
    """One scenario's responses, with a column for each panel."""

    name: str
    responses: pd.DataFrame
    colour: str = theme.BLUE
    dash: str = "solid"


def responses(curves: Sequence[Curve], titles: Mapping[str, str], y_title: str) -> go.Figure:
    """Two rows of panels, one for each title, each on its own scale."""
    columns = -(-len(titles) // 2)
    width = (1 - _PANEL_GAP * (columns - 1)) / columns
    traces = []
    layout: dict[str, Any] = {}
    labels = [_label(y_title, 0, 0.5, textangle=-90, xshift=-66, yanchor="middle")]
    for panel, (variable, title) in enumerate(titles.items()):
        row, column = divmod(panel, columns)
        left, top = column * (width + _PANEL_GAP), _ROW_HEIGHT if row else 1.0
        suffix = str(panel + 1) if panel else ""
        x, y = f"x{suffix}", f"y{suffix}"
        # Fixed margins: fitting them to eight pairs of axes would make the browser draw the chart again and again.
        layout[f"xaxis{suffix}"] = theme.axis(
            "Quarters" if row else "",
            domain=[left, min(left + width, 1)],
            anchor=y,
            dtick=10,
            showticklabels=bool(row),
            automargin=False,
        )
        layout[f"yaxis{suffix}"] = theme.axis(
            domain=[top - _ROW_HEIGHT, top],
            anchor=x,
            nticks=5,
            rangemode="tozero",
            zerolinecolor=theme.GREY,
            hoverformat=",.3~r",
            exponentformat="e",
            automargin=False,
        )
        labels.append(_label(f"<b>{title}</b>", left + width / 2, top, yshift=3))
        for curve in curves:
            path = curve.responses[variable].round(9)  # or rounding error would fill a panel that does not move
            shown = {"legendgroup": curve.name, "showlegend": not panel, "meta": title}
            traces.append(theme.line(path, curve.name, curve.colour, dash=curve.dash, xaxis=x, yaxis=y, **shown))
    return theme.figure(
        traces,
        height=420,
        annotations=labels,
        hovermode="x unified",
        showlegend=len(curves) > 1,
        legend={"y": 1.08},
        margin={"l": 72, "r": 24, "t": 62 if len(curves) > 1 else 30, "b": 52},
        **layout,
    )


def _label(text: str, x: float, y: float, **more: Any) -> dict[str, Any]:
    place = {"x": x, "y": y, "xref": "paper", "yref": "paper", "xanchor": "center", "yanchor": "bottom"}
    return {"text": text, "showarrow": False, "font": {"size": theme.FONT_SIZE}, **place, **more}


def laffer(
    curves: pd.DataFrame, stretches: Sequence[tuple[str, float, float]], current: tuple[float, float], x_title: str
) -> go.Figure:
    """`stretches` give each regime's first and last rate, and `current` is today's point on the first curve."""
    colours = (theme.BLUE, theme.RED, theme.GREEN, theme.ORANGE)
    traces = [
        theme.line(curves[name], name, colour, dash=dash)
        for name, colour, dash in zip(curves, colours, theme.DASHES, strict=False)
    ]
    marker = {"size": 14, "symbol": "diamond", "color": theme.BLUE}
    traces.append(theme.line(pd.Series([current[1]], [current[0]]), "Now", mode="markers", marker=marker))
    corners = [
        {
            "type": "rect",
            "x0": first,
            "x1": last,
            "y0": 0,
            "y1": 1,
            "yref": "paper",
            "layer": "below",
            "fillcolor": theme.faded(theme.GREY, 0.15),
            "line": {"width": 0},
            "label": {"text": _EMPTY_SECTOR[regime], "textposition": "top center"} if last - first > 18 else {},
        }
        for regime, first, last in stretches
        if regime in _EMPTY_SECTOR
    ]
    y_title = "% of today’s total output"
    return theme.figure(traces, y_title=y_title, x_title=x_title, shapes=corners, hovermode="x unified", height=380)


def bars(table: pd.DataFrame, unit: str, *, stacked: bool = False, errors: pd.Series | None = None) -> go.Figure:
    """A horizontal bar for each cell, coloured by column. `errors` belong to the first column."""
    traces: list[Trace] = [
        {
            "type": "bar",
            "orientation": "h",
            "name": name,
            "y": table.index.tolist(),
            "x": theme.values(table[name]),
            "marker": {"color": theme.colour(position)},
        }
        for position, name in enumerate(table)
    ]
    if errors is not None:
        traces[0]["error_x"] = {"array": theme.values(errors), "color": theme.GREY}
    return theme.figure(
        traces,
        x_title=unit,
        height=380,
        barmode="stack" if stacked else "group",
        showlegend=len(traces) > 1,
        legend={"traceorder": "normal"},
        xaxis={"hoverformat": ",.2f", "showgrid": True},
        yaxis={"autorange": "reversed"},
    )


def sensitivity(cells: pd.DataFrame, across: str, x_title: str, y_title: str, in_data: float) -> go.Figure:
    """One moment over a published grid: lines are ours and open markers the paper's, by consumption habit."""
    traces = []
    for position, (habit, rows) in enumerate(cells.groupby("b_c")):
        rows = rows.set_axis([f"{value:g}" for value in rows[across]])
        colour, name = theme.colour(position), f"Consumption habit {habit:g}"
        traces.append(theme.line(rows["ours"], name, colour, dash=theme.DASHES[position], legendgroup=name))
        marker = {"symbol": "circle-open", "size": 13, "color": colour, "line": {"width": 2}}
        published: Trace = {"mode": "markers", "marker": marker, "legendgroup": name, "showlegend": False}
        traces.append(theme.line(rows["published"], f"The paper, habit {habit:g}", **published))
    data = pd.Series(in_data, index=traces[0]["x"])
    traces.append(theme.line(data, "Data", theme.GREY, dash=theme.DASHES[3]))
    return theme.figure(traces, x_title=x_title, y_title=y_title, xaxis={"type": "category"}, hovermode="x unified")
