"""One combination of choices, and the candidates from which all combinations are made."""

import random
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, Literal

from shadowecon_core.analysis import Analysis
from shadowecon_core.analysis.result import cost_of
from shadowecon_core.calibration.rules import RULES, rule_in_force, rules_for
from shadowecon_core.frozen import Frozen
from shadowecon_core.messages import InputError
from shadowecon_core.models.estimate import Cost
from shadowecon_core.series.screening import check_roles
from shadowecon_core.series.variables import Form, Variable, forms_of, scale_of
from shadowecon_core.text import SIGN_NAMES, listing, quoted

FormChoice = Form | Literal["own"]

FORM_NAMES: dict[FormChoice, str] = {
    "growth": "Growth",
    "annual_growth": "Yearly growth",
    "difference": "Differences",
    "annual_difference": "Yearly differences",
    "level": "Levels",
    "log": "Logarithms",
    "own": "Each variable's own",
}
USUAL_LIMITS: dict[Cost, int] = {"instant": 5000, "quick": 1000, "slow": 30}
HIGHEST_LIMIT = 20_000
MOST_CANDIDATES = 24  # of each role; the combinations can then still be numbered in 63 bits
SETTING = "sensitivity.curve."


def variable_in(analysis: Analysis, name: str, form: FormChoice) -> Variable:
    """As it enters the model when that form is chosen."""
    variable = analysis.variable(name) if form == "own" else replace(analysis.variable(name), form=form)
    return variable.in_levels() if analysis.model.needs_levels else variable


def _common_form(analysis: Analysis, names: Iterable[str]) -> FormChoice:
    forms = set(forms_of(variable_in(analysis, name, "own") for name in names))
    return forms.pop() if len(forms) == 1 else "own"


@dataclass(frozen=True)
class Specification:
    causes: tuple[str, ...]
    indicators: tuple[str, ...]
    form: FormChoice
    normalize: str
    sign: int
    rule: str

    @classmethod
    def of(cls, analysis: Analysis) -> "Specification":
        model = analysis.model
        rule = rule_in_force(analysis.calibration, scale_of(variable_in(analysis, model.normalising, "own").form))
        form = _common_form(analysis, model.variables)
        return cls(model.causes, model.indicators, form, model.normalising, model.sign, rule)

    def is_same(self, other: "Specification") -> bool:
        """Whatever the order of the variables."""
        same_roles = set(self.causes) == set(other.causes) and set(self.indicators) == set(other.indicators)
        return same_roles and replace(self, causes=other.causes, indicators=other.indicators) == other

    def applied_to(self, analysis: Analysis) -> Analysis:
        """The analysis with these choices."""
        roles = {"causes": self.causes, "indicators": self.indicators, "normalize": self.normalize, "sign": self.sign}
        analysis = analysis.with_model(**roles).with_calibration(rule=self.rule)
        if self.form == "own" or self.form == _common_form(analysis, analysis.model.variables):
            return analysis
        return analysis.with_form(self.form)

    def in_words(self) -> list[str]:
        return [
            f"Causes: {listing(self.causes)}.",
            f"Indicators: {listing(self.indicators)}, with {self.normalize} at {SIGN_NAMES[self.sign]}.",
            f"Form: {FORM_NAMES[self.form]}. Rule: {RULES[self.rule].title}.",
        ]

    def __str__(self) -> str:
        return " ".join(self.in_words())


