"""From what the series are to variables and a first model, each choice with its reason."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from shadowecon_core.analysis.definition import Analysis
from shadowecon_core.analysis.result import run
from shadowecon_core.calibration.rules import Calibration
from shadowecon_core.messages import SAY_KINDS, InputError
from shadowecon_core.models.model import Model
from shadowecon_core.periods import Span
from shadowecon_core.series import suggestions
from shadowecon_core.series.design import OfficialGdp
from shadowecon_core.series.kinds import Guess, guess, guesses, likely_deflator, likely_gdp
from shadowecon_core.series.kinds.new_data import implied_deflator
from shadowecon_core.series.kinds.recipes import recipe_for
from shadowecon_core.series.kinds.together import of_one_economy, ratios
from shadowecon_core.series.kinds.vocabulary import Subject
from shadowecon_core.series.measures import MONEY, Measure
from shadowecon_core.series.preparing.step import observed_span
from shadowecon_core.series.workspace import Workspace
from shadowecon_core.text import quoted, with_minus

Role = Literal["cause", "indicator", "none"]

# Each line is one place in the model, filled by the first of its subjects that the data have.
_CAUSES: tuple[tuple[tuple[Subject, ...], str], ...] = (
    (("direct_tax", "tax", "revenue"), "Taxes on income make hidden work pay."),
    (("indirect_tax", "vat", "tax"), "Taxes on sales make hidden trade pay."),
    (("unemployment",), "People without a job may work off the books."),
    (("contributions",), "Contributions make declared work dearer."),
    (("self_employment",), "The self-employed can hide income most easily."),
    (("public_spending", "public_employment"), "The size of the state stands for regulation."),
)
_OUTPUT = "Activity that goes underground is missing from official output."
_INDICATORS: tuple[tuple[tuple[Subject, ...], str], ...] = (
    (("cash", "narrow_money", "broad_money"), "Hidden deals are paid in cash."),
    (("electricity",), "Hidden production uses power too."),
    (("participation", "hours", "employment"), "Hidden work takes people from declared work."),
    (("consumption",), "Hidden income is spent. This is a weak trace: add cash or M1 if you can."),
)
_ANY_TAX = "Taxes make hidden activity pay."
_LEAST_OVERLAP = 0.6  # of the sample so far, that a further variable must keep
_FEWEST_YEARS = 4
_ROWS_PER_PARAMETER = 5
_MOST_CAUSES = 4
_MOST_YEARS_LOST = 4  # at the end of the sample, which the headline is about


class Reason(NamedTuple):
    part: str
    choice: str
    why: str


@dataclass(frozen=True, eq=False)
class Proposal:
    """A first model, and why it is so.

    Parameters
    ----------
    analysis
        With the steps, the variables, official GDP and the model. It needs only benchmarks.
    deflator
        The name of the price index, if there is one.
    roles
        "cause" or "indicator" for each series that has one.
    reasons
        The part of the analysis, the choice and its reason, for every choice.

    Examples
    --------
    >>> from shadowecon_core import us_example
    >>> propose(Analysis().with_series(us_example().workspace.series)).roles["currency"]
    'indicator'
    """

    analysis: Analysis
    deflator: str | None
    roles: Mapping[str, Role]
    reasons: tuple[Reason, ...]

    @property
    def table(self) -> pd.DataFrame:
        return pd.DataFrame(self.reasons, columns=["Part", "Choice", "Why"])


def propose(
    analysis: Analysis,
    *,
    gdp: str | None = None,
    deflator: str | None = None,
    roles: Mapping[str, Role] | None = None,
) -> Proposal:
    """Proposes variables and a first model from what the series are, and confirms the kinds of those that it uses.

    Parameters
    ----------
    analysis
        Its series, steps, benchmarks and other variables stay. Correct a kind first, with `with_measures`.
    gdp, deflator
        The names of official GDP and of the price index. By default the likeliest. With no price index, the one that
        GDP at current and at constant prices imply is taken.
    roles
        "cause", "indicator" or "none" for any series whose role you want to set.

    Returns
    -------
    Proposal
        If the series allow no model, `InputError` says what is lacking.

    Examples
    --------
    >>> from shadowecon_core import us_example
    >>> proposal = propose(Analysis().with_series(us_example().workspace.series))
    >>> proposal.analysis.model.indicators
    ('Real GDP', 'Currency, deflated')
    """
    gdp = gdp or likely_gdp(analysis.workspace)
    if gdp is None:
        raise InputError(
            "No series seems to be GDP in money. Say which is official GDP, or add it.",
            topic="no_gdp",
            remedy=SAY_KINDS,
        )
    analysis.workspace.require(gdp)
    economy = of_one_economy(analysis.workspace, gdp)
    known = guesses(analysis.workspace, gdp)
    if known[gdp].kind not in MONEY and not known[gdp].sure and not known[gdp].is_index:
        analysis = analysis.with_measures({gdp: Measure("nominal")})
    elif known[gdp].kind not in MONEY:
        text = f"“{analysis.workspace[gdp].label}” is not an amount of money. Choose another series as official GDP."
        raise InputError(text, topic="gdp_not_money", remedy=SAY_KINDS)
    real = gdp if known[gdp].kind == "real" else likely_gdp(economy, "real")
    analysis, deflator, why_deflator = _with_deflator(analysis, gdp, real, deflator or likely_deflator(economy))
    known = guesses(analysis.workspace, gdp)
    official = OfficialGdp(gdp, deflator if known[gdp].kind == "nominal" else None)
    picker = _Picker(analysis.workspace, economy, known, official, deflator, dict(roles or {}))
    picker.choose(real or gdp)
    label = analysis.workspace[gdp].label
    reasons = [Reason("Official GDP", label, f"Shares are shares of it. {known[gdp].reason}")]
    if len(economy) < len(analysis.workspace) - 1:
        reasons.append(Reason("Country", "That of official GDP", "The data hold several. Another GDP gives another."))
    reasons += [Reason("Deflator", analysis.workspace[deflator].label, why_deflator)] if deflator else []
    return _built(analysis, picker, reasons)


def _with_deflator(
    analysis: Analysis, gdp: str, real: str | None, deflator: str | None
) -> tuple[Analysis, str | None, str]:
    if deflator is not None:
        analysis.workspace.require(deflator)
        if guess(analysis.workspace, deflator).kind != "prices":
            analysis = analysis.with_measures({deflator: Measure("prices", "index")})
        return analysis, deflator, "It turns money, and official GDP with it, into constant prices."
    read = analysis.workspace.as_read
    if real is None or real == gdp or read[real].frequency != read[gdp].frequency:
        return analysis, None, ""
    implied = implied_deflator(read[gdp], read[real])
    why = "There is no price index, so GDP at current prices is divided by GDP at constant prices."
    return analysis.with_series([implied]), implied.name, why


class _Picker:
    """Fills the model's places in turn, keeping the sample long."""

    def __init__(
        self,
        workspace: Workspace,
        economy: Workspace,
        known: Mapping[str, Guess],
        gdp: OfficialGdp,
        deflator: str | None,
        wanted: Mapping[str, Role],
    ) -> None:
        self.workspace, self.known, self.gdp, self.deflator, self.wanted = workspace, known, gdp, deflator, wanted
        self.free = [name for name in economy if name not in wanted and name != deflator]
        self.picked: dict[str, tuple[Role, str]] = {}
        self.added: set[str] = set()  # by the analyst
        self.left_out: list[Reason] = []
        self.span = self._span(gdp.series)
        self.span = self._overlap(deflator) if deflator else self.span

    def named(self, role: Role) -> list[str]:
        return [name for name, (own, _) in self.picked.items() if own == role]

    def choose(self, output: str) -> None:
        if self.wanted.get(output, "indicator") == "indicator":
            self._take(output, "indicator", _OUTPUT)
        for name, role in self.wanted.items():
            if role != "none" and name in self.workspace and name not in self.picked:
                self._take(name, role, "Your choice.")
                self.added.add(name)
        # Places that the analyst's additions could fill are still filled, so that adding one removes no other.
        for subjects, why in _INDICATORS:
            if sum(name not in self.added for name in self.named("indicator")) < 2:
                self._fill("indicator", subjects, why, _LEAST_OVERLAP)
        for overlap in (_LEAST_OVERLAP, 0.0):
            for subjects, why in _INDICATORS:
                if len(self.named("indicator")) < 2:
                    self._fill("indicator", subjects, why, overlap)
        for overlap in (_LEAST_OVERLAP, 0.0):
            if overlap or not self.named("cause"):
                for subjects, why in _CAUSES:
                    if self._has_room():
                        self._fill("cause", subjects, why, overlap)

    def _has_room(self) -> bool:
        causes = [name for name in self.named("cause") if name not in self.added]
        rows = self._years(self.span) * (1 if self.workspace[self.gdp.series].frequency == "annual" else 4)
        parameters = 2 * len(self.named("indicator")) + len(causes) + 1
        return len(causes) < 2 or (len(causes) < _MOST_CAUSES and parameters * _ROWS_PER_PARAMETER <= rows)

    def _fill(self, role: Role, subjects: tuple[Subject, ...], why: str, overlap: float) -> None:
        for name in self._candidates(subjects):
            kept = self._overlap(name)
            is_recent = not overlap or self.span.last - kept.last <= 12 * _MOST_YEARS_LOST
            if is_recent and self._years(kept) >= max(overlap * self._years(self.span), _FEWEST_YEARS):
                self._take(name, role, _ANY_TAX if self.known[name].subject in ("tax", "revenue") else why)
                return
            if overlap:
                covers = f"It covers only {observed_span(self.workspace[name])}, which would cut the sample short."
                self.left_out.append(Reason("Left out", self.workspace[name].label, covers))

    def _candidates(self, subjects: tuple[Subject, ...]) -> Iterator[str]:
        """Of several on one subject, a rate first, and then the largest, since the others may be parts of it."""

        def rank(name: str) -> tuple[bool, float]:
            found = ratios(self.workspace[name], self.workspace[self.gdp.series])
            is_rate = self.known[name].kind == "rate"
            return is_rate != (self.known[name].subject == "unemployment"), -np.median(found) if len(found) else 0.0

        usable = [name for name in self.free if name not in self.picked and self.known[name].kind != "other"]
        has_named_tax = any(self.known[name].subject == "direct_tax" for name in self.picked)
        for subject in subjects:
            if subject == "tax" and has_named_tax:  # it may well be the total, which holds that one
                continue
            yield from sorted((name for name in usable if self.known[name].subject == subject), key=rank)

    def _take(self, name: str, role: Role, why: str) -> None:
        self.picked[name], self.span = (role, why), self._overlap(name)

    def _span(self, name: str) -> Span:
        return observed_span(self.workspace[name]).at("monthly")

    def _overlap(self, name: str) -> Span:
        return self.span.overlap(self._span(name))

    @staticmethod
    def _years(span: Span) -> float:
        return (span.last - span.first + 1) / 12


