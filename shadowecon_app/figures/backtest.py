"""The backtest: each benchmark beside what was predicted for it while it was hidden."""

import pandas as pd

from shadowecon_app.figures import theme
from shadowecon_app.figures.theme import Figure, Trace
from shadowecon_core.robustness.backtesting import LEVEL, LINE, Backtest


def predictions(found: Backtest) -> Figure:
    """Marks and not lines: each prediction comes from a calibration of its own."""
    own, line = found.each_hidden(found.own), found.each_hidden(LINE)
    bars = {
        "array": theme.values(own["upper"] - own["predicted"]),
        "arrayminus": theme.values(own["predicted"] - own["lower"]),
        "color": theme.faded(theme.BLUE, 0.6),
    }
    has_interval = own["upper"].notna().any()
    name = f"{found.own}, with its {LEVEL:.0%} interval" if has_interval else found.own
    marks: tuple[tuple[pd.Series, str, str, str, Trace], ...] = (
        (own["predicted"], name, "circle", theme.BLUE, {"error_y": bars} if has_interval else {}),
        (line["predicted"], LINE, "x", theme.GREY, {}),
        (line["benchmark"], "Hidden benchmark", "diamond", theme.RED, {}),
    )
    traces = [
        theme.line(values, label, mode="markers", marker={"symbol": symbol, "size": 11, "color": colour}, **more)
        for values, label, symbol, colour, more in marks
    ]
    y_title = f"% of {found.calibration.base}"
    return theme.figure(traces, y_title=y_title, periods=line.index, height=280)