@dataclass(frozen=True, kw_only=True)
class Candidates(Frozen):
    """Every set of one or more `causes` and of two or more `indicators`, in each of the `forms`, normalised on each
    of `normalize` that it holds with each of `signs`, under each of the `rules` that suits the form.

    Beyond `limit` combinations, that many are drawn at random with `seed`.
    """

    causes: tuple[str, ...]
    indicators: tuple[str, ...]
    forms: tuple[FormChoice, ...]
    normalize: tuple[str, ...]
    signs: tuple[int, ...]
    rules: tuple[str, ...]
    limit: int
    seed: int

    @classmethod
    def of(cls, analysis: Analysis, **given: Any) -> "Candidates":
        """The `given` fields; others from the analysis's settings, as far as they still exist, or from its model."""
        model, names = analysis.model, [variable.name for variable in analysis.variables]
        check_roles(model.causes, model.indicators, model.normalize, model.sign)

        def chosen(field: str, offered: Iterable[Any], default: Iterable[Any]) -> tuple[Any, ...]:
            stored, known = analysis.setting(SETTING + field), list(offered)
            kept = [item for item in stored if item in known] if isinstance(stored, tuple) else []
            return tuple(dict.fromkeys(given.pop(field, kept or (item for item in default if item in known))))

        def whole(field: str, key: str, default: int) -> int:
            stored = analysis.setting(SETTING + key)
            return given.pop(field, stored if type(stored) is int else default)

        taken = tuple(given.get("indicators", model.indicators))
        causes = chosen("causes", (name for name in names if name not in taken), model.causes)
        indicators = chosen("indicators", (name for name in names if name not in causes), model.indicators)
        return cls(
            causes=causes,
            indicators=indicators,
            forms=chosen("forms", forms_for(analysis), _usual_forms(analysis)),
            normalize=chosen("normalize", indicators, indicators),
            signs=chosen("signs", SIGN_NAMES, SIGN_NAMES),
            rules=chosen("rules", RULES, _usual_rules(analysis)),
            limit=whole("limit", f"limit.{model.kind}", USUAL_LIMITS[cost_of(analysis)]),
            seed=whole("seed", "seed", 1),
            **given,
        )

    def kept_in(self, analysis: Analysis) -> Analysis:
        """With the lists in its settings, so that they no longer follow the model."""
        lists = ("causes", "indicators", "forms", "rules")
        return analysis.with_settings({SETTING + field: getattr(self, field) for field in lists})

    def count(self, analysis: Analysis) -> int:
        return len(self._treatments(analysis)) * self._sets

    def specifications(self, analysis: Analysis) -> list[Specification]:
        """All of them, or the seeded sample. Each is made from its number, so the rest are never listed."""
        self._check(analysis)
        treatments = self._treatments(analysis)
        numbers = range(len(treatments) * self._sets)
        if not numbers:
            raise InputError("No candidate rule suits a candidate form. Add a rule or a form.")
        specifications = []
        for number in random.Random(self.seed).sample(numbers, self.limit) if len(numbers) > self.limit else numbers:
            sets, treatment = divmod(number, len(treatments))
            indicator_set, cause_set = divmod(sets, 2 ** len(self.causes) - 1)
            form, normalize, sign, rule = treatments[treatment]
            held = {normalize, *_subset([name for name in self.indicators if name != normalize], indicator_set)}
            indicators = tuple(name for name in self.indicators if name in held)
            specifications.append(
                Specification(_subset(self.causes, cause_set), indicators, form, normalize, sign, rule)
            )
        return specifications

    @property
    def _sets(self) -> int:
        """Of causes, times those of indicators that hold a given one."""
        return (2 ** len(self.causes) - 1) * (2 ** max(len(self.indicators) - 1, 0) - 1)

    def _treatments(self, analysis: Analysis) -> list[tuple[FormChoice, str, int, str]]:
        return [
            (form, normalize, sign, rule)
            for form in self.forms
            for normalize in self.normalize
            for sign in self.signs
            for rule in rules_for(scale_of(variable_in(analysis, normalize, form).form))
            if rule in self.rules
        ]

    def _check(self, analysis: Analysis) -> None:
        for name in self.causes + self.indicators:
            analysis.variable(name)
        if not self.causes or len(self.indicators) < 2:
            raise InputError("The curve needs at least one candidate cause and two candidate indicators. Add one.")
        for name in self.normalize:
            for sign in self.signs:
                check_roles(self.causes, self.indicators, name, sign)
        if unknown := [*(set(self.forms) - set(FORM_NAMES)), *(set(self.rules) - set(RULES))]:
            raise InputError(f"There is no {quoted(unknown)}. Forms are {quoted(FORM_NAMES)}; rules {quoted(RULES)}.")
        if max(len(self.causes), len(self.indicators)) > MOST_CANDIDATES:
            raise InputError(f"The curve takes {MOST_CANDIDATES} candidate causes and as many indicators. Remove some.")
        if not 1 <= self.limit <= HIGHEST_LIMIT:
            raise InputError(f"The curve runs from 1 to {HIGHEST_LIMIT:,} specifications, not {self.limit:,}.")


def forms_for(analysis: Analysis) -> list[FormChoice]:
    return ["level", "log", "own"] if analysis.model.needs_levels else list(FORM_NAMES)


def _usual_forms(analysis: Analysis) -> list[str]:
    yearly = "annual_" if analysis.variable(analysis.model.normalising).form.startswith("annual") else ""
    others = ["log"] if analysis.model.needs_levels else [f"{yearly}growth", f"{yearly}difference"]
    return [Specification.of(analysis).form, *others, "level"]


def _usual_rules(analysis: Analysis) -> list[str]:
    """The papers' rules are rivals only of each other, and meet no more than two benchmarks."""
    current, calibration = Specification.of(analysis).rule, analysis.calibration
    is_ratio = analysis.variable(analysis.model.normalising).ratio_to

    def is_rival(name: str) -> bool:
        rule = RULES[name]
        if not rule.from_papers:
            return len(calibration.benchmarks) > 2
        return (
            RULES[current].from_papers
            and rule.has_enough(calibration)
            and bool(is_ratio or not rule.reads_index_as_points)
        )

    return [name for name in RULES if name == current or is_rival(name)]


def _subset(names: Iterable[str], number: int) -> tuple[str, ...]:
    """The non-empty subsets are numbered from zero."""
    return tuple(name for position, name in enumerate(names) if (number + 1) >> position & 1)
