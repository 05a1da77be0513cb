"""For an index with no level yet: the offer to take benchmarks from an uploaded series of shares."""

from collections.abc import Mapping
from functools import partial

import streamlit as st

from shadowecon_app.dashboard import display, session
from shadowecon_core.analysis import Result
from shadowecon_core.panels.share_series import likely_shares, with_shares_as_benchmarks

_KINDS = {
    True: ("Use as official figures", "The path meets every one of them exactly."),
    False: ("Use as outside estimates", "Takes the first and the last, each within a quarter of its value either way."),
}


def offer(results: Mapping[str, Result]) -> None:
    """`results` are by unit, for those that are to get benchmarks."""
    analysis = session.analysis()
    if analysis.has_benchmarks:
        return
    if not (names := likely_shares(analysis)):
        display.caption("Choose Add a benchmark in the sidebar, or add a file of shares under Data.")
        return
    samples = {unit: result.design.sample for unit, result in results.items()}
    labels = display.series_labels(analysis.workspace.as_read)
    with st.container(horizontal=True, vertical_alignment="bottom", key="offered.series"):
        explanation = "By its name and values, this series of yours may hold the shadow economy in % of GDP."
        name = st.selectbox("Benchmarks in your data", names, format_func=labels.__getitem__, help=explanation)
        for official, (label, explanation) in _KINDS.items():
            change = partial(with_shares_as_benchmarks, name=name, samples=samples, official=official)
            st.button(label, on_click=session.edit, args=[change], type="primary", help=explanation)
