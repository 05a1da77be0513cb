"""The editor of the analyst's own currency demand equation."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import count
from typing import Any

import pandas as pd
import streamlit as st

from shadowecon_app.dashboard import controls, display, recipes, session, work
from shadowecon_app.dashboard.other_methods.editor import Editor
from shadowecon_core.analysis import Analysis
from shadowecon_core.messages import InputError
from shadowecon_core.methods.cash_equation import ESTIMATORS, CashEquation, Regressor
from shadowecon_core.series.variables import FORM_TITLES, Variable
from shadowecon_core.text import quoted, shortened

_EDITING = "compare.term"
_DEPENDENT = -1
_ONE_PLUS = "one_plus"
_FORMS = {"log": "Logarithm", _ONE_PLUS: "log(1 + rate), for a rate in %"} | {str(f): t for f, t in FORM_TITLES.items()}
_REFERENCES = {
    "none": "No: it is a control",
    "lowest": "Yes, above its lowest value",
    "highest": "Yes, below its highest value",
    "zero": "Yes, its whole term",
    "value": "Yes, beyond a value that I give",
}


def choices(editor: Editor) -> None:
    editor.series("currency", "m1")
    explanation = "Prais-Winsten allows for autocorrelated errors. ARDL adds lags, and tests for a long run."
    editor.control(st.selectbox, "Estimator", "estimator", explanation, options=ESTIMATORS)
    if editor.method.estimator == "ardl":
        with st.container(horizontal=True, wrap=False):
            _lags(editor)
    editor.velocity()


def _lags(editor: Editor) -> None:
    controls.bound(
        st.text_input,
        "Orders",
        key="compare.cash_equation.orders",
        value=", ".join(map(str, editor.method.orders)),
        change=lambda analysis, text: editor.changed(analysis, orders=_orders(text)),
        placeholder="By AIC",
        help="As a paper gives them, such as 1, 0, 2: the dependent variable's lags, then each regressor's.",
    )
    explanation = "AIC chooses each variable's lags up to this many."
    editor.control(st.number_input, "Most lags", "most_lags", explanation, step=1, disabled=bool(editor.method.orders))


def _orders(text: str) -> tuple[int, ...]:
    if not re.fullmatch(r"(ARDL)?[\s,;()]*([0-9]{1,2}([\s,;()]+|$))*", text.strip(), re.IGNORECASE):
        raise InputError(f"“{shortened(text)}” is no list of lags. Write whole numbers, such as 1, 0, 2.")
    return tuple(map(int, re.findall("[0-9]+", text)))


def terms(editor: Editor) -> None:
    method, analysis = editor.method, session.analysis()
    titles = {_DEPENDENT: f"Dependent: {method.explained.name}"}
    titles |= {position: regressor.variable.name for position, regressor in enumerate(method.regressors)}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        position = controls.setting(
            st.selectbox, "Term", key=_EDITING, default=_DEPENDENT, options=titles, help="The one to edit."
        )
        explanation = "Any series in any form: a sum, deflated, as a ratio, lagged."
        st.button("New regressor", on_click=session.edit, args=[partial(_with_new, editor)], help=explanation)
        cash = analysis.workspace.get(method.currency)
        span = recipes.sample_within(cash.span) if cash else None
        recipes.dummy_menu("equation.dummy", span, partial(_with_added, editor))
        if not method.regressors:
            explanation = "Copies the series and the equation of the Currency demand method, to change from there."
            st.button("Start from Tanzi's", on_click=session.edit, args=[_like_tanzi], help=explanation, type="primary")
        elif position != _DEPENDENT:
            removal = "equation", quoted([titles[position]]), partial(_without, editor, method.regressors[position])
            st.button("Delete", on_click=work.remove, args=removal, help="Takes it out of the equation.")
    work.offer_undo("equation")
    with st.container(border=True):
        if position == _DEPENDENT:
            _dependent(editor)
        else:
            _regressor(editor, position)
    if method.regressors:
        show = partial(display.table, _overview(method), "The equation's terms", download=False)
        display.expander("All the terms", show, key="compare.cash_equation.terms")


def _dependent(editor: Editor) -> None:
    field = recipes.fields(
        "dependent", lambda _: editor.method.explained, lambda analysis, new: editor.changed(analysis, dependent=new)
    )
    with recipes.recipe(field, lagged=False):
        explanation = "Of cash, or of a ratio of cash. For an equation in changes, choose ARDL."
        forms = {form: _FORMS.get(form, form) for form in ("log", "level", editor.method.explained.form)}
        field(st.selectbox, "Form", "form", explanation, options=forms)


def _regressor(editor: Editor, position: int) -> None:
    regressor: Regressor = editor.method.regressors[position]

    def put(analysis: Analysis, **changes: Any) -> Analysis:
        held = [*editor.method.regressors]
        held[position] = replace(held[position], **changes)
        return editor.changed(analysis, regressors=_named_apart(held))

    def with_form(analysis: Analysis, form: Any) -> Analysis:
        variable = replace(editor.method.regressors[position].variable, form="level" if form == _ONE_PLUS else form)
        return put(analysis, variable=variable, log_one_plus=form == _ONE_PLUS)

    field = recipes.fields(
        "regressor",
        lambda _: editor.method.regressors[position].variable,
        lambda analysis, new: put(analysis, variable=_named_after_series(editor, new)),
    )
    if regressor.variable.dummy:
        recipes.name(field)
        display.caption(f"{regressor.variable.dummy.in_words}.")
    else:
        with recipes.recipe(field):
            form = _ONE_PLUS if regressor.log_one_plus else regressor.variable.form
            explanation = "Applied last."
            controls.bound(
                st.selectbox,
                "Form",
                key="regressor.form",
                value=form,
                change=with_form,
                options=_FORMS,
                help=explanation,
            )
    reference = regressor.reference
    kind, value = st.columns([6, 7])
    with kind:
        controls.bound(
            st.selectbox,
            "Does it drive hidden cash?",
            key="regressor.reference",
            value="none" if reference is None else reference if isinstance(reference, str) else "value",
            change=lambda analysis, new: put(analysis, reference={"none": None, "value": 0.0}.get(new, new)),
            options=_REFERENCES,
            help="Hidden cash is what would not be held if the drivers stood at their reference values.",
        )
    if isinstance(reference, int | float):
        with value:
            controls.bound(
                st.number_input,
                "Nothing is hidden at",
                key="regressor.value",
                value=float(reference),
                change=lambda analysis, new: put(analysis, reference=new),
                format="%g",
                help="In the variable's own units, before any logarithm.",
            )


def _overview(method: CashEquation) -> pd.DataFrame:
    workspace = session.analysis().workspace
    rows = [(method.explained.name, "Dependent", method.explained.recipe(workspace))]
    for regressor in method.regressors:
        role = "Control" if regressor.reference is None else f"Driver, from {regressor.reference}"
        rows.append((regressor.label, role, regressor.variable.recipe(workspace)))
    return pd.DataFrame(rows, columns=["Term", "Role", "Recipe"])


def _named_after_series(editor: Editor, variable: Variable) -> Variable:
    """A new regressor takes the name of its first series, unless another has it."""
    workspace = session.analysis().workspace
    if re.fullmatch(r"Regressor \d+", variable.name) and variable.series and variable.series[0] in workspace:
        name = workspace[variable.series[0]].label
        if all(other.variable.name != name for other in editor.method.regressors):
            return replace(variable, name=name)
    return variable


def _named_apart(regressors: Sequence[Regressor]) -> Sequence[Regressor]:
    names = [regressor.variable.name for regressor in regressors]
    for name in (name for name in names if not name.strip() or names.count(name) > 1):
        raise InputError(f"The equation already has “{name}”." if name.strip() else "A regressor needs a name.")
    return regressors


def _with_added(editor: Editor, analysis: Analysis, added: Sequence[Variable]) -> Analysis:
    regressors = _named_apart([*editor.method.regressors, *map(Regressor, added)])
    return editor.changed(analysis, regressors=regressors).with_settings({_EDITING: len(regressors) - 1})


def _with_new(editor: Editor, analysis: Analysis) -> Analysis:
    taken = {regressor.variable.name for regressor in editor.method.regressors}
    name = next(name for number in count(1) if (name := f"Regressor {number}") not in taken)
    return _with_added(editor, analysis, [Variable(name, (), "log")])


def _without(editor: Editor, removed: Regressor, analysis: Analysis) -> Analysis:
    return editor.changed(analysis, regressors=[other for other in editor.method.regressors if other != removed])


def _like_tanzi(analysis: Analysis) -> Analysis:
    equation = CashEquation.like(analysis.comparison.currency_demand)
    return analysis.with_comparison(cash_equation=equation).with_settings({_EDITING: 0})
