"""The enterprise model (Brzozowska-Rup): the Kalman model in levels for each sector, region or size class, summed.

A series named "group | column" belongs to that group; one with a plain name is common to all. The first indicator's
loading is fixed, so each group's state is in that indicator's money, and the states can be added up.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
import pandas as pd

from shadowecon_core.analysis import Analysis, Result, run
from shadowecon_core.frozen import Frozen
from shadowecon_core.messages import InputError, Note, Progress
from shadowecon_core.models.kalman.fit import with_band
from shadowecon_core.models.model import Model, Resampling
from shadowecon_core.models.screening import check_roles
from shadowecon_core.reading import SEPARATOR
from shadowecon_core.series.variables import Variable, require_one_frequency
from shadowecon_core.series.workspace import Workspace
from shadowecon_core.text import counted, number, quoted
from shadowecon_core.timeseries import TimeSeries, stored_values

MOST_GROUPS = 60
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


@dataclass(frozen=True, eq=False)
class GroupFits:
    """`paths` and `total` have the columns estimate, lower and upper, in the money of `indicator`."""

    indicator: str
    results: Mapping[str, Result] = field(repr=False)
    paths: Mapping[str, pd.DataFrame] = field(repr=False)
    total: pd.DataFrame = field(repr=False)  # over the periods that all groups have
    notes: tuple[Note, ...]

    @property
    def table(self) -> pd.DataFrame:
        """The latest common period: a row for each group, then the total."""
        last = self.total.index[-1]
        rows = [*(path.loc[last] for path in self.paths.values()), self.total.loc[last]]
        table = pd.DataFrame(rows, index=pd.Index([*self.paths, "All groups"], name="Group"))
        recorded = [result.design.frame.loc[last, self.indicator] for result in self.results.values()]
        table[f"% of {self.indicator}"] = 100 * table["estimate"] / np.r_[recorded, sum(recorded)]
        return table.rename(columns={"estimate": f"Estimate, {last}", "lower": "Band from", "upper": "Band to"})

    @property
    def finding(self) -> str:
        estimate, lower, upper, share = self.table.iloc[-1]
        band = "" if np.isnan(lower) else f" (band: {number(lower)} to {number(upper)})"
        beside = "" if np.isnan(share) else f", or {share:.1f}% of it"
        return (
            f"Over {counted(len(self.paths), 'group')}, the shadow economy sums to {number(estimate)}{band} in "
            f"{self.total.index[-1]}, in the units of “{self.indicator}”{beside}."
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


def fit_groups(
    series: Iterable[TimeSeries],
    model: GroupModel,
    *,
    resampling: Resampling | None = None,
    level: float = 0.9,
    progress: Progress | None = None,
) -> GroupFits:
    """Refuses if any one group cannot be fitted, since a total without it would mislead."""
    check_roles(model.model.causes, model.indicators, None, model.sign)
    groups, indicator = by_group(series), model.indicators[0]
    names = usual_groups(groups, indicator) if model.groups is None else tuple(dict.fromkeys(model.groups))
    if not 1 <= len(names) <= MOST_GROUPS:
        raise InputError(
            f"There are {len(names)} groups, where 1 to {MOST_GROUPS} are needed. Add a file with a period column, a "
            f"group column and “{indicator}”, and choose among its groups."
        )
    results, drawn, resampling = {}, {}, resampling or Resampling()
    for position, name in enumerate(names):
        if progress:
            progress(position / len(names))
        try:
            results[name] = result = run(_analysis(groups.get("", {}), groups.get(name, {}), model))
        except InputError as refusal:
            raise InputError(f"The group “{name}” cannot be fitted, so there is no total. {refusal}") from None
        draws = result.fit.draw("smoothed", replace(resampling, seed=resampling.seed + position))[1]
        # Draws come in the order of their strata, which must not line up across groups.
        drawn[name] = pd.DataFrame(np.random.default_rng(position).permutation(draws), columns=result.index.index)
    require_one_frequency([groups[name][indicator] for name in names])
    estimates = pd.DataFrame({name: result.index for name, result in results.items()}).dropna()
    if estimates.empty:
        raise InputError("The groups have no period in common, so there is no total. Choose groups that overlap.")
    paths = {name: with_band(results[name].index, draws.to_numpy(), level) for name, draws in drawn.items()}
    total = with_band(estimates.sum(axis=1), np.sum([draws[estimates.index] for draws in drawn.values()], 0), level)
    left_out = [name for name, columns in groups.items() if name and indicator in columns and name not in names]
    return GroupFits(indicator, results, paths, total, tuple(_notes(results, total, left_out)))


def _analysis(common: Mapping[str, TimeSeries], own: Mapping[str, TimeSeries], model: GroupModel) -> Analysis:
    columns, derived = {**common, **own}, [EXPECTED_FINE] * bool(model.fine)
    needed = [name for name in (*model.model.variables, *(model.fine or ())) if name not in derived]
    if absent := [name for name in needed if name not in (own if name in model.indicators else columns)]:
        raise InputError(f"It has no {quoted(absent)}. Add the column, or leave the group out.")
    if model.fine:
        probability, fine = (columns[name] for name in model.fine)
        require_one_frequency([probability, fine])
        expected = stored_values(probability.array * fine.over(probability.span))
        columns[EXPECTED_FINE] = TimeSeries(EXPECTED_FINE, probability.start, expected)
    names = model.model.variables
    return Analysis(
        workspace=Workspace(tuple(replace(columns[name], name=name, title="") for name in names)),
        variables=tuple(Variable(name, (name,), "level") for name in names),
        model=model.model,
    )


def _notes(results: Mapping[str, Result], total: pd.DataFrame, left_out: list[str]) -> Iterator[Note]:
    sharing: dict[Note, list[str]] = {}
    for name, result in results.items():
        for note in result.fit.notes:
            sharing.setdefault(note, []).append(name)
    yield from (replace(note, text=f"{quoted(names)}: {note.text}") for note, names in sharing.items())
    if negative := [name for name, result in results.items() if result.index.min() < 0]:
        yield Note(
            "negative_group",
            f"The estimate falls below zero for {quoted(negative)}, so the level that the causes imply is wrong "
            "there. Read only its changes, or try the other sign.",
        )
    if left_out:
        yield Note("groups_left_out", f"Left out of the total: {quoted(left_out)}.", "info")
    if any(len(result.index) > len(total) for result in results.values()):
        text = f"The total runs from {total.index[0]} to {total.index[-1]}, the periods that every group has."
        yield Note("total_shortened", text, "info")
    yield Note(
        "level_of_groups",
        "No benchmark is used. The level assumes that with every cause at zero there would be no shadow economy, so "
        "the changes are far surer than the level. The total's band treats the groups' errors as independent.",
        "info",
    )
