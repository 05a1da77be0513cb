"""Would another defensible choice give another answer?"""

from shadowecon_app.dashboard import display, session
from shadowecon_app.dashboard.estimate.page import getting_started
from shadowecon_app.dashboard.sensitivity import bands, curve, scorecard, stability

model = session.analysis().model
if not model.causes or len(model.indicators) < 2:
    getting_started()
else:
    display.tabs(
        "sensitivity.tabs",
        {
            "Scorecard": scorecard.show,
            "Specification curve": curve.show,
            "Stability": stability.show,
            "Band": bands.show,
        },
    )
