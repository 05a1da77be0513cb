"""Controls that build variables, for the model and for a method's own equation alike."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import streamlit as st

from shadowecon_app.dashboard import controls, session
from shadowecon_core.analysis import Analysis
from shadowecon_core.messages import InputError
from shadowecon_core.periods import Span
from shadowecon_core.series.dummies import Dummy, seasons
from shadowecon_core.series.variables import Variable

Field = Callable[..., None]
"""Called as `field(widget, label, name, help, **options)`, it shows a control for one field of a variable."""


def fields(key: str, get: Callable[[Analysis], Variable], put: Callable[[Analysis, Variable], Analysis]) -> Field:
    """`get` finds the variable in an analysis, and `put` gives the analysis with a changed one in its place."""

    def field(widget: controls.Widget, label: str, name: str, explanation: str, **options: Any) -> None:
        def change(analysis: Analysis, value: Any) -> Analysis:
            return put(analysis, replace(get(analysis), **{name: value}))

        value = getattr(get(session.analysis()), name)
        controls.bound(widget, label, key=f"{key}.{name}", value=value, change=change, help=explanation, **options)

    return field


def recipe(field: Field, *, lagged: bool = True) -> Any:
    """Everything up to the form. Returns the place for that."""
    left, right = st.columns([1, 2])
    with left:
        name(field)
    with right:
        field(controls.series_box, "Sum of", "series", "One series, or several to add up.", many=True)
    deflator, ratio, *lag, form = st.columns([3, 3, 2, 5] if lagged else [3, 3, 5])
    with deflator:
        field(controls.series_box, "Deflated by", "deflator", "Divides by this price index, and multiplies by 100.")
    with ratio:
        field(controls.series_box, "As % of", "ratio_to", "Gives a ratio to another series, such as GDP.")
    for place in lag:
        with place:
            field(st.number_input, "Lag", "lag", "Uses the value of this many periods earlier.", min_value=0, step=1)
    return form


def name(field: Field) -> None:
    field(st.text_input, "Name", "name", "What tables and charts call it.")


def dummy_menu(key: str, span: Span | None, add: Callable[[Analysis, Sequence[Variable]], Analysis]) -> None:
    """`span` is the periods to choose from, and `add` puts the new variables where they belong."""

    def button(label: str, explanation: str, dummies: Callable[[], Sequence[Dummy]], *, off: bool = False) -> None:
        def change(analysis: Analysis) -> Analysis:
            assert span is not None  # or the menu is disabled
            return add(analysis, [Variable(dummy.name(span.frequency), dummy=dummy) for dummy in dummies()])

        st.button(
            label, key=f"{key}.{label}", on_click=controls.attempt, args=[key, change], help=explanation, disabled=off
        )

    def chosen(kind: Any) -> list[Dummy]:
        assert span is not None
        first, last = st.session_state[f"{key}.first"], st.session_state[f"{key}.last"]
        if first is None:
            raise InputError("Choose the period first.")
        dummy = Dummy(kind, first, last if kind == "span" else None)
        dummy.values(span)  # refuses a span that ends before it starts
        return [dummy]

    with st.popover("Add a dummy or trend", disabled=span is None, help="For a period, a span, a step or the seasons."):
        if span is None:
            return
        periods = [*dict.fromkeys([*span.at("annual").labels, *span.labels])]
        with st.container(horizontal=True, wrap=False, width=380):
            st.selectbox("Period", periods, None, key=f"{key}.first", help="A year covers all its quarters.")
            explanation = "The last period of a span. Empty: the one period."
            st.selectbox("Until", periods, None, key=f"{key}.last", placeholder="The same", help=explanation)
        with st.container(horizontal=True, width=380):
            button("Dummy", "1 in the period or the span, and otherwise 0.", lambda: chosen("span"))
            button("Step", "1 from the period on, and 0 before.", lambda: chosen("step"))
            button(
                "Seasons", "A dummy for each but the first.", lambda: seasons(span.frequency), off=span.per_year == 1
            )
            button("Trend", "1, 2, 3 and so on through the sample.", lambda: [Dummy("trend")])
        controls.refusal_of(key)


def sample_within(whole: Span) -> Span:
    """As far as the sidebar's sample reaches into `whole`."""
    analysis = session.analysis()
    return whole.within(analysis.start, analysis.end)
