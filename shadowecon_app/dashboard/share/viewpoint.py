"""The settings that only choose what to look at. They are saved like the rest, but changing one is no work to lose.

A setting that is not listed here counts as work, which is the safe way to be wrong.
"""

from dataclasses import replace

from shadowecon_core.analysis import Analysis

VIEWS = frozenset(
    {
        "estimate.frequency",
        "estimate.measure",
        "estimate.signs",
        "revisions.parameter",
        "groups.data",
        "groups.look at",
        "series.search",
        "series.view",
        "steps.search",
        "variables.editing",
        "sensitivity.curve.period",
        "compare.by_period",
        "compare.method",
        "compare.way",
        "compare.year",
        "underground.hp",
        "underground.laffer",
        "underground.target",  # nothing follows from it until its button is pressed
        "two_countries.all",
        "two_countries.grid",
        "two_countries.moment",
        "recovery.band",
        "recovery.shown",
    }
)
_STEPS_NOT_YET_TAKEN = ("convert.", "prepare.")


def without_views(analysis: Analysis) -> Analysis:
    kept = (pair for pair in analysis.settings if not (pair[0] in VIEWS or pair[0].startswith(_STEPS_NOT_YET_TAKEN)))
    return replace(analysis, settings=tuple(kept))
