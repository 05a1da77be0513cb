"""The user's choices: benchmarks and a rule. Rules are named for their mathematics."""

import re
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from shadowecon_core.frozen import Frozen
from shadowecon_core.lazy import Registry

if TYPE_CHECKING:
    from shadowecon_core.calibration.calibrated import Rule
    from shadowecon_core.series.variables import Scale

RULES: Registry["Rule"] = Registry(
    "rule",
    scaled_growth=f"{__package__}.growth:SCALED_GROWTH",
    chained_growth=f"{__package__}.growth:CHAINED_GROWTH",
    shifted_growth=f"{__package__}.growth:SHIFTED_GROWTH",
    line=f"{__package__}.levels:LINE",
    ratio=f"{__package__}.levels:RATIO",
    shift=f"{__package__}.levels:SHIFT",
)


@dataclass(frozen=True)
class Benchmark:
    """A share of official GDP, in percent, for a year ("2015") or a quarter ("2015Q2")."""

    period: str
    value: float
    source: str = ""
    low: float | None = None
    high: float | None = None

    @property
    def range(self) -> tuple[float, float]:
        return self.value if self.low is None else self.low, self.value if self.high is None else self.high

    def credited_as_changed_from(self, old: "Benchmark") -> "Benchmark":
        """With a source that no longer vouches for a figure it never gave, until the figure is put back."""
        changed = re.fullmatch(r"Changed from (\S+% in \S+): (.*)", old.source, re.DOTALL)
        original, source = changed.groups() if changed else (f"{old.value:g}% in {old.period}", old.source)
        if not source or original == f"{self.value:g}% in {self.period}":
            return replace(self, source=source)
        return replace(self, source=f"Changed from {original}: {source}")


@dataclass(frozen=True, kw_only=True)
class Calibration(Frozen):
    """With no `rule`, the first that suits the variables' form and the number of benchmarks is used.

    `growth_rate` serves Shifted growth with one benchmark: the growth of shadow income, in percent, during
    the benchmark's period and on the same basis as the index.
    """

    rule: str | None = None
    benchmarks: tuple[Benchmark, ...] = ()
    growth_rate: float | None = None


def rules_for(scale: "Scale") -> list[str]:
    return [name for name, rule in RULES.items() if scale in rule.scales]


def rule_in_force(calibration: Calibration, scale: "Scale") -> str:
    """The chosen rule if it suits the scale; otherwise the first that does and has enough benchmarks."""
    if calibration.rule is not None and scale in RULES[calibration.rule].scales:
        return calibration.rule
    alone = len(calibration.benchmarks) == 1
    return next(
        name for name, rule in RULES.items() if scale in rule.scales and (rule.fewest_benchmarks == 1 or not alone)
    )
