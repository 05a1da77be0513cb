"""The electricity method: power use E follows all output, official (Y) and hidden, with elasticity e.

1 + s(t) = (1 + s*) * (E(t)/E(b))^(1/e) * Y(b)/Y(t)
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

from shadowecon_core.methods.method import Role, SeriesMethod, Shares, base_in_words, require_between
from shadowecon_core.series.workspace import Workspace

ELASTICITIES = (0.1, 5.0)


@dataclass(frozen=True, kw_only=True)
class Electricity(SeriesMethod):
    """All output is read from the use of electricity, and official GDP is taken from it.

    Parameters
    ----------
    electricity, real_gdp
        Names of series.
    elasticity
        Of electricity use to total output.
    base, base_share
        A period, by default the first whole year, and the share in it, in percent.

    Examples
    --------
    >>> from shadowecon_core import TimeSeries
    >>> data = Workspace((TimeSeries("power", "2019", (50.0, 55.0)), TimeSeries("gdp", "2019", (100.0, 100.0))))
    >>> Electricity(electricity="power", real_gdp="gdp").estimate(data).annual.round(1).tolist()
    [0.0, 10.0]
    """

    TITLE: ClassVar[str] = "Electricity"
    ROLES: ClassVar[Mapping[str, Role]] = {
        "electricity": Role("Electricity use", "In physical units, seasonally adjusted if GDP is."),
        "real_gdp": Role("Real GDP", "Official GDP at constant prices, or its volume index."),
    }

    electricity: str | None = None
    real_gdp: str | None = None
    elasticity: float = 1.0
    base: str | None = None
    base_share: float = 0.0

    def estimate(self, workspace: Workspace, start: str | None = None, end: str | None = None) -> Shares:
        inputs = self.inputs(workspace, start, end)
        require_between("The elasticity", self.elasticity, *ELASTICITIES)
        require_between("The share in the base period", self.base_share, 0, 100)
        period, base = inputs.base(self.base)
        for rows in (base, inputs.sample):
            inputs.require_positive(rows, "electricity", "real_gdp")
        activity, base_activity = (
            (rows["electricity"] / base["electricity"].mean()) ** (1 / self.elasticity)
            for rows in (inputs.sample, base)
        )
        # Dividing by the base's mean activity, which is 1 for a single period, makes a base year meet s* exactly.
        total = (1 + self.base_share / 100) * base["real_gdp"].mean() * activity / base_activity.mean()
        official = inputs.sample["real_gdp"]
        assumption = (
            f"{base_in_words(period, self.base_share)}, and electricity use grows {self.elasticity:g}% for each 1% "
            "of total output."
        )
        return self._shares(inputs, total - official, official, assumption)
