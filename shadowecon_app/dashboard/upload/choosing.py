"""A file's series in a list, to search, take or leave, and give shorter names."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd
import streamlit as st

from shadowecon_app.dashboard import display, session
from shadowecon_app.dashboard.data.edits import without_series
from shadowecon_app.dashboard.upload import intake
from shadowecon_app.dashboard.upload.intake import Upload
from shadowecon_core.analysis import Analysis
from shadowecon_core.reading import SEPARATOR
from shadowecon_core.timeseries import TimeSeries

_MOST_LISTED = 500
_SEARCH_FROM = 9
_LONG_NAME = 40


def show(upload: Upload) -> None:
    held = session.analysis().workspace.as_read
    every = upload.series()
    found = _found(upload.key, every) if len(every) >= _SEARCH_FROM else list(every)
    if not found:
        display.caption("No series of this file has all of these words.")
        return
    common = _common_parts(found)
    if common:
        display.caption(f"All of these names also have: {SEPARATOR.join(common)}")
    _list(upload, found[:_MOST_LISTED], common)
    used = sum(series.name in held for series in every)
    listed = f" The first {_MOST_LISTED} of {len(found):,} are listed." if len(found) > _MOST_LISTED else ""
    display.caption(f"{used:,} of {len(every):,} in use.{listed} Double-click a short name to change it.")


def _found(key: str, every: Sequence[TimeSeries]) -> list[TimeSeries]:
    held = session.analysis().workspace.as_read
    if len(every) > intake.MOST_ADDED_UNASKED and not any(series.name in held for series in every):
        display.paragraph("With so many, none is in use yet. Search for those you need, then tick or use them.")
    with st.container(horizontal=True, vertical_alignment="center"):
        words = st.text_input(
            "Search this file",
            key=f"search.{key}",
            placeholder="Search this file",
            icon=":material/search:",
            label_visibility="collapsed",
            help="Finds series that have all these words in their name, sheet or frequency.",
        )
        found = [series for series in every if _matches(series, words)]
        missing = [series for series in found if series.name not in held]
        others = {series.name for series in every} - {series.name for series in found}
        st.button(
            f"Use the {len(found):,} found" if words else "Use all",
            key=f"use.{key}",
            on_click=intake.add,
            args=[missing],
            disabled=not missing or len(found) > 4 * intake.MOST_ADDED_UNASKED,
            help=f"Adds them to the analysis, up to {4 * intake.MOST_ADDED_UNASKED:,} at a time.",
        )
        st.button(
            "Drop the others",
            key=f"drop.{key}",
            on_click=session.edit,
            args=[lambda analysis: without_series(analysis, others)],
            disabled=not found or others.isdisjoint(held),
            help="Removes this file’s series that the search does not find, and any variables made of them.",
        )
    return found


def _matches(series: TimeSeries, words: str) -> bool:
    text = f"{series.name} {series.title} {series.source.partition(', ')[2]} {series.frequency}".casefold()
    return all(word in text for word in words.casefold().split())


def _common_parts(found: Sequence[TimeSeries]) -> list[str]:
    """Said once, so that the list has room for what tells long names apart."""
    names = [series.name.split(SEPARATOR) for series in found]
    common = [part for part in names[0] if all(part in name for name in names)]
    return common if len(found[0].name) > _LONG_NAME and all(len(name) > len(common) for name in names) else []


def _list(upload: Upload, listed: Sequence[TimeSeries], common: Sequence[str]) -> None:
    held = session.analysis().workspace.as_read
    frame = pd.DataFrame(
        {
            "Use": series.name in held,
            "Series": SEPARATOR.join(part for part in series.name.split(SEPARATOR) if part not in common),
            "Short name": held.get(series.name, series).title,
            "Frequency": series.frequency,
            "Span": str(series.span),
            "Gaps": series.values.count(None),
            "First": series.values[0],
            "Last": series.values[-1],
        }
        for series in listed
    )
    # The editor remembers its edits by row, so it gets a new key whenever the rows differ.
    rows = zip((series.name for series in listed), frame["Use"], frame["Short name"], strict=True)
    key = f"list.{upload.key}.{hash(tuple(rows))}"

    def edited() -> None:
        for row, changes in st.session_state[key]["edited_rows"].items():
            _apply(listed[row], changes)

    columns = st.column_config
    st.data_editor(
        frame,
        key=key,
        on_change=edited,
        hide_index=True,
        disabled=[name for name in frame if name not in ("Use", "Short name")],
        height=min(len(frame), 8) * 35 + 38,
        column_config={
            "Use": columns.CheckboxColumn(help="Whether the series is in the analysis.", width=62),
            "Series": columns.TextColumn(width=260),
            "Short name": columns.TextColumn(help="What to call it on screen.", max_chars=80, width=115),
            "Gaps": columns.NumberColumn(help="Periods inside the span that have no value."),
            "First": columns.NumberColumn(format="%.7g", help="The first value, to check against the file."),
            "Last": columns.NumberColumn(format="%.7g", help="The last value."),
        },
    )


def _apply(series: TimeSeries, changes: dict[str, object]) -> None:
    def titled(analysis: Analysis) -> Analysis:
        return replace(analysis, workspace=analysis.workspace.with_title(series.name, str(changes["Short name"] or "")))

    if changes.get("Use") is False:
        session.edit(lambda analysis: without_series(analysis, [series.name]))
    elif series.name not in session.analysis().workspace.as_read:
        intake.add([series])
    if "Short name" in changes:
        session.edit(titled)
