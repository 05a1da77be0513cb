"""The underground model on the analyst's own series: its path, the shocks behind it, the series, and the posterior."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from shadowecon_app.dashboard import controls, display, session
from shadowecon_app.dashboard.theory.underground_sidebar import CONTROLS, parameters
from shadowecon_app.figures import theory
from shadowecon_app.reports import dynare
from shadowecon_core.analysis import Analysis, dsge_fit
from shadowecon_core.analysis.dsge_fit import FittedEconomy, matches_of, with_dsge
from shadowecon_core.dsge import UndergroundPosterior
from shadowecon_core.dsge.underground.estimation import FEWEST_STEPS, MOST_STEPS
from shadowecon_core.dsge.underground.matching import BASES, ROLES, TRENDS, Match, Role, proposed_match
from shadowecon_core.dsge.underground.parameters import PARAMETERS
from shadowecon_core.dsge.underground.problem import STRUCTURAL
from shadowecon_core.messages import InputError

_ALSO = {name: f"{PARAMETERS[name].label} ({name})" for name in STRUCTURAL} | {"errors": "Measurement errors"}
_ROLE_HELP = {
    "nominal_gdp": "The base for receipts. With output at constant prices, it also gives the price level.",
    "deflator": "Divides the series that are at current prices. Without it, GDP’s own price level does.",
}


def fitted_economy() -> FittedEconomy:
    analysis = session.analysis()
    values = parameters(CONTROLS.scenario(analysis))
    inputs = analysis.essentials, analysis.comparison.dsge, values
    return session.cached("underground.fit", inputs, lambda: dsge_fit.fit_dsge(analysis, values))


def current_posterior() -> UndergroundPosterior | None:
    """The saved posterior, if it is for the series and the sidebar as they now stand."""
    with suppress(InputError):  # the tab says why
        if session.analysis().comparison.dsge.posterior:
            return fitted_economy().posterior
    return None


def show_your_economy() -> None:
    fitted = None
    with st.container(), display.refusals():
        fitted = fitted_economy()
        display.headline(f"{fitted.finding}.", fitted.basis, opens_tab=True)
        display.notes(fitted.notes)
        display.chart(theory.fitted_share(fitted), "Underground share in the DSGE model")
        _show_actions(fitted)
    if fitted is None:
        _show_choices()
        return
    tabs = {"Shocks": _show_shocks, "Series": _show_series, "Priors and posteriors": _show_posterior}
    display.tabs("underground.fit.tabs", {title: partial(show, fitted) for title, show in tabs.items()})


def _show_actions(fitted: FittedEconomy) -> None:
    choices = session.analysis().comparison.dsge
    estimate, export = st.columns([3, 1])
    modes = {one.name: one.mode for one in fitted.posterior.estimates} if fitted.posterior else {}
    export.download_button(
        "Dynare file",
        data=lambda: dynare.dynare_file(fitted.problem, modes),
        file_name=dynare.FILE_NAME,
        on_click="ignore",
        icon=":material/download:",
        width="stretch",
        help="The model, its parameters, priors and detrended data, in one file that Dynare runs.",
    )
    with estimate, display.refusals():
        if fitted.posterior:
            display.caption("The posterior is saved with the analysis. Responses, Compare and the report now use it.")
            return
        posterior = controls.on_request(
            "Estimate again" if choices.posterior else "Estimate the shocks",
            key="underground.posterior",
            inputs=(fitted.problem, choices.steps),
            work=partial(dsge_fit.posterior_for, fitted.problem, choices.steps),
            help="Simulates the posterior of the shocks’ persistences and sizes, in well under a minute.",
        )
        if posterior:
            session.edit(partial(with_dsge, posterior=posterior))
            st.rerun()
        if choices.posterior:
            display.caption("The saved posterior is for other series or settings, so it is not shown.")


def _show_shocks(fitted: FittedEconomy) -> None:
    display.paragraph(fitted.shocks_sentence)
    display.chart(theory.shock_contributions(fitted), "Shocks behind the share")
    display.heading("What the data did not determine")
    display.bullets(fitted.undetermined())
    display.expander(
        "As a table", lambda: display.table(fitted.path_table(), "DSGE share and shocks"), key="underground.fit.table"
    )


def _show_series(fitted: FittedEconomy) -> None:
    display.chart(theory.detrending(fitted), "Each series and its trend")
    display.table(fitted.series_table(), "Series in the DSGE model")
    display.caption(fitted.series_sentence)
    _show_choices()


def _show_posterior(fitted: FittedEconomy) -> None:
    more, length = st.columns([3, 1])
    explanation = "The shocks’ persistences and sizes are always estimated. Each further parameter takes longer."
    _choice(
        more.multiselect,
        "Also estimate",
        "also",
        options=_ALSO,
        format_func=_ALSO.get,
        select_all=False,
        placeholder="Nothing more",
        help=explanation,
    )
    _choice(
        length.number_input,
        "Steps in a chain",
        "steps",
        min_value=FEWEST_STEPS,
        max_value=MOST_STEPS,
        step=500,
        help="Up to four times as many are taken, until the chains have mixed.",
    )
    if fitted.posterior:
        display.paragraph(dsge_fit.chains_sentence(fitted.posterior))
    display.chart(theory.priors_and_posteriors(fitted.problem.priors, fitted.posterior), "Priors and posteriors")
    if fitted.posterior:
        display.table(dsge_fit.posterior_table(fitted.posterior), "Posterior")
        display.caption("The data set a parameter if they halve its prior interval, or move its mean outside it.")


def _choice(widget: controls.Widget, label: str, field: str, **options: Any) -> None:
    value = getattr(session.analysis().comparison.dsge, field)
    controls.bound(
        widget,
        label,
        key=f"underground.fit.{field}",
        value=value,
        change=lambda analysis, new: with_dsge(analysis, **{field: new}),
        **options,
    )


def _show_choices() -> None:
    analysis = session.analysis()
    display.heading("Match your series")
    trend, error, skipped = st.columns(3)
    _choice(
        trend.selectbox,
        "Trend removed",
        "trend",
        options=TRENDS,
        format_func=TRENDS.get,
        help="HP leaves business cycles, but uses later quarters. The others keep slow swings too.",
    )
    _choice(
        error.slider,
        "Measurement error, %",
        "error",
        min_value=0.0,
        max_value=100.0,
        step=5.0,
        format="%g",
        help="Of each series’ standard deviation. It also takes up what the model cannot explain.",
    )
    matches = {match.role: match for match in matches_of(analysis)}
    quarters = set(analysis.comparison.dsge.skipped)
    if "ym" in matches and (output := analysis.workspace.get(matches["ym"].series)):
        quarters.update(output.span.labels)
    _choice(
        skipped.multiselect,
        "Quarters to skip",
        "skipped",
        options=sorted(quarters, reverse=True),
        select_all=False,
        placeholder="None",
        help="They count as missing: a lockdown, say.",
    )
    for role in ROLES:
        _show_match(role, matches.get(role))
    st.button(
        "Propose matches",
        on_click=session.edit,
        args=[partial(with_dsge, matches=None)],
        disabled=analysis.comparison.dsge.matches is None,
        help="Forgets these choices, and matches the series whose labels and kinds fit.",
    )


def _show_match(role: Role, match: Match | None) -> None:
    def with_match(analysis: Analysis, new: Match | None) -> Analysis:
        matches = {known.role: known for known in matches_of(analysis)} | {role: new}
        return with_dsge(analysis, matches=tuple(filter(None, map(matches.get, ROLES))))

    series, basis = st.columns([3, 2])
    with series:
        controls.bound(
            controls.series_box,
            ROLES[role].label,
            key=f"underground.fit.{role}",
            value=match.series if match else None,
            change=lambda analysis, name: with_match(
                analysis, proposed_match(role, analysis.workspace, name) if name else None
            ),
            help=_ROLE_HELP.get(role, "A seasonally adjusted quarterly series. Gaps are allowed."),
        )
    if match and len(ROLES[role].bases) > 1:
        controls.bound(
            basis.selectbox,
            "Measured as",
            key=f"underground.fit.{role}.basis",
            value=match.basis,
            change=lambda analysis, new: with_match(analysis, replace(match, basis=new)),
            options=ROLES[role].bases,
            format_func=BASES.get,
            help="Money at current prices is deflated. A tax’s receipts are divided by its base.",
        )
