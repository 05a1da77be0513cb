"""A synthetic survey of small firms, drawn from the enterprise model itself, whose shadow economy is known.

The survey behind Brzozowska-Rup's model is not public. Nothing here is an observation of any real economy.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from shadowecon_core.analysis.groups import GroupModel, by_group
from shadowecon_core.periods import Array, Span
from shadowecon_core.reading import SEPARATOR
from shadowecon_core.timeseries import TimeSeries, stored_values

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
    """Four sectors over 100 quarters."""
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
