"""Controls for the fields of one of the other methods."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import streamlit as st

from shadowecon_app.dashboard import controls, session
from shadowecon_core.analysis import Analysis
from shadowecon_core.methods.cash import VELOCITY_RATIOS


@dataclass(frozen=True)
class Editor:
    """For the method in the field `key` of the analysis's comparison."""

    key: str

    @property
    def method(self) -> Any:
        return getattr(session.analysis().comparison, self.key)

    def changed(self, analysis: Analysis, **changes: Any) -> Analysis:
        return analysis.with_comparison(**{self.key: replace(getattr(analysis.comparison, self.key), **changes)})

    def control(self, widget: controls.Widget, label: str, name: str, explanation: str, **options: Any) -> None:
        def change(analysis: Analysis, new: Any) -> Analysis:
            return self.changed(analysis, **{name: without_drift(new)})

        key, value = f"compare.{self.key}.{name}", getattr(self.method, name)
        controls.bound(widget, label, key=key, value=value, change=change, help=explanation, **options)

    def number(
        self, label: str, name: str, explanation: str, limits: tuple[float, float], step: float, **options: Any
    ) -> None:
        """The method itself refuses a value beyond the limits, which a saved file may hold."""
        help_text = f"{explanation} From {limits[0]:g} to {limits[1]:g}."
        self.control(st.number_input, label, name, help_text, step=step, **options)

    def series(self, *names: str) -> None:
        for name in names:
            role = self.method.ROLES[name]
            self.control(controls.series_box, role.label, name, role.help, many=role.many)

    def base(self) -> None:
        workspace, method = session.analysis().workspace, self.method
        spans = [workspace[name].span for name in method.series_in_use if name in workspace]
        periods = [*spans[0].whole_years.labels, *spans[0].labels] if spans else []
        options = [*dict.fromkeys(periods + ([method.base] if method.base else []))]
        known = "A period whose shadow economy is taken as known. It may lie before the sample."
        self.control(st.selectbox, "Base period", "base", known, options=options, index=None, placeholder="First year")
        self.number("Its share, % of GDP", "base_share", "The shadow economy in the base period.", (0, 100), 0.5)

    def velocity(self) -> None:
        explanation = "How fast hidden cash circulates, as a multiple of official money's speed."
        self.number("Velocity ratio", "velocity_ratio", explanation, VELOCITY_RATIOS, 0.1)


Part = Callable[[Editor], None]


def without_drift(value: Any) -> Any:
    """Steps of 0.1 drift."""
    return round(value, 10) if isinstance(value, float) else value
