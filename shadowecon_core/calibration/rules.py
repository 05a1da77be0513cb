"""The user's choices: benchmarks and a rule. Rules are named for their mathematics."""

import re
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal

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
    bayesian=f"{__package__}.bayesian:BAYESIAN",  # last, so that `rule=None` keeps its released meaning
)


USUAL_RANGE = 0.25  # of an outside estimate's value, each way
_CHANGED = re.compile(r"Changed from (\S+% in \S+): (.*)", re.DOTALL)  # as released files store it


@dataclass(frozen=True)
class Benchmark:
    """A share of official GDP, in percent, for a year ("2015") or a quarter ("2015Q2").

    With no range it is an official figure, which the Bayesian rule meets exactly.
    """

    period: str
    value: float
    source: str = ""
    low: float | None = None
    high: float | None = None

    @property
    def range(self) -> tuple[float, float]:
        return self.value if self.low is None else self.low, self.value if self.high is None else self.high

    @property
    def is_exact(self) -> bool:
        return self.range[0] == self.range[1]

    @classmethod
    def outside(cls, period: str, value: float, source: str = "") -> "Benchmark":
        """An outside estimate, with the usual range of a quarter of its value each way."""
        high = min(value * (1 + USUAL_RANGE), (value + 100) / 2)
        return cls(period, value, source, round(value * (1 - USUAL_RANGE), 10), round(high, 10))

    def moved_to(self, value: float) -> "Benchmark":
        """With its range moved in proportion."""
        if self.is_exact:
            return replace(self, value=value, low=None, high=None)
        # After a mistyped value, the range still belongs to the one before.
        centre = self.value if self.range[0] <= self.value <= self.range[1] else sum(self.range) / 2
        if not centre > 0:
            return replace(self, value=value)
        low, high = (round(end * value / centre, 10) for end in self.range)
        return replace(self, value=value, low=min(low, value), high=max(min(high, (value + 100) / 2), value))

    def credited_as_changed_from(self, old: "Benchmark") -> "Benchmark":
        """With a source that no longer vouches for a figure it never gave, until the figure is put back."""
        changed = _CHANGED.fullmatch(old.source)
        original, source = changed.groups() if changed else (f"{old.value:g}% in {old.period}", old.source)
        if not source or original == f"{self.value:g}% in {self.period}":
            return replace(self, source=source)
        return replace(self, source=f"Changed from {original}: {source}")


def original_source(benchmark: Benchmark) -> str:
    changed = _CHANGED.fullmatch(benchmark.source)
    return changed[2] if changed else benchmark.source


@dataclass(frozen=True, kw_only=True)
class Calibration(Frozen):
    """With no `rule`, the first that suits the variables' form and the number of benchmarks is used.

    `growth_rate` serves Shifted growth with one benchmark: the growth of shadow income, in percent, during
    the benchmark's period and on the same basis as the index.

    `yearly_change` (the share's typical change in a year, as a fraction of itself) and `trust` (in the index) are the
    Bayesian rule's prior. The benchmarks decide what the path measures: the `subject`, as a percentage of `base`. A
    `definition` is shown wherever the figure is.
    """

    rule: str | None = None
    benchmarks: tuple[Benchmark, ...] = ()
    growth_rate: float | None = None
    yearly_change: float = 0.04
    trust: Literal["none", "low", "usual", "high"] = "usual"
    subject: str = "shadow economy"
    base: str = "GDP"
    definition: str = ""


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
