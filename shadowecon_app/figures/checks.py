"""The charts that the checks describe."""

from shadowecon_app.figures import theme
from shadowecon_app.figures.theme import Figure
from shadowecon_core.robustness.checks.findings import Bars, Chart, Check, Histogram, Lines
from shadowecon_core.text import chart_text, shortened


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
    return theme.figure(
        [bars],
        x_title=chart.axis,
        height=110 + 40 * len(values),
        margin={"r": 50},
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
