"""The user's choices: benchmarks and a rule. Rules are named for their mathematics."""

import re
from dataclasses import dataclass, replace
from typing import Literal

from shadowecon_core.frozen import Frozen
from shadowecon_core.messages import InputError
from shadowecon_core.series.variables import Scale
from shadowecon_core.text import quoted

Rule = Literal["scaled_growth", "chained_growth", "shifted_growth", "line", "ratio", "shift"]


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

    rule: Rule | None = None
    benchmarks: tuple[Benchmark, ...] = ()
    growth_rate: float | None = None


@dataclass(frozen=True)
class RuleFacts:
    title: str
    scales: tuple[Scale, ...]
    uses_one_benchmark: bool
    sign_matters: bool
    summary: str


RULES: dict[Rule, RuleFacts] = {
    "scaled_growth": RuleFacts(
        "Scaled growth",
        ("growth",),
        False,
        False,
        "Shadow income grows at c times the index; the benchmarks set c.",
    ),
    "chained_growth": RuleFacts(
        "Chained growth",
        ("growth",),
        True,
        True,
        "Shadow income grows as the index does, from one benchmark.",
    ),
    "shifted_growth": RuleFacts(
        "Shifted growth", ("growth",), False, True, "Shadow income grows at the index plus a constant."
    ),
    "line": RuleFacts(
        "Line",
        ("level", "difference"),
        False,
        False,
        "The share is a + c times the index; the benchmarks set both.",
    ),
    "ratio": RuleFacts("Ratio", ("level",), True, False, "The share moves in proportion to the index."),
    "shift": RuleFacts("Shift", ("level", "difference"), True, True, "The share moves point for point with the index."),
}


def rules_for(scale: Scale) -> list[Rule]:
    return [rule for rule, facts in RULES.items() if scale in facts.scales]


def rule_in_force(calibration: Calibration, scale: Scale) -> Rule:
    """The chosen rule if it suits the scale; otherwise the first that does and has enough benchmarks."""
    if calibration.rule is not None and calibration.rule not in RULES:
        raise InputError(f"There is no rule {calibration.rule!r}. The rules are {quoted(RULES)}.")
    suited = rules_for(scale)
    if calibration.rule in suited:
        return calibration.rule
    return next(rule for rule in suited if RULES[rule].uses_one_benchmark or len(calibration.benchmarks) != 1)
