"""Many countries or regions in one analysis. `Analysis.for_unit` gives each as an ordinary one."""

from typing import TYPE_CHECKING

from shadowecon_core.analysis.panel import Panel, Unit
from shadowecon_core.lazy import exports as _exports

__all__ = [
    "Panel",
    "PanelResult",
    "Ranking",
    "Unit",
    "backtest_panel",
    "read_panel",
    "run_panel",
    "with_benchmarks_from",
]

if TYPE_CHECKING:
    from shadowecon_core.panels.backtesting import backtest_panel
    from shadowecon_core.panels.edits import with_benchmarks_from
    from shadowecon_core.panels.ranking import Ranking
    from shadowecon_core.panels.recognising import read_panel
    from shadowecon_core.panels.results import PanelResult, run_panel
else:
    __getattr__, __dir__ = _exports(
        __name__,
        {
            "backtesting": ("backtest_panel",),
            "edits": ("with_benchmarks_from",),
            "ranking": ("Ranking",),
            "recognising": ("read_panel",),
            "results": ("PanelResult", "run_panel"),
        },
    )
