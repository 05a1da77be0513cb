"""The enterprise model (Brzozowska-Rup): the Kalman model in levels for each sector, region or size class, summed.

A series named "group | column" belongs to that group; one with a plain name is common to all. The first indicator's
loading is fixed, so each group's state is in that indicator's money, and the states can be added up.

The survey behind the model is not public. The one here is synthetic, drawn from the model itself.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from shadowecon_core.frozen import Frozen
from shadowecon_core.models.model import Model
from shadowecon_core.periods import Array, Span
from shadowecon_core.reading import SEPARATOR
from shadowecon_core.timeseries import TimeSeries, stored_values

EXPECTED_FINE = "Expected fine"

_A_TOTAL = re.compile(
    r"(?!.*other)\W*(grand total|total|all|sum|ogółem|razem|ukupno|insgesamt|ensemble|کل)\b", re.IGNORECASE
)


@dataclass(frozen=True, kw_only=True)
class GroupModel(Frozen):
    """Names are those of columns. `fine` names the probability of detection and the fine, whose product is a cause.

    With no `groups`, all are taken that have a series of their own for the first indicator, but for totals.
    """

    indicators: tuple[str, ...]
    causes: tuple[str, ...] = ()
    fine: tuple[str, str] | None = None
    lagged: tuple[str, ...] = ()
    controls: tuple[tuple[str, str], ...] = ()  # (indicator, column)
    drifting: bool = False
    sign: Literal[1, -1] = 1
    groups: tuple[str, ...] | None = None

    @property
    def model(self) -> Model:
        return Model(
            kind="kalman",
            indicators=self.indicators,
            causes=(EXPECTED_FINE,) * bool(self.fine) + self.causes,
            sign=self.sign,
            lagged=self.lagged,
            controls=self.controls,
            drifting=self.drifting,
        )


def by_group(series: Iterable[TimeSeries]) -> dict[str, dict[str, TimeSeries]]:
    """Each group's series by column. Those common to all are under the group ""."""
    groups: dict[str, dict[str, TimeSeries]] = {}
    for one in series:
        group, _, column = one.name.rpartition(SEPARATOR)
        groups.setdefault(group, {})[column] = one
    return groups


def has_groups(series: Iterable[TimeSeries]) -> bool:
    """Whether two or more groups have two or more series each."""
    return sum(len(columns) > 1 for group, columns in by_group(series).items() if group) > 1


def usual_groups(groups: Mapping[str, Mapping[str, TimeSeries]], indicator: str) -> tuple[str, ...]:
    """A total among the groups would count everything twice."""
    having = [group for group, columns in groups.items() if group and indicator in columns]
    return tuple(group for group in having if not any(map(_A_TOTAL.match, group.split(SEPARATOR))))


_SPAN = Span("quarterly", 2000 * 4, 2024 * 4 + 3)
_RUN_IN = 40  # periods drawn before the span, so that it does not start from rest
_SECTORS = {  # size, and the persistence of the shadow economy
    "Trade": (1.6, 0.6),
    "Construction": (1.0, 0.7),
    "Manufacturing": (1.2, 0.5),
    "Services": (0.8, 0.6),
}
MODEL = GroupModel(
    indicators=("Revenue", "Own-account costs"),
    causes=("Unemployment rate", "Tax burden"),
    fine=("Detection probability", "Fine"),
    lagged=("Revenue",),
    controls=(
        ("Revenue", "Retail sales"),
        ("Revenue", "Subsidies"),
        ("Own-account costs", "Production costs"),
        ("Own-account costs", "Wages"),
    ),
)


@dataclass(frozen=True, eq=False)
class SyntheticEnterprises:
    """`truth` has each group's shadow economy, in the money of its revenue."""

    series: tuple[TimeSeries, ...]
    model: GroupModel
    truth: pd.DataFrame

    @property
    def table(self) -> pd.DataFrame:
        """The series as a file with a group column would hold them."""
        frames = {
            group: pd.DataFrame({name: one.to_pandas() for name, one in columns.items()})
            for group, columns in by_group(self.series).items()
        }
        return pd.concat(frames, names=["Sector (synthetic)", "Period"]).swaplevel()


def synthetic_enterprises(seed: int = 1) -> SyntheticEnterprises:
    """A synthetic survey of four sectors over 100 quarters.

    Parameters
    ----------
    seed
        The same seed gives the same survey.

    Returns
    -------
    SyntheticEnterprises
        With its `series`, its `model` and the `truth`.

    Examples
    --------
    >>> truth = synthetic_enterprises().truth
    """
    random = np.random.default_rng(seed)
    national = {"Unemployment rate": _wandering(random, 9, 0.5), "Tax burden": _wandering(random, 34, 1.2)}
    series, truth = [], {}
    for sector, (size, rho) in _SECTORS.items():
        columns, truth[sector] = _sector(random, national, size, rho)
        series += [
            TimeSeries(f"{sector}{SEPARATOR}{name}", _SPAN.label(0), stored_values(values), source="Synthetic")
            for name, values in columns.items()
        ]
    return SyntheticEnterprises(tuple(series), MODEL, pd.DataFrame(truth, index=_SPAN.index))


def _sector(
    random: np.random.Generator, national: dict[str, Array], size: float, rho: float
) -> tuple[dict[str, Array], Array]:
    def noise(spread: float) -> Array:
        return size * spread * random.standard_normal(_RUN_IN + len(_SPAN))

    probability, fine = _wandering(random, 0.1, 0.008), _wandering(random, 40, 2)
    sales, subsidies, costs, wages = (size * _wandering(random, mean, mean / 40) for mean in (500, 30, 300, 200))
    push = 2.0 * national["Unemployment rate"] + 1.2 * national["Tax burden"] - 4.0 * probability * fine
    shadow = _carried(size * push + noise(0.8), rho)
    columns = national | {
        "Detection probability": probability,
        "Fine": fine,
        "Retail sales": sales,
        "Subsidies": subsidies,
        "Production costs": costs,
        "Wages": wages,
        "Revenue": _carried(shadow + 0.9 * sales + 1.5 * subsidies + noise(1.5), 0.3),
        "Own-account costs": 0.4 * shadow + 0.1 * costs + 0.15 * wages + noise(0.7),
    }
    return {name: values[_RUN_IN:].round(4) for name, values in columns.items()}, shadow[_RUN_IN:]


def _wandering(random: np.random.Generator, mean: float, step: float) -> Array:
    return mean + _carried(step * random.standard_normal(_RUN_IN + len(_SPAN)), 0.85)


def _carried(values: Array, persistence: float) -> Array:
    return np.convolve(values, persistence ** np.arange(len(values)))[: len(values)]
