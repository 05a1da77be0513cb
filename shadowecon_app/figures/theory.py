"""Charts of the two DSGE models."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from shadowecon_app.figures import theme
from shadowecon_app.figures.theme import UNMEASURED, Figure, Trace
from shadowecon_core.analysis.dsge_fit import FittedEconomy
from shadowecon_core.dsge.sampling import Prior
from shadowecon_core.dsge.underground.estimation import UndergroundPosterior, parameter_label
from shadowecon_core.dsge.underground.parameters import LABELS, TAX_RATES
from shadowecon_core.dsge.underground.problem import LEVEL

_EMPTY_SECTOR = {"official_only": "No underground sector", "underground_only": "No official sector"}
_COLUMNS = ([0.0, 0.46], [0.54, 1.0])
_ROW_HEIGHT, _ROW_GAP = 184, 44  # pixels


def responses(
    scenarios: Mapping[str, pd.DataFrame],
    labels: Mapping[str, str],
    band: tuple[pd.DataFrame, pd.DataFrame] | None = None,
) -> Figure:
    """The labelled variables, two to a panel and two panels to a row. Each scenario has its own kind of line.

    `band` holds the first scenario's lower and upper bounds.
    """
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
        for position, name in enumerate(pair):
            if band:
                where = {"xaxis": f"x{x}", "yaxis": f"y{y}", "showlegend": False}
                lower, upper = (bound[name].round(9) for bound in band)
                traces.append(theme.band(lower, upper, f"{labels[name]} band", theme.colour(position), **where))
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


def fitted_share(fitted: FittedEconomy) -> Figure:
    share = fitted.share
    traces = [
        theme.band(share["lower"], share["upper"], f"{LEVEL:.0%} band", legendrank=2),
        theme.line(share["share"], "Underground share", legendrank=1),
        theme.line(pd.Series(100 * fitted.problem.ratio, share.index), "Assumed level", theme.GREY, dash="dot"),
    ]
    return theme.figure(traces, y_title=theme.SHARE_AXIS, periods=share.index, height=300)


def shock_contributions(fitted: FittedEconomy) -> Figure:
    parts = fitted.contributions
    traces: list[Trace] = [
        {
            "type": "bar",
            "name": name,
            "x": theme.positions(parts.index),
            "y": theme.values(parts[name]),
            "marker": {"color": theme.colour(position)},
        }
        for position, name in enumerate(parts)
    ]
    traces[-1]["marker"] = {"color": theme.faded(theme.GREY, 0.5)}  # the start is no shock
    return theme.figure(
        traces, y_title="Points of GDP, from the level", periods=parts.index, barmode="relative", height=380
    )


def detrending(fitted: FittedEconomy) -> Figure:
    """Each series beside its trend: as an index, or as a tax rate. With growth, the trend is the mean's."""
    panels, index = {}, fitted.data.span.index
    for series in fitted.problem.observed:
        level = pd.Series(fitted.data.levels[series.variable], index)
        trend = level - (np.nancumsum(series.array) if series.is_change else series.array)
        unit = "%"
        if series.variable not in TAX_RATES:
            level, trend, unit = (
                100 * np.exp((level - level.mean()) / 100),
                100 * np.exp((trend - level.mean()) / 100),
                "index",
            )
        panels[f"{LABELS[series.variable]}, {unit}"] = [
            theme.line(level, "Series"),
            theme.line(trend, "Its trend", theme.ORANGE, dash="dot"),
        ]
    return _small_multiples(panels, 3, theme.period_axis(index), {})


def priors_and_posteriors(priors: Mapping[str, Prior], posterior: UndergroundPosterior | None) -> Figure:
    """Each density is scaled to its own peak, or a narrow posterior would flatten its prior."""
    from scipy.stats import gaussian_kde

    panels, draws = {}, posterior.draws if posterior else {}
    for name, prior in priors.items():
        distribution, own = prior.distribution, np.asarray(draws.get(name, []))
        ends = [*distribution.ppf([0.002, 0.97]), *own]
        grid = np.union1d(
            np.linspace(min(ends), max(ends), 80), np.linspace(min(own), max(own), 40) if posterior else []
        )
        curves = [("Prior", distribution.pdf(grid), theme.GREY, "dash")]
        if posterior:
            curves.append(("Posterior", gaussian_kde(own)(grid), theme.BLUE, "solid"))
        panels[parameter_label(name)] = [
            theme.line(pd.Series(density / density.max(), grid).round(3), title, colour, dash=dash)
            for title, density, colour, dash in curves
        ]
    return _small_multiples(panels, 2, {}, {"visible": False})


def _small_multiples(panels: Mapping[str, list[Trace]], columns: int, x_axis: Trace, y_axis: Trace) -> Figure:
    """Titled panels with scales of their own and one legend."""
    row_height, gap = 140, 66
    height = int(np.ceil(len(panels) / columns)) * row_height - gap
    traces, titles = [], []
    layout: dict[str, Any] = {}
    for panel, (title, lines) in enumerate(panels.items()):
        row, column = divmod(panel, columns)
        n, left, top = theme.nth(panel), column / columns, 1 - row * row_height / height
        bottom = max(top - (row_height - gap) / height, 0)
        layout[f"xaxis{n}"] = theme.axis(
            domain=[left, left + 1 / columns - 0.06], anchor=f"y{n}", nticks=5, **x_axis, **UNMEASURED
        )
        layout[f"yaxis{n}"] = theme.axis(
            domain=[bottom, top], anchor=f"x{n}", nticks=4, hoverformat=",.4~r", **y_axis, **UNMEASURED
        )
        titles.append(_label(title, left, top, xanchor="left", yshift=4))
        traces += [line | {"xaxis": f"x{n}", "yaxis": f"y{n}", "showlegend": not panel} for line in lines]
    margin = {"l": 44, "r": 0, "t": 64, "b": 32}
    return theme.figure(
        traces,
        height=height + 96,
        annotations=titles,
        margin=margin,
        showlegend=True,
        legend={"y": 1 + 30 / height},
        **layout,
    )
