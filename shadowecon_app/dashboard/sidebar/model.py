"""The model, its variables and its normalisation."""

from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import streamlit as st

from shadowecon_app.dashboard import controls, display, session
from shadowecon_core.analysis import Analysis
from shadowecon_core.analysis.summary import demonstration
from shadowecon_core.messages import InputError
from shadowecon_core.models import MODELS
from shadowecon_core.series.kinds import guess
from shadowecon_core.series.overview import standing_alone
from shadowecon_core.series.variables import Variable, forms_of
from shadowecon_core.text import SIGN_NAMES


def variables() -> None:
    analysis = session.analysis()
    controls.model_field(
        st.segmented_control,
        "Model",
        "kind",
        options=[*MODELS],
        format_func=MODELS.titles.get,
        required=True,
        width="stretch",
        label_visibility="collapsed",
        help=" ".join(model.summary for model in MODELS.values()),
    )
    names = variable_choices(analysis)
    roles = {
        "causes": ("indicators", "What drives activity underground, such as taxes or unemployment."),
        "indicators": ("causes", "Two or more traces that it leaves, such as GDP and money."),
    }
    for role, (other_role, explanation) in roles.items():
        chosen, taken = getattr(analysis.model, role), getattr(analysis.model, other_role)
        controls.bound(
            st.multiselect,
            role.capitalize(),
            key=f"model.{role}",
            value=chosen,
            options=[*dict.fromkeys([*(name for name in names if name not in taken), *chosen])],
            change=partial(_with_role, role=role),
            placeholder=f"Choose {role}",
            select_all=False,
            wrap=True,
            help=explanation,
        )


def variable_choices(analysis: Analysis) -> list[str]:
    """The variables, then the series that `with_variables` can turn into one."""
    return [*(variable.name for variable in analysis.variables), *_unused_series(analysis)]


def _unused_series(analysis: Analysis) -> dict[str, str]:
    """Series that can be picked as they are, by the name that their variable would get."""
    taken = {variable.name for variable in analysis.variables}
    wrapped = {variable.series[0] for variable in analysis.variables if len(variable.series) == 1}
    labels = display.series_labels(analysis.workspace)
    names = [series.name for series in standing_alone(analysis.workspace) if series.name not in wrapped]
    return {labels[name]: name for name in names if labels[name] not in taken}


def with_variables(analysis: Analysis, names: Iterable[str]) -> Analysis:
    """Gives each chosen series that has none a variable like the model's others: in their form, and at their prices."""
    series = _unused_series(analysis)
    forms = Counter(forms_of(v for v in analysis.variables if v.name in analysis.model.variables))
    for name in names:
        if name in series:
            form = forms.most_common(1)[0][0] if forms else "growth"
            analysis = analysis.with_variable(_like_the_others(analysis, Variable(name, (series[name],), form)))
    return analysis


def _like_the_others(analysis: Analysis, variable: Variable) -> Variable:
    (name,), workspace = variable.series, analysis.workspace
    own = guess(workspace, name)
    deflator = analysis.gdp.deflator if analysis.gdp and own.kind == "nominal" else None
    form = variable.form
    if workspace.confirmed and form in ("growth", "difference"):  # as a proposed model has them
        form = "difference" if own.kind == "rate" else "growth"
    return replace(variable, deflator=deflator, form=form)


def _with_role(analysis: Analysis, names: tuple[str, ...], role: str) -> Analysis:
    return with_variables(analysis, names).with_model(**{role: names})


def normalisation() -> None:
    model = session.analysis().model
    if not model.indicators:
        return
    with st.container(horizontal=True, wrap=False):
        controls.bound(
            st.selectbox,
            "Normalise on",
            key="model.normalize",
            value=model.normalising,
            options=dict.fromkeys([*model.indicators, model.normalising]),
            change=lambda analysis, name: analysis.with_model(normalize=name),
            help="The indicator whose loading is fixed. It gives the index its units.",
        )
        controls.model_field(
            st.segmented_control,
            "Sign",
            "sign",
            options=SIGN_NAMES,
            required=True,
            help="+1 assumes that this indicator rises with the shadow economy; −1 that it falls.",
        )
    with st.container(gap=None), suppress(InputError):
        result = session.result()
        if shown := session.cached("signs", result.analysis, lambda: demonstration(result)):
            display.caption(shown.why)
        else:
            for note in result.notes:
                if note.topic == "sign_odds":
                    display.caption(note.text)
