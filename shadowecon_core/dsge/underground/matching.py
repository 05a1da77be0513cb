"""From the analyst's quarterly series to the model's variables: which is which, in what prices, less what trend."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from shadowecon_core.dsge.perturbation import hp_cycle
from shadowecon_core.dsge.underground.estimation import STEPS, UndergroundPosterior
from shadowecon_core.dsge.underground.filtering import Observed
from shadowecon_core.dsge.underground.parameters import LABELS, TAX_RATES
from shadowecon_core.dsge.underground.problem import NO_OIL
from shadowecon_core.frozen import Frozen
from shadowecon_core.messages import CONVERT_SERIES, InputError, Note
from shadowecon_core.periods import Array, Span
from shadowecon_core.series.design import OfficialGdp
from shadowecon_core.series.kinds import Guess, guesses, likely_deflator, likely_gdp
from shadowecon_core.series.kinds.vocabulary import SUBJECTS, Subject, found, words_of
from shadowecon_core.series.preparing.step import constructed_over, observed_span
from shadowecon_core.series.workspace import Workspace
from shadowecon_core.text import number, quoted
from shadowecon_core.timeseries import TimeSeries, stored_values

Role = Literal["ym", "c", "x", "hm", "wm", "tau_h", "tau_c", "tau_s", "tax", "oil", "nominal_gdp", "deflator"]
Basis = Literal["current", "constant", "rate", "share"]
Trend = Literal["hp", "linear", "growth", "mean"]

BASES: dict[Basis, str] = {
    "current": "Money at current prices",
    "constant": "A volume, or constant prices",
    "rate": "A tax rate",
    "share": "% of GDP",
}
TRENDS: dict[Trend, str] = {
    "hp": "HP trend (1600)",
    "linear": "Straight trend",
    "growth": "Mean growth",
    "mean": "Mean only",
}

_FEWEST_VALUES = 12
_HIGHEST_RATE = 0.9
_LEAP = 9  # times output's median distance from its trend: six standard deviations, were it normal


@dataclass(frozen=True)
class RoleTraits:
    """A series is proposed if it is about one of `subjects`, and its label has a term of `named` and none of `unless`.

    Terms are written as in `kinds.vocabulary`. The likeliest of the `bases` is first.
    """

    label: str
    bases: tuple[Basis, ...] = ()
    subjects: tuple[Subject | None, ...] = ()
    named: str = ""
    unless: str = ""


_MONEY: tuple[Basis, ...] = ("current", "constant")
_TAX: tuple[Basis, ...] = ("current", "share", "rate")
_CORPORATE = "corporat*, compan*, profit*, societes, korperschaft*, sociedades, dobit, cit"
_INVESTMENT = "invest*, inwest*, inversion, capital formation, fbcf, gfcf, gpdi*, *investition*, инвест*"
ROLES: dict[Role, RoleTraits] = {
    "ym": RoleTraits(LABELS["ym"], _MONEY),
    "c": RoleTraits(LABELS["c"], _MONEY, ("consumption",), unless="capital, energy, intermediate"),
    "x": RoleTraits(LABELS["x"], _MONEY, ("flow", None), _INVESTMENT, "foreign, government, public, portfolio"),
    "hm": RoleTraits(LABELS["hm"], ("constant",), ("hours",), unless=f"average, weekly, {SUBJECTS['wages']}"),
    "wm": RoleTraits(
        LABELS["wm"], _MONEY, ("hours", "wages"), "hourly, per hour, real wage*, average wage*", "minimum"
    ),
    "tau_h": RoleTraits(LABELS["tau_h"], _TAX, ("direct_tax",), unless=_CORPORATE),
    "tau_c": RoleTraits(LABELS["tau_c"], _TAX, ("direct_tax", "tax"), _CORPORATE),
    "tau_s": RoleTraits(LABELS["tau_s"], _TAX, ("contributions",)),
    "tax": RoleTraits("All tax receipts", _MONEY, ("tax",), "total, tax revenue*, tax receipts"),
    "oil": RoleTraits(LABELS["oil"], ("current",), ("revenue", "income", "flow"), "oil, petrol*, نفت*", "non"),
    "nominal_gdp": RoleTraits("GDP at current prices"),
    "deflator": RoleTraits("Price index"),
}
"""The model's variables that can be observed, then the two series that only help to measure them."""


