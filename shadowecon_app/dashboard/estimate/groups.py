"""The By group tab: the enterprise model on the visitor's own groups, or on the synthetic example."""

from collections.abc import Collection, Mapping
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from shadowecon_app.dashboard import controls, display, session
from shadowecon_app.dashboard.estimate.dynamics import as_table
from shadowecon_app.dashboard.sidebar.expert import CONTROL_HELP, DRIFT_HELP, LAG_HELP
from shadowecon_app.figures import dynamic as figures
from shadowecon_app.reports import result_tables
from shadowecon_app.reports.tables import csv_text
from shadowecon_core.analysis.groups import GroupFits, fit_groups
from shadowecon_core.messages import warnings_among
from shadowecon_core.models.estimate import TABLE
from shadowecon_core.models.kalman import groups as grouping
from shadowecon_core.models.kalman.groups import GroupModel, by_group, synthetic_enterprises, usual_groups
from shadowecon_core.text import markdown_text
from shadowecon_core.timeseries import TimeSeries

_OWN, _SYNTHETIC = "My groups", "Synthetic example"


def has_groups() -> bool:
    return grouping.has_groups(session.analysis().workspace.values())


def show() -> None:
    display.paragraph(
        "The enterprise model fits the Kalman model in levels to each sector, region or size class, and adds up "
        "their hidden revenue. It has its own variables, apart from those in the sidebar."
    )
    sources = [_OWN, _SYNTHETIC] if has_groups() else [_SYNTHETIC]
    source = _choice(st.segmented_control, "Data", sources, sources[0], "Which groups to fit.", required=True)
    if source == _OWN:
        series = tuple(session.analysis().workspace.values())
        if (model := _own_model(by_group(series))) is not None:
            _fit(series, model, None)
        return
    example = session.cached("groups.example", None, synthetic_enterprises)
    display.caption(
        "Synthetic data, made by this very model, so the truth is known. Revenue (with its lag, retail sales and "
        "subsidies) and own-account costs (with production costs and wages) are the indicators; the expected fine, "
        "unemployment and taxes the causes. For your own groups, add a file like this one on the Data page."
    )
    st.download_button(
        "Download the synthetic file",
        data=lambda: csv_text(example.table).encode("utf-8-sig"),
        file_name="synthetic-enterprises.csv",
        mime="text/csv",
        on_click="ignore",
        type="tertiary",
        icon=":material/download:",
        help="A period column, a group column, and a column for each series.",
    )
    _fit(example.series, example.model, example.truth)


def _choice(widget: Any, label: str, offered: Collection[Any], default: Any, explanation: str, **options: Any) -> Any:
    return controls.setting(
        widget, markdown_text(label), key=_key(label), default=default, options=offered, help=explanation, **options
    )


def _key(label: str) -> str:
    """Saved analyses hold these keys, so a label that is reworded must keep its old one."""
    return f"groups.{label[0].lower()}{label[1:]}"


def _several(label: str, offered: Collection[str], explanation: str, default: tuple[str, ...] = (), **more: Any) -> Any:
    """When one of the chosen is no longer offered, the others stay chosen."""
    stored = session.analysis().setting(_key(label))
    kept = tuple(name for name in stored if name in offered) if isinstance(stored, tuple) else ()
    return _choice(st.multiselect, label, offered, kept or default, explanation, placeholder="None", wrap=True, **more)


def _own_model(groups: Mapping[str, Mapping[str, TimeSeries]]) -> GroupModel | None:
    own = [*dict.fromkeys(name for group, columns in groups.items() if group for name in columns)]
    left, right = st.columns(2)
    with left:
        explanation = "Two or more, such as revenue and own-account costs. The estimate is in the first one's money."
        indicators = _several("Indicators", own, explanation, select_all=False)
        others = [name for name in dict.fromkeys([*own, *groups.get("", {})]) if name not in indicators]
        causes = _several("Causes", others, "Such as unemployment and taxes.", select_all=False)
        explanation = "Two columns, the probability of detection and the fine. Their product is a further cause."
        fine = _several("Expected fine", others, explanation, max_selections=2, select_all=False)
        explanation = "+1 if the first indicator holds the hidden revenue; −1 if it is lowered by it."
        sign = _choice(st.segmented_control, "Sign", [1, -1], 1, explanation, format_func="{:+}".format, required=True)
    if len(indicators) < 2 or not (causes or fine) or len(fine) == 1:
        display.caption("Choose two or more indicators and a cause. The expected fine takes two columns, or none.")
        return None
    with right:
        having = [group for group, columns in groups.items() if group and indicators[0] in columns]
        chosen = _several(
            "Groups", having, "These are added up: leave out totals.", usual_groups(groups, indicators[0])
        )
        lagged = _several("With their own lag", indicators, LAG_HELP, select_all=False)
        pairs = tuple(
            (indicator, name)
            for indicator in indicators
            for name in _several(f"Controls of {indicator}", others, CONTROL_HELP, select_all=False)
        )
        drifting = controls.setting(st.toggle, "Effects drift", key="groups.drift", default=False, help=DRIFT_HELP)
    return GroupModel(
        indicators=indicators,
        causes=causes,
        fine=fine or None,
        lagged=lagged,
        controls=pairs,
        drifting=drifting,
        sign=sign,
        groups=chosen,
    )


def _fit(series: tuple[TimeSeries, ...], model: GroupModel, truth: pd.DataFrame | None) -> None:
    resampling = session.analysis().resampling
    fits = controls.on_request(
        "Fit every group",
        key="groups",
        inputs=(series, model, resampling),
        work=partial(fit_groups, series, model, resampling=resampling),
        help="One Kalman fit for each group.",
    )
    if fits is not None:
        _results(fits, truth)


def _results(fits: GroupFits, truth: pd.DataFrame | None) -> None:
    unit, table = f"In the units of {fits.indicator}", fits.table
    display.heading(fits.finding if truth is None else f"Synthetic example. {fits.finding}")
    whole = None if truth is None else truth.sum(axis=1)
    display.chart(figures.banded({"All groups": fits.total}, unit, beside=_truth(whole)), "Total of the groups")
    display.notes(warnings_among(fits.notes))
    if truth is not None:
        table.insert(1, "Truth (synthetic)", [*truth.iloc[-1], truth.iloc[-1].sum()])
    display.table(table, "Groups in the last period", {table.columns[-1]: ".1f"})
    display.bullets(["The bands are at 90%.", *(note.text for note in fits.notes if note.level == "info")])
    group = _choice(st.selectbox, "Look at", fits.paths, next(iter(fits.paths)), "One group's path and coefficients.")
    own = None if truth is None else truth[group]
    display.chart(figures.banded({group: fits.paths[group]}, unit, beside=_truth(own)), "One group")
    params = result_tables.coefficient_table(fits.results[group], TABLE)
    display.expander(
        "Its coefficients",
        lambda: display.table(params, "Coefficients of the group", result_tables.COEFFICIENT_FORMATS),
        key="groups.coefficients",
    )
    as_table({**fits.paths, "All groups": fits.total}, "Groups by period")


def _truth(path: pd.Series | None) -> dict[str, pd.Series]:
    return {} if path is None else {"Truth (synthetic)": path}
