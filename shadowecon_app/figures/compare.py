"""Several methods' shares on one chart."""

from collections.abc import Mapping

import pandas as pd

from shadowecon_app.figures import theme
from shadowecon_app.figures.theme import Figure, Trace
from shadowecon_core.comparison import Compared
from shadowecon_core.text import shortened

_WIDEST_RATIO = 8  # of the highest value to the lowest, on a linear axis
_FAR_ABOVE = 4
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "x")


def paths(compared: Compared, *, annual: bool = True) -> Figure:
    """By year, with the range across methods shaded; or by period, where a year's figure is drawn through the year."""
    by_period = {name: shares.by_period for name, shares in compared.entries.items()}
    if not annual and by_period:
        return lines(_at_finest_frequency(by_period), base=compared.base)
    shares = dict(compared.annual.items())
    met = compared.annual.drop(columns=_off_the_scale(shares)).dropna(thresh=2)
    shading = theme.band(met.min(axis=1), met.max(axis=1), "Range", fillcolor=theme.faded(theme.GREY, 0.15))
    return lines(shares, beneath=[shading] if len(met) > 1 else [], base=compared.base)


def lines(
    shares: Mapping[str, pd.Series], *, beneath: list[Trace] | None = None, height: int = 330, base: str = "GDP"
) -> Figure:
    """Series of one frequency, in percent of `base`. One that would flatten all the rest is only in the legend."""
    traces = {name: _line(values, name, position) for position, (name, values) in enumerate(shares.items())}
    hidden = _off_the_scale(shares)
    for name in hidden:
        traces[name]["visible"] = "legendonly"
    periods = next((values.index for values in shares.values()), None)
    heights = pd.Series([height for name in traces if name not in hidden for height in traces[name]["y"]], dtype=float)
    far_apart = heights.max() > _WIDEST_RATIO * heights.min() > 0
    return theme.figure(
        [*(beneath or []), *traces.values()],
        y_title=f"% of official {base}{', log scale' if far_apart else ''}",
        x_title=" ".join(_why_hidden(name, shares[name]) for name in hidden),
        yaxis={"type": "log", "tickvals": [0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100]} if far_apart else {},
        periods=periods,
        height=height,
        showlegend=len(shares) > 1,
        legend={"traceorder": "normal"},
    )


def _off_the_scale(shares: Mapping[str, pd.Series]) -> list[str]:
    """The one series that rises far above two or more others, if there is one."""
    peaks = pd.Series({name: values.max() for name, values in shares.items()}, dtype=float).dropna().nlargest(3)
    return [peaks.index[0]] if len(peaks) == 3 and peaks.iloc[0] > _FAR_ABOVE * peaks.iloc[1] > 0 else []


def _why_hidden(name: str, values: pd.Series) -> str:
    return f"{shortened(name, 30)} is off the scale, at up to {values.max():.0f}%. Click it in the legend to see it."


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
