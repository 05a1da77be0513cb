"""Several series to one frequency at once, with a proposal for each."""

from collections.abc import Iterable
from dataclasses import replace

import streamlit as st

from shadowecon_app.dashboard import controls, display, session
from shadowecon_app.dashboard.data import edits, forms, lists
from shadowecon_core.series import overview, suggestions
from shadowecon_core.series.preparing import Disaggregate, Splice
from shadowecon_core.series.preparing.step import observed_span
from shadowecon_core.series.suggestions import Conversion, Target
from shadowecon_core.series.workspace import Workspace
from shadowecon_core.text import shortened

_PAGE = 6
_CHOICES = {**forms.HOW_TITLES, "leave": "Leave as it is"}
_WIDTHS = [5, 3, 3]


def show() -> None:
    workspace = session.analysis().workspace
    with st.container(horizontal=True, vertical_alignment="center"):
        button = st.container(width="content")
        to = _target(workspace)
        inputs = workspace, to, edits.in_use(session.analysis())
        proposals = session.cached("data.proposals", inputs, lambda: suggestions.conversions(*inputs))
        names = [*proposals]
        if len(names) > _PAGE:
            names = [name for name in lists.search_box("convert.search") if name in proposals]
        shown = lists.page_of(names, _PAGE, "convert")
    if not proposals:
        display.caption(f"Every series is {to}.")
        return
    with st.container(gap="xsmall"):
        _headings(proposals[name] for name in shown)
        for name, label in zip(shown, overview.short_labels([workspace[name] for name in shown], 70), strict=True):
            _row(workspace, name, label, proposals[name])
    steps = [step for name in names if (step := _chosen(workspace, name, proposals[name]))]
    button.button(
        f"Convert {len(steps):,} series",
        on_click=edits.take,
        args=[steps],
        disabled=not steps,
        type="primary",
        help="Every series in this list, on all its pages. Each conversion can be undone.",
    )
    display.caption(
        "These are guessed from the names: check them. Years are split by Denton’s method; for Chow-Lin, convert a "
        "series by itself, below."
    )


def _target(workspace: Workspace) -> Target:
    return controls.setting(
        st.segmented_control,
        "To",
        key="convert.to",
        default="annual" if [*overview.frequencies(workspace)] == ["quarterly"] else "quarterly",
        options=["quarterly", "annual"],
        format_func="To {}".format,
        required=True,
        label_visibility="collapsed",
        help="Quarterly gives more periods, but splitting years adds no information. Annual constructs nothing.",
    )


def _headings(proposals: Iterable[Conversion]) -> None:
    _, how, guide = st.columns(_WIDTHS)
    how.caption("The longer period is the", help=forms.HOW_HELP)
    if any(isinstance(proposal, Disaggregate) for proposal in proposals):
        guide.caption("Its quarters follow", help=forms.INDICATOR_HELP)


def _row(workspace: Workspace, name: str, label: str, proposal: Conversion) -> None:
    series = workspace[name]
    described, how, guide = st.columns(_WIDTHS, vertical_alignment="center")
    with described:
        display.paragraph(f"{label} · {series.frequency}, {observed_span(series)}")
    with how:
        controls.setting(
            st.selectbox,
            "The longer period is the",
            key=f"convert.how.{name}",
            default=proposal.how,
            options=_CHOICES,
            format_func=_CHOICES.get,
            label_visibility="collapsed",
            help=forms.HOW_HELP,
        )
    with guide:
        if isinstance(proposal, Disaggregate):
            forms.indicator_box(workspace, f"convert.indicator.{name}", label_visibility="collapsed")
        elif isinstance(proposal, Splice):
            display.caption(f"Lengthens “{shortened(workspace[proposal.series].label)}”, which agrees with it.")


def _chosen(workspace: Workspace, name: str, proposal: Conversion) -> Conversion | None:
    """The proposal as the visitor has amended it, whether or not its row is on this page."""
    analysis = session.analysis()
    how = analysis.setting(f"convert.how.{name}")
    if how == "leave":
        return None
    step = replace(proposal, how=how) if how in forms.HOW_TITLES else proposal
    indicator = analysis.setting(f"convert.indicator.{name}")
    offered = indicator in workspace and workspace[indicator].frequency != "annual"
    return replace(step, indicator=indicator) if isinstance(step, Disaggregate) and offered else step
