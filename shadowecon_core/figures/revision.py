"""An estimate on the earlier data and on the new."""

import pandas as pd

from shadowecon_core.figures import theme
from shadowecon_core.figures.theme import Figure


def revision_figure(table: pd.DataFrame, *, of_shares: bool) -> Figure:
    """`table` has the columns `before` and `after`, by period."""
    traces = [
        theme.line(table["after"].dropna(), "New data"),
        theme.line(table["before"].dropna(), "Earlier data", theme.ORANGE, dash="dash"),
    ]
    return theme.figure(traces, y_title=theme.SHARE_AXIS if of_shares else "Index", periods=table.index, height=300)