@dataclass(frozen=True)
class Match:
    role: Role
    series: str
    basis: Basis = "constant"


@dataclass(frozen=True, kw_only=True)
class DsgeFit(Frozen):
    """The analyst's choices, and the posterior last drawn. With `matches` None, series are proposed by their kinds.

    `error` is each series' measurement error, in percent of its standard deviation. `skipped` quarters are missing.
    """

    matches: tuple[Match, ...] | None = None
    trend: Trend = "hp"
    error: float = 25.0
    skipped: tuple[str, ...] = ()
    also: tuple[Literal["phi", "xi", "B1", "errors"], ...] = ()
    steps: int = STEPS
    posterior: UndergroundPosterior | None = field(default=None, hash=False)

    def keeping(self, usable: Callable[[str], bool]) -> "DsgeFit":
        """For new data, which must not be mixed with the old."""
        if self.matches is None:
            return self
        kept = tuple(match for match in self.matches if usable(match.series))
        return self if kept == self.matches else replace(self, matches=kept, posterior=None)


def proposed_match(role: Role, workspace: Workspace, name: str, known: Mapping[str, Guess] | None = None) -> Match:
    """On the basis that the series' kind implies. `known` are the workspace's guesses, if they are at hand."""
    label, bases = _words(workspace.require(name)), ROLES[role].bases
    kind = (known or guesses(workspace))[name].kind
    if kind == "rate" and "rate" in bases:
        return Match(role, name, "share" if found(SUBJECTS["gdp"], label) else "rate")
    return (
        Match(role, name, bases[0]) if bases and (kind == "nominal" or "constant" not in bases) else Match(role, name)
    )


def proposed_matches(workspace: Workspace, gdp: OfficialGdp | None) -> tuple[Match, ...]:
    """Of the quarterly series that fit a role: one at constant prices, then the one with the shortest name."""
    known = guesses(workspace, gdp.series if gdp else None)
    names = [name for name, series in workspace.items() if series.frequency == "quarterly"]
    nominal = (
        gdp.series
        if gdp and gdp.series in names and known[gdp.series].kind != "real"
        else likely_gdp(workspace, "nominal")
    )
    fitting = {
        role: [name for name in names if _fits(traits, workspace[name], known[name])] for role, traits in ROLES.items()
    }
    fitting["ym"] = [name for name in (likely_gdp(workspace, "real"), gdp.series if gdp else nominal) if name in names]
    fitting["nominal_gdp"] = [name for name in names if name == nominal]
    fitting["deflator"] = [name for name in names if name == ((gdp and gdp.deflator) or likely_deflator(workspace))]

    matches = {}
    for role, candidates in fitting.items():
        offers = [proposed_match(role, workspace, name, known) for name in candidates]
        if offers:
            matches[role] = min(offers, key=lambda match: (match.basis != "constant", len(match.series)))
    if _has_implicit_deflator(matches):
        matches.pop("deflator", None)
    return tuple(matches.values())


def _fits(traits: RoleTraits, series: TimeSeries, known: Guess) -> bool:
    if (
        known.subject not in traits.subjects
        or known.kind == "prices"
        or (known.kind == "rate" and "rate" not in traits.bases)
    ):
        return False
    words = _words(series)
    return bool(not traits.named or found(traits.named, words)) and not (traits.unless and found(traits.unless, words))


def _words(series: TimeSeries) -> str:
    return words_of(f"{series.title} {series.name}")


def _has_implicit_deflator(matches: Mapping[Role, Match]) -> bool:
    return "nominal_gdp" in matches and "ym" in matches and matches["ym"].basis == "constant"


@dataclass(frozen=True, eq=False)
class MatchedData:
    """`levels` are what was detrended: 100 times a logarithm, or a tax rate in percent. `recipes` say how, in words.

    `parameters` are those that the data settle: the tax rates' means, and a size of zero for a shock that is off.
    `leaps` are the quarters in which output is far from its trend.
    """

    span: Span
    observed: tuple[Observed, ...]
    levels: Mapping[str, Array]
    recipes: Mapping[str, str]
    parameters: Mapping[str, float]
    oil_share: float
    leaps: tuple[str, ...]
    notes: tuple[Note, ...]