def _built(analysis: Analysis, picker: _Picker, reasons: list[Reason]) -> Proposal:
    causes, indicators = picker.named("cause"), picker.named("indicator")
    lacking = ["a cause, such as taxes or unemployment"] * (not causes)
    lacking += ["a second indicator, such as cash or M1"] * (len(indicators) < 2)
    if lacking:
        text = f"No model can be proposed without {' and '.join(lacking)}. Give a series that role, or add one."
        raise InputError(text, topic="no_proposal", remedy=SAY_KINDS)

    gdp, known = picker.gdp, picker.known
    recipes = {
        name: recipe_for(analysis.workspace, known, name, gdp.series, picker.deflator, as_burden=role == "cause")
        for name, (role, _) in picker.picked.items()
    }
    used = [*dict.fromkeys([*gdp.variable.ingredients, *(n for v, _ in recipes.values() for n in v.ingredients)])]
    confirmed = replace(analysis, gdp=gdp).with_measures({name: known[name].measure for name in used})
    workspace = suggestions.made_ready(confirmed.workspace, used, gdp.series)
    for name in (*causes, *indicators):
        (variable, how), (role, why) = recipes[name], picker.picked[name]
        reasons.append(Reason(role.capitalize(), variable.name, f"{why} {how}"))
        confirmed = confirmed.with_variable(variable)
    reasons += [
        Reason("Step", workspace[record.step.series].label, record.text)
        for record in workspace.records[len(analysis.workspace.steps) :]
    ]
    is_output = known[indicators[0]].subject == "gdp"
    model = Model(
        causes=tuple(recipes[name][0].name for name in causes),
        indicators=tuple(recipes[name][0].name for name in indicators),
        sign=-1 if is_output else 1,
    )
    moves = "fall when the shadow economy grows" if is_output else "rise with the shadow economy"
    if is_output and any(variable.ratio_to for variable, _ in recipes.values()):
        why = "GDP divides the causes and is an indicator, so a part of their effects is arithmetic."
        reasons.append(Reason("Caution", "GDP is on both sides", why))
    reasons += [
        Reason("Sign", with_minus(f"{model.sign:+}") + f" on {model.normalising}", f"It is assumed to {moves}."),
        Reason("Model", "MIMIC, on changes", "Series that trend would seem related in levels, even if they are not."),
        Reason("Rule", "Bayesian", "The benchmarks set the level and the trend, and the index adds only the swings."),
    ]
    proposed = replace(confirmed, workspace=workspace, model=model).with_calibration(rule="bayesian")
    if analysis.gdp and analysis.gdp.inherited and proposed.gdp:
        proposed = proposed.with_gdp(inherited=tuple(part for part in analysis.gdp.inherited if part != "unit"))
    proposed = _that_runs(proposed)
    taken = {workspace[name].label for name in picker.picked}
    reasons += [reason for reason in dict.fromkeys(picker.left_out) if reason.choice not in taken]
    return Proposal(
        proposed, picker.deflator, {name: role for name, (role, _) in picker.picked.items()}, tuple(reasons)
    )


def _that_runs(analysis: Analysis) -> Analysis:
    try:
        run(replace(analysis, calibration=Calibration()))
    except InputError as refusal:
        text = f"The model of {quoted(analysis.model.variables)} gives no estimate. {refusal}"
        raise InputError(text, topic="no_proposal", remedy=SAY_KINDS) from None
    return analysis
