"""One file's card: what was read, what was skipped or left open, and the overrides."""

from functools import partial

import streamlit as st

from shadowecon_app.dashboard import display
from shadowecon_app.dashboard.upload import choosing, intake
from shadowecon_app.dashboard.upload.intake import Upload
from shadowecon_core.reading.notes import option_name
from shadowecon_core.reading.options import OPTION_CHOICES, OPTION_HELP
from shadowecon_core.text import markdown_text


def show(upload: Upload) -> None:
    with st.container(border=True, key=f"file-{upload.key}"):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            display.heading(upload.name)
            st.button(
                "Dismiss",
                key=f"{upload.key}.dismiss",
                on_click=intake.forget,
                args=[upload],
                type="tertiary",
                help="Closes this account of the file. Its series stay in the analysis.",
            )
        with st.container():
            _outcome(upload)
        details = [note.text for note in upload.reading.notes if note.level == "info"] if upload.reading else []
        parts = {"In this file": partial(choosing.show, upload)} if upload.named else {}
        parts |= {"Skipped or assumed": partial(display.bullets, details)} if details else {}
        display.tabs(f"{upload.key}.tabs", parts | {"Overrides": partial(_overrides, upload)})


def _outcome(upload: Upload) -> None:
    if upload.refusal:
        text = f"{upload.refusal.removeprefix(f'{upload.name}: ')} The analysis is as it was."
        st.error(markdown_text(text), icon=":material/block:")
    warnings = []
    if upload.reading:
        display.paragraph(f"{'Read before:' if upload.refusal else 'Read'} {upload.reading.summary}")
        warnings = [note for note in upload.reading.notes if note.level == "warning"]
        display.notes(warnings)
    said = " ".join([upload.refusal, *(note.text for note in warnings)])
    if open_ := [option for option in OPTION_CHOICES if option_name(option) in said or getattr(upload.options, option)]:
        with st.container(horizontal=True):
            for option in open_:
                _control(upload, option, "choice", width=200)


def _overrides(upload: Upload) -> None:
    with st.container(horizontal=True):
        for option in OPTION_CHOICES:
            _control(upload, option, "override", width=180)


def _control(upload: Upload, option: str, place: str, *, width: int) -> None:
    key, choices = f"{place}.{option}.{upload.key}", OPTION_CHOICES[option]
    st.session_state[key] = getattr(upload.options, option) or ""

    def changed() -> None:
        intake.reread(upload, option, st.session_state[key])

    label, explanation = option.replace("_", " ").capitalize(), OPTION_HELP[option]
    if choices:
        st.selectbox(
            label, ["", *choices], format_func=_shown, key=key, on_change=changed, help=explanation, width=width
        )
    else:
        st.text_input(label, key=key, on_change=changed, help=explanation, placeholder=_shown(""), width=width)


def _shown(choice: str) -> str:
    return choice.replace("-", " ").capitalize() or "Automatic"
