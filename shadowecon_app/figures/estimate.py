"""The estimated path, what each cause adds to the index, and the path diagram."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd

from shadowecon_app.figures import theme
from shadowecon_app.figures.theme import Figure, Trace
from shadowecon_core.analysis import Result
from shadowecon_core.calibration import Benchmark
from shadowecon_core.coefficients import LATENT
from shadowecon_core.intervals import LEVEL
from shadowecon_core.periods import Frequency, Span
from shadowecon_core.robustness.uncertainty import Bands
from shadowecon_core.text import chart_text, number, shortened

Measure = Literal["share", "income", "index"]
_BOX_EDGE = 0.58  # where arrows meet the boxes, on an axis from -1 to 1
_OVAL = 0.14


PREVIOUS = "Before your last change"


def share_title(result: Result) -> str:
    return f"% of official {result.analysis.calibration.base}"


def index_title(result: Result) -> str:
    return {"growth": "Index, % growth", "difference": "Index, change", "level": "Index"}[result.design.scale]


def path(
    result: Result,
    bands: Bands | None = None,
    *,
    measure: Measure = "share",
    annual: bool = False,
    others: Mapping[str, pd.Series] | None = None,
    previous: pd.Series | None = None,
) -> Figure:
    """`others` are further paths to set beside it, and `previous` the path before a change, in the same measure."""
    shares = result.annual_share if annual else result.share
    factor = result.nominal_gdp(annual=annual) / 100 if measure == "income" else None
    intervals: dict[str, pd.DataFrame | None] = {}
    if shares is None or measure == "index":
        measure, annual, title, values = "index", False, index_title(result), result.index
        intervals |= {f"{bands.level:.0%} band": bands.index} if bands else {}
    else:
        values, title = shares, share_title(result)
        intervals[f"{LEVEL:.0%} interval"] = result.interval(LEVEL, annual=annual)
        if bands and bands.draws:
            intervals[bands.name] = bands.annual_share if annual else bands.share
        if factor is not None:
            unit = result.analysis.gdp.unit if result.analysis.gdp else ""
            rate = ", annual rate" if result.analysis.gdp and result.analysis.gdp.annual_rate and not annual else ""
            values, title = shares * factor, f"Shadow income, {unit or 'in GDP’s units'}{rate}"

    traces = []
    for (name, interval), opacity in zip(intervals.items(), (0.2, 0.35), strict=False):
        if interval is not None:
            lower, upper = (interval[end] if factor is None else interval[end] * factor for end in interval)
            traces.append(theme.band(lower, upper, name, fillcolor=theme.faded(theme.BLUE, opacity), legendrank=2))
    if previous is not None:
        faint = {"color": theme.faded(theme.GREY, 0.8), "width": 2, "dash": "dot"}
        traces.append(theme.line(previous, PREVIOUS, line=faint, legendrank=2000))
    traces.append(theme.line(values, "Index" if measure == "index" else "Estimate", legendrank=1))
    traces += _constructed(result, values, annual)
    if measure != "index":
        traces.append(
            benchmark_markers(
                result.analysis.calibration.benchmarks, "annual" if annual else result.design.sample.frequency, factor
            )
        )
    for position, (name, other) in enumerate((others or {}).items()):
        traces.append(theme.line(other, name, theme.colour(position + 2), dash=theme.DASHES[1 + position % 3]))
    return theme.figure(
        traces,
        y_title=title,
        periods=values.index,
        height=340,
        showlegend=True,
        xaxis=theme.UNMEASURED,
        yaxis=theme.UNMEASURED,
        margin={"l": theme.left_margin(traces), "r": 24, "b": 32},
    )


def benchmark_markers(benchmarks: Sequence[Benchmark], frequency: Frequency, factor: pd.Series | None = None) -> Trace:
    spans = [Span.covering(benchmark.period, frequency).index for benchmark in benchmarks]
    scales = [1.0 if factor is None else float(factor.reindex(span).mean()) for span in spans]
    pairs = list(zip(benchmarks, scales, strict=True))
    return {
        "type": "scatter",
        "mode": "markers",
        "name": "Benchmarks",
        "x": [_middle(span) for span in spans],
        "y": [benchmark.value * scale for benchmark, scale in pairs],
        "error_y": {
            "array": [(benchmark.range[1] - benchmark.value) * scale for benchmark, scale in pairs],
            "arrayminus": [(benchmark.value - benchmark.range[0]) * scale for benchmark, scale in pairs],
            "color": theme.RED,
        },
        "text": [chart_text(f"{b.value:g}% in {b.period}") for b in benchmarks],
        "hovertemplate": "%{text}",
        "marker": {"symbol": "diamond", "size": 14 if len(benchmarks) < 8 else 9, "color": theme.RED},
    }


def _middle(periods: pd.PeriodIndex) -> str:
    first, last = np.array(theme.positions(periods), dtype="datetime64[D]")[[0, -1]]
    return str(first + (last - first) // 2)


def _constructed(result: Result, values: pd.Series, annual: bool) -> list[Trace]:
    if not result.design.constructed:
        return []
    labels = {label[:4] if annual else label for label in result.design.constructed}
    marker = {"symbol": "circle-open", "size": 8, "color": theme.ORANGE}
    marked = values[values.index.astype(str).isin(labels)]
    return [theme.line(marked, "From constructed data", mode="markers", marker=marker, hoverinfo="skip")]


def steady_range(figure: Figure, held: tuple[float, float] | None) -> tuple[float, float]:
    """For the y axis: the range `held` so far while all that is drawn fits it and fills half, or else a roomy one."""
    heights = [np.array(trace["y"]) for trace in figure["data"]]
    for trace, height in zip(figure["data"], list(heights), strict=True):
        if errors := trace.get("error_y"):
            heights += [height + errors["array"], height - errors["arrayminus"]]
    low, high = np.nanmin(np.concatenate(heights)), np.nanmax(np.concatenate(heights))
    if held and held[0] <= low and high <= held[1] and 2 * (high - low) >= held[1] - held[0]:
        return held
    room = 0.15 * (high - low) or 0.1 * abs(high) or 1.0
    return float(low - room), float(high + room)


def parts(result: Result, table: pd.DataFrame) -> Figure:
    """`table` is `result.parts`. The benchmarks' own path and the estimate above; beneath, what makes the gap."""
    alone, added = table.iloc[:, 0], table.iloc[:, 1:]
    lines = [theme.line(table.sum(axis=1), "Estimate"), theme.line(alone, str(alone.name), theme.GREY, dash="dash")]
    return theme.figure(
        [*lines, *(bar | {"yaxis": "y2"} for bar in _bars(added, first_colour=1))],
        y_title=share_title(result),
        periods=table.index,
        height=460,
        barmode="relative",
        xaxis={"anchor": "y2"},
        yaxis={"domain": [0.5, 1]},
        yaxis2=theme.axis("Added, points", domain=[0, 0.44], hoverformat=",.2f"),
    )


