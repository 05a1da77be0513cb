"""Objection 9: the indicators do not measure one thing."""

import numpy as np
import pandas as pd

from shadowecon_core.coefficients import LATENT, Z_95
from shadowecon_core.models.mimic import MimicFit
from shadowecon_core.robustness.checks.findings import SIGNIFICANCE, Bars, Finding, verdict
from shadowecon_core.robustness.checks.variants import Reruns
from shadowecon_core.text import p_value, shortened, with_formats

OBJECTION = "Do the indicators agree?"
THRESHOLD = (
    f"A concern if the chi-square test rejects one common factor, with p below {SIGNIFICANCE}, or if a loading's "
    f"|z| is below {Z_95:.2f}."
)
METHOD = (
    "If the indicators measure one thing, the causes move them all in fixed proportions: their regression "
    "coefficients have rank one. The static model's chi-square tests this. Each loading is tested with the factor's "
    "variance fixed, so that the normalising one has a z too, and its square, standardised, is the share of the "
    "indicator that the factor explains; a negative variance can take it beyond 100%. Under error correction these "
    "are the long run's tests, which trending data flatter. Under Kalman they leave out persistence, lags and controls."
)


def examine(reruns: Reruns) -> Finding:
    fit = reruns.result.estimate.static
    loadings, chance = _loadings(fit), fit.stats["pvalue"]
    strength = loadings["z"].abs()
    weakest = strength.fillna(0).idxmin()
    concern, value, figure = True, strength[weakest], f"|z| = {strength[weakest]:.2f}"
    if chance is not None and chance < SIGNIFICANCE:
        value, figure = chance, p_value(chance)
        sentence = "The chi-square test rejects the idea that one factor lies behind the indicators."
    elif np.isnan(value):
        figure, sentence = "No z", "These data do not identify a common factor, so no loading can be tested."
    elif value < Z_95:
        share = loadings.loc[weakest, "%"]
        explains = f", which explains {share:.0f}% of it" if np.isfinite(share) else ""
        sentence = f"{shortened(weakest)} is not significantly tied to the factor{explains}."
    elif chance is None:
        concern = False
        sentence = "Every loading is significant. With one cause and two indicators there is no chi-square test."
    else:
        concern, value, figure = False, chance, p_value(chance)
        sentence = "The chi-square test does not reject one common factor, and every loading is significant."
    test = pd.DataFrame([{"Chi-square": fit.stats["chisq"], "Degrees of freedom": fit.stats["df"], "p": chance}])
    test = with_formats(test, {"p": ".3f"})
    return Finding(
        verdict=verdict(concern),
        figure=figure,
        value=float(value),
        sentence=sentence,
        charts=(
            Bars("How firmly each indicator is tied to the factor", "|z| of the loading", strength, Z_95),
            Bars("How much of each indicator the factor explains", "% of its variance", loadings["%"]),
        ),
        tables={"Loadings, and the share explained": loadings, "Test of one common factor": test},
    )


def _loadings(fit: MimicFit) -> pd.DataFrame:
    rows = fit.params.loc[[f"{LATENT}=~{name}" for name in fit.indicators]].set_axis(list(fit.indicators))
    columns = {"Loading": rows["estimate"], "z": pd.Series(fit.loading_z), "%": 100 * rows["standardized"] ** 2}
    return with_formats(pd.DataFrame(columns).rename_axis("Indicator"), {"z": ".2f", "%": ".1f"})