def matched_data(
    fit: DsgeFit,
    matches: tuple[Match, ...],
    workspace: Workspace,
    sample: tuple[str | None, str | None],
    parameters: Mapping[str, float],
) -> MatchedData:
    """Over the quarters of `sample` for which there is official output. `parameters` give the model's tax bases."""
    source = _Source({match.role: match for match in matches}, workspace, sample, fit.skipped)
    levels: dict[str, Array] = {}
    recipes: dict[str, str] = {}
    for role in source.matches:
        if ROLES[role].bases and role not in TAX_RATES:
            levels[role], recipes[role] = source.logarithm(role)
    rates = _tax_rates(source, parameters)
    settled = {f"{role}_bar": float(np.nanmean(rate)) / 100 for role, (rate, _) in rates.items()}
    notes = [*source.notes()]
    for tax, (rate, recipe) in rates.items():
        if np.nanstd(rate) < 1e-9:
            settled[f"sd_{tax}"] = 0.0
            notes.append(Note("constant_rate", f"{LABELS[tax]} never changes, so its shock is off.", "info"))
        else:
            levels[tax], recipes[tax] = rate, recipe
    oil_share = float(np.nanmean(source.share_of_gdp("oil"))) / 100 if "oil" in levels else NO_OIL
    settled |= {} if "oil" in levels else {"sd_oil": 0.0}

    observed = []
    for name, level in levels.items():
        cycle = _detrended(level, fit.trend)
        if np.isfinite(cycle).sum() < _FEWEST_VALUES - 1 or np.nanstd(cycle) < 1e-6:
            raise InputError(
                f"Nothing is left of the series for {LABELS[name].lower()} once its trend is removed. "
                "Choose another series or another trend.",
                topic="no_cycle",
            )
        observed.append(
            Observed(name, stored_values(cycle), fit.error / 100 * float(np.nanstd(cycle)), fit.trend == "growth")
        )
    return MatchedData(source.span, tuple(observed), levels, recipes, settled, oil_share, source.leaps(), tuple(notes))


def _detrended(level: Array, trend: Trend) -> Array:
    if trend == "hp":
        return hp_cycle(level)
    if trend == "linear":
        time, known = np.arange(len(level)), ~np.isnan(level)
        return level - np.polyval(np.polyfit(time[known], level[known], 1), time)
    values = np.diff(level, prepend=np.nan) if trend == "growth" else level
    return values - np.nanmean(values) if np.isfinite(values).any() else values


