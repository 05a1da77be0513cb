"""The Kinds tab: say what each series is, which is GDP and which the deflator, and take the model that follows."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, get_args

import pandas as pd
import streamlit as st

from shadowecon_app.dashboard import controls, display, session
from shadowecon_app.resources import PAGES
from shadowecon_core.analysis import Analysis
from shadowecon_core.analysis.proposal import Proposal, Role, propose
from shadowecon_core.messages import InputError, Note
from shadowecon_core.series.kinds import Guess, guesses, likely_deflator, likely_gdp
from shadowecon_core.series.measures import KIND_TITLES, MONEY
from shadowecon_core.series.overview import short_labels
from shadowecon_core.text import quoted

DRAFT = "kinds."
"""Starts the key of each setting for a proposal that has not been taken yet."""

_ROLE = f"{DRAFT}role."
_ROLE_TITLES: dict[Role, str] = {"cause": "Cause", "indicator": "Indicator", "none": "–"}
_MOST_LISTED = 300
_ROWS_IN_VIEW = 9


def show() -> None:
    analysis = session.analysis()
    if not analysis.workspace:
        display.caption("Add a file, and this tab says what each of its series seems to be.")
    elif not analysis.model.variables or analysis.setting(f"{DRAFT}afresh"):
        _with_proposal(analysis)
    else:
        _for_own_model(analysis)


def _with_proposal(analysis: Analysis) -> None:
    workspace = analysis.workspace
    gdp, deflator = (
        name if (name := analysis.setting(DRAFT + key)) in workspace else None for key in ("gdp", "deflator")
    )
    roles = {key.removeprefix(_ROLE): role for key, role in analysis.settings if key.startswith(_ROLE)}
    wanted: dict[str, Any] = {name: role for name, role in roles.items() if role in get_args(Role)}
    proposal, lacking = None, ""
    try:
        inputs = analysis.essentials, gdp, deflator, wanted
        work = partial(propose, analysis.essentials, gdp=gdp, deflator=deflator, roles=wanted)
        proposal = session.cached("proposal", inputs, work)
    except InputError as refusal:
        lacking = str(refusal)
    gdp = gdp or likely_gdp(workspace)
    deflator = proposal.deflator if proposal else deflator or likely_deflator(workspace)

    with st.container(horizontal=True, vertical_alignment="bottom"):
        _gdp_and_deflator(gdp, deflator, lambda analysis, name, key: analysis.with_settings({DRAFT + key: name}))
        label = "Replace my model" if analysis.model.variables else "Confirm and estimate"
        explanation = "Confirms the kinds of the series that it uses, and takes the model proposed below."
        if st.button(label, type="primary", disabled=proposal is None, help=explanation) and proposal:
            session.edit(partial(_taken, proposal=proposal))
            st.switch_page(PAGES / "estimate.py")
    with st.container():
        display.notes([Note("no_proposal", lacking, "info")] if lacking else [])
        if proposal:
            model = proposal.analysis.model
            display.paragraph(f"Proposed causes: {quoted(model.causes)}. Indicators: {quoted(model.indicators)}.")
    in_use = [*filter(None, [gdp, deflator]), *(proposal.roles if proposal else ())]
    _table(_in_steady_order(analysis, in_use), gdp, proposal.roles if proposal else wanted)
    if analysis.model.variables:
        _afresh_toggle()
    if proposal:
        display.heading("The proposed model")
        display.table(proposal.table, "The proposed model", download=False)


def _for_own_model(analysis: Analysis) -> None:
    gdp = analysis.gdp
    names = [name for name in analysis.series_in_use if name in analysis.workspace]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        _gdp_and_deflator(gdp.series if gdp else None, gdp.deflator if gdp else None, _with_official)
        st.button(
            "Confirm",
            type="primary",
            on_click=session.edit,
            args=[partial(_confirmed, names=names)],
            disabled=analysis.workspace.confirmed.keys() >= set(names) and not (gdp and gdp.inherited),
            help="Says that these kinds, and the benchmarks, are right for these data. Your model stays.",
        )
    _table(names, gdp.series if gdp else None, None)
    _afresh_toggle()


def _afresh_toggle() -> None:
    explanation = "Shows the model that these series suggest. Yours stays until you replace it."
    controls.setting(st.toggle, "Propose a new model", key=f"{DRAFT}afresh", default=False, help=explanation)


def _gdp_and_deflator(gdp: str | None, deflator: str | None, change: Any) -> None:
    labels = display.series_labels(session.analysis().workspace)
    choices = (
        ("Official GDP", "gdp", gdp, "GDP in money, best at current prices. Shares are shares of it."),
        ("Deflator", "deflator", deflator, "The price index that turns money into constant prices."),
    )
    for label, key, value, explanation in choices:
        controls.bound(
            st.selectbox,
            label,
            key=f"kinds.box.{key}",
            value=value if value in labels else None,
            options=labels,
            index=None,
            placeholder="Implied by the two series of GDP" if value else "None",
            change=partial(change, key=key),
            help=explanation,
        )


def _with_official(analysis: Analysis, name: str | None, key: str) -> Analysis:
    return analysis.with_gdp(series=name) if key == "gdp" else analysis.with_gdp(deflator=name)


def _known(analysis: Analysis, gdp: str | None) -> dict[str, Guess]:
    return session.cached("kinds", (analysis.workspace, gdp), lambda: guesses(analysis.workspace, gdp))


def _confirmed(analysis: Analysis, names: Sequence[str]) -> Analysis:
    known = _known(analysis, analysis.gdp.series if analysis.gdp else None)
    return analysis.with_measures({name: _shown(analysis, name, known).measure for name in names}).with_gdp(
        inherited=()
    )


def _shown(analysis: Analysis, name: str, known: Mapping[str, Guess]) -> Guess:
    """Official GDP keeps a unit and a rate that were set for it, unless they were set for other data."""
    gdp, own = analysis.gdp, known[name]
    if gdp is None or gdp.series != name or "unit" in gdp.inherited or name in analysis.workspace.confirmed:
        return own
    return own.revised(
        own.reason, unit=gdp.unit or own.measure.unit, annual_rate=gdp.annual_rate or own.measure.annual_rate
    )


def _taken(analysis: Analysis, proposal: Proposal) -> Analysis:
    parts = ("workspace", "variables", "gdp", "model", "calibration")
    taken = replace(analysis, **{part: getattr(proposal.analysis, part) for part in parts})
    return taken.with_settings({key: None for key, _ in analysis.settings if key.startswith(DRAFT)})


def _in_steady_order(analysis: Analysis, in_use: Sequence[str]) -> list[str]:
    """Those in use come first, as they were when the series came, so that an edit moves no row."""
    every = tuple(analysis.workspace)
    order = session.cached("kinds.order", every, lambda: [*dict.fromkeys([*in_use, *every])])
    listed = order[:_MOST_LISTED]
    return [name for name in dict.fromkeys([*listed, *in_use]) if name in analysis.workspace]


def _table(names: Sequence[str], gdp: str | None, roles: Mapping[str, Role] | None) -> None:
    analysis = session.analysis()
    known = {name: _shown(analysis, name, _known(analysis, gdp)) for name in names}
    labels = short_labels([analysis.workspace[name] for name in names], 26)
    frame = pd.DataFrame(
        {
            "Series": label,
            **({} if roles is None else {"Role": _ROLE_TITLES[roles.get(name, "none")]}),
            "Kind": KIND_TITLES[own.kind],
            "Unit": own.measure.unit,
            "Annual rate": own.measure.annual_rate,
            "Why": own.reason if own.sure else f"Check. {own.reason}",
        }
        for label, (name, own) in zip(labels, known.items(), strict=True)
    )
    # The editor remembers its edits by row, so it gets a new key whenever its contents differ.
    key = f"kinds.table.{hash(tuple(frame.itertuples()))}"

    def edited() -> None:
        for row, cells in st.session_state[key]["edited_rows"].items():
            session.edit(partial(_with_cells, name=names[row], own=known[names[row]], cells=cells))

    columns = st.column_config
    st.data_editor(
        frame,
        key=key,
        on_change=edited,
        hide_index=True,
        disabled=["Series", "Why"],
        height=min(len(frame), _ROWS_IN_VIEW) * 35 + 38,
        column_config={
            "Series": columns.TextColumn(width=170),
            "Role": columns.SelectboxColumn(
                options=[*_ROLE_TITLES.values()], required=True, width=75, help="Its place in the proposed model."
            ),
            "Kind": columns.SelectboxColumn(
                options=[*KIND_TITLES.values()], required=True, width=155, help="What its numbers are."
            ),
            "Unit": columns.TextColumn(max_chars=40, width=80, help="Such as EUR m. GDP’s labels the money figures."),
            "Annual rate": columns.CheckboxColumn(
                width=106, help="Each quarter is scaled to a year, as in US accounts."
            ),
            "Why": columns.TextColumn(width="large", help="What the proposal rests on."),
        },
    )
    more = (
        f" {len(names):,} of {len(analysis.workspace):,} series are listed."
        if len(names) < len(analysis.workspace)
        else ""
    )
    display.caption(f"Double-click a cell to correct it.{more}")


def _with_cells(analysis: Analysis, name: str, own: Guess, cells: Mapping[str, Any]) -> Analysis:
    if "Role" in cells:
        role = next(role for role, title in _ROLE_TITLES.items() if title == cells["Role"])
        return analysis.with_settings({_ROLE + name: role})
    kind = next((kind for kind, title in KIND_TITLES.items() if title == cells.get("Kind")), own.kind)
    is_alike = kind == own.kind or {kind, own.kind} == set(MONEY)
    unit = " ".join((cells.get("Unit", own.measure.unit if is_alike else "") or "").split())
    annual_rate = cells.get("Annual rate", own.measure.annual_rate and is_alike)
    return analysis.with_measures({name: replace(own.measure, kind=kind, unit=unit, annual_rate=annual_rate)})
