"""The labour input method of the national accountants. In each industry, with all labour in one unit:

    hidden labour      = labour supplied (by the labour force survey) - labour registered (by employers)
    hidden value added = hidden labour * registered value added / labour registered * relative productivity

The share is the sum of hidden value added over official GDP.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import ClassVar

import pandas as pd

from shadowecon_core.messages import InputError, Note
from shadowecon_core.methods.method import Inputs, Role, SeriesMethod, Shares, require_between
from shadowecon_core.series.workspace import Workspace
from shadowecon_core.text import counted, listing, number, with_formats

PRODUCTIVITIES = (0.0, 3.0)
INDUSTRY_ROLES = {
    "supplied": Role("Labour supplied", "By the labour force survey: persons, jobs, hours or full-time equivalents."),
    "registered": Role("Labour registered", "By employers' returns or a register, in the same unit."),
    "value_added": Role("Value added", "Of registered labour, at current prices."),
}
_OTHER_UNIT = 30  # farming can have twenty times as many workers as are registered


@dataclass(frozen=True)
class Industry:
    """One industry of the labour input method, or the whole economy.

    Parameters
    ----------
    name
        What the tables call it.
    supplied, registered, value_added
        Names of series. Both kinds of labour are in one unit.
    productivity
        Of hidden labour, as a multiple of that of registered labour.

    Examples
    --------
    >>> Industry("Construction", "survey_f", "register_f", "value_added_f", productivity=0.8).productivity
    0.8
    """

    name: str = "Whole economy"
    supplied: str | None = None
    registered: str | None = None
    value_added: str | None = None
    productivity: float = 1.0

    def role(self, part: str) -> str:
        return f"{part}: {self.name}"


@dataclass(frozen=True, kw_only=True)
class LabourInput(SeriesMethod):
    """Those who say that they work, less those whom employers declare, valued at what registered labour makes.

    Parameters
    ----------
    industries
        One `Industry` or more. An industry with a negative gap lowers the total.
    gdp
        The name of official GDP, in the money of value added. By default, the industries' value added together.

    Examples
    --------
    >>> from shadowecon_core import TimeSeries
    >>> figures = {"survey": 110.0, "register": 100.0, "made": 500.0}
    >>> data = Workspace(tuple(TimeSeries(name, "2019", (value,)) for name, value in figures.items()))
    >>> LabourInput(industries=[Industry("All", "survey", "register", "made", 0.5)]).estimate(data).annual.tolist()
    [5.0]
    """

    TITLE: ClassVar[str] = "Labour input"
    ROLES: ClassVar[Mapping[str, Role]] = {
        "gdp": Role("Official GDP", "In the money of value added. None: the industries' sum.", required=False)
    }

    industries: tuple[Industry, ...] = (Industry(),)
    gdp: str | None = None

    @property
    def cast(self) -> dict[str, tuple[Role, tuple[str, ...]]]:
        parts = {}
        for industry in self.industries:
            whose = f" of “{industry.name}”" if len(self.industries) > 1 else ""
            for part, role in INDUSTRY_ROLES.items():
                name = getattr(industry, part)
                parts[industry.role(part)] = Role(role.label + whose, role.help), (name,) if name else ()
        return parts | super().cast

    def emptied(self) -> "LabourInput":
        return LabourInput(industries=tuple(Industry(i.name, productivity=i.productivity) for i in self.industries))

    def estimate(self, workspace: Workspace, start: str | None = None, end: str | None = None) -> Shares:
        names = [industry.name for industry in self.industries]
        if not names or len(set(names)) < len(names):
            raise InputError("Needs one industry or more, each with a name of its own.")
        inputs = self.inputs(workspace, start, end)
        self._check(inputs)
        supplied, registered, made = (self._by_industry(inputs, part) for part in INDUSTRY_ROLES)
        gaps = supplied - registered
        hidden = gaps * made / registered * [industry.productivity for industry in self.industries]
        official = inputs.sample["gdp"] if self.gdp else made.sum(axis=1)
        parts, unregistered = 100 * hidden.div(official, axis=0), 100 * gaps / supplied
        details = {
            "Hidden value added by industry, % of GDP": with_formats(parts, ".2f"),
            "Hidden labour by industry, % of labour supplied": with_formats(unregistered, ".1f"),
        }
        notes = [*_negative_gaps(unregistered), *self._about_the_total()]
        return self._shares(inputs, hidden.sum(axis=1), official, self._assumption, notes, details=details)

    def _by_industry(self, inputs: Inputs, part: str) -> pd.DataFrame:
        return pd.DataFrame({industry.name: inputs.sample[industry.role(part)] for industry in self.industries})

    def _check(self, inputs: Inputs) -> None:
        rows = inputs.sample
        inputs.require_positive(rows, *inputs.names)
        for industry in self.industries:
            require_between(f"The productivity in “{industry.name}”", industry.productivity, *PRODUCTIVITIES)
            inputs.require_like(industry.role("supplied"), industry.role("registered"), 1 / 3, _OTHER_UNIT)
            if self.gdp:
                lowest = 1 / _OTHER_UNIT if len(self.industries) == 1 else 0
                inputs.require_like(industry.role("value_added"), "gdp", lowest, 1.5)

    def _about_the_total(self) -> Iterator[Note]:
        if not self.gdp:
            text = "The share is of the value added that is given. Choose official GDP unless that covers the economy."
            yield Note("share_of_value_added", text, "info")

    @property
    def _assumption(self) -> str:
        stated = [f"{industry.productivity:.0%} in {industry.name}" for industry in self.industries]
        if len({industry.productivity for industry in self.industries}) == 1:
            stated = [f"{self.industries[0].productivity:.0%}"]
        return (
            "the survey finds all who work, and the productivity of hidden labour, beside that of registered labour, "
            f"is {listing(stated)}."
        )


def _negative_gaps(unregistered: pd.DataFrame) -> Iterator[Note]:
    for name, gaps in unregistered.items():
        if (gaps < 0).any():
            yield Note(
                "negative_gap",
                f"In “{name}”, more labour is registered than supplied in {counted((gaps < 0).sum(), 'period')}, by "
                f"up to {number(-gaps.min(), 2)}% in {gaps.idxmin()}. That is counted as it is, and lowers the share. "
                "Check that both series treat second jobs, commuters and the self-employed alike.",
            )
