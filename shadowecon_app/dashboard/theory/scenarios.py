"""A model's controls. A scenario is a preset and the changes to it, kept in the analysis's settings."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import streamlit as st

from shadowecon_app.dashboard import controls, session
from shadowecon_core.analysis import Analysis

Scenario = dict[str, Any]
"""The preset's name, the shock and every parameter, by name."""

_IMPULSE = ("shock", "size")  # these outlive a change of preset


@dataclass(frozen=True)
class Range:
    """The numbers that a control offers."""

    low: float
    high: float
    step: float
    format: str = "%g"

    def __contains__(self, value: Any) -> bool:
        return type(value) is float and self.low <= value <= self.high

    def text(self, value: float) -> str:
        return f"{100 * value:.4g}%" if self.format == "percent" else f"{value:.4g}"

    @property
    def options(self) -> dict[str, Any]:
        return {"min_value": self.low, "max_value": self.high, "step": self.step, "format": self.format}


SIZE = Range(-20.0, 20.0, 0.5)


@dataclass(frozen=True)
class ModelControls:
    """`offered` holds a `Range` or a tuple of options for each name, and each preset a value for each."""

    page: str
    presets: Mapping[str, Scenario]
    opening: str
    offered: Mapping[str, Any]

    def scenario(self, analysis: Analysis, slot: str = "") -> Scenario:
        """As with every control, a stored value that is no longer offered gives way to the default."""
        stored, prefix = dict(analysis.settings), f"{self.page}.{slot}"
        preset = next((name for name in self.presets if name == stored.get(f"{prefix}preset")), self.opening)
        kept = {name: stored.get(prefix + name) for name in self.offered}
        return {"preset": preset} | self.presets[preset] | {n: v for n, v in kept.items() if v in self.offered[n]}

    def pinned(self, analysis: Analysis) -> Scenario | None:
        return self.scenario(analysis, "pinned.") if analysis.setting(f"{self.page}.pinned.preset") else None

    def changed(self, scenario: Scenario) -> list[str]:
        """The parameters that differ from the preset's."""
        preset = self.presets[scenario["preset"]]
        return [name for name in self.offered if name not in _IMPULSE and scenario[name] != preset[name]]

    def storing(self, analysis: Analysis, **values: Any) -> Analysis:
        return analysis.with_settings({f"{self.page}.{name}": value for name, value in values.items()})

    def with_preset(self, analysis: Analysis, preset: str) -> Analysis:
        cleared = {name: None for name in self.offered if name not in _IMPULSE}
        return self.storing(analysis, preset=preset, **cleared)

    def with_pin(self, analysis: Analysis, scenario: Scenario | None) -> Analysis:
        names = ("preset", *self.offered)
        return self.storing(analysis, **{f"pinned.{name}": scenario[name] if scenario else None for name in names})

    def control(self, widget: controls.Widget, label: str, name: str, scenario: Scenario, **options: Any) -> None:
        def change(analysis: Analysis, new: Any) -> Analysis:
            return self.with_preset(analysis, new) if name == "preset" else self.storing(analysis, **{name: new})

        offered = self.offered.get(name)
        options = {"change": change, **(offered.options if isinstance(offered, Range) else {}), **options}
        controls.bound(widget, label, key=f"{self.page}.{name}", value=scenario[name], **options)

    def pin_button(self, analysis: Analysis) -> None:
        pinned = self.pinned(analysis)
        self.button(
            "Unpin" if pinned else "Pin",
            "pin",
            lambda analysis: self.with_pin(analysis, None if pinned else self.scenario(analysis)),
            help="Keeps this scenario, shock included, on the charts while you move the controls.",
        )

    def reset_button(self, scenario: Scenario) -> None:
        self.button(
            "Reset",
            "reset",
            lambda analysis: self.with_preset(analysis, scenario["preset"]),
            help="Returns every parameter to the preset.",
            disabled=not self.changed(scenario),
        )

    def button(self, label: str, name: str, change: Callable[[Analysis], Analysis], **options: Any) -> None:
        st.button(label, f"{self.page}.{name}", on_click=session.edit, args=(change,), **options)
