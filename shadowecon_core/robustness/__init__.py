"""How far an estimate can be trusted: its band, Breusch's checks, the curve, stability and the backtest."""

from typing import TYPE_CHECKING

from shadowecon_core.lazy import exports as _exports

__all__ = [
    "Backtest",
    "Bands",
    "Candidates",
    "Check",
    "Curve",
    "Scorecard",
    "Specification",
    "Stability",
    "Verdict",
    "backtest",
    "bands",
    "scorecard",
    "specification_curve",
    "stability",
    "verdict",
]

if TYPE_CHECKING:
    from shadowecon_core.robustness.backtesting import Backtest, backtest
    from shadowecon_core.robustness.checks.card import Scorecard, scorecard
    from shadowecon_core.robustness.checks.variants import Check
    from shadowecon_core.robustness.curve.ranking import Curve
    from shadowecon_core.robustness.curve.running import specification_curve
    from shadowecon_core.robustness.curve.specifications import Candidates, Specification
    from shadowecon_core.robustness.uncertainty import Bands, bands
    from shadowecon_core.robustness.verdicts import Verdict, verdict
    from shadowecon_core.robustness.windows import Stability, stability
else:
    __getattr__, __dir__ = _exports(
        __name__,
        {
            "backtesting": ("Backtest", "backtest"),
            "checks.card": ("Scorecard", "scorecard"),
            "checks.variants": ("Check",),
            "curve.ranking": ("Curve",),
            "curve.running": ("specification_curve",),
            "curve.specifications": ("Candidates", "Specification"),
            "uncertainty": ("Bands", "bands"),
            "verdicts": ("Verdict", "verdict"),
            "windows": ("Stability", "stability"),
        },
    )
