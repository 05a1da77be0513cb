"""The least that a Streamlit page can do: one control, of the kind that the address names, and one chart."""

import plotly.graph_objects as go
import streamlit as st

match st.query_params.get("control"):
    case "number":
        slope = st.number_input("Slope", value=1.0, key="control")
    case "multiselect":
        slope = len(st.multiselect("Terms", ["Taxes", "Government employment"], ["Taxes"], key="control"))
    case "slider":
        slope = st.slider("Slope", 1.0, 2.0, key="control")
    case _:
        slope = 1 if st.segmented_control("Sign", ["+1", "−1"], default="+1", key="control") == "+1" else 2
st.plotly_chart(go.Figure(go.Scatter(y=[quarter**slope for quarter in range(100)])), key="chart")
