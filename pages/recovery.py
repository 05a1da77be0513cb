"""Do these methods find a shadow economy that we know?"""

from functools import partial

import streamlit as st

from shadowecon_app.dashboard import display, recovery

with st.sidebar:
    experiment = recovery.choices()
one_draw, all_draws = recovery.answer(experiment)
if all_draws is None:
    recovery.errors_of_one(one_draw)
else:
    display.tabs(
        "recovery.tabs",
        {
            "All simulations": partial(recovery.errors_of_many, all_draws),
            "This simulation": partial(recovery.errors_of_one, one_draw),
        },
    )
