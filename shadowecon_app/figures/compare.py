"""Several methods' shares on one chart."""

from collections.abc import Mapping

import pandas as pd

from shadowecon_app.figures import theme
from shadowecon_app.figures.theme import Figure, Trace
from shadowecon_core.comparison import Compared

_WIDEST_RATIO = 8
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "x")


def paths(compared: Compared, *, annual: bool = True) -> Figure:
    """By year, with the range across methods shaded; or by period, where a year's figure is drawn through the year."""
    if not annual and compared.entries:
        return lines(_at_finest_frequency({name: shares.by_period for name, shares in compared.entries.items()}))
    table = compared.table().set_axis(compared.annual.index)
    met = table.dropna(subset="Range")
    shading = [theme.band(met["Lowest"], met["Highest"], "Range", fillcolor=theme.faded(theme.GREY, 0.15))]
    return lines({name: table[name] for name in compared.entries}, beneath=shading if len(met) > 1 else [])


def lines(shares: Mapping[str, pd.Series], *, beneath: list[Trace] | None = None, height: int = 330) -> Figure:
    """Series of one frequency, in percent of GDP."""
    traces = [_line(values, name, position) for position, (name, values) in enumerate(shares.items())]
    periods = next((values.index for values in shares.values()), None)
    heights = pd.Series([height for trace in traces for height in trace["y"]], dtype=float)
    far_apart = heights.max() > _WIDEST_RATIO * heights.min() > 0  # one high line would flatten the rest
    return theme.figure(
        [*(beneath or []), *traces],
        y_title=f"{theme.SHARE_AXIS}, log scale" if far_apart else theme.SHARE_AXIS,
        yaxis={"type": "log", "tickvals": [0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100]} if far_apart else {},
        periods=periods,
        height=height,
        showlegend=len(shares) > 1,
        legend={"traceorder": "normal"},
    )


def _line(values: pd.Series, name: str, position: int) -> Trace:
    """A value with no neighbour would not show as a line, so a series that has one gets markers."""
    unbroken = values.reindex(pd.period_range(values.index[0], values.index[-1])) if len(values) else values
    marker = {"size": 11, "symbol": _SYMBOLS[position % len(_SYMBOLS)]}
    more = {"mode": "lines+markers", "marker": marker} if theme.isolated(unbroken).any() else {}
    dash = theme.DASHES[position % 3]  # three against eight colours, so that no pair repeats
    return theme.line(unbroken, name, theme.colour(position), dash=dash, **more)


def _at_finest_frequency(shares: Mapping[str, pd.Series]) -> dict[str, pd.Series]:
    finest = max((values.index.freqstr[0] for values in shares.values()), key="YQM".index)
    spread = {}
    for name, values in shares.items():
        periods = pd.period_range(values.index[0].asfreq(finest, "start"), values.index[-1].asfreq(finest, "end"))
        spread[name] = values.reindex(periods.asfreq(values.index.freq)).set_axis(periods)
    return spread
