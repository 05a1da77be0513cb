"""The DGE method: a growth model with a formal and an informal sector (Elgin and Öztunalı 2012).

Formal output Y = A K^alpha N^(1 - alpha) is taxed at tau. Informal output B M^gamma is not, and employs labour M
until its marginal product is the formal wage after tax, w:

    M = (gamma B/w)^(1/(1 - gamma))        share = B M^gamma / Y

B grows at the mean of the growth rates of K and A, and a benchmark sets its level. The static variant measures w.
The dynamic one takes capital for each worker from the Euler equation, with G the growth factor of consumption:

    static     w = (1 - tau)(1 - alpha) Y/N
    dynamic    w = (1 - tau)(1 - alpha) A (alpha (1 - tau) A / (G/beta - 1 + delta))^(alpha/(1 - alpha))
               beta = mean of G / ((1 - tau) alpha Y/K + 1 - delta)
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import ClassVar, Literal

import numpy as np
import pandas as pd

from shadowecon_core.messages import CONVERT_SERIES, InputError, Note
from shadowecon_core.methods.method import Inputs, Role, SeriesMethod, Shares, base_in_words, require_between
from shadowecon_core.series.workspace import Workspace
from shadowecon_core.text import listing, number, with_formats

EXPONENTS = (0.05, 0.9)
DEPRECIATIONS = (0.5, 30.0)
GovernmentUnit = Literal["money", "percent", "fraction"]
GOVERNMENT_UNITS: dict[GovernmentUnit, str] = {
    "money": "GDP's money",
    "percent": "% of GDP",
    "fraction": "Fractions of GDP",
}
_FEWEST_YEARS = 3
_JUMP = 0.25  # of the share, from one year to the next


@dataclass(frozen=True, kw_only=True)
class GrowthModel(SeriesMethod):
    """The DGE method, on annual series. It gives the share's movements, and needs a benchmark for its level.

    Parameters
    ----------
    output, employment, government, capital, investment, consumption
        Names of series, as `ROLES` describes them. Give capital or investment.
    government_in
        "money", "percent" or "fraction".
    variant
        "static" or "dynamic". Only the second needs consumption.
    alpha, gamma, depreciation
        Capital's share of formal output, labour's share of informal output, and delta in percent a year.
    base, base_share
        The benchmark: a year, by default the first that has an estimate, and the share in it, in percent.

    Examples
    --------
    >>> from shadowecon_core import TimeSeries
    >>> figures = {"y": (100.0, 103.0, 105.0), "k": (300.0, 306.0, 312.0), "n": (50.0,) * 3, "g": (20.0,) * 3}
    >>> data = Workspace(tuple(TimeSeries(name, "2017", values) for name, values in figures.items()))
    >>> roles = {"output": "y", "capital": "k", "employment": "n", "government": "g"}
    >>> GrowthModel(**roles, government_in="percent", base_share=15).estimate(data).annual.round(1).tolist()
    [15.0, 14.8, 14.7]
    """

    TITLE: ClassVar[str] = "DGE method"
    ROLES: ClassVar[Mapping[str, Role]] = {
        "output": Role("Real GDP", "Official GDP at constant prices, by year."),
        "employment": Role("Employment", "Formal labour, in persons or hours."),
        "government": Role("Government consumption", "Its share of GDP stands for the tax rate."),
        "capital": Role("Capital stock", "In the money of real GDP. None: built up from investment.", required=False),
        "investment": Role("Investment", "In the money of real GDP. Only without a capital stock.", required=False),
        "consumption": Role("Consumption", "At constant prices. Only for the dynamic variant.", required=False),
    }

    output: str | None = None
    employment: str | None = None
    government: str | None = None
    capital: str | None = None
    investment: str | None = None
    consumption: str | None = None
    government_in: GovernmentUnit = "money"
    variant: Literal["static", "dynamic"] = "static"
    alpha: float = 0.36
    gamma: float = 0.425
    depreciation: float = 5.0
    base: str | None = None
    base_share: float = 0.0

    @property
    def cast(self) -> dict[str, tuple[Role, tuple[str, ...]]]:
        """A series that the choices leave idle must not shorten the sample."""
        parts = super().cast
        parts["capital"] = Role("Capital stock or Investment", ""), parts["capital"][1]
        del parts["capital" if self.investment and not self.capital else "investment"]
        role, consumption = parts.pop("consumption")
        return parts | ({"consumption": (replace(role, required=True), consumption)} if self._is_dynamic else {})

    @property
    def _is_dynamic(self) -> bool:
        return self.variant == "dynamic"

    def estimate(self, workspace: Workspace, start: str | None = None, end: str | None = None) -> Shares:
        inputs = self.inputs(workspace, start, end)
        self._check(inputs)
        rows = self._years(inputs)
        Y, N, tau = rows["output"], rows["employment"], self._tax_rate(inputs, rows)
        K = rows["capital"] if "capital" in rows else self._perpetual_inventory(rows)
        alpha, gamma, delta = self.alpha, self.gamma, self.depreciation / 100

        A = Y / (K**alpha * N ** (1 - alpha))
        B = (1 + (K.pct_change() + A.pct_change()).fillna(0) / 2).cumprod()
        w, discounting = (1 - tau) * (1 - alpha) * Y / N, ""
        if self._is_dynamic:
            G = rows["consumption"] / rows["consumption"].shift()
            beta = (G / ((1 - tau) * alpha * Y / K + 1 - delta)).mean()
            rental = (G / beta - 1 + delta).where(lambda rate: rate > 0)
            w = (1 - tau) * (1 - alpha) * A * (alpha * (1 - tau) * A / rental) ** (alpha / (1 - alpha))
            discounting = f" The data give a discount factor of {beta:.3f}."
        informal = B * (gamma * B / w) ** (gamma / (1 - gamma))

        base = self._base_year(informal)
        informal *= self.base_share / 100 * Y[base] / informal[base]  # B's level only scales informal output
        assumption = (
            f"{base_in_words(base, self.base_share)}, alpha is {alpha:g}, gamma {gamma:g} and depreciation "
            f"{self.depreciation:g}%, in the {self.variant} variant.{discounting}"
        )
        steps = {"Tax rate, %": 100 * tau, "Capital over GDP": K / Y}
        for title, values in (("Formal productivity", A), ("Informal productivity", B), ("Wage after tax", w)):
            steps[f"{title}, {base} = 100"] = 100 * values / values[base]
        shown = inputs.sample.index
        notes = [*_without_wage(w[1:]), *_jumps((informal / Y)[shown], self._is_dynamic)]
        details = {"The model's steps": with_formats(pd.DataFrame(steps).loc[shown], ".2f")}
        return self._shares(inputs, informal[shown], Y[shown], assumption, notes, details=details)

    def _check(self, inputs: Inputs) -> None:
        if inputs.frequency != "annual":
            raise InputError(
                f"“{inputs.names['output']}” is {inputs.frequency}, and the DGE method needs annual series.",
                topic="not_annual",
                remedy=CONVERT_SERIES,
            )
        if self.variant not in ("static", "dynamic") or self.government_in not in GOVERNMENT_UNITS:
            units = listing(map(repr, GOVERNMENT_UNITS), "or")
            raise InputError(f"The variant is 'static' or 'dynamic', and government consumption is in {units}.")
        require_between("Alpha", self.alpha, *EXPONENTS)
        require_between("Gamma", self.gamma, *EXPONENTS)
        require_between("Depreciation, in percent,", self.depreciation, *DEPRECIATIONS)
        if not 0 < self.base_share <= 100:
            raise InputError("Needs a benchmark: the share in the base period, above 0 and up to 100% of GDP.")
        inputs.require_positive(inputs.sample, *inputs.names)
        role, limits = ("capital", (0.1, 100)) if "capital" in inputs.names else ("investment", (0.005, 1.5))
        inputs.require_like(role, "output", *limits)

    def _years(self, inputs: Inputs) -> pd.DataFrame:
        """The sample and the base year, with all the years between."""
        covered = inputs.sample.index.union(inputs.base(self.base)[1].index) if self.base else inputs.sample.index
        years = pd.period_range(covered.min(), covered.max(), name="period")
        inputs.require_unbroken(years)
        if len(years) < _FEWEST_YEARS:
            raise InputError(f"Needs {_FEWEST_YEARS} years or more, and has {len(years)}. Widen the sample.")
        inputs.require_positive(rows := inputs.whole.loc[years], *inputs.names)
        return rows

    def _tax_rate(self, inputs: Inputs, rows: pd.DataFrame) -> pd.Series:
        tau = rows["government"] / {"money": rows["output"], "percent": 100, "fraction": 1}[self.government_in]
        if tau.max() >= 1 or tau.median() < 0.01:
            year = tau.idxmax()
            raise InputError(
                f"Read in {GOVERNMENT_UNITS[self.government_in]}, “{inputs.names['government']}” is "
                f"{number(100 * tau[year])}% of GDP in {year}. Say which unit it is in, or choose another series."
            )
        return tau

    def _perpetual_inventory(self, rows: pd.DataFrame) -> pd.Series:
        """From the stock that the mean rates of investment and growth would keep in step with output."""
        output, investment, delta = rows["output"], rows["investment"], self.depreciation / 100
        growth = max(output.pct_change().mean(), 0)
        stock = [output.iloc[0] * (investment / output).mean() / (delta + growth)]
        for invested in investment.iloc[:-1]:
            stock.append((1 - delta) * stock[-1] + invested)
        return pd.Series(stock, index=rows.index)

    def _base_year(self, informal: pd.Series) -> str:
        base = self.base or str(informal.first_valid_index())
        if np.isnan(informal[base]):
            first = base == str(informal.index[0])
            why = "it needs the year before" if first else "consumption fell too far"
            raise InputError(
                f"The dynamic variant has no estimate for the base period, {base}: {why}. Choose another base "
                f"period{', start the sample earlier,' if first else ''} or take the static variant."
            )
        return base


def _without_wage(wages: pd.Series) -> Iterator[Note]:
    if wages.hasnans:
        yield Note(
            "no_wage",
            f"There is no estimate for {listing(wages.index[wages.isna()].astype(str))}: consumption fell so far "
            "that the Euler equation gives capital a negative return. The static variant has no such gaps.",
        )


def _jumps(shares: pd.Series, is_dynamic: bool) -> Iterator[Note]:
    moves = np.log(shares).diff().abs()
    if moves.max() > np.log1p(_JUMP):
        year = moves.idxmax()
        advice = "This variant follows every swing in consumption: try the static" if is_dynamic else "Check the series"
        text = f"The share jumps from {100 * shares[year - 1]:.1f}% to {100 * shares[year]:.1f}% in {year}. {advice}."
        yield Note("share_jumps", text)