class _Source:
    """The matched series over the sample, with NaN in the quarters that are skipped."""

    def __init__(
        self,
        matches: Mapping[Role, Match],
        workspace: Workspace,
        sample: tuple[str | None, str | None],
        skipped: tuple[str, ...],
    ) -> None:
        self.matches = matches
        if "ym" not in matches:
            raise InputError(
                "No series is matched to official output. Choose a quarterly series of GDP.", topic="unmatched"
            )
        self.series = {role: workspace.require(match.series) for role, match in matches.items()}
        for series in self.series.values():
            if series.frequency != "quarterly":
                raise InputError(
                    f"“{series.label}” is {series.frequency}, not quarterly. Convert it, or choose another.",
                    topic="not_quarterly",
                    remedy=CONVERT_SERIES,
                )
        self.span = observed_span(self.series["ym"]).within(*sample)
        self._kept = np.where(np.isin(self.span.labels, skipped), np.nan, 1.0)

    def values(self, role: Role, *, positive: bool = True) -> Array:
        series = self.series[role]
        values = series.over(self.span) * self._kept
        for position in np.flatnonzero(values <= 0 if positive else []):
            raise InputError(
                f"“{series.label}” is {number(values[position])} in {self.span.label(position)}, and must be a "
                "positive level. Choose the level in place of a change, or skip that quarter.",
                topic="not_positive",
            )
        return self._enough(values, role)

    def _enough(self, values: Array, role: Role) -> Array:
        if (count := int(np.isfinite(values).sum())) < _FEWEST_VALUES:
            raise InputError(
                f"“{self.series[role].label}” can be used in {count} quarters of the sample, and a trend needs "
                f"{_FEWEST_VALUES}. Lengthen the sample, or choose another series.",
                topic="too_short",
            )
        return values

    def logarithm(self, role: Role) -> tuple[Array, str]:
        values, recipe = self.values(role), self.series[role].label
        if self.matches[role].basis == "current" and "deflator" in self.matches:
            values, recipe = values / self.values("deflator"), f"{recipe}, deflated by {self.series['deflator'].label}"
        elif self.matches[role].basis == "current" and _has_implicit_deflator(self.matches):
            values, recipe = values * self.values("ym") / self.values("nominal_gdp"), f"{recipe}, deflated as GDP is"
        return 100 * np.log(self._enough(values, role)), f"{recipe}, in logarithms"

    def share_of_gdp(self, role: Role) -> Array:
        if "nominal_gdp" not in self.matches:
            raise InputError(
                f"“{self.series[role].label}” is in money, so it needs a base. Match GDP at current prices too.",
                topic="unmatched",
            )
        return self._enough(100 * self.values(role, positive=False) / self.values("nominal_gdp"), role)

    def notes(self) -> Iterator[Note]:
        nominal = [
            self.series[role].label
            for role, match in self.matches.items()
            if match.basis == "current" and role not in TAX_RATES
        ]
        if nominal and "deflator" not in self.matches and not _has_implicit_deflator(self.matches):
            text = (
                f"Inflation is left in {quoted(nominal)}, and the model takes it for real growth. Match a price index."
            )
            yield Note("not_deflated", text)
        if made := [one.label for one in self.series.values() if constructed_over(one, self.span).mean() > 0.25]:
            text = f"Many values of {quoted(made)} are constructed. They make shocks seem too persistent."
            yield Note("constructed_values", text)

    def leaps(self) -> tuple[str, ...]:
        distances = np.abs(hp_cycle(self.logarithm("ym")[0]))
        return tuple(map(self.span.label, np.flatnonzero(distances > _LEAP * np.nanmedian(distances))))


def _tax_rates(source: _Source, parameters: Mapping[str, float]) -> dict[str, tuple[Array, str]]:
    """Each matched rate in percent, with its recipe. Receipts are divided by the model's own base for that tax."""
    given: dict[Role, Array] = {}
    for role, match in source.matches.items():
        if role in TAX_RATES and match.basis == "current":
            given[role] = source.share_of_gdp(role)
        elif role in TAX_RATES:
            values = source.values(role, positive=False)
            is_fraction = np.nanmax(values) < (1 if match.basis == "rate" else 0.2)
            given[role] = 100 * values if is_fraction else values
    receipts = [role for role in given if source.matches[role].basis != "rate"]

    # The bases depend on the mean rates, and those on the bases. A few rounds settle both.
    means, alpha = {name: parameters[f"{name}_bar"] for name in TAX_RATES}, parameters["alpha"]
    for _ in range(60):
        wages = alpha * (1 - means["tau_c"]) / (1 + means["tau_s"] - means["tau_c"])
        tax_bases = {"tau_s": wages, "tau_c": 1 - wages, "tau_h": wages + (1 - means["tau_c"]) * (1 - alpha)}
        rates = {role: values / tax_bases[role] if role in receipts else values for role, values in given.items()}
        means |= {role: min(max(float(np.nanmean(rate)) / 100, 0), _HIGHEST_RATE) for role, rate in rates.items()}

    described: dict[str, tuple[Array, str]] = {}
    for role, rate in rates.items():
        label, mean = source.series[role].label, float(np.nanmean(rate))
        if not (0.05 if role in receipts else 0) <= mean <= 100 * _HIGHEST_RATE:
            raise InputError(
                f"“{label}” would put the rate of {LABELS[role].lower()} at {number(mean)}%. Check how it is "
                "measured, and that receipts are in the same unit as GDP. Or match the rate itself.",
                topic="impossible_rate",
            )
        base = f" over the model’s base for it ({tax_bases[role]:.0%} of GDP)" if role in receipts else ""
        described[role] = rate, f"{label}{base}, a rate of {mean:.1f}% on average"
    return described
