"""Adding and removing published estimates and pins."""

from collections.abc import Callable, Mapping
from functools import partial

import streamlit as st

from shadowecon_app.dashboard import controls, display, session
from shadowecon_app.dashboard.compare import forms
from shadowecon_app.dashboard.share import removals
from shadowecon_core.analysis import Analysis
from shadowecon_core.comparison import with_pin, with_published
from shadowecon_core.comparison.edits import typed_series, without
from shadowecon_core.messages import InputError
from shadowecon_core.reading import read_bytes
from shadowecon_core.text import quoted
from shadowecon_core.timeseries import TimeSeries

_WAYS = ("Type them", "Upload a file")


def published() -> None:
    held = session.analysis().comparison.published
    _listed("published", {series.name: f"{series.span}. {series.source}" for series in held})
    way = controls.setting(
        st.radio,
        "Add published estimates",
        key="compare.way",
        default=_WAYS[0],
        options=_WAYS,
        horizontal=True,
        help="Shares of GDP in percent, from a study or an agency.",
    )
    if way == _WAYS[0]:
        with st.form("published.typed"):
            explanation = "A line for each year or quarter: the period, then the percentage of GDP."
            st.text_area("Values", key="published.values", placeholder="2010 8.7\n2015 7.0", help=explanation)
            _credit(lambda: typed_series(st.session_state["published.values"]))
    else:
        _uploaded()


def _uploaded() -> None:
    file = st.file_uploader("File", key="published.file", help="Any table that the Data page reads, in % of GDP.")
    if file is None:
        return
    reading = session.cached("published.file", file.file_id, lambda: read_bytes(file.getvalue(), file.name))
    display.notes(reading.notes)
    found = {series.name: series for series in reading.series}
    key = f"published.series.{file.file_id}"

    def chosen() -> TimeSeries:
        if st.session_state[key] is None:
            raise InputError("Choose the series to add.")
        return found[st.session_state[key]]

    with st.form("published.uploaded"):
        only = 0 if len(found) == 1 else None
        with st.container(key="published.series"):
            st.selectbox("Series", found, only, key=key, help="The one to compare with, such as your country's.")
        _credit(chosen)


def _credit(chosen: Callable[[], TimeSeries]) -> None:
    def add(analysis: Analysis) -> Analysis:
        name, source = st.session_state["published.name"], st.session_state["published.source"]
        return with_published(analysis, chosen(), name=name if name.strip() else source, source=source)

    source, name = st.columns([2, 1])
    source.text_input("Source", key="published.source", help="The author, the year and the title. Reports cite it.")
    name.text_input("Short name", key="published.name", help="For the chart. A name used before replaces its values.")
    forms.submit("Add the estimates", add, help="Sets them beside the others.")


def pins() -> None:
    held = session.analysis().comparison.pins
    _listed("pin", {pin.name: pin.basis for pin in held})
    names = {pin.name for pin in held}
    spare = next(name for number in range(1, len(held) + 2) if (name := f"Pin {number}") not in names)

    def add(analysis: Analysis) -> Analysis:
        return with_pin(analysis, session.result(), st.session_state["pin.name"].strip() or spare)

    display.paragraph("A pin keeps the present estimate as it is, to set beside whatever you change or upload next.")
    with st.form("pin.form", clear_on_submit=True, border=False):
        st.text_input(
            "Name", key="pin.name", placeholder=spare, width=400, help="What the chart and the tables call it."
        )
        forms.submit("Pin this estimate", add, help="Its path and coefficients.")


def _listed(key: str, descriptions: Mapping[str, str]) -> None:
    with st.container():
        for name, description in descriptions.items():
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                display.bullets([f"{name}: {description}"])
                st.button(
                    "Remove",
                    key=f"{key}.remove.{name}",  # by position, a double click would remove the next one too
                    on_click=removals.remove,
                    args=[key, quoted([name]), partial(without, name=name)],
                    type="tertiary",
                    icon=":material/delete:",
                    help="Deletes it. A benchmark taken from it stays.",
                )
        removals.offer_undo(key)
