"""Second moments: beside the visitor's series, by shock, and beside the paper."""

from contextlib import suppress

import streamlit as st

from shadowecon_app.dashboard import controls, display, session
from shadowecon_app.dashboard.theory.board import Scenario
from shadowecon_app.dashboard.theory.underground.sidebar import description
from shadowecon_app.figures import theory
from shadowecon_core.dsge import UndergroundSolution
from shadowecon_core.dsge.underground import findings, observed, paper
from shadowecon_core.dsge.underground.parameters import LABELS, SHOCKS
from shadowecon_core.messages import InputError

_EXAMPLE_SERIES = {"hm": "total_hours_index", "rev": "government_current_receipts"}


def moments(scenario: Scenario, solution: UndergroundSolution) -> None:
    answer = st.container()
    display.heading("Your series")
    chosen = _chosen_series()
    workspace, estimate = session.analysis().workspace, None
    with suppress(InputError):  # then there is no underground output to measure
        estimate = session.result().share
    series = {variable: workspace[name] for variable, name in chosen.items() if name}
    deflator = series.pop("deflator", None)
    measured, notes = observed.observed_moments(series, deflator, estimate)
    model = solution.moments()
    with answer:
        display.headline(
            observed.comparison_sentence(model, measured),
            "Cycles of logarithms, after the HP filter (1600). The shocks’ sizes are assumptions, so ratios and "
            "correlations say more than levels. Underground output in the data is the estimate’s share of GDP "
            "times official output.",
        )
        display.notes([*findings.volatility_notes(solution), *notes])
        table = observed.comparison_table(model, measured)
        display.table(table, "Moments", dict.fromkeys(table, ".2f"))
        display.caption(observed.samples_sentence(measured))


def _chosen_series() -> dict[str, str]:
    analysis = session.analysis()
    titles = {"": "None"} | display.series_labels(analysis.workspace)
    usual = _EXAMPLE_SERIES | ({"ym": analysis.gdp.series, "deflator": analysis.gdp.deflator} if analysis.gdp else {})
    boxes = {name: (LABELS[name], "A seasonally adjusted quarterly level.") for name in observed.OBSERVABLE}
    boxes["deflator"] = ("Deflator", "Divides every series but hours. Choose None if they are in constant prices.")
    return {
        name: controls.setting(
            column.selectbox,
            label,
            key=f"underground.observed.{name}",
            default=next((known for known in titles if known == usual.get(name)), ""),
            options=titles,
            format_func=titles.get,
            help=explanation,
        )
        for (name, (label, explanation)), column in zip(boxes.items(), st.columns(3) * 2, strict=True)
    }


def variance(scenario: Scenario, solution: UndergroundSolution) -> None:
    answer = st.container()
    filtered = controls.setting(
        st.toggle, "HP-filtered", key="underground.hp", default=True, help="Leaves out swings longer than a cycle."
    )
    shares = solution.variance_decomposition(hp=filtered)
    table = shares.loc[list(findings.SHOWN)].rename(index=LABELS, columns=lambda shock: LABELS[SHOCKS[shock]])
    with answer:
        caveat = "The paper gives no sizes for the shocks, so these shares rest on assumed ones."
        underground, official = (findings.variance_sentence(shares, name) for name in ("yu", "ym"))
        display.headline(underground, f"{official} {caveat}")
        display.chart(theory.bars(table, "Share of variance, %", stacked=True), "Variance decomposition")
    display.expander(
        "As a table",
        lambda: display.table(table.rename_axis("Variable"), "Variance decomposition", dict.fromkeys(table, ".1f")),
        key="underground.variance.table",
    )


def replication(scenario: Scenario, solution: UndergroundSolution) -> None:
    checked = paper.claims(solution)
    display.headline(paper.claims_sentence(checked), f"{description(scenario)}.")
    display.table(paper.signs_table(checked), "The paper’s signs")
    display.bullets(paper.VERDICTS)
    display.heading("Quarters that a response lasts: here, and in brackets the paper’s")
    display.table(paper.durations_table(checked), "The paper’s durations")
    table = paper.table_2(solution)
    display.table(table, "The paper’s moments", dict.fromkeys(table, ".2f"))
