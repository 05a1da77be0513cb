"""Charts of the nine checks, of the specification curve, and of the estimate on windows of the sample."""

from typing import Any

import numpy as np
import pandas as pd

from shadowecon_app.figures import theme
from shadowecon_app.figures.theme import Figure, Trace
from shadowecon_core.robustness.checks.variants import Bars, Chart, Check, Histogram, Lines
from shadowecon_core.robustness.curve.ranking import Curve
from shadowecon_core.robustness.windows import Stability
from shadowecon_core.text import chart_text, shortened

_MOST_POINTS = 400  # more than the chart has room for would only slow the browser
_MOST_COLUMNS = 150
_CURVE_HEIGHT, _ROW_HEIGHT = 190, 17
_STYLES = {"Rolling": (theme.ORANGE, "dot"), "Expanding": (theme.BLUE, "solid")}
_COLUMNS, _PANEL_HEIGHT = 3, 210


def check_figure(check: Check) -> Figure | None:
    """The check's main chart, if it has one. `chart_figure` draws the rest of `check.charts`."""
    return chart_figure(check.charts[0]) if check.charts else None


def chart_figure(chart: Chart) -> Figure:
    if isinstance(chart, Lines):
        return _lines(chart)
    return _bars(chart) if isinstance(chart, Bars) else _histogram(chart)


def _lines(chart: Lines) -> Figure:
    (name, current), *others = chart.paths.items()
    traces = [theme.line(current, name, line={"color": theme.BLUE, "width": 5})]
    for position, (label, path) in enumerate(others):
        style = {"color": theme.colour(position + 1), "dash": theme.DASHES[1 + position % 3], "width": 2.5}
        traces.append(theme.line(path, label, line=style))
    return theme.figure(traces, y_title=chart.axis, periods=current.index, height=380, showlegend=True)


def _bars(chart: Bars) -> Figure:
    values, places = chart.values, list(range(len(chart.values)))
    bars = {
        "type": "bar",
        "orientation": "h",
        "x": theme.values(values),
        "y": places,  # not the names, two of which may be the same once shortened
        "texttemplate": "%{x:,.2f}",
        "textposition": "outside",
        "cliponaxis": False,
        "hoverinfo": "skip",
        "marker": {"color": theme.BLUE},
    }
    names = [chart_text(shortened(str(name))) for name in values.index]
    low, high = min(0, values.fillna(0).min()), max(chart.limit or 0, values.fillna(0).max())
    room = 0.2 * (high - low) or 1.0  # for the bars' labels, which would overprint the names
    return theme.figure(
        [bars],
        x_title=chart.axis,
        height=110 + 40 * len(values),
        margin={"r": 50},
        xaxis={"range": [low - room if low < 0 else 0, high + room]},
        yaxis={"tickvals": places, "ticktext": names, "autorange": "reversed", "showgrid": False, "zeroline": False},
        shapes=[] if chart.limit is None else [_mark(chart.limit)],
        annotations=[] if chart.limit is None else [_caption(chart.limit, "Threshold")],
    )


def _histogram(chart: Histogram) -> Figure:
    return theme.figure(
        [{"type": "histogram", "x": theme.values(chart.values), "marker": {"color": theme.GREY}, "hoverinfo": "skip"}],
        x_title=chart.axis,
        y_title="Placebos",
        height=260,
        shapes=[_mark(chart.actual)],
        annotations=[_caption(chart.actual, "Real causes")],
    )


def _mark(x: float) -> dict[str, object]:
    line = {"color": theme.RED, "dash": "dash", "width": 2}
    return {"type": "line", "x0": x, "x1": x, "yref": "paper", "y0": 0, "y1": 1, "line": line}


def _caption(x: float, text: str) -> dict[str, object]:
    return {"x": x, "yref": "paper", "y": 1, "yanchor": "bottom", "text": text, "showarrow": False}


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


def latest(stability: Stability) -> Figure:
    last = stability.result.design.sample.labels[-1]
    return theme.figure(
        _window_lines(stability.latest, stability.current),
        y_title=f"Index in {last}" if stability.result.share is None else f"% of official GDP in {last}",
        x_title="Last period of the window",
        periods=stability.latest["Rolling"].index,
    )


def coefficients(stability: Stability) -> Figure:
    """A panel for each, over the whole sample's 95% interval."""
    ends, rows = stability.latest["Rolling"].index, -(-len(stability.whole) // _COLUMNS)
    traces, titles, axes = [], [], dict[str, Any]()
    for position, (name, whole) in enumerate(stability.whole.iterrows()):
        suffix = theme.nth(position)
        panel = {"xaxis": f"x{suffix}", "yaxis": f"y{suffix}", "showlegend": not position}
        lower, upper = (pd.Series(whole[end], index=ends) for end in ("ci_lower", "ci_upper"))
        traces.append(theme.band(lower, upper, "Whole sample's 95% interval", theme.GREY, **panel))
        traces += _window_lines(stability.coefficients.iloc[:, position], whole["estimate"], **panel)
        axes |= {
            f"xaxis{suffix}": theme.axis(nticks=4, **theme.period_axis(ends)),
            f"yaxis{suffix}": theme.axis(hoverformat=",.4~r"),
        }
        place = {"xref": f"x{suffix} domain", "yref": f"y{suffix} domain", "x": 0, "y": 1, "yanchor": "bottom"}
        title = "<br>".join(chart_text(shortened(part, 36)) for part in name.split(": ", 1))
        titles.append({"text": title, "align": "left", "showarrow": False, "font": {"size": 13}, **place})
    height = 75 + _PANEL_HEIGHT * rows
    return theme.figure(
        traces,
        periods=ends,
        height=height,
        margin={"t": 75},
        legend={"y": 1 + 42 / (height - 105)},
        grid={"rows": rows, "columns": _COLUMNS, "pattern": "independent", "xgap": 0.2, "ygap": 0.42},
        annotations=titles,
        **axes,
    )


def _window_lines(values: pd.Series, whole: float, **panel: Any) -> list[Trace]:
    level = pd.Series(whole, index=values["Rolling"].index)
    return [
        theme.line(level, "Whole sample", line={"color": theme.GREY, "dash": "dash", "width": 2}, **panel),
        *(
            # Markers show a window whose neighbours both failed.
            theme.line(values[scheme], scheme, colour, dash=dash, mode="lines+markers", marker={"size": 4}, **panel)
            for scheme, (colour, dash) in _STYLES.items()
        ),
    ]
