"""Each of the other methods: its series, its key assumption and what it gives."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import streamlit as st

from shadowecon_app.dashboard import controls, display, session, work
from shadowecon_app.figures import compare as figures
from shadowecon_core.analysis import Analysis
from shadowecon_core.comparison import Compared, read_adjustments
from shadowecon_core.messages import InputError
from shadowecon_core.methods.accounts import SCOPE_TITLES, TYPES, Adjustments, Exhaustiveness
from shadowecon_core.methods.cash import VELOCITY_RATIOS
from shadowecon_core.methods.electricity import ELASTICITIES
from shadowecon_core.methods.method import Role, SeriesMethod

_REFERENCES = {"zero": "No tax", "lowest": "The sample's lowest rate"}


@dataclass(frozen=True)
class _Editor:
    """Controls for the method in the field `key` of the analysis's comparison."""

    key: str

    @property
    def method(self) -> Any:
        return getattr(session.analysis().comparison, self.key)

    def control(self, widget: controls.Widget, label: str, name: str, explanation: str, **options: Any) -> None:
        def change(analysis: Analysis, new: Any) -> Analysis:
            new = round(new, 10) if isinstance(new, float) else new  # steps of 0.1 drift
            return analysis.with_comparison(**{self.key: replace(self.method, **{name: new})})

        key, value = f"compare.{self.key}.{name}", getattr(self.method, name)
        controls.bound(widget, label, key=key, value=value, change=change, help=explanation, **options)

    def number(self, label: str, name: str, explanation: str, limits: tuple[float, float], step: float) -> None:
        """The method itself refuses a value beyond the limits, which a saved file may hold."""
        help_text = f"{explanation} From {limits[0]:g} to {limits[1]:g}."
        self.control(st.number_input, label, name, help_text, step=step)

    def series(self, roles: dict[str, Role]) -> None:
        for name, role in roles.items():
            self.control(controls.series_box, role.label, name, role.help, many=role.many)

    def base(self) -> None:
        workspace, method = session.analysis().workspace, self.method
        spans = [workspace[name].span for role in method.ROLES for name in method.series_for(role) if name in workspace]
        periods = [*spans[0].whole_years.labels, *spans[0].labels] if spans else []
        options = [*dict.fromkeys(periods + ([method.base] if method.base else []))]
        known = "A period whose shadow economy is taken as known. It may lie before the sample."
        self.control(st.selectbox, "Base period", "base", known, options=options, index=None, placeholder="First year")
        self.number("Its share, % of GDP", "base_share", "The shadow economy in the base period.", (0, 100), 0.5)


def _discrepancy(editor: _Editor) -> None:
    explanation = "How much of the gap is hidden activity; the rest is measurement error."
    editor.number("Hidden part of the gap, %", "hidden_part", explanation, (0, 100), 5.0)


def _currency_demand(editor: _Editor) -> None:
    explanation = "The tax rate at which no cash would be held for hidden activity."
    editor.control(
        st.selectbox,
        "Nothing hidden at",
        "reference_tax",
        explanation,
        options=_REFERENCES,
    )
    explanation = "How fast hidden cash circulates, as a multiple of official money's speed."
    editor.number("Velocity ratio", "velocity_ratio", explanation, VELOCITY_RATIOS, 0.1)


def _electricity(editor: _Editor) -> None:
    explanation = "The growth of electricity use, in percent, for each 1% of total output."
    editor.number("Elasticity", "elasticity", explanation, ELASTICITIES, 0.05)
    editor.base()


_ASSUMPTIONS: dict[str, Callable[[_Editor], None]] = {
    "cash_ratio": _Editor.base,
    "currency_demand": _currency_demand,
    "electricity": _electricity,
    "discrepancy": _discrepancy,
}


def show(compared: Compared) -> None:
    methods = session.analysis().comparison.series_methods
    titles = {key: methods[key].TITLE for key in _ASSUMPTIONS} | {"exhaustiveness": Exhaustiveness.TITLE}
    key = controls.setting(
        st.segmented_control,
        "Method",
        key="compare.method",
        default="cash_ratio",
        options=titles,
        required=True,
        label_visibility="collapsed",
        help="The method whose series and assumption are shown.",
    )
    if key in methods:
        _series_method(key, methods[key], compared)
    else:
        _exhaustiveness(compared)


