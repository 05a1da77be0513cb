"""The countries or regions of the data: which are kept, what each covers, and how a file's units join them."""

from collections.abc import Sequence

import streamlit as st

from shadowecon_app.dashboard import controls, display, session
from shadowecon_app.dashboard.data import intake
from shadowecon_app.dashboard.data.intake import Upload
from shadowecon_app.figures import panel as figures
from shadowecon_core.analysis import Analysis
from shadowecon_core.analysis.panel import Panel
from shadowecon_core.panels import edits, recognising
from shadowecon_core.panels.results import catalogue, coverage, some_units
from shadowecon_core.text import shortened

_UNITS_A_PAGE = 40
_WAYS = {"only": "Only these", "but": "All but these"}


def has_choice() -> bool:
    panel = session.analysis().panel
    return panel is not None and len(panel.units) > 1


def show() -> None:
    analysis = session.analysis()
    choice()
    present = session.cached("coverage", analysis.essentials, lambda: coverage(analysis))
    page = controls.page_of([*present.index], _UNITS_A_PAGE, "units")
    display.chart(figures.coverage(present.loc[page]), "Periods covered by each unit")
    which = "the series that the model uses" if analysis.model.variables else "all the series"
    display.caption(f"Of {which}. Preparation steps and variables apply to every unit.")
    display.expander("Every unit", lambda: display.table(catalogue(analysis.whole_panel), "All units"), key="units.all")
    display.expander("Two names for one unit", _merging, key="units.merging")


def advice() -> str:
    """To go before the next step, while the visitor has not yet chosen."""
    analysis = session.analysis()
    if not analysis.is_panel or analysis.model.variables or analysis.whole_panel.names != _single(analysis.whole_panel):
        return ""
    count = len(analysis.whole_panel.names)
    return f"They cover {count:,} countries or regions: pick yours below, or keep several for a panel. "


def choice() -> None:
    """Which units are kept: one, some or all."""
    panel = session.analysis().whole_panel
    single = _single(panel)
    titles = {unit.name: unit.name + (" (aggregate)" if unit.aggregate else "") for unit in panel.units}
    with st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
        way = controls.setting(
            st.selectbox, "Keep", key="units.way", default="only", options=_WAYS, width=160, help="How to choose them."
        )
        chosen = panel.names if way == "only" else tuple(name for name in single if not panel.by_name[name].kept)
        controls.bound(
            st.multiselect,
            "Countries or regions",
            key=f"units.{way}",
            value=() if chosen == single else chosen,
            options=titles if way == "only" else single,
            change=_keeping if way == "only" else _leaving_out,
            placeholder=f"All {len(single):,}. Type a name to choose" if way == "only" else "None left out",
            select_all=False,
            help="One gives an analysis of that economy alone, and several give a panel. The others' data stay.",
        )
    if summed := [unit.name for unit in panel.units if unit.aggregate and not unit.kept]:
        display.caption(f"Left out, as they seem to be sums over other units: {some_units(summed)}.")


def _single(panel: Panel) -> tuple[str, ...]:
    return tuple(unit.name for unit in panel.units if not unit.aggregate)


def _keeping(analysis: Analysis, names: Sequence[str]) -> Analysis:
    return analysis.keeping_units(names or _single(analysis.whole_panel))


def _leaving_out(analysis: Analysis, names: Sequence[str]) -> Analysis:
    return analysis.keeping_units(name for name in _single(analysis.whole_panel) if name not in names)


def _merging() -> None:
    names = [*session.analysis().whole_panel.by_name]

    def merged(analysis: Analysis) -> Analysis:
        return edits.with_units_merged(analysis, *(st.session_state[f"units.{key}"] or "" for key in ("from", "into")))

    with st.form("units.merge", border=False):
        with st.container(horizontal=True):
            st.selectbox("This unit", names, None, key="units.from", help="One that matched no other.")
            st.selectbox("is the same as", names, None, key="units.into", help="It takes the series, and both names.")
        controls.submit("Join them", merged, help="Files that use either name will then find it.")


def of_file(upload: Upload) -> None:
    """On a file's card: how its units joined, or the question that must come first."""
    if upload.split is None:
        return
    units = {unit.name: unit for unit in upload.split.units.values()}
    if len(upload.named) < len(upload.reading.series if upload.reading else ()):
        display.paragraph(f"That is {len(upload.named):,} series, for {len(units):,} countries or regions.")
    display.notes(upload.joining)
    if not intake.must_ask_whose(upload):
        return
    key = f"whose.{upload.key}"

    def picked() -> None:
        if st.session_state[key] in units:
            intake.add_for(units[st.session_state[key]], upload)

    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.selectbox(
            "Which of them is this analysis about?",
            sorted(units),
            None,
            key=key,
            on_change=picked,
            placeholder="Pick a country or region",
            width=340,
            help="Its series join those that are here.",
        )
        explanation = "Drops the series that are here, and takes all the file's units."
        st.button("Start a new analysis from this file", f"{key}.new", explanation, intake.start_from, [upload])


def override(upload: Upload) -> None:
    """Which part of the names is the unit, where the file could be read in more ways than one."""
    if not (possible := [*recognising.splits(upload.reading.series if upload.reading else ())]):
        return
    key, labels = f"override.units.{upload.key}", [split.labels for split in possible]
    titles = {at: shortened(", ".join(own[:3]), 40) + ", …" * (len(own) > 3) for at, own in enumerate(labels)}
    st.session_state[key] = labels.index(upload.split.labels) if upload.split and upload.split.labels in labels else -1
    st.selectbox(
        "Countries or regions",
        [-1, *titles],
        format_func=lambda at: titles.get(at, "None: one economy"),
        key=key,
        on_change=lambda: intake.resplit(upload, dict(enumerate(possible)).get(st.session_state[key])),
        width=280,
        help="The part of the series' names that tells the units of a panel apart.",
    )
