"""The variables' common form, the sample, the series of official GDP, and what the share is of."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from shadowecon_app.dashboard import controls, session
from shadowecon_core.analysis import Analysis
from shadowecon_core.analysis.result import widest_sample_of
from shadowecon_core.calibration import Calibration
from shadowecon_core.messages import InputError
from shadowecon_core.periods import Span
from shadowecon_core.series.variables import FORM_TITLES, forms_of


def show() -> None:
    analysis = session.analysis()
    forms = set(forms_of(v for v in analysis.variables if v.name in analysis.model.variables))
    controls.bound(
        st.selectbox,
        "Form of all variables",
        key="sample.form",
        value=next(iter(forms)) if len(forms) == 1 else None,
        options=FORM_TITLES,
        index=None,
        format_func=FORM_TITLES.get,
        placeholder="Mixed" if forms else "No variables yet",
        change=lambda analysis, form: analysis.with_form(form) if form else analysis,
        help="Each variable's own form, deflator and lag are on the Data page.",
    )
    used = [v for v in analysis.variables if v.name in analysis.model.variables and not v.dummy]
    controls.bound(
        st.toggle,
        "Standardise all variables",
        key="sample.standardised",
        value=bool(used) and all(variable.standardised for variable in used),
        change=_with_standardised,
        help="As many papers do. It takes the trend and the scale out of the index, so few rules then suit it.",
    )
    with suppress(InputError):
        _sample(analysis, widest_sample_of(analysis))
    _gdp(analysis)
    _definition(analysis)


def _with_standardised(analysis: Analysis, on: bool) -> Analysis:
    return replace(analysis, variables=tuple(replace(variable, standardised=on) for variable in analysis.variables))


def _sample(analysis: Analysis, widest: Span) -> None:
    with st.container(horizontal=True, wrap=False):
        for end, label, open_label in (("start", "From", "Earliest"), ("end", "To", "Latest")):
            chosen = getattr(analysis, end) or open_label
            controls.bound(
                st.selectbox,
                label,
                key=f"sample.{end}",
                value=chosen,
                options=dict.fromkeys([open_label, *widest.labels, chosen]),
                change=partial(_with_end, end=end, open_label=open_label),
                help=f"The data allow {widest}. “{open_label}” follows the data when they are updated.",
            )


def _with_end(analysis: Analysis, period: Any, end: str, open_label: str) -> Analysis:
    changes: dict[str, Any] = {end: None if period == open_label else period}
    return replace(analysis, **changes)


def _gdp(analysis: Analysis) -> None:
    def field(widget: controls.Widget, label: str, name: str, explanation: str) -> None:
        value = getattr(analysis.gdp, name) if analysis.gdp else None
        change = partial(_with_gdp, name=name)
        controls.bound(widget, label, key=f"gdp.{name}", value=value, change=change, help=explanation)

    field(controls.series_box, "Official GDP", "series", "GDP in money: shares are shares of this series.")
    if analysis.gdp:
        field(
            controls.series_box,
            "Deflate GDP by",
            "deflator",
            "Use the price index that deflates the variables.",
        )
        field(st.text_input, "Unit of GDP", "unit", "Shown beside amounts of money, such as EUR m.")
        field(
            st.toggle,
            "At an annual rate",
            "annual_rate",
            "Each quarter is scaled to a year, as in US accounts.",
        )


def _with_gdp(analysis: Analysis, value: Any, name: str) -> Analysis:
    return analysis.with_gdp(**{name: value})


def _definition(analysis: Analysis) -> None:
    for name, label, explanation in (
        ("subject", "The benchmarks measure the", "Such as “informal economy”. The estimate is of the same thing."),
        ("base", "As a share of", "Such as “value added”. Choose that series as official GDP, above."),
    ):
        controls.bound(
            st.text_input,
            label,
            key=f"calibration.{name}",
            value=getattr(analysis.calibration, name),
            change=partial(_with_words, name=name),
            help=explanation,
        )


def _with_words(analysis: Analysis, words: str, name: str) -> Analysis:
    return analysis.with_calibration(**{name: " ".join(words.split()) or getattr(Calibration, name)})
