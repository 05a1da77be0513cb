"""What the exports say of all the units of a panel, ahead of the one that they show in full."""

from dataclasses import dataclass

import pandas as pd

from shadowecon_app.figures import panel as figures
from shadowecon_app.figures.theme import Figure
from shadowecon_app.reports.result_tables import note_rows
from shadowecon_core.panels.ranking import Ranking
from shadowecon_core.panels.results import PanelResult, benchmark_table

_PATHS_A_PAGE, _MOST_PATHS = 15, 45


@dataclass(frozen=True, eq=False)
class AllUnits:
    """`year` is the one ranked, if any unit has a share."""

    found: PanelResult
    year: str | None

    @property
    def ranking(self) -> Ranking | None:
        return None if self.year is None else self.found.ranking(self.year)

    @property
    def finding(self) -> str:
        return self.found.finding(self.year)

    @property
    def basis(self) -> str:
        return f"{ranking.caution} {self.found.basis}" if (ranking := self.ranking) else self.found.basis

    def statements(self) -> list[tuple[str, str]]:
        return [("All units", f"{self.finding}."), ("Basis", self.basis), *note_rows(self.found.notes)]

    def chart(self) -> Figure | None:
        return (
            figures.ranking(ranking, base=self.found.analysis.calibration.base) if (ranking := self.ranking) else None
        )

    @property
    def shows_every_path(self) -> bool:
        return len(self.found.results) <= _MOST_PATHS

    def paths(self) -> list[Figure]:
        """A page of small charts at a time, if there are not too many to print."""
        results = [*self.found.results.items()] if self.shows_every_path else []
        return [figures.paths(dict(results[at : at + _PATHS_A_PAGE])) for at in range(0, len(results), _PATHS_A_PAGE)]

    def tables(self) -> dict[str, pd.DataFrame]:
        """With a row for each unit."""
        tables = {"Ranking": ranking.table()} if (ranking := self.ranking) else {}
        tables["Units"] = self.found.units_table()
        return tables if self.found.analysis.is_pooled else tables | {"Coefficients by unit": self.found.coefficients()}

    def long_tables(self) -> dict[str, pd.DataFrame]:
        """With a row for each unit and period."""
        found, tables = self.found, {"All paths": self.found.paths_table()}
        if found.years and any(result.design.sample.per_year > 1 for result in found.results.values()):
            tables["All paths by year"] = found.paths_table(annual=True)
        return tables | {"Benchmarks by unit": benchmark_table(found.analysis), "All variables": found.variables()}
