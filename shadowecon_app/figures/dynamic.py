"""Charts of the dynamic models: the long run and its gap; the Kalman model's paths, revisions and groups."""

from collections.abc import Mapping

import pandas as pd

from shadowecon_app.figures import theme
from shadowecon_app.figures.estimate import index_title
from shadowecon_app.figures.theme import Figure, Trace
from shadowecon_core.analysis import Result
from shadowecon_core.coefficients import Z_95
from shadowecon_core.robustness.forecasts import Forecast
from shadowecon_core.robustness.windows import Revisions


def measure_title(result: Result) -> str:
    return index_title(result) if result.share is None else theme.SHARE_AXIS


def equilibrium(table: pd.DataFrame, y_title: str, gap_title: str) -> Figure:
    """The long run and the final path above, and their gap beneath."""
    gap = {"type": "bar", "name": "Gap", "x": theme.positions(table.index), "y": theme.values(table["Gap"])}
    traces = [
        theme.line(table["Final path"], "Final path"),
        theme.line(table["Long run"], "Long-run equilibrium", theme.ORANGE, dash="dash"),
        gap | {"yaxis": "y2", "marker": {"color": theme.GREEN}},
    ]
    return theme.figure(
        traces,
        y_title=y_title,
        periods=table.index,
        height=440,
        xaxis={"anchor": "y2"},
        yaxis={"domain": [0.36, 1]},
        yaxis2=theme.axis(gap_title, domain=[0, 0.28], hoverformat=",.3~r"),
    )


def banded(paths: Mapping[str, pd.DataFrame], y_title: str, *, beside: Mapping[str, pd.Series] | None = None) -> Figure:
    """Frames of estimate, lower and upper, each as a line in its band; and in grey, lines that have no band."""
    bands: list[Trace] = []
    lines = [theme.line(series, name, theme.GREY, dash="dot") for name, series in (beside or {}).items()]
    for position, (name, path) in enumerate(paths.items()):
        colour, group = theme.colour(position), {"legendgroup": str(position)}
        if path["lower"].notna().all():
            bands.append(theme.band(path["lower"], path["upper"], f"{name}, band", colour, showlegend=False, **group))
        dash = theme.DASHES[position % len(theme.DASHES)]
        lines.insert(position, theme.line(path["estimate"], name, colour, dash=dash, **group))
    periods = next(iter(paths.values())).index
    return theme.figure([*bands, *lines], y_title=y_title, periods=periods, showlegend=True)


def forecasts(result: Result, made: Mapping[str, Forecast]) -> Figure:
    """Each forecast starts from the last estimate. The past shown is twice as long as the forecasts."""
    first = next(iter(made.values()))
    past = first.past.iloc[-max(2 * len(first.path), 8) :]
    joined = {name: pd.concat([past.iloc[-1:], one.path]) for name, one in made.items()}
    return banded({"So far": past, **joined}, measure_title(result))


def vintages(result: Result, revisions: Revisions) -> Figure:
    """Every window's path over the last periods, with a mark where each ends."""
    paths = revisions.paths.iloc[-2 * revisions.paths.shape[1] - 4 :]
    thin: Trace = {
        "line": {"color": theme.faded(theme.GREY, 0.6), "width": 1},
        "hoverinfo": "skip",
        "legendgroup": "earlier",
    }
    traces = [
        theme.line(paths[end].dropna(), "Earlier samples", showlegend=not position, **thin)
        for position, end in enumerate(paths.columns[:-1])
    ]
    marks: Trace = {"mode": "markers", "marker": {"color": theme.ORANGE, "size": 8}}
    traces += [
        theme.line(paths.iloc[:, -1], "Whole sample"),
        theme.line(revisions.table["First estimate"], "First estimate", **marks),
    ]
    return theme.figure(
        traces, y_title=theme.SHARE_AXIS if revisions.is_share else index_title(result), periods=paths.index
    )


def parameter_by_window(revisions: Revisions, label: str, title: str) -> Figure:
    estimate, margin = revisions.estimates[label], Z_95 * revisions.std_errors[label].fillna(0)
    traces = [theme.band(estimate - margin, estimate + margin, "95% interval"), theme.line(estimate, title)]
    return theme.figure(traces, y_title="Estimate", x_title="Last period of the sample", periods=estimate.index)


def residuals(errors: pd.DataFrame) -> Figure:
    traces = [
        theme.line(errors[name], name, line={"color": theme.colour(position), "width": 2})
        for position, name in enumerate(errors.columns)
    ]
    return theme.figure(traces, y_title="Error, standard deviations", periods=errors.index, height=300)
