"""What a series' numbers are: their kind, their unit, and whether they are at an annual rate."""

from dataclasses import dataclass
from typing import Literal

Kind = Literal["nominal", "real", "rate", "prices", "count", "other"]

KIND_TITLES: dict[Kind, str] = {
    "nominal": "Money, current prices",
    "real": "Money, constant prices",
    "rate": "Rate",
    "prices": "Price index",
    "count": "Count",
    "other": "Other",
}
MONEY: tuple[Kind, ...] = ("nominal", "real")


@dataclass(frozen=True)
class Measure:
    """What a series' numbers are.

    Parameters
    ----------
    kind
        A key of `KIND_TITLES`. An index of volume counts as "real", and hours or kilowatt-hours as a "count".
    unit
        For display, such as "EUR m".
    annual_rate
        Each period's value is scaled to a whole year, as in the accounts of the United States.

    Examples
    --------
    >>> from shadowecon_core import us_example
    >>> us_example().with_measures({"m2": Measure("nominal", "$bn")}).workspace.confirmed["m2"].unit
    '$bn'
    """

    kind: Kind
    unit: str = ""
    annual_rate: bool = False
