"""Charts of the two DSGE models."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from shadowecon_app.figures import theme
from shadowecon_app.figures.theme import UNMEASURED, Figure, Trace

_EMPTY_SECTOR = {"official_only": "No underground sector", "underground_only": "No official sector"}
_COLUMNS = ([0.0, 0.46], [0.54, 1.0])
_ROW_HEIGHT, _ROW_GAP = 184, 44  # pixels


def responses(scenarios: Mapping[str, pd.DataFrame], labels: Mapping[str, str]) -> Figure:
    """The labelled variables, two to a panel and two panels to a row. Each scenario has its own kind of line."""
    names, rows = list(labels), len(labels) // 4
    height = rows * _ROW_HEIGHT - _ROW_GAP
    traces, titles = [], [_label("% from the steady state", 0, 0.5, textangle=-90, xshift=-66, yanchor="middle")]
    layout: dict[str, Any] = {}
    for panel, pair in enumerate(zip(names[::2], names[1::2], strict=True)):
        row, column = divmod(panel, 2)
        x, y, top = theme.nth(column), theme.nth(panel), 1 - row * _ROW_HEIGHT / height
        # A column's panels share one x axis, which ends up anchored to the lowest.
        layout[f"xaxis{x}"] = theme.axis("Quarters", domain=_COLUMNS[column], anchor=f"y{y}", dtick=8, **UNMEASURED)
        layout[f"yaxis{y}"] = _response_axis(f"x{x}", max(top - (_ROW_HEIGHT - _ROW_GAP) / height, 0), top)
        keys = [f'<span style="color:{theme.colour(n)}">━━</span> {labels[name]}' for n, name in enumerate(pair)]
        titles.append(_label(f"<b>{'   '.join(keys)}</b>", _COLUMNS[column][0], top, xanchor="left", yshift=4))
        traces += _panel(scenarios, {name: labels[name] for name in pair}, xaxis=f"x{x}", yaxis=f"y{y}")
    kinds = [
        theme.line(pd.Series([float("nan")]), name, theme.GREY, dash=dash)
        for name, dash in zip(scenarios, theme.DASHES, strict=False)
        if len(scenarios) > 1
    ]
    above, below = 58 if kinds else 30, 52
    return theme.figure(
        traces + kinds,
        height=above + height + below,
        annotations=titles,
        hovermode="x unified",
        showlegend=bool(kinds),
        legend={"y": 1 + 28 / height, "itemclick": False, "itemdoubleclick": False},
        margin={"l": 72, "r": 16, "t": above, "b": below},
        **layout,
    )


def _panel(scenarios: Mapping[str, pd.DataFrame], labels: Mapping[str, str], **axes: Any) -> list[Trace]:
    return [
        theme.line(
            paths[variable].round(9),  # or rounding error would fill a panel that does not move
            f"{label} ({scenario.lower()})" if rank else label,
            theme.colour(position),
            dash=theme.DASHES[rank],
            showlegend=False,
            **axes,
        )
        for rank, (scenario, paths) in enumerate(scenarios.items())
        for position, (variable, label) in enumerate(labels.items())
    ]


def _response_axis(anchor: str, bottom: float, top: float) -> dict[str, Any]:
    return theme.axis(
        domain=[bottom, top],
        anchor=anchor,
        nticks=6,
        rangemode="tozero",
        zerolinecolor=theme.GREY,
        hoverformat=",.3~r",
        exponentformat="e",
        **UNMEASURED,
    )


def _label(text: str, x: float, y: float, **more: Any) -> dict[str, Any]:
    place = {"x": x, "y": y, "xref": "paper", "yref": "paper", "xanchor": "center", "yanchor": "bottom"}
    return {"text": text, "showarrow": False, "font": {"size": theme.FONT_SIZE}, **place, **more}


def laffer(
    curves: pd.DataFrame, stretches: Sequence[tuple[str, float, float]], current: tuple[float, float], x_title: str
) -> Figure:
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


def bars(table: pd.DataFrame, unit: str, *, stacked: bool = False, errors: pd.Series | None = None) -> Figure:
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


def sensitivity(cells: pd.DataFrame, across: str, x_title: str, y_title: str, in_data: float) -> Figure:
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
