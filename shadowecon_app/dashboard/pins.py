"""Pins, and the table of models that they make."""

from functools import partial

import streamlit as st

from shadowecon_app.dashboard import compare, controls, display, session, work
from shadowecon_app.reports.tables import model_table_html
from shadowecon_core.analysis import Analysis, Result, run
from shadowecon_core.analysis.comparison import Pin
from shadowecon_core.comparison import ModelTable, model_table, with_pin, with_pin_restored
from shadowecon_core.comparison.papers import Refit
from shadowecon_core.comparison.pins import pin_named, restoration_note
from shadowecon_core.comparison.table import tabled_pins
from shadowecon_core.messages import InputError

_WHOLE = 'class="table" style="max-height: none"'  # the fit belongs in one view with the coefficients


def show() -> None:
    analysis = session.analysis()

    def add(analysis: Analysis) -> Analysis:
        return with_pin(analysis, session.result(), st.session_state["pin.name"].strip() or spare_name("Pin"))

    display.paragraph(
        "A pin keeps the present estimate and all its choices. Pin several for a table of models, as in a paper."
    )
    with st.form("pin.form", clear_on_submit=True, border=False):
        explanation = "What the chart and the tables call it."
        st.text_input("Name", key="pin.name", placeholder=spare_name("Pin"), width=400, help=explanation)
        controls.submit("Pin this estimate", add, help="Its path, coefficients, statistics and specification.")
    compare.listed("pin", {pin.name: pin.basis for pin in analysis.comparison.pins}, _restore_button)
    work.offer_undo("restored")
    _table()


def offer(fit: Result | Refit, stem: str = "Pin") -> None:
    """Beneath a fit's coefficients, so that a table of several models is made without leaving the page."""
    st.button(
        "Add to the table of models",
        on_click=session.edit,
        args=[lambda analysis: with_pin(analysis, fit, spare_name(stem))],
        icon=":material/push_pin:",
        help="Pins this model as a column, for LaTeX, Excel and the report. Compare lists the pins, and removes them.",
    )
    _table()


def spare_name(stem: str) -> str:
    names = {pin.name for pin in session.analysis().comparison.pins}
    return next(name for number in range(1, len(names) + 2) if (name := f"{stem} {number}") not in names)


def _restore_button(name: str) -> None:
    pin = pin_named(session.analysis(), name)
    st.button(
        "Restore",
        key=f"pin.restore.{name}",
        on_click=work.remove,
        args=["restored", f"the choices that “{name}” replaced", partial(_restored, pin=pin)],
        type="tertiary",
        icon=":material/restore:",
        disabled=pin.choices is None,
        help="Makes its specification the present one." if pin.choices else "This pin holds figures only.",
    )


def _restored(analysis: Analysis, pin: Pin) -> Analysis:
    restored = with_pin_restored(analysis, pin.name)
    try:
        session.announce(restoration_note(pin, run(restored.essentials)))
    except InputError as refusal:
        session.announce(refusal.reworded(f"“{pin.name}” is restored, but now gives no estimate. {refusal}").note)
    return restored


def _table() -> None:
    if not tabled_pins(session.analysis()):
        return
    table = model_table(session.analysis())
    display.heading("Table of models")
    st.html(f'<div role="region" tabindex="0" aria-label="Table of models" {_WHOLE}>{model_table_html(table)}</div>')
    display.caption(table.note)
    with st.container(horizontal=True):
        for label, suffix, write in (("LaTeX", "tex", _latex), ("Excel", "xlsx", _workbook)):
            st.download_button(
                f"Download for {label}",
                data=partial(write, table),
                file_name=f"table-of-models.{suffix}",
                on_click="ignore",
                type="tertiary",
                icon=":material/download:",
                help="This table alone. The report and the full exports have it too.",
            )


def _latex(table: ModelTable) -> bytes:
    from shadowecon_app.reports import latex

    return latex.document(latex.models(table))


def _workbook(table: ModelTable) -> bytes:
    from shadowecon_app.reports import workbook

    return workbook.book_of(workbook.model_sheets(table))
