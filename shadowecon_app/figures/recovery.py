"""The recovery test: one draw against its truth, and the errors of many."""

from shadowecon_app.figures import theme
from shadowecon_app.figures.estimate import benchmark_markers
from shadowecon_app.figures.theme import Figure
from shadowecon_core.models import MODELS
from shadowecon_core.robustness.recovery import Recovery, Trial
from shadowecon_core.robustness.recovery.scores import BAND_LEVEL, LINE, SMOOTHER


def _style(name: str) -> tuple[str, str]:
    """An estimator's colour and dash."""
    if name == SMOOTHER:
        return theme.RED, "longdash"
    position = [*MODELS.titles.values(), LINE].index(name)
    return theme.GREY if name == LINE else theme.colour(position), theme.DASHES[position % len(theme.DASHES)]


def one_draw(drawn: Trial, *, band: str | None = None) -> Figure:
    """`band` names the estimator whose band is shown, if it has one."""
    traces = []
    if band is not None and band in drawn.bands:
        interval = drawn.bands[band]
        name = f"{BAND_LEVEL:.0%} band"
        traces.append(theme.band(interval["lower"], interval["upper"], name, _style(band)[0], legendrank=2000))
    traces.append(theme.line(drawn.truth, "Truth", line={"color": theme.PINK, "width": 6}))
    for name, estimate in drawn.estimates.items():
        style = {"color": _style(name)[0], "width": 2.5, "dash": _style(name)[1]}
        traces.append(theme.line(estimate, name, line=style))
    markers = benchmark_markers(drawn.analysis.calibration.benchmarks, "quarterly")
    return theme.figure(
        [*traces, markers],
        y_title="% of GDP, synthetic",
        periods=drawn.truth.index,
        height=320,
        legend={"traceorder": "normal"},
    )


def errors(recovery: Recovery) -> Figure:
    """The axis is logarithmic, since a few draws miss by many times the rest."""
    boxes = [
        {
            "type": "box",
            "name": name,
            "x": theme.values(scores.dropna()),
            "orientation": "h",
            "marker": {"color": _style(name)[0]},
        }
        for name, scores in recovery.scores["error"].groupby("estimator", sort=False)
    ]
    return theme.figure(
        boxes,
        x_title="Mean absolute error in one simulation, points of GDP",
        height=260,
        showlegend=False,
        margin={"t": 10},
        xaxis={"type": "log", "dtick": "D2", "tickformat": "~g", "hoverformat": ".2f"},
        yaxis={"autorange": "reversed"},
    )
