"""The estimated path, and what each cause adds to the index."""

from collections.abc import Mapping
from typing import Literal

import numpy as np
import pandas as pd

from shadowecon_app.figures import theme
from shadowecon_app.figures.theme import Figure, Trace
from shadowecon_core.analysis import Result
from shadowecon_core.periods import Span
from shadowecon_core.robustness.uncertainty import Bands
from shadowecon_core.text import chart_text

Measure = Literal["share", "income", "index"]


def index_title(result: Result) -> str:
    return {"growth": "Index, % growth", "difference": "Index, change", "level": "Index"}[result.design.scale]


def path(
    result: Result,
    bands: Bands | None = None,
    *,
    measure: Measure = "share",
    annual: bool = False,
    others: Mapping[str, pd.Series] | None = None,
) -> Figure:
    """`others` are further paths to set beside it, in the same measure."""
    shares = result.annual_share if annual else result.share
    factor = result.nominal_gdp(annual=annual) / 100 if measure == "income" else None
    if shares is None or measure == "index":
        measure, annual, title = "index", False, index_title(result)
        values, interval = result.index, bands.index if bands else None
    else:
        values, title = shares, theme.SHARE_AXIS
        interval = None if bands is None else bands.annual_share if annual else bands.share
        if factor is not None:
            unit = result.analysis.gdp.unit if result.analysis.gdp else ""
            rate = ", annual rate" if result.analysis.gdp and result.analysis.gdp.annual_rate and not annual else ""
            values, title = shares * factor, f"Shadow income, {unit or 'in GDP’s units'}{rate}"
            interval = None if interval is None else interval.mul(factor, axis=0)

    traces = []
    if bands is not None and interval is not None:
        traces.append(theme.band(interval["lower"], interval["upper"], f"{bands.level:.0%} band", legendrank=2))
    traces.append(theme.line(values, "Index" if measure == "index" else "Estimate", legendrank=1))
    traces += _constructed(result, values, annual)
    if measure != "index":
        traces.append(_benchmarks(result, annual, factor))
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


def _benchmarks(result: Result, annual: bool, factor: pd.Series | None) -> Trace:
    benchmarks, frequency = result.analysis.calibration.benchmarks, result.design.sample.frequency
    spans = [Span.covering(benchmark.period, "annual" if annual else frequency).index for benchmark in benchmarks]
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
        "marker": {"symbol": "diamond", "size": 14, "color": theme.RED},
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


def contributions(result: Result) -> Figure:
    """In levels, as changes since the first period: the levels themselves would dwarf every movement."""
    terms, index, title = result.estimate.contributions, result.index, index_title(result)
    if result.design.scale == "level":
        terms, index, title = (
            terms - terms.iloc[0],
            index - index.iloc[0],
            f"Index, change since {index.index[0]}",
        )
    bars = [
        {
            "type": "bar",
            "name": chart_text(str(name)),
            "x": theme.positions(terms.index),
            "y": theme.values(terms[name]),
            "marker": {"color": theme.colour(position)},
        }
        for position, name in enumerate(terms.columns)
    ]
    total = theme.line(index, "Index", theme.GREY, line={"color": theme.GREY, "width": 2})
    return theme.figure([*bars, total], y_title=title, periods=index.index, barmode="relative", height=400)


def revision_figure(table: pd.DataFrame, *, of_shares: bool) -> Figure:
    """`table` has the columns `before` and `after`, by period."""
    traces = [
        theme.line(table["after"].dropna(), "New data"),
        theme.line(table["before"].dropna(), "Earlier data", theme.ORANGE, dash="dash"),
    ]
    return theme.figure(traces, y_title=theme.SHARE_AXIS if of_shares else "Index", periods=table.index, height=300)
