"""How pages show things. Every function takes plain text and escapes it."""

import html
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, Literal

import pandas as pd
import streamlit as st
from plotly.basedatatypes import BaseFigure
from streamlit.elements.lib.form_utils import is_in_form

from shadowecon_app.dashboard import session
from shadowecon_app.figures.theme import Figure
from shadowecon_app.office.workers import NotFinishedError
from shadowecon_app.reports.tables import csv_text, html_table
from shadowecon_app.resources import PAGES
from shadowecon_core.messages import InputError, Note, Place, Remedy
from shadowecon_core.series.overview import difference_first
from shadowecon_core.text import Formats, listing, markdown_text, shortened, with_formats
from shadowecon_core.timeseries import TimeSeries

_MOST_ROWS_SHOWN = 1000
_MOST_NAMED = 3
_PLACES: dict[Place, tuple[str, str]] = {  # the page, and the tab on it
    "files": ("data", "Add data"),
    "kinds": ("data", "Kinds"),
    "preparation": ("data", "Prepare"),
    "steps": ("data", "Steps"),
    "variables": ("data", "Variables"),
}


def headline(sentence: str, basis: str = "", *, aside: str = "", opens_tab: bool = False) -> None:
    """The page's answer, and beneath it what the answer rests on.

    An `aside` follows the sentence, and is not split between lines.

    With `opens_tab` it takes the keyboard's focus, or at each rerun the tab would search a chart for what does.
    """
    below = f'<p class="basis">{html.escape(basis)}</p>' if basis else ""
    beside = f' <span class="aside">{html.escape(aside.strip())}</span>' if aside else ""
    focus = ' tabindex="0"' if opens_tab else ""
    st.html(f'<h1 class="headline"{focus}>{html.escape(sentence)}{beside}</h1>{below}')


def heading(text: str) -> None:
    st.html(f'<h2 class="heading">{html.escape(text)}</h2>')


def paragraph(text: str) -> None:
    st.markdown(markdown_text(text))


def bullets(items: Iterable[str]) -> None:
    st.html(f"<ul class='bullets'>{''.join(f'<li>{html.escape(item)}</li>' for item in items)}</ul>")


def caption(text: str) -> None:
    st.caption(markdown_text(text))


def notes(items: Iterable[Note]) -> None:
    for note in items:
        if note.level == "warning":
            st.warning(markdown_text(note.text), icon=":material/warning:")
        else:
            st.info(markdown_text(note.text), icon=":material/info:")
        remedy(note.remedy)


@contextmanager
def refusals() -> Iterator[None]:
    """Shows a refusal in place of the rest of the block."""
    try:
        yield
    except NotFinishedError as reason:
        notes([replace(reason.note, level="info")])
    except InputError as refusal:
        st.error(markdown_text(str(refusal)), icon=":material/block:")
        remedy(refusal.remedy)


def remedy(offered: Remedy | None) -> None:
    """A change as a button that makes it, and a place as a link to its page and tab."""
    if offered is None:
        return
    label = markdown_text(offered.label)
    if offered.change is not None:
        times_shown = st.session_state.setdefault("remedies", Counter())
        times_shown[label] += 1
        key = f"remedy.{offered.label}.{times_shown[label]}"
        button = st.form_submit_button if is_in_form(st._main) else st.button  # a form takes no other button
        button(label, key=key, on_click=session.edit, args=[offered.change], help=offered.help)
    elif offered.place is not None:
        page, tab = _PLACES[offered.place]
        st.page_link(PAGES / f"{page}.py", label=label, icon=":material/arrow_forward:", query_params={"tab": tab})


def begin_page() -> None:
    """Once in each run, so that a remedy's button keeps its key from one run to the next."""
    st.session_state.pop("remedies", None)


def page_then_sidebar(page: Callable[[], object], sidebar: Callable[[], object]) -> None:
    """For a page that is quick to render: the browser works in the order of arrival, so its chart shows sooner."""
    try:
        page()
    except Exception:
        sidebar()  # or the change that failed could not be taken back
        raise
    sidebar()


def sidebar_then_page(page: Callable[[], object], sidebar: Callable[[], object]) -> None:
    sidebar()
    page()


