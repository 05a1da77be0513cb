"""Widgets whose value lives in the analysis, so that it survives a page switch and is saved with it."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

import streamlit as st
from streamlit.runtime.memory_uploaded_file_manager import MemoryUploadedFileManager
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.runtime.uploaded_file_manager import UploadedFile

from shadowecon_app.dashboard import display, jobs, session
from shadowecon_app.office.workers import NotFinishedError
from shadowecon_core.analysis import Analysis
from shadowecon_core.messages import InputError
from shadowecon_core.series import overview

T = TypeVar("T")
Widget = Callable[..., Any]
Change = Callable[[Analysis], Analysis]


def bound(
    widget: Widget,
    label: str,
    *,
    key: str,
    value: T,
    change: Callable[[Analysis, Any], Analysis],
    help: str,
    **options: Any,
) -> T:
    """Shows `widget` with `value`. When the visitor moves it, `change(analysis, new)` gives the analysis.

    The widgets' lists arrive as tuples, and tuples may be given for them. `options` may map each to its title.
    """
    titles = options.get("options")
    if isinstance(titles, Mapping) and all(isinstance(title, str) for title in titles.values()):
        options.setdefault("format_func", titles.get)
    shown = _frozen(st.session_state.get(key, value))
    if key not in st.session_state or shown != value:
        st.session_state[key] = list(value) if isinstance(value, tuple) else value
    on_screen = st.session_state.setdefault("on_screen", {})
    on_screen[key] = value

    def moved() -> None:
        new = _frozen(st.session_state[key])
        if "options" in options and not _is_among(new, options["options"]):
            return
        # If another control moves before a rerun arrives, the browser sends this one's old value along.
        if new == shown and any(_frozen(st.session_state.get(k, v)) != v for k, v in on_screen.items() if k != key):
            return
        session.edit(lambda analysis: change(analysis, new))

    widget(label, key=key, help=help, on_change=moved, **options)
    return value


def setting(widget: Widget, label: str, *, key: str, default: T, help: str, **options: Any) -> T:
    """A control for a choice that only its page uses, kept in `Analysis.settings` under `key`.

    A stored value that the control no longer offers gives way to `default`.
    """
    stored: Any = session.analysis().setting(key, default)
    value = stored if _is_offered(stored, default, options) else default
    return bound(
        widget,
        label,
        key=key,
        value=value,
        change=lambda analysis, new: analysis.with_settings({key: new}),
        help=help,
        **options,
    )


def model_field(widget: Widget, label: str, field: str, *, help: str, **options: Any) -> Any:
    """A control for one field of the analysis's `Model`."""
    return bound(
        widget,
        label,
        key=f"model.{field}",
        value=getattr(session.analysis().model, field),
        change=lambda analysis, new: analysis.with_model(**{field: new}),
        help=help,
        **options,
    )


def optional_number(label: str, **options: Any) -> None:
    """A widget for a number that may be left empty."""
    st.number_input(label, value=None, placeholder="None", **{"step": 0.1, **options})


def series_box(label: str, *, key: str, many: bool = False, **options: Any) -> None:
    """A widget for one of the workspace's series, or none; with `many`, for several."""
    held = st.session_state.get(key)
    labels = display.series_labels(session.analysis().workspace)
    labels |= {name: f"{name} (missing)" for name in (held if many else [held]) or [] if name and name not in labels}
    if on_change := options.get("on_change"):
        options["on_change"] = lambda: _is_among(_frozen(st.session_state[key]), labels) and on_change()
    if many:
        st.multiselect(label, labels, key=key, format_func=labels.__getitem__, select_all=False, **options)
    else:
        st.selectbox(label, labels, None, labels.__getitem__, key, placeholder="None", **options)


def on_request(label: str, *, key: str, inputs: object, work: Callable[..., T], help: str) -> T | None:
    """Long work behind a button, with a progress bar and Cancel. Its result shows only while `inputs` stand.

    `work` is called in another process, as `work(progress=callback)`. So give a `functools.partial` of a module-level
    function of the core, whose arguments and result can be pickled and which takes a `Progress`.
    """
    place = st.empty()
    wanted = session.is_cached(key, inputs) or jobs.is_under_way(key, inputs)
    if not (wanted or place.button(label, key=f"{key}.start", help=help, type="primary")):
        return None
    try:
        return session.cached(key, inputs, lambda: jobs.requested(key, inputs, work, place))
    except NotFinishedError as reason:
        session.announce(reason.note)
        st.rerun()  # to bring the button back


