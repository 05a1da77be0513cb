"""What the estimate is set beside: the other methods' choices, published estimates and pinned results."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from shadowecon_core.frozen import Frozen
from shadowecon_core.messages import Note
from shadowecon_core.methods import CashRatio, CurrencyDemand, Discrepancy, Electricity, Exhaustiveness
from shadowecon_core.methods.method import SeriesMethod
from shadowecon_core.timeseries import TimeSeries


@dataclass(frozen=True)
class PinnedCoefficient:
    table: str
    label: str
    estimate: float | None
    std_error: float | None


@dataclass(frozen=True, kw_only=True)
class Pin:
    """A result's figures without its data or choices, so that it is small and stands whatever changes after."""

    name: str
    basis: str
    share: TimeSeries
    annual_share: TimeSeries | None = None
    coefficients: tuple[PinnedCoefficient, ...] = ()
    warnings: tuple[Note, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Comparison(Frozen):
    """`published` are in percent of GDP, each with its source. `left_out` names what is neither run nor shown."""

    discrepancy: Discrepancy = field(default_factory=Discrepancy)
    exhaustiveness: Exhaustiveness = field(default_factory=Exhaustiveness)
    cash_ratio: CashRatio = field(default_factory=CashRatio)
    currency_demand: CurrencyDemand = field(default_factory=CurrencyDemand)
    electricity: Electricity = field(default_factory=Electricity)
    published: tuple[TimeSeries, ...] = ()
    pins: tuple[Pin, ...] = ()
    left_out: tuple[str, ...] = ()

    @property
    def series_methods(self) -> dict[str, SeriesMethod]:
        """The methods that work on series, by the name of their field."""
        return {key: value for key, value in vars(self).items() if isinstance(value, SeriesMethod)}

    def keeping(self, usable: Callable[[str], bool]) -> "Comparison":
        """For new data: a method forgets its series unless all are usable."""
        methods: dict[str, Any] = {key: method.keeping(usable) for key, method in self.series_methods.items()}
        return replace(self, **methods)

    def for_other_data(self) -> "Comparison":
        """Only what rests on no series."""
        return Comparison(
            exhaustiveness=self.exhaustiveness, published=self.published, pins=self.pins, left_out=self.left_out
        )
