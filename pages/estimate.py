"""How large is the shadow economy?"""

from functools import partial

from shadowecon_app.dashboard import display, revision, session
from shadowecon_app.dashboard.estimate import answer, details, dynamics, groups, panel
from shadowecon_core.messages import NotApplicable

model = session.analysis().model
if not model.causes or len(model.indicators) < 2:
    answer.getting_started()
elif panel.wants_all():
    panel.show()
elif shown := answer.headline():
    annual = answer.chart(shown)
    revision.show()

    result, estimate = shown.result, shown.result.estimate
    is_dynamic = not isinstance(estimate.dynamics, NotApplicable)
    display.tabs(
        f"estimate.tabs.{model.kind}",
        {
            "What it rests on": partial(details.basis, shown),
            "Long and short run": estimate.cycle is not None and partial(details.long_run, result),
            "Filter": is_dynamic and partial(dynamics.states, result),
            "Diagram": estimate.fits_diagram and partial(details.diagram, result),
            "Coefficients": partial(details.coefficients, shown),
            "Fit": partial(details.fit, result),
            "Forecast": is_dynamic and partial(dynamics.forecasts, result),
            "Over time": is_dynamic and partial(dynamics.over_time, result),
            "By group": is_dynamic and groups.show,
            "Contributions": partial(details.contributions, result),
            "Pre-tests": partial(details.pretests, result),
            "Figures": partial(details.figures_table, shown, annual),
        },
    )
