"""The series as they were read, and the steps that prepare them."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

from shadowecon_core.messages import InputError
from shadowecon_core.timeseries import TimeSeries


@dataclass(frozen=True)
class Workspace(Mapping[str, TimeSeries]):
    """Maps names to prepared series. They are prepared once, and shared by every variant of an analysis."""

    series: tuple[TimeSeries, ...] = ()

    @cached_property
    def _prepared(self) -> dict[str, TimeSeries]:
        return {series.name: series for series in self.series}

    def __getitem__(self, name: str) -> TimeSeries:
        return self._prepared[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._prepared)

    def __len__(self) -> int:
        return len(self._prepared)

    def require(self, name: str) -> TimeSeries:
        """The prepared series, or a refusal that says why there is none."""
        if name not in self._prepared:
            raise InputError(f"The data have no series “{name}”. Add it, or choose another in its place.")
        return self._prepared[name]

    def history(self, name: str) -> tuple[str, ...]:
        """What was done to a series, a plain sentence for each step."""
        return ()

    def origins(self, names: Iterable[str]) -> tuple[str, ...]:
        """The series as read from which the named ones are prepared, each once."""
        return tuple(dict.fromkeys(names))
