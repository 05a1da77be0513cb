"""Renaming a variable, so that the choices which other pages keep under its name go with it."""

from dataclasses import replace

from shadowecon_core.analysis import Analysis
from shadowecon_core.analysis.definition import Setting
from shadowecon_core.robustness.curve.specifications import SETTING
from shadowecon_core.robustness.forecasts import scenario_keys
from shadowecon_core.robustness.signs import sign_key
from shadowecon_core.series.variables import FORM_TITLES


def renamed(analysis: Analysis, old: str, new: str) -> Analysis:
    moved = {to: analysis.setting(source) for source, to in zip(_keys(old), _keys(new), strict=True)}
    changes: dict[str, Setting] = dict.fromkeys(_keys(old)) | moved
    for key in (SETTING + role for role in ("causes", "indicators", "normalize")):
        if isinstance(names := analysis.setting(key), tuple):
            changes[key] = tuple(new if name == old else name for name in names)
    return analysis.with_variable(replace(analysis.variable(old), name=new), replacing=old).with_settings(changes)


def _keys(name: str) -> list[str]:
    return [sign_key(name), *(key for form in FORM_TITLES for key in scenario_keys(name, form))]
