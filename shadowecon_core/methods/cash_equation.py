"""Currency demand with the analyst's own equation.

Some regressors drive hidden cash. With b their coefficients (in the long run, for ARDL) and x0 their reference values:

    d = sum of b * (x - x0)
    H = fitted C * (1 - exp(-d))    if the dependent variable y is a logarithm
    H = C * d/y                     if it is a level
    s = velocity ratio * H / (M1 - H)

y may be any multiple of currency C, such as C/M2 or real cash for each person.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import ClassVar, Literal

import numpy as np
import pandas as pd

from shadowecon_core.messages import InputError, Note
from shadowecon_core.methods import regression
from shadowecon_core.methods.cash import CURRENCY, M1, VELOCITY_RATIOS, CurrencyDemand, about_effect, circulation
from shadowecon_core.methods.method import Inputs, Role, SeriesMethod, Shares, require_between
from shadowecon_core.methods.regression import CONSTANT, Regression
from shadowecon_core.periods import Span
from shadowecon_core.series.variables import Variable, require_one_frequency, scale_of
from shadowecon_core.series.workspace import Workspace
from shadowecon_core.text import listing, number, quoted, with_formats

Estimator = Literal["ols", "prais_winsten", "ardl"]
ESTIMATORS: dict[Estimator, str] = {"ols": "Least squares", "prais_winsten": "Prais-Winsten", "ardl": "ARDL"}
_EXTREMES = ("lowest", "highest")


@dataclass(frozen=True)
class Regressor:
    """A variable of the analyst's own equation.

    Parameters
    ----------
    variable
        Its recipe, or a dummy.
    reference
        Marks it as a driver of hidden cash, and gives the value at which nothing is hidden: a number in its own
        units, before any logarithm; the sample's "lowest" or "highest"; or "zero", which takes its term away.
    log_one_plus
        It is a rate in percent, and enters as log(1 + rate/100).

    Examples
    --------
    >>> Regressor(Variable("Tax rate", ("taxes",), "level", ratio_to="gdp"), "zero", log_one_plus=True).label
    'log(1 + Tax rate)'
    """

    variable: Variable
    reference: float | Literal["zero", "lowest", "highest"] | None = None
    log_one_plus: bool = False

    @property
    def label(self) -> str:
        return f"log(1 + {self.variable.name})" if self.log_one_plus else _label(self.variable)

    @property
    def is_logarithm(self) -> bool:
        return self.variable.form == "log" and not self.variable.standardised

    def values(self, workspace: Workspace, span: Span) -> pd.Series:
        values = pd.Series(self.variable.values(workspace, span), index=span.index)
        if not self.log_one_plus:
            return values
        if self.variable.form == "log":
            raise InputError(f"“{self.variable.name}” would be put in logarithms twice. Choose one of the two forms.")
        for period, value in values[values.abs() >= 100].items():
            raise InputError(
                f"“{self.variable.name}” is {number(value)} in {period}, and log(1 + rate) needs a rate in percent. "
                "Take it as % of its base, or choose another form."
            )
        return np.log1p(values / 100)

    def at_reference(self, values: pd.Series) -> float:
        """Its reference value, in the form in which it enters."""
        if isinstance(self.reference, str):
            known = {"zero": 0.0, "lowest": values.min(), "highest": values.max()}
            if self.reference not in known:
                raise InputError(f"A reference is a number or one of {quoted(known)}, not “{self.reference}”.")
            return known[self.reference]
        value = float(self.reference or 0)
        if not (self.log_one_plus or self.is_logarithm):
            return value
        if (logged := 1 + value / 100 if self.log_one_plus else value) <= 0:
            raise InputError(
                f"“{self.variable.name}” enters as a logarithm, which {value:g} does not have. Take its lowest value "
                "as the reference, or let it enter as log(1 + rate)."
            )
        return math.log(logged)

    def reference_in_words(self, values: pd.Series) -> str:
        entering = self.at_reference(values)
        value = (
            100 * math.expm1(entering) if self.log_one_plus else math.exp(entering) if self.is_logarithm else entering
        )
        which = f" (its {self.reference})" if self.reference in _EXTREMES else ""
        return f"{self.variable.name} at {value:.4g}{which}"


@dataclass(frozen=True, kw_only=True)
class CashEquation(SeriesMethod):
    """Currency demand with any regressors, a trend and dummies. The equation always has a constant.

    Parameters
    ----------
    currency, m1
        Names of series in the same units.
    dependent
        A level or a logarithm that moves in proportion to currency. By default, the logarithm of currency.
    regressors
        At least one has a `reference`.
    estimator
        "ols" with Newey-West errors, "prais_winsten", or "ardl" with the bounds test.
    most_lags, orders
        ARDL's lags are chosen by AIC up to `most_lags`, unless `orders` gives them: first the dependent variable's,
        then those of each regressor that is no dummy or trend.
    velocity_ratio
        The velocity of hidden cash over that of official money.

    Examples
    --------
    >>> from shadowecon_core import us_example
    >>> tax = Regressor(Variable("Tax rate", ("personal_current_taxes",), "log", ratio_to="nominal_gdp"), "lowest")
    >>> cash = Variable("Cash over M2", ("currency",), "log", ratio_to="m2")
    >>> method = CashEquation(currency="currency", m1="m1", dependent=cash, regressors=[tax], estimator="prais_winsten")
    >>> list(method.estimate(us_example().workspace, "1960", "1980").tables)
    ['Regression of log(Cash over M2)']
    """

    TITLE: ClassVar[str] = "Own cash equation"
    ROLES: ClassVar[Mapping[str, Role]] = {"currency": CURRENCY, "m1": M1}

    currency: str | None = None
    m1: str | None = None
    dependent: Variable | None = None
    regressors: tuple[Regressor, ...] = ()
    estimator: Estimator = "ols"
    most_lags: int = 2
    orders: tuple[int, ...] = ()
    velocity_ratio: float = 1.0

    @classmethod
    def like(cls, tanzi: CurrencyDemand) -> "CashEquation":
        """Tanzi's equation as it is set up, to start from.

        Parameters
        ----------
        tanzi
            Its series and assumptions are copied.

        Returns
        -------
        CashEquation
            It gives the same shares.

        Examples
        --------
        >>> CashEquation.like(CurrencyDemand(taxes=["tax"], interest="bills")).regressors[1].label
        'log(Interest rate)'
        """
        tax = Variable("Tax rate", tanzi.taxes, "level", ratio_to=tanzi.tax_base)
        others = (
            Variable("Wage share", tanzi.series_for("wages"), "log", ratio_to=tanzi.wage_base),
            Variable("Interest rate", tanzi.series_for("interest"), "log"),
            Variable("Real income", tanzi.series_for("income"), "log", ratio_to=tanzi.population),
        )
        return cls(
            currency=tanzi.currency,
            m1=tanzi.m1,
            dependent=Variable("Cash over M2", tanzi.series_for("currency"), "log", ratio_to=tanzi.m2),
            regressors=(Regressor(tax, tanzi.reference_tax, True), *(Regressor(v) for v in others if v.series)),
            velocity_ratio=tanzi.velocity_ratio,
        )

    @property
    def explained(self) -> Variable:
        return self.dependent or Variable("Cash", self.series_for("currency"), "log")

    @property
    def series_in_use(self) -> tuple[str, ...]:
        return (*super().series_in_use, *(name for variable in self._variables for name in variable.ingredients))

    def emptied(self) -> "CashEquation":
        return replace(self, currency=None, m1=None, dependent=None, regressors=(), orders=())

    @property
    def _variables(self) -> list[Variable]:
        return [self.explained, *(regressor.variable for regressor in self.regressors)]

    @property
    def _drivers(self) -> list[Regressor]:
        return [regressor for regressor in self.regressors if regressor.reference is not None]

    def estimate(self, workspace: Workspace, start: str | None = None, end: str | None = None) -> Shares:
        inputs = self._narrowed(self.inputs(workspace, start, end), workspace)
        span = Span.of(inputs.sample.index)
        target = pd.Series(self.explained.values(workspace, span), index=span.index, name=_label(self.explained))
        for period, value in target[(target <= 0) & (self.explained.form == "level")].items():
            raise InputError(f"“{target.name}” is {number(value)} in {period}, so it is no multiple of currency.")
        columns = pd.DataFrame({CONSTANT: 1.0} | {r.label: r.values(workspace, span) for r in self.regressors})
        fit = self._fit(target, columns)
        rows = inputs.sample.loc[fit.fitted.index]
        distances = pd.DataFrame({r.label: columns[r.label] - r.at_reference(columns[r.label]) for r in self._drivers})
        effects = distances.loc[rows.index] * fit.effects["estimate"][distances.columns]

        hidden = self._hidden_cash(rows, target, fit, effects.sum(axis=1))
        notes = [*self._about_units(rows, target, fit, effects, columns)]
        for period in rows.index[hidden >= rows["m1"]]:
            raise InputError(
                f"The equation makes hidden cash exceed all of “{inputs.names['m1']}” in {period}, so there is no "
                "official velocity. Take reference values within the sample, or check the series."
            )
        for label, distance in distances.items():
            subject, meaning = f"The coefficient of {label}", "moving away from the reference goes with less cash"
            notes += about_effect(fit.effects.loc[label], subject, meaning, expected=np.sign(distance.mean()))
        references = listing(r.reference_in_words(columns[r.label]) for r in self._drivers)
        assumption = f"nothing would be hidden with {references}, and {circulation(self.velocity_ratio)}."
        tables = {f"{'Regression' if fit.short_run is None else 'Long run'} of {target.name}": fit.effects}
        tables |= {} if fit.short_run is None else {"With every lag": fit.short_run}
        stats = pd.DataFrame({"Value": pd.Series(fit.stats, dtype=object)}).rename_axis("Statistic")
        details = {"Fit": with_formats(stats, ".3f"), **fit.tests}
        shares = self._shares(
            inputs, self.velocity_ratio * hidden, rows["m1"] - hidden, assumption, [*notes, *fit.notes], details
        )
        return replace(shares, tables=tables, estimator=fit.method, source=f"{shares.source} {fit.method}.")

    def _narrowed(self, inputs: Inputs, workspace: Workspace) -> Inputs:
        """To the periods that every variable has."""
        self._check()
        made = [series for variable in self._variables for series in variable.inputs(workspace)]
        require_one_frequency([*(workspace[name] for name in super().series_in_use), *made])
        span = Span.of(inputs.sample.index)
        for variable in (variable for variable in self._variables if not variable.dummy):
            own = variable.available(workspace)
            span = span.overlap(own)
            if not len(span):
                raise InputError(f"“{variable.name}” has values for {own}, and no period in common with the rest.")
        inputs.require_unbroken(span.index)
        rows = inputs.sample.loc[span.index]
        inputs.require_positive(rows, "currency")
        inputs.require_part_of(rows, "currency", "m1")
        constructed = [series.label for series in made if not set(span.labels).isdisjoint(series.constructed)]
        return replace(
            inputs,
            sample=rows,
            names={**inputs.names, **{f"series {series.name}": series.label for series in made}},
            constructed=tuple(dict.fromkeys([*inputs.constructed, *constructed])),
        )

    def _check(self) -> None:
        require_between("The velocity ratio", self.velocity_ratio, *VELOCITY_RATIOS)
        if self.estimator not in ESTIMATORS:
            raise InputError(f"The estimators are {quoted(ESTIMATORS)}, not “{self.estimator}”.")
        if not self._drivers:
            raise InputError("Needs a regressor that drives hidden cash, such as a tax rate, with its reference value.")
        labels = [CONSTANT, _label(self.explained), *(regressor.label for regressor in self.regressors)]
        for label in (label for label in labels if labels.count(label) > 1):
            raise InputError(f"The equation has two terms called “{label}”. Rename one.")
        y = self.explained
        if (
            scale_of(y.form) != "level"
            or y.standardised
            or y.lag
            or y.dummy
            or self.currency in (y.ratio_to, y.deflator)
        ):
            raise InputError(
                f"“{y.name}” must be cash, or a ratio of cash to something, as a level or a logarithm with no lag: "
                "nothing else gives an amount of hidden cash. For an equation in changes, choose ARDL."
            )

    def _fit(self, target: pd.Series, columns: pd.DataFrame) -> Regression:
        if target.std() <= 1e-11 * target.abs().mean():
            raise InputError(f"“{target.name}” is constant over the sample. Choose another dependent variable.")
        if self.estimator != "ardl":
            return (regression.least_squares if self.estimator == "ols" else regression.prais_winsten)(target, columns)
        kinds = {r.label: r.variable.dummy.kind for r in self.regressors if r.variable.dummy}
        fixed, trend = [CONSTANT, *kinds], "trend" in kinds.values()
        return regression.ardl(
            target, columns, fixed=fixed, has_trend=trend, most_lags=self.most_lags, orders=self.orders
        )

    def _hidden_cash(self, rows: pd.DataFrame, target: pd.Series, fit: Regression, effect: pd.Series) -> pd.Series:
        currency, target = rows["currency"], target[rows.index]
        if self.explained.form == "level":
            return currency * effect / target
        return -currency * np.exp(fit.fitted - target) * np.expm1(-effect.clip(lower=-50))

    def _about_units(
        self, rows: pd.DataFrame, target: pd.Series, fit: Regression, effects: pd.DataFrame, columns: pd.DataFrame
    ) -> Iterator[Note]:
        def mean_share(effect: pd.Series) -> str:
            hidden = self._hidden_cash(rows, target, fit, effect)
            share = (100 * self.velocity_ratio * hidden / (rows["m1"] - hidden)).mean()
            return f"{number(share)}%" if (hidden < rows["m1"]).all() else "none, with more hidden cash than M1"

        total = effects.sum(axis=1)
        for driver in self._drivers:
            name, values = driver.variable.name, columns[driver.label]
            if driver.is_logarithm and driver.reference == "zero":
                shift = fit.effects["estimate"][driver.label] * math.log(100)  # other units move only the constant
                yield Note(
                    "depends_on_units",
                    f"The share depends on the unit of “{name}”: a logarithm is zero where the variable is 1, not 0. "
                    f"The mean share is {mean_share(total)}; with “{name}” divided by 100 it is "
                    f"{mean_share(total - shift)}. Take its lowest value as the reference, or log(1 + rate).",
                )
            elif driver.log_one_plus and values.abs().max() < 0.01:
                text = f"“{name}” is below 1 throughout, and is read as a percentage. If it is a fraction, multiply it"
                yield Note("fractions", f"{text} by 100.")


def _label(variable: Variable) -> str:
    return f"log({variable.name})" if variable.form == "log" else variable.name
