"""Do these methods find a shadow economy that we know?"""

import streamlit as st

from shadowecon_app.dashboard import recovery

with st.sidebar:
    experiment = recovery.choices()
recovery.show(experiment)
