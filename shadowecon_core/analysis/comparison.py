"""What the estimate is set beside: the other methods' choices, published estimates and pinned results."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from shadowecon_core.analysis.panel import Pooling
from shadowecon_core.calibration.rules import Calibration
from shadowecon_core.coefficients import coefficient_table
from shadowecon_core.dsge.underground.matching import DsgeFit
from shadowecon_core.frozen import Frozen
from shadowecon_core.messages import Note
from shadowecon_core.methods import (
    CashEquation,
    CashRatio,
    CurrencyDemand,
    Discrepancy,
    Electricity,
    Exhaustiveness,
    GrowthModel,
    LabourInput,
)
from shadowecon_core.methods.method import SeriesMethod
from shadowecon_core.models.model import Model
from shadowecon_core.series.design import OfficialGdp
from shadowecon_core.series.preparing import Step
from shadowecon_core.series.variables import Variable
from shadowecon_core.timeseries import TimeSeries


@dataclass(frozen=True)
class PinnedCoefficient:
    table: str
    label: str
    estimate: float | None
    std_error: float | None


@dataclass(frozen=True, kw_only=True)
class PinnedChoices:
    """All that a result rests on but the values of its `series`."""

    WHOLE_FIELDS: ClassVar[tuple[str, ...]] = ("start", "end", "gdp", "model", "calibration")  # as in `Analysis`

    series: tuple[str, ...]
    steps: tuple[Step, ...]
    variables: tuple[Variable, ...]
    start: str | None
    end: str | None
    gdp: OfficialGdp | None
    model: Model
    calibration: Calibration
    units: tuple[str, ...] = ()  # of a panel: those kept, with the one in view first
    pooling: Pooling = "separate"


@dataclass(frozen=True, kw_only=True)
class Pin:
    """A result's figures, which stand whatever changes after. With its `choices` it can be restored."""

    name: str
    basis: str
    share: TimeSeries | None = None
    annual_share: TimeSeries | None = None
    coefficients: tuple[PinnedCoefficient, ...] = ()
    warnings: tuple[Note, ...] = ()
    statistics: tuple[tuple[str, str, float], ...] = ()  # the table's title, lavaan's name and the value
    facts: tuple[tuple[str, str], ...] = ()  # what a table of models says of it, such as its sample
    choices: PinnedChoices | None = None

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Its coefficient tables, by title."""
        tables = {}
        for title in dict.fromkeys(row.table for row in self.coefficients):
            rows = {row.label: (row.estimate, row.std_error) for row in self.coefficients if row.table == title}
            estimates, errors = np.array([*rows.values()], dtype=float).T
            tables[title] = coefficient_table([*rows], estimates, errors, np.full(len(rows), np.nan))
        return tables


@dataclass(frozen=True, kw_only=True)
class Comparison(Frozen):
    """`published` are in percent of GDP, each with its source. `left_out` names what is neither run nor shown."""

    discrepancy: Discrepancy = field(default_factory=Discrepancy)
    exhaustiveness: Exhaustiveness = field(default_factory=Exhaustiveness)
    cash_ratio: CashRatio = field(default_factory=CashRatio)
    currency_demand: CurrencyDemand = field(default_factory=CurrencyDemand)
    electricity: Electricity = field(default_factory=Electricity)
    cash_equation: CashEquation = field(default_factory=CashEquation)
    labour_input: LabourInput = field(default_factory=LabourInput)
    growth_model: GrowthModel = field(default_factory=GrowthModel)
    dsge: DsgeFit = field(default_factory=DsgeFit)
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
        return replace(self, dsge=self.dsge.keeping(usable), **methods)

    def for_other_data(self) -> "Comparison":
        """Only what rests on no series."""
        return Comparison(
            exhaustiveness=self.exhaustiveness, published=self.published, pins=self.pins, left_out=self.left_out
        )
