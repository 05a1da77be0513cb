import gc

from streamlit.testing.v1 import AppTest


def page():
    import weakref

    import streamlit as st

    from shadowecon_app.dashboard import controls

    if "held" not in st.session_state:
        data = {"a large file"}
        st.session_state["held"] = weakref.ref(data)
        st.button("Use", key="use.file-1", on_click=len, args=[data])
    elif st.session_state.get("forget"):
        controls.drop_callbacks("file-1")


def test_a_forgotten_files_widgets_let_go_of_its_data():
    app = AppTest.from_function(page, default_timeout=300).run().run()
    app.session_state["forget"] = True
    app.run()
    gc.collect()
    assert app.session_state["held"]() is None
