"""Changes to the workspace, and what must follow from them in the rest of the analysis."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial

from shadowecon_app.dashboard import jobs, session
from shadowecon_core.analysis import Analysis
from shadowecon_core.analysis.definition import Setting
from shadowecon_core.messages import InputError, Note
from shadowecon_core.robustness.curve.specifications import SETTING
from shadowecon_core.robustness.forecasts import scenario_keys
from shadowecon_core.robustness.signs import sign_key
from shadowecon_core.series.design import ingredients
from shadowecon_core.series.preparing import Step
from shadowecon_core.series.variables import FORM_TITLES
from shadowecon_core.series.workspace import adopt_work, seconds_to_prepare

DRAFT = "prepare.draft."
"""Starts the key of each setting for a step that has not been taken yet."""

_MOST_REFUSALS_SHOWN = 3


def take(steps: Sequence[Step]) -> None:
    """Takes the steps that can be taken, and tells the visitor what became of several or of one that cannot."""
    jobs.defer(partial(_take, steps))


def _take(steps: Sequence[Step]) -> None:
    before = session.analysis().workspace
    work, seconds = partial(before.with_possible_steps, steps), seconds_to_prepare(before, steps)
    try:
        prepared, reasons = jobs.asked("steps", (before, steps), work, doing="Preparing", seconds=seconds)
    except InputError as refusal:
        session.announce(refusal.note)
        return
    workspace = replace(before, steps=prepared.steps)  # a worker's copies of the series would count as new data
    adopt_work(workspace, prepared)
    if taken := len(steps) - len(reasons):
        session.edit(lambda analysis: without_drafts(replace(analysis, workspace=workspace)))
    if taken > 1 or (taken and reasons):
        text = f"Prepared {taken:,} series. The tab Steps says what was done to each, and can undo it."
        session.announce(Note("prepared", text, "info"))
    for reason in reasons[:_MOST_REFUSALS_SHOWN]:
        session.announce(Note("refused", reason))
    if (rest := len(reasons) - _MOST_REFUSALS_SHOWN) > 0:
        session.announce(Note("refused", f"{rest:,} more series could not be prepared, and stay as they were."))


def undo(positions: Sequence[int]) -> None:
    session.edit(lambda analysis: replace(analysis, workspace=analysis.workspace.without_steps(*positions)))


def without_drafts(analysis: Analysis) -> Analysis:
    return analysis.with_settings({key: None for key, _ in analysis.settings if key.startswith(DRAFT)})


def in_use(analysis: Analysis) -> set[str]:
    """The series as read on which any variable, official GDP or any of the other methods rests."""
    compared = (name for names in compared_series(analysis).values() for name in names)
    return set(analysis.workspace.origins([*ingredients(analysis.variables, analysis.gdp), *compared]))


def compared_series(analysis: Analysis) -> dict[str, list[str]]:
    """The series that each of the other methods is given, by the method's title."""
    methods = analysis.comparison.series_methods.values()
    return {method.TITLE: [*method.series_in_use] for method in methods}


def without_series(analysis: Analysis, names: Collection[str]) -> Analysis:
    """Also removes the variables made of the series, and their place as official GDP or its deflator."""
    removed, gdp = set(names), analysis.gdp
    for variable in analysis.variables:
        if removed.intersection(variable.ingredients):
            analysis = analysis.without_variable(variable.name)
    if gdp and gdp.deflator in removed:
        gdp = replace(gdp, deflator=None)
    if gdp and gdp.series in removed:
        gdp = None
    analysis = replace(analysis, workspace=analysis.workspace.without_series(removed), gdp=gdp)
    # The other units lose them too, and with the last series the units go.
    return replace(analysis, panel=analysis.whole_panel if analysis.panel and analysis.workspace.series else None)


def renamed(analysis: Analysis, old: str, new: str) -> Analysis:
    """The choices that other pages keep under the variable's name go with it."""
    moved = {to: analysis.setting(source) for source, to in zip(_setting_keys(old), _setting_keys(new), strict=True)}
    changes: dict[str, Setting] = dict.fromkeys(_setting_keys(old)) | moved
    for key in (SETTING + role for role in ("causes", "indicators", "normalize")):
        if isinstance(names := analysis.setting(key), tuple):
            changes[key] = tuple(new if name == old else name for name in names)
    return analysis.with_variable(replace(analysis.variable(old), name=new), replacing=old).with_settings(changes)


def _setting_keys(name: str) -> list[str]:
    return [sign_key(name), *(key for form in FORM_TITLES for key in scenario_keys(name, form))]