def chances(table: pd.DataFrame, x_title: str) -> Figure:
    """Probabilities in percent, side by side for each value."""
    return theme.figure(_bars(table), x_title=x_title, y_title="Probability, %", height=280, xaxis={"type": "category"})


def _bars(terms: pd.DataFrame, first_colour: int = 0) -> list[Trace]:
    return [
        {
            "type": "bar",
            "name": chart_text(str(name)),
            "x": theme.positions(terms.index),
            "y": theme.values(column),
            "marker": {"color": theme.colour(position)},
        }
        for position, (name, column) in enumerate(terms.items(), first_colour)
    ]


def contributions(result: Result) -> Figure:
    """In levels, as changes since the first period: the levels themselves would dwarf every movement."""
    terms, index, title = result.estimate.contributions, result.index, index_title(result)
    if result.design.scale == "level":
        terms, index, title = (
            terms - terms.iloc[0],
            index - index.iloc[0],
            f"Index, change since {index.index[0]}",
        )
    total = theme.line(index, "Index", theme.GREY, line={"color": theme.GREY, "width": 2})
    return theme.figure(
        [*_bars(terms, first_colour=1), total], y_title=title, periods=index.index, barmode="relative", height=400
    )


def revision_figure(table: pd.DataFrame, *, of_shares: bool) -> Figure:
    """`table` has the columns `before` and `after`, by period."""
    traces = [
        theme.line(table["after"].dropna(), "New data"),
        theme.line(table["before"].dropna(), "Earlier data", theme.ORANGE, dash="dash"),
    ]
    return theme.figure(traces, y_title=theme.SHARE_AXIS if of_shares else "Index", periods=table.index, height=300)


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
