"""The sidebar that stays put across the Analysis pages."""

import streamlit as st

from shadowecon_app.dashboard import display
from shadowecon_app.dashboard.sidebar import benchmarks, expert, model, sample, units

__all__ = ["show"]


def show() -> None:
    with st.sidebar:
        units.show()
        model.variables()
        model.normalisation()
        benchmarks.show()
        display.expander("Form, sample and GDP", sample.show, key="sidebar.sample")
        display.expander("Expert options", expert.show, key="sidebar.expert")
