"""Many units at once: their ranking, their paths side by side, and the periods that each covers."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from shadowecon_app.figures import theme
from shadowecon_app.figures.data import Cell, grid
from shadowecon_app.figures.estimate import benchmark_markers
from shadowecon_app.figures.theme import Figure, Trace
from shadowecon_core.analysis import Result
from shadowecon_core.panels.ranking import Ranking
from shadowecon_core.text import chart_text, shortened

_MOST_NAMED = 30
_ROW_HEIGHT = 20
_COVERAGE = {"None": theme.faded(theme.GREY, 0.15), "Some": theme.ORANGE, "All": theme.BLUE}


def ranking(ranked: Ranking, marked: str | None = None, base: str = "GDP") -> Figure:
    """Each share with its interval. The `marked` unit stands out, and so do those that cannot be told from it."""
    table = ranked.shares
    units, is_named = table.index.tolist(), len(table) <= _MOST_NAMED
    groups = [(f"Share, with its {ranked.level:.0%} interval", set(units), theme.BLUE, "circle")]
    if marked is not None and marked in units:
        alike, name = set(ranked.alike(marked)), shortened(marked, 24)
        groups = [
            (name, {marked}, theme.ORANGE, "diamond"),
            (f"No established difference from {name}", alike, theme.BLUE, "circle"),
            ("Established difference", set(units) - alike - {marked}, theme.GREY, "square"),
        ]
    traces = [_dots(table, *group, size=12 if is_named else 6) for group in groups if group[1]]
    names = [chart_text(shortened(name, 18)) for name in units]
    ticks = {"tickvals": [*range(1, len(units) + 1)], "ticktext": names} if is_named else {}
    return theme.figure(
        traces,
        y_title=f"% of {base}, {ranked.year}",
        x_title="" if is_named else "Rank (the table has the names)",
        height=340,
        showlegend=True,
        xaxis={"range": [0.5 if is_named else -1, len(table) + (0.5 if is_named else 2)], "zeroline": False, **ticks},
        yaxis={"rangemode": "tozero"},
    )


def _dots(table: pd.DataFrame, name: str, units: set[str], colour: str, symbol: str, size: int) -> Trace:
    rows = np.flatnonzero([unit in units for unit in table.index])
    shares, lower, upper = (table[column].to_numpy()[rows] for column in ("share", "lower", "upper"))
    lines = zip(table.index[rows], shares, lower, upper, strict=True)
    return {
        "type": "scatter",
        "mode": "markers",
        "name": chart_text(name),
        "x": (rows + 1).tolist(),
        "y": theme.values(shares),
        "error_y": {
            "array": theme.values(upper - shares),
            "arrayminus": theme.values(shares - lower),
            "color": colour,
            "width": 0,
            "thickness": size / 4,
        },
        "text": [chart_text(f"{unit}: {share:.1f}% ({low:.1f} to {high:.1f})") for unit, share, low, high in lines],
        "hoverinfo": "text",
        "marker": {"symbol": symbol, "size": 14 if len(rows) == 1 else size, "color": colour},
    }


def paths(results: Mapping[str, Result]) -> Figure:
    """A small chart for each unit: its share with the interval and the benchmarks, or else its index."""
    cells = []
    for unit, result in results.items():
        traces = [theme.line(result.path, unit, line={"color": theme.BLUE if result.calibrated else theme.GREY})]
        if (interval := result.interval()) is not None:
            markers = benchmark_markers(result.analysis.calibration.benchmarks, result.design.sample.frequency)
            markers |= {"marker": markers["marker"] | {"size": 7}, "error_y": {"visible": False}}
            traces = [theme.band(interval["lower"], interval["upper"], "Interval"), markers, *traces]
        title = shortened(unit, 22) + (", %" if result.calibrated else ", index only")
        cells.append(Cell(title, result.path.index, traces))
    return grid(cells)


def coverage(present: pd.DataFrame) -> Figure:
    """`present` has, by unit and period, the fraction of the series that have a value."""
    states = (present > 0).to_numpy(dtype=int) + (present == 1).to_numpy(dtype=int)
    names = [chart_text(shortened(name, 28)) for name in present.index]
    cells = {
        "type": "heatmap",
        "x": theme.positions(present.columns),
        "y": [*range(len(names))],
        "z": states.tolist(),
        "text": [[f"{name}: {part:.0%}" for part in row] for name, row in zip(names, present.to_numpy(), strict=True)],
        "hovertemplate": "%{text} of the series in %{x}<extra></extra>",
        "colorscale": [[position / 2, colour] for position, colour in enumerate(_COVERAGE.values())],
        "zmin": 0,
        "zmax": 2,
        "showscale": False,
        "ygap": 3,
    }
    keys = [
        {"type": "bar", "x": [None], "y": [None], "name": f"{state} of the series", "marker": {"color": colour}}
        for state, colour in reversed(_COVERAGE.items())
    ]
    return theme.figure(
        [cells, *keys],
        periods=present.columns,
        height=len(names) * _ROW_HEIGHT + 100,
        hovermode="closest",
        showlegend=True,
        margin={"t": 70},
        legend={"y": 1, "yref": "container", "yanchor": "top"},
        xaxis={"side": "top"},
        yaxis={"tickvals": cells["y"], "ticktext": names, "range": [len(names) - 0.5, -0.5]}
        | {"showgrid": False, "zeroline": False},
    )