class _Finished(BaseFigure):
    """Streamlit only asks a figure for its dictionary. Given that directly, it would have Plotly check and copy it."""

    def __init__(self, figure: Figure) -> None:
        self._figure = figure

    def to_dict(self) -> dict[str, Any]:
        return {**self._figure}


def chart(figure: Figure, name: str, **options: Any) -> None:
    """`name` is unique on the page. It describes the chart to screen readers and names its image."""
    config = {
        "displaylogo": False,
        "showAxisDragHandles": False,
        "modeBarButtons": [["toImage", "zoom2d", "resetScale2d"]],
        "toImageButtonOptions": {"filename": _file_stem(name), "scale": 2},
    }
    # Streamlit's theme would have every tick label measured. The style sheet gives charts the page's colours instead.
    st.plotly_chart(_Finished(figure), theme=None, key=chart_key(name), config=config, alt=name, **options)


def chart_key(name: str) -> str:
    return f"chart-{_file_stem(name)}"


def table(frame: pd.DataFrame, name: str, formats: Formats | None = None, *, download: bool = True) -> None:
    """`name` is unique on the page. `formats` is for a table that brings none: see `with_formats`."""
    markup = html_table(with_formats(frame.head(_MOST_ROWS_SHOWN), formats or {}))
    st.html(f'<div class="table" role="region" tabindex="0" aria-label="{html.escape(name)}">{markup}</div>')
    if len(frame) > _MOST_ROWS_SHOWN:
        caption(f"The first {_MOST_ROWS_SHOWN:,} of {len(frame):,} rows.")
    if download:
        st.download_button(
            "Download CSV",
            data=lambda: csv_text(frame).encode("utf-8-sig"),
            file_name=f"{_file_stem(name)}.csv",
            mime="text/csv",
            key=f"download-{_file_stem(name)}",
            on_click="ignore",
            type="tertiary",
            icon=":material/download:",
            help="This table, with every digit.",
        )


def tabs(key: str, offered: Mapping[str, Callable[[], object] | Literal[False]]) -> None:
    """Only the open tab is computed, and one given as False is left out. An address with `tab=Name` opens that tab."""
    contents = {name: show for name, show in offered.items() if show}
    if st.query_params.get("tab") in contents:
        st.session_state[key] = st.query_params.pop("tab")
    st.session_state.setdefault("tab keys", set()).add(key)
    if (reopened := st.session_state.get("tabs to reopen", {}).pop(key, None)) in list(contents):
        st.session_state[key] = reopened
    opened = st.tabs(list(contents), key=key, on_change="rerun")
    for tab, show in zip(opened, contents.values(), strict=True):
        if tab.open:
            with tab, refusals():
                show()


def open_tabs() -> dict[str, str]:
    """The tab that is open in each row of tabs, by the row's key."""
    opened = {key: st.session_state[key] for key in st.session_state.get("tab keys", ()) if key in st.session_state}
    return opened | st.session_state.get("tabs to reopen", {})


def reopen_tabs(opened: Mapping[str, str]) -> None:
    st.session_state["tabs to reopen"] = dict(opened)


def expander(label: str, show: Callable[[], object], *, key: str) -> None:
    """An expander that is computed only while it is open."""
    box = st.expander(markdown_text(label), key=key, on_change="rerun")
    if box.open:
        with box, refusals():
            show()


def series_labels(workspace: Mapping[str, TimeSeries]) -> dict[str, str]:
    """For each series' name, its title where no other series has the same. For select boxes, so not escaped."""
    counts = Counter(series.label for series in workspace.values())
    labels = [series.label if counts[series.label] == 1 else name for name, series in workspace.items()]
    return dict(zip(workspace, difference_first(labels), strict=True))


def some_of(labels: Sequence[str]) -> str:
    rest = len(labels) - _MOST_NAMED
    named = [f"“{shortened(label, 60)}”" for label in labels[:_MOST_NAMED]]
    return listing([*named, f"{rest:,} more"] if rest > 0 else named)


def _file_stem(name: str) -> str:
    return re.sub(r"\W+", "-", name.lower()).strip("-")
