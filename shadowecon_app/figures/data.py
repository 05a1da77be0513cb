"""The series themselves: one closely, many side by side, and the periods that each covers."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from shadowecon_app.figures import theme
from shadowecon_app.figures.theme import Figure, Trace
from shadowecon_core.periods import Span
from shadowecon_core.series.diagnostics import Jump
from shadowecon_core.series.overview import short_labels
from shadowecon_core.series.preparing.step import constructed_over, observed_span, runs
from shadowecon_core.series.variables import FORM_TITLES, Variable
from shadowecon_core.series.workspace import Workspace
from shadowecon_core.text import chart_text, shortened
from shadowecon_core.timeseries import TimeSeries

_COLUMNS = 3
_PANEL_HEIGHT = 170
_BAR_HEIGHT = 24
_COVERAGE: dict[str, dict[str, Any]] = {
    "Observed": {"color": theme.BLUE},
    "Constructed": {"color": theme.ORANGE, "pattern": {"shape": "/", "fillmode": "overlay", "size": 6}},
    "Gap": {"color": theme.faded(theme.RED, 0.25), "line": {"color": theme.RED, "width": 2}},
}


def one_series(series: TimeSeries, as_read: TimeSeries | None = None, jumps: Sequence[Jump] = ()) -> Figure:
    """`as_read` goes beneath it, where the steps have changed it."""
    values = _observed(series)
    traces = [_as_read(as_read, series)] if as_read is not None and as_read.values != series.values else []
    traces += _traces(series, "Prepared" if traces else series.label, legendrank=1)
    if jumps:
        flagged = values[[str(period) in {jump.span.label(0) for jump in jumps} for period in values.index]]
        marker = {"symbol": "x", "size": 13, "color": theme.RED}
        traces.append(theme.line(flagged, "Break or outlier", mode="markers", marker=marker, hoverinfo="skip"))
    unit = f"{series.frequency.capitalize()}, source’s unit"
    return theme.figure(traces, y_title=unit, periods=values.index, height=320, showlegend=True)


class Cell(NamedTuple):
    title: str
    periods: pd.PeriodIndex
    traces: Sequence[Trace]


def panels(series: Sequence[TimeSeries]) -> Figure:
    """A small chart for each series, in its source's unit."""
    labelled = zip(series, short_labels(series, 34), strict=True)
    return grid([Cell(label, observed_span(one).index, _traces(one, one.label)) for one, label in labelled])


