"""The latest estimate and the coefficients, by the last period of the window that they were fitted on."""

from typing import Any

import pandas as pd

from shadowecon_app.figures import theme
from shadowecon_app.figures.theme import Figure, Trace
from shadowecon_core.robustness.windows import Stability
from shadowecon_core.text import chart_text, shortened

_STYLES = {"Rolling": (theme.ORANGE, "dot"), "Expanding": (theme.BLUE, "solid")}
_COLUMNS, _PANEL_HEIGHT = 3, 210


def latest(stability: Stability) -> Figure:
    last = stability.result.design.sample.labels[-1]
    return theme.figure(
        _lines(stability.latest, stability.current),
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
        traces += _lines(stability.coefficients.iloc[:, position], whole["estimate"], **panel)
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


def _lines(values: pd.Series, whole: float, **panel: Any) -> list[Trace]:
    level = pd.Series(whole, index=values["Rolling"].index)
    return [
        theme.line(level, "Whole sample", line={"color": theme.GREY, "dash": "dash", "width": 2}, **panel),
        *(
            # Markers show a window whose neighbours both failed.
            theme.line(values[scheme], scheme, colour, dash=dash, mode="lines+markers", marker={"size": 4}, **panel)
            for scheme, (colour, dash) in _STYLES.items()
        ),
    ]