def _series_method(key: str, method: SeriesMethod, compared: Compared) -> None:
    editor, (choices, outcome) = _Editor(key), st.columns([2, 3], gap="medium")
    with choices:
        editor.series({name: role for name, role in method.ROLES.items() if role.required or name == "tax_base"})
        if optional := {name: role for name, role in method.ROLES.items() if not role.required and name != "tax_base"}:
            display.expander("Other regressors", lambda: editor.series(optional), key="compare.regressors")
        if key == "cash_ratio":
            explanation = "On for M1, from which currency is taken to give deposits. Off for deposits themselves."
            editor.control(st.toggle, "That series includes currency", "money_includes_currency", explanation)
    with outcome:
        with st.container(horizontal=True):
            _ASSUMPTIONS[key](editor)
        if (shares := compared.entries.get(method.TITLE)) is None:
            display.paragraph(compared.absent.get(method.TITLE, "It is left out: see the Table tab."))
            return
        display.paragraph(shares.assumption)
        display.chart(figures.lines({method.TITLE: shares.by_period}, height=260), f"{method.TITLE} alone")
        display.notes(shares.notes)
    for title, table in shares.tables.items():
        display.heading(title)
        shown = table[["estimate", "std_error", "p_value"]].set_axis(["Estimate", "Std. error", "p"], axis=1)
        display.table(shown.rename_axis("Regressor"), title, {"p": ".3f"})
        display.caption("Least squares, with Newey-West standard errors.")


def _exhaustiveness(compared: Compared) -> None:
    table = session.analysis().comparison.exhaustiveness
    controls.bound(
        st.radio,
        "What counts",
        key="compare.scope",
        value=table.scope,
        options=SCOPE_TITLES,
        horizontal=True,
        change=lambda analysis, scope: _with_table(analysis, scope=scope),
        help="T4 to T6 are hidden for economic reasons. The others add statistical gaps and illegal activity.",
    )
    with st.container():
        if table.years:
            _entered(table, compared)
        work.offer_undo("exhaustiveness")
    with st.container(border=True):
        # Outside the form, which sends nothing until it is submitted: an uploaded table may need the year too.
        explanation = "Of the figures typed below, or of a file that names none. Entering a year again replaces it."
        st.text_input("Year", key="exhaustiveness.year", width=160, help=explanation)
        _year_form()
        controls.file_box(
            "Or upload a table",
            key="exhaustiveness.file",
            receive=lambda content, name: controls.attempt("table", partial(_with_file, content=content, name=name)),
            help="T1 to T8 along one side and years along the other: in % of GDP, or in money with a line named GDP.",
        )
        controls.refusal_of("table")


def _entered(table: Exhaustiveness, compared: Compared) -> None:
    summed = table.with_totals()
    display.table(summed, "Exhaustiveness adjustments", ".2f")
    display.caption("In percent of GDP.")
    if shares := compared.entries.get(table.TITLE):
        display.notes(shares.notes)
    with st.container(horizontal=True):
        for adjustments in table.years:
            st.button(
                f"Remove {adjustments.year}",
                on_click=work.remove,
                args=["exhaustiveness", adjustments.year, partial(_without_year, year=adjustments.year)],
                type="tertiary",
                icon=":material/delete:",
                help="Takes this year out of the table.",
            )


def _year_form() -> None:
    with st.form("exhaustiveness.form", border=False):
        for row in ([*TYPES][:4], [*TYPES][4:]):
            for column, label in zip(st.columns(4, vertical_alignment="bottom"), row, strict=True):
                with column:
                    explanation = "In % of GDP, or in money if you give GDP. Leave it empty if it was not estimated."
                    controls.optional_number(f"{label} {TYPES[label]}", key=f"exhaustiveness.{label}", help=explanation)
        gdp, source = st.columns([1, 3])
        with gdp:
            controls.optional_number("GDP", key="exhaustiveness.gdp", help="Only if the adjustments are in money.")
        source.text_input("Source", key="exhaustiveness.source", help="Who made the table. Reports cite it.")
        controls.submit("Add the year", _with_typed, help="Adds it to the table.")


def _with_typed(analysis: Analysis) -> Analysis:
    year, gdp, source, *amounts = (
        st.session_state[f"exhaustiveness.{name}"] for name in ("year", "gdp", "source", *TYPES)
    )
    if not year.strip():
        raise InputError("The adjustments need their year. Nothing was added.")
    return _with_years(analysis, Adjustments(year.strip(), tuple(amounts), gdp, source.strip()))


def _with_file(analysis: Analysis, content: bytes, name: str) -> Analysis:
    year = st.session_state["exhaustiveness.year"].strip() or None
    return _with_years(analysis, *read_adjustments(content, name, year=year))


def _with_years(analysis: Analysis, *added: Adjustments) -> Analysis:
    return analysis.with_comparison(exhaustiveness=analysis.comparison.exhaustiveness.with_years(*added))


def _without_year(analysis: Analysis, year: str) -> Analysis:
    kept = tuple(other for other in analysis.comparison.exhaustiveness.years if other.year != year)
    return _with_table(analysis, years=kept)


def _with_table(analysis: Analysis, **changes: Any) -> Analysis:
    return analysis.with_comparison(exhaustiveness=replace(analysis.comparison.exhaustiveness, **changes))
