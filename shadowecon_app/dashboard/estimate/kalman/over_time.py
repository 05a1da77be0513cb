"""The Over time tab: revisions and parameters on an expanding window, and the controls' drifting effects."""

import streamlit as st

from shadowecon_app.dashboard import controls, display, session
from shadowecon_app.figures import dynamic as figures
from shadowecon_core.analysis import Result
from shadowecon_core.coefficients import PERSISTENCE, in_words
from shadowecon_core.dynamic import Revisions, revisions
from shadowecon_core.robustness.revisions import MOST_WINDOWS


def show(result: Result) -> None:
    display.heading("Revisions, and the parameters as the sample grows")
    windows = controls.setting(
        st.slider,
        "Refits",
        key="revisions.windows",
        default=20,
        min_value=2,
        max_value=MOST_WINDOWS,
        width=320,
        help="The model is fitted again with the sample ending in each of this many last periods.",
    )
    with display.refusals():
        found = controls.on_request(
            "Refit as the sample grows",
            key="revisions",
            inputs=(result.analysis, windows),
            work=lambda progress: revisions(result, windows=windows, progress=progress),
            help="Shows what each new period did to the estimate and to rho, the effects and the loadings.",
        )
        if found is not None:
            _revisions(result, found)
            _parameters(found)
    _drift(result)


def _revisions(result: Result, found: Revisions) -> None:
    display.paragraph(found.finding)
    display.chart(figures.vintages(result, found), "Revisions")
    display.notes(note for note in found.notes if note.level == "warning")
    display.caption(" ".join(note.text for note in found.notes if note.level == "info"))
    formats = dict.fromkeys(found.table, ".4f") if found.is_share else None
    display.expander("As a table", lambda: display.table(found.table, "Revisions", formats), key="revisions.table")


def _parameters(found: Revisions) -> None:
    labels = list(found.estimates.columns)
    label = controls.setting(
        st.selectbox,
        "Parameter",
        key="revisions.parameter",
        default=PERSISTENCE if PERSISTENCE in labels else labels[-1],
        options=labels,
        format_func=in_words,
        width=420,
        help="Its estimate from each of the samples.",
    )
    display.chart(figures.parameter_by_window(found, label, in_words(label)), "A parameter as the sample grows")
    table = found.estimates.rename(columns=in_words).rename_axis("Sample ends")
    display.expander("Every parameter", lambda: display.table(table, "Parameters by sample"), key="revisions.all")


def _drift(result: Result) -> None:
    display.heading("The controls' effects")
    model, resampling = result.analysis.model, session.analysis().resampling
    if not (model.drifting and model.controls_in_use):
        display.caption("To see them change, give an indicator a control under Expert options, and let effects drift.")
        return
    effects = session.cached("drift", (result.analysis, resampling), lambda: result.fit.effects(resampling=resampling))
    for position, (label, path) in enumerate(effects.items(), 1):
        display.chart(figures.banded({in_words(label): path}, "Per unit of the control"), f"Drifting effect {position}")
    display.caption("Smoothed, with 90% bands.")
