"""Would another defensible choice give another answer?"""

from shadowecon_app.dashboard import backtest, curve, display, sensitivity, session
from shadowecon_app.dashboard.estimate.answer import getting_started

model = session.analysis().model
if not model.causes or len(model.indicators) < 2:
    getting_started()
else:
    display.tabs(
        "sensitivity.tabs",
        {
            "Verdict": sensitivity.show_verdict,
            "Scorecard": sensitivity.show_scorecard,
            "Specification curve": curve.show,
            "Stability": sensitivity.show_stability,
            "Backtest": backtest.show,
            "Band": sensitivity.show_band,
        },
    )
