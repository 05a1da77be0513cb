"""The tabs of the Underground economy page, each of which leads with its own answer."""

from collections.abc import Callable
from contextlib import suppress

import pandas as pd
import streamlit as st

from shadowecon_app.dashboard import controls, display, session
from shadowecon_app.dashboard.theory.scenarios import Range, Scenario
from shadowecon_app.dashboard.theory.underground_sidebar import CONTROLS, POLICY, description, origin, solved
from shadowecon_app.dashboard.theory.your_economy import current_posterior
from shadowecon_app.figures import theory
from shadowecon_core.dsge import UndergroundPosterior, UndergroundSolution
from shadowecon_core.dsge.underground import findings, observed, paper
from shadowecon_core.dsge.underground.parameters import LABELS, PARAMETERS, SHOCKS, TAX_RATES
from shadowecon_core.dsge.underground.problem import LEVEL
from shadowecon_core.messages import InputError
from shadowecon_core.text import listing

View = Callable[[Scenario, UndergroundSolution], None]

_PANELS = {name: LABELS[name] for name in ("ym", "yu", "rev", "TE", "c", "h", "x", "k")}
REFORMS = {name: Range(-20.0, 20.0, 0.5) for name in POLICY} | {"s": Range(-2.0, 2.0, 0.1)}
_OPENING_REFORM = {"tau_h_bar": 2.0}
_EXAMPLE_SERIES = {
    "c": "personal_consumption",
    "x": "private_investment",
    "hm": "total_hours_index",
    "rev": "government_current_receipts",
}
_REFORM_COLUMNS = {"before": "Before", "after": "After", "change": "Change", "is_level": "Unit"}


def long_run_tab(view: View) -> Callable[[], None]:
    """A tab that needs only the steady state, which a corner solution has too."""

    def show() -> None:
        scenario = CONTROLS.scenario(session.analysis())
        view(scenario, solved(scenario))

    return show


def dynamic_tab(view: View) -> Callable[[], None]:
    """A tab that needs the dynamics. In a corner it says why there are none."""

    def show(scenario: Scenario, solution: UndergroundSolution) -> None:
        shown = view if solution.regime == "interior" else _show_corner
        shown(scenario, solution)

    return long_run_tab(show)


def _show_corner(scenario: Scenario, solution: UndergroundSolution) -> None:
    display.headline(
        f"At these settings {findings.size_clause(solution)}.",
        f"{description(scenario)}. This is a corner solution: it has a steady state, but no linear responses.",
    )
    display.notes(solution.notes)
    _show_steady_state_table(solution)


def show_responses(scenario: Scenario, solution: UndergroundSolution) -> None:
    responses, band, whose = _responses(scenario, solution), None, description(scenario)
    place = st.container()
    if posterior := _posterior_wanted(scenario):
        solution, whose = posterior.solution, f"Fitted to your series, with {LEVEL:.0%} bands"
        shock = scenario["shock"]
        per_unit = session.cached(f"underground.bands.{shock}", posterior, lambda: posterior.irf(shock, size=1))
        lower, responses, upper = (scenario["size"] * bound for bound in per_unit)
        band = lower, upper
    with place:
        _show_responses(scenario, solution, responses, band, whose)
    display.expander(
        "As a table",
        lambda: display.table(responses.rename(columns=LABELS).rename_axis("Quarter"), "Responses"),
        key="underground.table",
    )


def _posterior_wanted(scenario: Scenario) -> UndergroundPosterior | None:
    if session.analysis().comparison.dsge.posterior is None:
        return None
    posterior = current_posterior()
    if posterior is None or f"rho_{SHOCKS[scenario['shock']]}" not in posterior.problem.priors:
        display.caption("The posterior under Your economy is not for this shock or these settings, so it is not used.")
        return None
    explanation = "Uses the posterior, your tax rates and your level. The bands take all other parameters as certain."
    wanted = controls.setting(
        st.toggle, "Fitted to your economy", key="underground.fitted", default=True, help=explanation
    )
    return posterior if wanted else None


def _show_responses(
    scenario: Scenario,
    solution: UndergroundSolution,
    responses: pd.DataFrame,
    band: tuple[pd.DataFrame, pd.DataFrame] | None,
    whose: str,
) -> None:
    answer, consequences = findings.response_sentences(scenario["shock"], scenario["size"], responses)
    basis = f"{consequences} {whose}: {findings.size_clause(solution)}."
    display.headline(answer, basis, opens_tab=True)
    with st.container():
        display.notes([*solution.notes, *findings.response_notes(solution, responses)])
    curves, captions = {"Current": responses}, []
    if scenario["shock"] == "e_oil":
        curves = _oil_channels(scenario, solution, responses)
    if pinned := CONTROLS.pinned(session.analysis()):
        captions.append(f"Pinned: {findings.cause(pinned['shock'], pinned['size'])}. {description(pinned)}.")
        try:
            curves["Pinned"] = _responses(pinned, solved(pinned))
        except InputError as refusal:
            captions.append(f"It cannot be shown. {refusal}")
    display.chart(theory.responses(curves, _PANELS, band), "Responses to the shock")
    if captions:
        display.caption(" ".join(captions))


def _responses(scenario: Scenario, solution: UndergroundSolution) -> pd.DataFrame:
    return solution.irf(scenario["shock"], size=scenario["size"])