def grid(cells: Sequence[Cell]) -> Figure:
    """Small charts over time, each with its own axes."""
    rows = -(-len(cells) // _COLUMNS)
    traces: list[Trace] = []
    layout: dict[str, Any] = {"annotations": []}
    for position, (label, periods, own) in enumerate(cells):
        row, column = divmod(position, _COLUMNS)
        number, top, left = theme.nth(position), 1 - row / rows, column / _COLUMNS
        x, y, small = f"x{number}", f"y{number}", {"tickfont": {"size": 13}, "nticks": 5}
        traces += [trace | {"xaxis": x, "yaxis": y} for trace in own]
        across, up = [left + 0.05, left + 1 / _COLUMNS - 0.02], [top - 0.78 / rows, top - 0.16 / rows]
        layout[f"xaxis{number}"] = theme.period_axis(periods) | small | {"domain": across, "anchor": y}
        layout[f"yaxis{number}"] = small | {"domain": up, "anchor": x, "hoverformat": ",.4~r"}
        place = {"x": left, "y": top, "xref": "paper", "yref": "paper", "xanchor": "left", "yanchor": "top"}
        layout["annotations"].append({"text": chart_text(label), "showarrow": False, **place})
    return theme.figure(
        traces, height=rows * _PANEL_HEIGHT + 20, showlegend=False, hovermode="x", margin={"t": 10}, **layout
    )


def coverage(series: Sequence[TimeSeries]) -> Figure:
    """A bar for each series, from its first value to its last."""
    stretches: dict[str, list[tuple[int, Span]]] = {state: [] for state in _COVERAGE}
    for row, one in enumerate(series):
        span = observed_span(one)
        gaps, made = np.isnan(one.over(span)), constructed_over(one, span)
        for state, marks in zip(_COVERAGE, (~gaps & ~made, made, gaps), strict=True):
            stretches[state] += [(row, run) for run in runs(span, marks)]
    bars = [
        {
            "type": "bar",
            "orientation": "h",
            "name": state,
            "y": [row for row, _ in own],
            "base": [run.first / run.per_year for _, run in own],
            "x": [len(run) / run.per_year for _, run in own],
            "hovertext": [f"{chart_text(shortened(series[row].label, 120))}<br>{run}" for row, run in own],
            "hoverinfo": "text+name",
            "width": 0.6,
            "marker": _COVERAGE[state],
        }
        for state, own in stretches.items()
        if own
    ]
    mixed = len({one.frequency for one in series}) > 1
    labelled = zip(series, short_labels(series, 40), strict=True)
    names = [chart_text(f"{label} · {one.frequency}" if mixed else label) for one, label in labelled]
    years = [edge / one.span.per_year for one in series for edge in (one.span.first, one.span.last + 1)]
    return theme.figure(
        bars,
        height=len(series) * _BAR_HEIGHT + 100,
        barmode="overlay",
        showlegend=True,
        margin={"t": 70},
        legend={"y": 1, "yref": "container", "yanchor": "top"},
        xaxis={"side": "top", "showgrid": True, "tickformat": "d", "dtick": 1 if np.ptp(years) < 10 else None},
        yaxis={"tickvals": [*range(len(series))], "ticktext": names, "range": [len(series) - 0.5, -0.5]}
        | {"showgrid": False, "zeroline": False},
    )


def variable_over_time(variable: Variable, workspace: Workspace, start: str | None, end: str | None) -> Figure:
    values = variable.preview(workspace, start, end)
    traces = [theme.line(values, variable.name)]
    whole = variable.available(workspace)
    marks = [variable.rests_on_constructed(series, whole) for series in variable.inputs(workspace)]
    made = np.any([np.zeros(len(whole), dtype=bool), *marks], axis=0)
    resting = values.index.intersection(whole.index[made])
    traces += [_rings(values[resting])] if len(resting) else []
    unit = "%" if variable.form.endswith("growth") else FORM_TITLES[variable.form].split()[0]
    unit = "Standard deviations" if variable.standardised else unit
    return theme.figure(traces, y_title=unit, periods=values.index, height=220)


def _as_read(as_read: TimeSeries, prepared: TimeSeries) -> Trace:
    values, name, look = _observed(as_read), "As read", {"color": theme.GREY, "width": 1.5}
    if as_read.frequency == prepared.frequency:
        return theme.line(values, name, line=look, legendrank=2)
    # A flow changes size with the length of its period, and is drawn at the size of the prepared periods.
    factor, size = as_read.span.per_year / prepared.span.per_year, _observed(prepared).abs().mean()
    if (size > values.abs().mean() * factor**0.5) == (factor > 1):
        values, name = values * factor, f"As read × {factor:g}"
    return theme.line(values, name, line=look | {"shape": "hv"}, legendrank=2, hoverinfo="skip")


def _rings(values: pd.Series, **more: Any) -> Trace:
    marker = {"symbol": "circle-open", "size": 6, "color": theme.ORANGE}
    return theme.line(values, "Constructed", mode="markers", marker=marker, hoverinfo="skip", **more)


def _observed(series: TimeSeries) -> pd.Series:
    span = observed_span(series)
    return pd.Series(series.over(span), index=span.index)


def _traces(series: TimeSeries, name: str, **more: Any) -> list[Trace]:
    values = _observed(series)
    alone = theme.isolated(values)
    dots: dict[str, Any] = {"mode": "lines+markers", "marker": {"size": (alone * 6).tolist()}} if alone.any() else {}
    traces = [theme.line(values, name, line={"color": theme.BLUE, "width": 2}, **dots, **more)]
    if series.constructed:
        traces.append(_rings(values[constructed_over(series, observed_span(series))], **more))
    return traces
