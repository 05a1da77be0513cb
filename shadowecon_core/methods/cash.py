"""Two methods that read hidden activity from the currency C that people hold.

The cash ratio (Gutmann): currency beyond a fixed ratio k0 to demand deposits D serves hidden activity.

    s = (C - k0*D) / ((1 + k0)*D)

Currency demand (Tanzi): the cash that would not be held without taxes serves hidden activity.

    log(C/M2) = a + b*log(1 + tax rate) + logs of the wage share, the interest rate and real income per head
    H = fitted C - fitted C at the reference tax rate
    s = velocity ratio * H / (M1 - H)

Hidden income is H times the velocity GDP/(M1 - H), so GDP cancels from its share.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import ClassVar, Literal

import numpy as np
import pandas as pd

from shadowecon_core.coefficients import SIGNIFICANCE
from shadowecon_core.messages import InputError, Note
from shadowecon_core.methods.method import Inputs, Role, SeriesMethod, Shares, base_in_words, require_between
from shadowecon_core.methods.regression import CONSTANT, least_squares
from shadowecon_core.series.workspace import Workspace
from shadowecon_core.text import number, p_value

CURRENCY = Role("Currency", "Notes and coins outside banks.")
M1 = Role("M1", "Currency and demand deposits, in the same units as currency.")


@dataclass(frozen=True, kw_only=True)
class CashRatio(SeriesMethod):
    """k0 is set so that the share in the base period is the one given.

    Parameters
    ----------
    currency, money
        Names of series in the same units.
    money_includes_currency
        True for M1, False for demand deposits.
    base, base_share
        A period, by default the first whole year, and the share in it, in percent.

    Examples
    --------
    >>> from shadowecon_core import TimeSeries
    >>> data = Workspace((TimeSeries("cash", "2019", (20.0, 30.0)), TimeSeries("m1", "2019", (100.0, 110.0))))
    >>> CashRatio(currency="cash", money="m1").estimate(data).annual.round(1).tolist()
    [0.0, 10.0]
    """

    TITLE: ClassVar[str] = "Cash ratio"
    ROLES: ClassVar[Mapping[str, Role]] = {
        "currency": CURRENCY,
        "money": Role("M1 or demand deposits", "In the same units as currency."),
    }

    currency: str | None = None
    money: str | None = None
    money_includes_currency: bool = True
    base: str | None = None
    base_share: float = 0.0

    def estimate(self, workspace: Workspace, start: str | None = None, end: str | None = None) -> Shares:
        inputs = self.inputs(workspace, start, end)
        require_between("The share in the base period", self.base_share, 0, 100)
        period, base = inputs.base(self.base)
        base_ratio = base["currency"].sum() / self._deposits(inputs, base).sum()
        k0 = (base_ratio - self.base_share / 100) / (1 + self.base_share / 100)
        if k0 < 0:
            raise InputError(
                f"All the currency of {period} could serve a shadow economy of only {number(100 * base_ratio)}% of "
                f"GDP, not {self.base_share:g}%. Lower the share in the base period."
            )
        deposits = self._deposits(inputs, inputs.sample)
        assumption = (
            f"{base_in_words(period, self.base_share)}, and official activity always needs {number(k0)} of currency "
            "for each unit of deposits."
        )
        notes = _about_the_rise(inputs.sample["currency"] / deposits / base_ratio, period)
        return self._shares(inputs, inputs.sample["currency"] - k0 * deposits, (1 + k0) * deposits, assumption, notes)

    def _deposits(self, inputs: Inputs, rows: pd.DataFrame) -> pd.Series:
        inputs.require_positive(rows, "currency", "money")
        if not self.money_includes_currency:
            return rows["money"]
        inputs.require_part_of(rows, "currency", "money")
        return rows["money"] - rows["currency"]


def _about_the_rise(multiples: pd.Series, base: str) -> Iterator[Note]:
    if multiples.max() > 2:
        yield Note(
            "cash_ratio_doubled",
            f"In {multiples.idxmax()} the ratio of currency to deposits is {multiples.max():.1f} times that of {base}. "
            "All of the rise counts as hidden activity, though cash held abroad and money moved to other accounts "
            "raise it too. Try a later base period.",
        )


TAX = "log(1 + tax rate)"
TABLE = "Regression of log(currency/M2)"
VELOCITY_RATIOS = (0.1, 10.0)


@dataclass(frozen=True, kw_only=True)
class CurrencyDemand(SeriesMethod):
    """Tanzi's regression, by OLS with Newey-West errors.

    Parameters
    ----------
    currency, m1, m2, taxes, tax_base, wages, wage_base, interest, income, population
        Names of series, as `ROLES` describes them. The first four are required.
    reference_tax
        The rate at which nothing is hidden: "zero", or the "lowest" in the sample.
    velocity_ratio
        The velocity of hidden cash over that of official money.

    Examples
    --------
    >>> from shadowecon_core import us_example
    >>> taxes = {"taxes": ("personal_current_taxes",), "tax_base": "nominal_gdp"}
    >>> method = CurrencyDemand(currency="currency", m1="m1", m2="m2", reference_tax="lowest", **taxes)
    >>> list(method.estimate(us_example().workspace, "1985", "2015").tables)
    ['Regression of log(currency/M2)']
    """

    TITLE: ClassVar[str] = "Currency demand"
    ROLES: ClassVar[Mapping[str, Role]] = {
        "currency": CURRENCY,
        "m1": M1,
        "m2": Role("M2", "Broad money, in the same units as currency."),
        "taxes": Role("Taxes", "Receipts, which are summed, or a rate in percent.", many=True),
        "tax_base": Role("Tax base", "What receipts are divided by, such as GDP. None for a rate.", required=False),
        "wages": Role("Wages", "The wage bill, or the wage share itself.", required=False),
        "wage_base": Role("Wage base", "The income that the wage bill is divided by.", required=False),
        "interest": Role("Interest rate", "On deposits or bills. It must be above zero.", required=False),
        "income": Role("Real income", "Such as real GDP, in all or per head.", required=False),
        "population": Role("Population", "What real income is divided by, unless it is per head.", required=False),
    }

    currency: str | None = None
    m1: str | None = None
    m2: str | None = None
    taxes: tuple[str, ...] = ()
    tax_base: str | None = None
    wages: str | None = None
    wage_base: str | None = None
    interest: str | None = None
    income: str | None = None
    population: str | None = None
    reference_tax: Literal["zero", "lowest"] = "zero"
    velocity_ratio: float = 1.0

    def estimate(self, workspace: Workspace, start: str | None = None, end: str | None = None) -> Shares:
        inputs = self.inputs(workspace, start, end)
        self._check(inputs)
        rows, regressors = inputs.sample, _regressors(inputs)
        fit = least_squares(np.log(rows["currency"] / rows["m2"]), regressors)
        reference = regressors[TAX].min() if self.reference_tax == "lowest" else 0.0
        fitted, effect = np.exp(fit.fitted) * rows["m2"], fit.effects.loc[TAX]
        hidden = -fitted * np.expm1(-effect["estimate"] * (regressors[TAX] - reference))
        for period in rows.index[hidden >= rows["m1"]]:
            raise InputError(
                f"The regression makes hidden cash exceed all of M1 in {period}, so there is no official velocity. "
                "Take the lowest tax rate as the reference, or check the series."
            )
        rate = f"the sample's lowest tax rate, {100 * np.expm1(reference):.1f}%" if reference else "zero tax"
        assumption = f"nothing would be hidden at {rate}, and {circulation(self.velocity_ratio)}."
        notes = [*about_effect(effect, "The tax coefficient", "higher taxes go with less cash"), *fit.notes]
        shares = self._shares(inputs, self.velocity_ratio * hidden, rows["m1"] - hidden, assumption, notes)
        return replace(shares, tables={TABLE: fit.effects}, estimator=fit.method)

    def _check(self, inputs: Inputs) -> None:
        require_between("The velocity ratio", self.velocity_ratio, *VELOCITY_RATIOS)
        if self.reference_tax not in ("zero", "lowest"):
            raise InputError(f"The reference tax rate is “zero” or “lowest”, not “{self.reference_tax}”.")
        for divisor, role in (("wage_base", "wages"), ("population", "income")):
            if divisor in inputs.names and role not in inputs.names:
                raise InputError(
                    f"{self.ROLES[divisor].label} only divides {self.ROLES[role].label.lower()}, for which there is "
                    "no series. Choose one, or leave both out."
                )
        for role in inputs.names:
            if role != "taxes":
                advice = "choose another series" if self.ROLES[role].required else "leave the series out"
                inputs.require_positive(inputs.sample, role, advice=advice)
        inputs.require_part_of(inputs.sample, "currency", "m1")
        inputs.require_part_of(inputs.sample, "currency", "m2")


def _regressors(inputs: Inputs) -> pd.DataFrame:
    rows = inputs.sample
    rate = rows["taxes"] / rows.get("tax_base", 100)
    for period in rows.index[(rate < 0) | (rate > 1)]:
        raise InputError(
            f"The tax rate from “{inputs.names['taxes']}” is {number(100 * rate[period])}% in {period}. Give a rate "
            "in percent, or receipts with a tax base in the same units."
        )
    regressors = pd.DataFrame({CONSTANT: 1.0, TAX: np.log1p(rate)})
    for label, role, divisor in (
        ("log(wage share)", "wages", "wage_base"),
        ("log(interest rate)", "interest", None),
        ("log(real income per head)", "income", "population"),
    ):
        if role in rows:
            regressors[label] = np.log(rows[role] / rows.get(divisor, 1))
    return regressors


def circulation(velocity_ratio: float) -> str:
    speed = "as fast as" if velocity_ratio == 1 else f"at {velocity_ratio:g} times the speed of"
    return f"hidden cash circulates {speed} official money"


def about_effect(row: pd.Series, subject: str, wrong_means: str, *, expected: float = 1) -> Iterator[Note]:
    """`row` is that of a driver of hidden cash in a coefficient table, and `expected` the sign it should have."""
    coefficient = f"{subject}, {number(row['estimate'])} ({p_value(row['p_value'])}),"
    if row["estimate"] * expected < 0:
        yield Note(
            "wrong_tax_sign",
            f"{coefficient} has the wrong sign: {wrong_means}, so hidden cash is negative. "
            "These data do not support the method.",
        )
    elif row["p_value"] > SIGNIFICANCE:
        text = f"{coefficient} cannot be told from zero, and so neither can the share. Do not rely on its level."
        yield Note("weak_tax_effect", text)