def _oil_channels(
    scenario: Scenario, solution: UndergroundSolution, responses: pd.DataFrame
) -> dict[str, pd.DataFrame]:
    """The paper has two treatments of oil and picks neither, so the other is shown beside the one chosen."""
    names = ["Oil moves the budget and productivity", "Oil moves only the budget"]
    chosen, other = names if scenario["omega"] else names[::-1]
    otherwise = solution.after({"omega": 0.0 if scenario["omega"] else PARAMETERS["omega"].default or 0.0})
    return {chosen: responses, other: _responses(scenario, otherwise)}


def show_steady_state(scenario: Scenario, solution: UndergroundSolution) -> None:
    display.headline(f"In the steady state, {findings.size_clause(solution)}.", f"{description(scenario)}.")
    display.notes(note for note in solution.notes if note.topic == "corner")
    _show_steady_state_table(solution)
    display.expander("Parameters, and whose they are", lambda: _show_parameters(scenario), key="underground.parameters")


def _show_steady_state_table(solution: UndergroundSolution) -> None:
    display.table(findings.steady_state_table({"Current": solution, **_pinned()}), "Steady state")
    display.caption("Levels are in the model’s own units, with the trend removed.")


def _pinned() -> dict[str, UndergroundSolution]:
    with suppress(InputError):  # the Responses tab says why
        if pinned := CONTROLS.pinned(session.analysis()):
            return {"Pinned": solved(pinned)}
    return {}


def _show_parameters(scenario: Scenario) -> None:
    rows = [(known.label, name, scenario[name], origin(scenario, name)) for name, known in PARAMETERS.items()]
    table = pd.DataFrame(rows, columns=["Parameter", "Symbol", "Value", "Source"])
    display.table(table, "Parameters", dict.fromkeys(table.select_dtypes(float), ".6g"))


def show_policy_experiment(scenario: Scenario, solution: UndergroundSolution) -> None:
    answer = st.container()
    levers, outcome = st.columns([1, 2], gap="medium")
    with levers:
        moves = {name: _lever(name) for name in POLICY}
    reform = {name: round(scenario[name] + move, 10) for name, move in moves.items() if move}
    with answer:
        try:
            after = solution.after(reform)
        except InputError as refusal:
            raise InputError(f"This reform goes too far. Make it smaller with the sliders below. {refusal}") from None
        steps = listing(
            f"{PARAMETERS[name].label.lower()} from {POLICY[name].text(scenario[name])} to {POLICY[name].text(new)}"
            for name, new in reform.items()
        )
        finding, sizes = findings.policy_sentences(solution, after)
        display.headline(finding, f"It takes {steps}, with productivity held fixed. {sizes}" if reform else sizes)
    table = findings.policy_table(solution, after)
    with outcome:
        changes = table.loc[table["is_level"], ["change"]].dropna().rename(columns=_REFORM_COLUMNS)
        display.chart(theory.bars(changes, "Change in the steady state, %"), "Effects of the reform")
    table = table.assign(is_level=table["is_level"].map({True: "%", False: "points"})).rename(columns=_REFORM_COLUMNS)
    display.table(table, "Before and after the reform", {_REFORM_COLUMNS["change"]: "+z,.2f"})


def _lever(name: str) -> float:
    """The change, in the parameter's own unit."""
    in_points = POLICY[name].format == "percent"
    move = controls.setting(
        st.slider,
        f"{PARAMETERS[name].label}, {'points' if in_points else 'change'}",
        key=f"underground.reform.{name}",
        default=_OPENING_REFORM.get(name, 0.0),
        help="A permanent change to the value in the sidebar.",
        **REFORMS[name].options | {"format": "%+g"},
    )
    return move / 100 if in_points else move


def show_laffer_curves(scenario: Scenario, solution: UndergroundSolution) -> None:
    answer = st.container()
    tax = controls.setting(
        st.segmented_control,
        "Tax",
        key="underground.laffer",
        default=TAX_RATES[0],
        options=TAX_RATES,
        format_func=LABELS.get,
        required=True,
        label_visibility="collapsed",
        help="The rate that varies, with all else held.",
    )
    with answer:
        found = findings.laffer_curves(solution, tax, _pinned())
        caveat = (
            "Shaded rates empty a sector. The shape comes from the calibration, and is no evidence about a country."
        )
        display.headline(found.finding, f"{found.interior} {caveat}")
        figure = theory.laffer(found.table, found.stretches, found.current, f"{LABELS[tax]}, %")
        display.chart(figure, "Laffer curve")
    display.expander("As a table", lambda: display.table(found.table, "Laffer curve"), key="underground.laffer.table")


def show_moments(scenario: Scenario, solution: UndergroundSolution) -> None:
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


def show_variance(scenario: Scenario, solution: UndergroundSolution) -> None:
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


def show_replication(scenario: Scenario, solution: UndergroundSolution) -> None:
    checked = paper.claims(solution)
    display.headline(paper.claims_sentence(checked), f"{description(scenario)}.")
    display.table(paper.signs_table(checked), "The paper’s signs")
    display.bullets(paper.VERDICTS)
    display.heading("Quarters that a response lasts: here, and in brackets the paper’s")
    display.table(paper.durations_table(checked), "The paper’s durations")
    table = paper.table_2(solution)
    display.table(table, "The paper’s moments", dict.fromkeys(table, ".2f"))
