"""The labour input method's industries: a row of controls for each."""

from dataclasses import replace
from functools import partial
from itertools import count
from typing import Any

import streamlit as st

from shadowecon_app.dashboard import controls, session, work
from shadowecon_app.dashboard.other_methods.editor import Editor, without_drift
from shadowecon_core.analysis import Analysis
from shadowecon_core.messages import InputError
from shadowecon_core.methods.labour import INDUSTRY_ROLES, PRODUCTIVITIES, Industry
from shadowecon_core.text import quoted

_PRODUCTIVITY = f"Of hidden labour, as a multiple of registered labour's. From 0 to {PRODUCTIVITIES[1]:g}."


def show(editor: Editor) -> None:
    for position, industry in enumerate(editor.method.industries):
        _row(editor, position, industry)
    explanation = "Each industry's hidden labour is valued at its own productivity."
    st.button("Add an industry", on_click=session.edit, args=[partial(_with_another, editor)], help=explanation)
    work.offer_undo("industries")


def _row(editor: Editor, position: int, industry: Industry) -> None:
    def field(widget: controls.Widget, label: str, name: str, explanation: str, **options: Any) -> None:
        controls.bound(
            widget,
            label,
            key=f"industry.{position}.{name}",
            value=getattr(industry, name),
            change=partial(_with_field, editor, industry.name, name),
            help=explanation,
            label_visibility="collapsed" if position else "visible",
            **options,
        )

    name, *series, productivity, removal = st.columns([6, 7, 7, 7, 5, 1], vertical_alignment="bottom", gap="xsmall")
    with name:
        field(st.text_input, "Industry", "name", "What the tables call it.")
    for place, (part, role) in zip(series, INDUSTRY_ROLES.items(), strict=True):
        with place:
            field(controls.series_box, role.label, part, role.help)
    with productivity:
        field(st.number_input, "Productivity", "productivity", _PRODUCTIVITY, step=0.05)
    removal.button(
        ":material/delete:",
        key=f"industry.remove.{industry.name}",
        on_click=work.remove,
        args=["industries", quoted([industry.name]), partial(_without, editor, industry.name)],
        type="tertiary",
        disabled=len(editor.method.industries) == 1,
        help="Removes this industry. Its series stay.",
    )


def _with_field(editor: Editor, industry: str, name: str, analysis: Analysis, value: Any) -> Analysis:
    held = editor.method.industries
    if name == "name" and (not value.strip() or value in (other.name for other in held)):
        raise InputError("Each industry needs a name of its own.")
    changed = [replace(one, **{name: without_drift(value)}) if one.name == industry else one for one in held]
    return editor.changed(analysis, industries=changed)


def _with_another(editor: Editor, analysis: Analysis) -> Analysis:
    """The whole economy becomes the first of several."""
    held = editor.method.industries
    if [industry.name for industry in held] == [Industry.name]:
        held = (replace(held[0], name="Industry 1"),)
    taken = {industry.name for industry in held}
    name = next(name for number in count(len(held) + 1) if (name := f"Industry {number}") not in taken)
    return editor.changed(analysis, industries=(*held, Industry(name)))


def _without(editor: Editor, name: str, analysis: Analysis) -> Analysis:
    return editor.changed(analysis, industries=[one for one in editor.method.industries if one.name != name])
