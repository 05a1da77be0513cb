"""Objection 1: data are centred or standardised in silence, and the coefficients then applied to raw data."""

from dataclasses import replace

import numpy as np
import pandas as pd

from shadowecon_core.analysis import Result
from shadowecon_core.analysis.result import calibrated_result
from shadowecon_core.analysis.summary import steps_applied
from shadowecon_core.robustness.checks.findings import Finding, verdict
from shadowecon_core.robustness.checks.variants import Reruns, most_telling

OBJECTION = "Hidden transformations?"
THRESHOLD = "A concern if a variant moves the path by more than {limit}, or leaves no admissible path."
METHOD = (
    "Every step applied to the data is listed. The model is then refitted on centred and on standardised "
    "variables, as some software does unasked. The third variant is the error that Breusch found in published "
    "work: coefficients from standardised data applied to the raw causes. Each is calibrated as before."
)


def examine(reruns: Reruns) -> Finding:
    choice = "centring or standardising the data"
    variants = (
        reruns.variant("Centred data", lambda: _refitted(reruns, standardise=False), choice),
        reruns.variant("Standardised data", lambda: _refitted(reruns, standardise=True), choice),
        reruns.variant("Standardised coefficients on raw data", lambda: _misapplied(reruns.result)),
    )
    threshold = reruns.threshold
    worst = most_telling(variants, threshold.limit)
    concern = worst.exceeds(threshold.limit)
    harmless = f"centring or standardising would move the path by {threshold.amount(worst.move)} at most"
    return Finding(
        verdict=verdict(concern),
        figure=threshold.figure(worst),
        value=worst.move,
        sentence=f"All steps are listed, and they matter: {threshold.moves(worst)}."
        if concern
        else f"All steps are listed, and {harmless}.",
        variants=variants,
        charts=(reruns.lines("The path after each transformation", variants),),
        tables={
            **reruns.tables(variants),
            "Every step applied": pd.DataFrame(steps_applied(reruns.result), columns=["Subject", "What was done"]),
        },
    )


def _refitted(reruns: Reruns, *, standardise: bool) -> Result:
    design = reruns.result.design
    columns = {
        name: (column - np.nanmean(column)) / (np.nanstd(column) if standardise else 1)
        for name, column in design.columns.items()
    }
    return calibrated_result(reruns.analysis, design, reruns.refit(replace(design, columns=columns)))


def _misapplied(result: Result) -> Result:
    """Standardising multiplies a cause's coefficient by its spread over that of the normalising indicator."""
    model, estimate, spreads = result.analysis.model, result.estimate, result.design.frame.std(ddof=0)
    causes = list(model.causes)
    error = estimate.contributions[causes] @ (spreads[causes] / spreads[model.normalising] - 1)
    return calibrated_result(result.analysis, result.design, replace(estimate, index=estimate.index + error.to_numpy()))
