"""The tabs about the fit itself: its states, coefficients and residuals."""

from collections.abc import Mapping

import pandas as pd

from shadowecon_app.dashboard import display, session
from shadowecon_app.dashboard.estimate import mimic
from shadowecon_app.dashboard.estimate.kalman.choices import STATE_TITLES
from shadowecon_app.figures import dynamic as figures
from shadowecon_app.reports.result_tables import residual_table
from shadowecon_core.analysis import Result
from shadowecon_core.models.mimic.estimator import TABLE
from shadowecon_core.models.model import State
from shadowecon_core.robustness.states import filtered_beside_smoothed, path_with_band, with_state
from shadowecon_core.robustness.uncertainty import Bands

_COMPARED: tuple[State, ...] = ("smoothed", "filtered")
_PARTS = {"estimate": "", "lower": ", band from", "upper": ", band to"}


def states(result: Result) -> None:
    resampling = session.analysis().resampling
    paths = session.cached(
        "kalman.states",
        (result.analysis, resampling),
        lambda: {STATE_TITLES[state]: path_with_band(with_state(result, state), resampling)[0] for state in _COMPARED},
    )
    display.paragraph(filtered_beside_smoothed(result, paths["Filtered"]["estimate"], paths["Smoothed"]["estimate"]))
    display.chart(figures.banded(paths, figures.measure_title(result)), "Smoothed and filtered paths")
    display.caption("With 90% bands. Both use the whole sample's parameters; Over time shows what refitting changes.")
    as_table(paths, "Smoothed and filtered paths")


def as_table(paths: Mapping[str, pd.DataFrame], name: str) -> None:
    """Frames of estimate, lower and upper, side by side in an expander."""

    def table() -> None:
        parts = [
            path.rename(columns={key: title + part for key, part in _PARTS.items()}) for title, path in paths.items()
        ]
        joined = pd.concat(parts, axis=1).sort_index().rename_axis("Period")
        display.table(joined, name, dict.fromkeys(joined, ",.5g"))

    display.expander("As a table", table, key=f"table.{name}")


def coefficients(result: Result, bands: Bands | None) -> None:
    mimic.coefficients(result, TABLE, bands)
    display.expander("As a diagram", lambda: mimic.diagram(result, TABLE), key="kalman.diagram")


def residuals(result: Result) -> None:
    fit = result.fit
    display.paragraph(fit.verdict)
    display.chart(figures.residuals(fit.residuals), "One-step forecast errors")
    display.table(residual_table(result), "Residual tests")
    display.caption(
        "Ljung-Box tests for autocorrelation, Jarque-Bera for normality, and the variance ratio compares the last "
        f"third with the first. Log-likelihood {fit.stats['logl']:,.3f}; AIC {fit.stats['aic']:,.1f}; BIC "
        f"{fit.stats['bic']:,.1f}."
    )
