"""One look for every chart. A figure is plain dictionaries: Plotly's own objects cost more than a fit."""

from collections.abc import Sequence
from typing import Any, TypedDict

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from shadowecon_core.text import chart_text, shortened

Trace = dict[str, Any]


class Figure(TypedDict):
    data: list[Trace]
    layout: dict[str, Any]


# Okabe and Ito's colour-blind-safe hues, with the blue lightened to read on a dark page too.
BLUE, ORANGE, GREEN, PINK, SKY, RED, GOLD, GREY = PALETTE = (
    "#1f85c7",
    "#e69f00",
    "#009e73",
    "#cc79a7",
    "#56b4e9",
    "#d55e00",
    "#b3a100",
    "#85888f",
)
DASHES = ("solid", "dash", "dot", "dashdot")
FONT_SIZE = 15
_INK, _GRID = "#31333f", "rgba(133,136,143,0.2)"  # the dashboard's style sheet knows text by this ink
_AXIS = {"gridcolor": _GRID, "zerolinecolor": _GRID}
_TEMPLATE = {
    "font": {"color": _INK, "family": '"Source Sans", sans-serif'},
    "colorway": PALETTE,
    "plot_bgcolor": "rgba(0,0,0,0)",
    "margin": {"pad": 6},
    # At this thickness, the line under the pointer has no white edge, which would glare on a dark page.
    "xaxis": _AXIS | {"showgrid": False, "zeroline": False, "spikecolor": GREY, "spikethickness": -2},
    "yaxis": _AXIS,
    "legend": {"bgcolor": "rgba(0,0,0,0)"},
    "hoverlabel": {"bgcolor": "#fff", "bordercolor": GREY, "font": {"color": "#222"}},
    "modebar": {"bgcolor": "rgba(0,0,0,0)", "color": GREY, "activecolor": BLUE},
}
SHARE_AXIS = "% of official GDP"
# For an axis whose margin is given. Measuring its labels, to fit the margin to them, is much of a redraw's time.
UNMEASURED: dict[str, Any] = {"automargin": False, "ticklabeloverflow": "allow", "tickangle": 0}


def colour(position: int) -> str:
    return PALETTE[position % len(PALETTE)]


def faded(hex_colour: str, opacity: float = 0.3) -> str:
    red, green, blue = bytes.fromhex(hex_colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def positions(index: pd.Index) -> list[Any]:
    """Where values sit on the x axis: periods at their first day, anything else as it is."""
    if isinstance(index, pd.PeriodIndex):
        return index.asfreq("M", how="start").asi8.astype("datetime64[M]").astype("datetime64[D]").astype(str).tolist()
    return index.tolist()


def period_axis(index: pd.PeriodIndex) -> dict[str, Any]:
    """An x axis on which periods read 2019, 2019Q1 or 2019-03 at any zoom."""
    label = {"Y": "%Y", "Q": "%YQ%q", "M": "%Y-%m"}[index.freqstr[0]]
    stops = [{"dtickrange": [None, "M11"], "value": label}, {"dtickrange": ["M12", None], "value": "%Y"}]
    axis = {"type": "date", "hoverformat": label, "tickformatstops": stops}
    return axis | {"dtick": "M12"} if label == "%Y" and len(index) < 9 else axis


def nth(position: int) -> str:
    """Plotly's suffix for the axis of a panel, counted from zero."""
    return str(position + 1) if position else ""


def isolated(series: pd.Series) -> pd.Series:
    """Which values have a gap on both sides, and so would not show in a line."""
    return series.notna() & series.shift(1).isna() & series.shift(-1).isna()


def values(data: ArrayLike) -> list[float]:
    return np.asarray(data, dtype=float).tolist()


def line(series: pd.Series, name: str, color: str = BLUE, *, dash: str = "solid", **more: Any) -> Trace:
    return {
        "type": "scatter",
        "mode": "lines",
        "x": positions(series.index),
        "y": values(series),
        "name": chart_text(shortened(name, 60)),
        "line": {"color": color, "dash": dash, "width": 3},
        **more,
    }


def band(lower: pd.Series, upper: pd.Series, name: str, color: str = BLUE, **more: Any) -> Trace:
    x = positions(lower.index)
    return {
        "type": "scatter",
        "mode": "lines",
        "x": x + x[::-1],
        "y": values(upper) + values(lower)[::-1],
        "name": chart_text(name),
        "fill": "toself",
        "fillcolor": faded(color),
        "line": {"width": 0},
        "hoverinfo": "skip",
        **more,
    }


def axis(title: str = "", **more: Any) -> dict[str, Any]:
    font = {"size": FONT_SIZE}
    titled = {"title": {"text": chart_text(title), "font": font}} if title else {}
    return {**titled, "tickfont": font, "automargin": True, **more}


def left_margin(traces: Sequence[Trace]) -> int:
    """Pixels for a y axis's title and for labels one digit finer than these traces need, as after a zoom."""
    drawn = np.concatenate([trace["y"] for trace in traces])
    low, high = np.nanmin(drawn), np.nanmax(drawn)
    size = max(-low, high) or 1.0
    first, last = np.floor(np.log10([size, (high - low or size) / 100]))
    digits = max(first, 0) - min(last, 0) + 1 if -4 <= first < 4 else max(first - last, 3) + 1  # else as 1.25M
    return int(46 + 9 * (digits + (low < 0)))


def figure(
    traces: Sequence[Trace],
    *,
    y_title: str = "",
    x_title: str = "",
    periods: pd.PeriodIndex | None = None,
    height: int = 360,
    **layout: Any,
) -> Figure:
    """A chart in the house style. `layout` adds to Plotly's layout; its dictionaries are merged one deep."""
    house: dict[str, Any] = {
        "template": {"layout": _TEMPLATE},
        "height": height,
        "margin": {"l": 10, "r": 10, "t": 36, "b": 10},
        "font": {"size": FONT_SIZE},
        "hovermode": "x unified" if periods is not None else "closest",
        "hoverlabel": {"namelength": -1},
        "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom", "font": {"size": FONT_SIZE}},
        "xaxis": axis(x_title, **(period_axis(periods) if periods is not None else {})),
        "yaxis": axis(y_title, hoverformat=",.4~r"),
    }
    for key, value in layout.items():
        house[key] = house[key] | value if isinstance(house.get(key), dict) else value
    return {"data": list(traces), "layout": house}