def file_box(label: str, *, key: str, receive: Callable[[bytes, str], None], help: str) -> None:
    """`receive` gets the file's content and name at once, and reads it with `jobs.read`.

    The box is then empty, so the same file can come twice.
    """
    count = st.session_state.get(f"{key}.received", 0)

    def received() -> None:
        if isinstance(file := st.session_state[f"{key}.{count}"], UploadedFile):  # a hurried rerun resends one taken
            st.session_state[f"{key}.received"] = count + 1  # only a new key empties an uploader
            jobs.defer(partial(receive, taken(file), file.name))

    with st.container(key=key):
        st.file_uploader(label, key=f"{key}.{count}", on_change=received, help=help)


def taken(file: UploadedFile) -> bytes:
    """The content of a file whose box is to be emptied. Streamlit would keep its own copy until the session ends."""
    context = get_script_run_ctx()
    if context and isinstance(context.uploaded_file_mgr, MemoryUploadedFileManager):
        context.uploaded_file_mgr.remove_file(context.session_id, file.file_id)
    return file.getvalue()


def drop_callbacks(part_of_key: str) -> None:
    """Of widgets that have gone. Streamlit would keep them, and all the data they hold, until the session ends."""
    if context := get_script_run_ctx():
        known = context.session_state._state._new_widget_state.widget_metadata
        for identity in [identity for identity in known if part_of_key in identity]:
            known[identity] = replace(known[identity], callback=None, callback_args=None, callback_kwargs=None)


def submit(label: str, change: Change, *, help: str) -> None:
    """A form's button. A refusal shows beneath it, since the top of the page may be out of sight."""
    st.form_submit_button(label, on_click=attempt, args=[label, change], help=help)
    refusal_of(label)


def attempt(key: str, change: Change) -> None:
    """As `session.edit`, but a refusal is shown by `refusal_of(key)`."""
    try:
        changed = change(session.analysis())
    except InputError as refusal:
        st.session_state[f"refused.{key}"] = refusal.reworded(str(refusal))
    else:
        session.edit(lambda _: changed)


def refusal_of(key: str) -> None:
    with st.container(), display.refusals():
        if refusal := st.session_state.pop(f"refused.{key}", None):
            raise refusal


def search_box(key: str) -> list[str]:
    """The names of the series that match what the visitor has typed."""
    words = setting(
        st.text_input,
        "Search",
        key=key,
        default="",
        placeholder="Search the series",
        icon=":material/search:",
        label_visibility="collapsed",
        help="Finds series that have all these words in their name, source or frequency.",
    )
    return overview.search(session.analysis().workspace, words)


def page_of(items: Sequence[T], size: int, key: str) -> Sequence[T]:
    if len(items) <= size:
        return items
    # With the length in the key, a new search starts at its first page.
    page = st.pagination(math.ceil(len(items) / size), max_visible_pages=5, key=f"{key}.page.{len(items)}")
    return items[(page - 1) * size : page * size]


def _frozen(value: Any) -> Any:
    return tuple(value) if isinstance(value, list) else value


def _is_among(value: Any, offered: Collection[Any]) -> bool:
    """Streamlit hands over the bare label of an option that a list has just lost."""
    return value is None or value in offered or (isinstance(value, tuple) and all(item in offered for item in value))


def _is_offered(value: Any, default: Any, options: dict[str, Any]) -> bool:
    if isinstance(value, tuple) != isinstance(default, tuple):
        return False
    items = value if isinstance(value, tuple) else (value,)
    if "options" in options:
        return all(item in options["options"] for item in items)
    if "min_value" in options:
        low, high = options["min_value"], options.get("max_value", float("inf"))
        return all(type(item) is type(low) and low <= item <= high for item in items)
    return default is None or type(value) is type(default)
