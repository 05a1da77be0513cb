"""Error correction's options and tabs."""

from functools import partial

import pandas as pd
import streamlit as st

from shadowecon_app.dashboard import controls, display, session
from shadowecon_app.dashboard.estimate import mimic
from shadowecon_app.dashboard.estimate.views import Tabs
from shadowecon_app.figures import dynamic as figures
from shadowecon_core.analysis import Result
from shadowecon_core.analysis.summary import gap_sentence
from shadowecon_core.coefficients import in_words
from shadowecon_core.dynamic import equilibrium
from shadowecon_core.robustness.uncertainty import Bands


def options() -> None:
    _short_run_sign("model.short_run_sign")
    mimic.options()


def _short_run_sign(key: str) -> None:
    controls.bound(
        st.segmented_control,
        "Sign in the short run",
        key=key,
        value=session.analysis().model.short_run_sign,
        change=lambda analysis, sign: analysis.with_model(short_run_sign=sign),
        options=[1, -1],
        format_func={1: "+1", -1: "−1"}.get,
        required=True,
        help="Flips the gap. Buehn and Schneider take +1 for GDP in the long run and −1 in the short.",
    )


def tabs(result: Result, bands: Bands | None) -> Tabs:
    return {
        "Long and short run": lambda: _equilibrium(result),
        "Coefficients": lambda: _coefficients(result, bands),
        "Diagram": lambda: _diagrams(result),
        "Fit": lambda: _fit(result),
    }


def _equilibrium(result: Result) -> None:
    table, in_points = equilibrium(result), result.share is not None
    display.paragraph(gap_sentence(result))
    figure = figures.equilibrium(table, figures.measure_title(result), "Gap, points" if in_points else "Gap")
    display.chart(figure, "Long run, final path and gap")
    _short_run_sign("equilibrium.short_run_sign")
    display.expander(
        "As a table",
        lambda: display.table(table.rename_axis("Period"), "Long run and final path", dict.fromkeys(table, ".3f")),
        key="equilibrium.table",
    )


def _coefficients(result: Result, bands: Bands | None) -> None:
    tables = result.estimate.tables
    for column, (title, params) in zip(st.columns(len(tables)), tables.items(), strict=True):
        with column:
            display.heading(title)
            display.table(_in_brief(params), f"{title} in brief", {"z": ".2f"}, download=False)
    for title in tables:
        display.expander(f"{title} in full", partial(mimic.coefficients, result, title, bands), key=f"stage.{title}")


def _in_brief(params: pd.DataFrame) -> pd.DataFrame:
    brief = params[["estimate", "z"]].rename(index=in_words, columns={"estimate": "Estimate"})
    return brief.rename_axis("Parameter")


def _diagrams(result: Result) -> None:
    for title in result.estimate.tables:
        display.heading(title)
        mimic.diagram(result, title)


def _fit(result: Result) -> None:
    stages = result.fit.stages
    for column, (title, stage) in zip(st.columns(len(stages)), stages.items(), strict=True):
        with column:
            display.heading(title)
            mimic.fit(stage, f"Fit statistics, {title.lower()}")
    display.caption("The long run's tests assume independent rows, which trending data are not: read them loosely.")
