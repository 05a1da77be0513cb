"""How pages show things. Every function takes plain text and escapes it."""

import html
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import pandas as pd
import streamlit as st
from plotly.basedatatypes import BaseFigure

from shadowecon_app.figures.theme import Figure
from shadowecon_app.reports.tables import csv_text, html_table
from shadowecon_core.messages import InputError, Note
from shadowecon_core.text import markdown_text
from shadowecon_core.timeseries import TimeSeries

_MOST_ROWS_SHOWN = 1000


def headline(sentence: str, basis: str = "", *, opens_tab: bool = False) -> None:
    """The page's answer, and beneath it what the answer rests on.

    With `opens_tab` it takes the keyboard's focus, or at each rerun the tab would search a chart for what does.
    """
    below = f'<p class="basis">{html.escape(basis)}</p>' if basis else ""
    focus = ' tabindex="0"' if opens_tab else ""
    st.html(f'<h1 class="headline"{focus}>{html.escape(sentence)}</h1>{below}')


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


@contextmanager
def refusals() -> Iterator[None]:
    """Shows a refusal in place of the rest of the block."""
    try:
        yield
    except InputError as refusal:
        st.error(markdown_text(str(refusal)), icon=":material/block:")


def page_then_sidebar(page: Callable[[], object], sidebar: Callable[[], object]) -> None:
    """For a page that is quick to render: the browser works in the order of arrival, so its chart shows sooner."""
    try:
        page()
    except Exception:
        sidebar()  # or the change that failed could not be taken back
        raise
    sidebar()


class _Finished(BaseFigure):
    """Streamlit only asks a figure for its dictionary. Given that directly, it would have Plotly check and copy it."""

    def __init__(self, figure: Figure) -> None:
        self._figure = figure

    def to_dict(self) -> dict[str, Any]:
        # The browser fills the template with the fonts and colours of the light or the dark theme.
        return {"data": self._figure["data"], "layout": {"template": {"layout": {}}, **self._figure["layout"]}}


def chart(figure: Figure, name: str, **options: Any) -> None:
    """`name` is unique on the page. It describes the chart to screen readers and names its image."""
    config = {
        "displaylogo": False,
        "showAxisDragHandles": False,
        "modeBarButtons": [["toImage", "zoom2d", "resetScale2d"]],
        "toImageButtonOptions": {"filename": _file_stem(name), "scale": 2},
    }
    st.plotly_chart(_Finished(figure), key=chart_key(name), config=config, alt=name, **options)


def chart_key(name: str) -> str:
    return f"chart-{_file_stem(name)}"


def table(frame: pd.DataFrame, name: str, formats: Mapping[str, str] | None = None, *, download: bool = True) -> None:
    """`name` is unique on the page. `formats` maps columns to patterns such as ".2f"."""
    markup = html_table(frame.head(_MOST_ROWS_SHOWN), formats)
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


def tabs(key: str, contents: Mapping[str, Callable[[], object]]) -> None:
    """Tabs of which only the open one is computed."""
    opened = st.tabs(list(contents), key=key, on_change="rerun")
    for tab, show in zip(opened, contents.values(), strict=True):
        if tab.open:
            with tab, refusals():
                show()


def expander(label: str, show: Callable[[], object], *, key: str) -> None:
    """An expander that is computed only while it is open."""
    box = st.expander(markdown_text(label), key=key, on_change="rerun")
    if box.open:
        with box, refusals():
            show()


def series_labels(workspace: Mapping[str, TimeSeries]) -> dict[str, str]:
    """For each series' name, its title where no other series has the same. For select boxes, so not escaped."""
    counts = Counter(series.label for series in workspace.values())
    return {name: series.label if counts[series.label] == 1 else name for name, series in workspace.items()}


def _file_stem(name: str) -> str:
    return re.sub(r"\W+", "-", name.lower()).strip("-")
