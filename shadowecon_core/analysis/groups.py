"""Runs the enterprise model for each group, and adds the groups up."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from shadowecon_core.analysis import Analysis, Result, run
from shadowecon_core.intervals import band_in_words, with_band
from shadowecon_core.messages import InputError, Note, Progress
from shadowecon_core.models.kalman.groups import EXPECTED_FINE, GroupModel, by_group, usual_groups
from shadowecon_core.models.model import Resampling
from shadowecon_core.series.screening import check_roles
from shadowecon_core.series.variables import Variable, require_one_frequency
from shadowecon_core.series.workspace import Workspace
from shadowecon_core.text import counted, number, quoted
from shadowecon_core.timeseries import TimeSeries, stored_values

MOST_GROUPS = 60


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
        band = band_in_words(lower, upper)
        beside = "" if np.isnan(share) else f", or {share:.1f}% of it"
        return (
            f"Over {counted(len(self.paths), 'group')}, the shadow economy sums to {number(estimate)}{band} in "
            f"{self.total.index[-1]}, in the units of “{self.indicator}”{beside}."
        )


def fit_groups(
    series: Iterable[TimeSeries],
    model: GroupModel,
    *,
    resampling: Resampling | None = None,
    level: float = 0.9,
    progress: Progress | None = None,
) -> GroupFits:
    """Fits each group and adds them up. Refuses if one cannot be fitted, since the total would mislead.

    Parameters
    ----------
    series
        Named "group | column", or plainly if common to all groups.
    model
        The columns' roles.
    resampling, level
        Of the bands.
    progress
        Called with the fraction done.

    Returns
    -------
    GroupFits

    Examples
    --------
    >>> from shadowecon_core.dynamic import synthetic_enterprises
    >>> survey = synthetic_enterprises()
    >>> table = fit_groups(survey.series, survey.model).table
    """
    check_roles(model.model.causes, model.indicators, None, model.sign)
    groups, indicator = by_group(series), model.indicators[0]
    names = usual_groups(groups, indicator) if model.groups is None else tuple(dict.fromkeys(model.groups))
    if not 1 <= len(names) <= MOST_GROUPS:
        raise InputError(
            f"There are {len(names)} groups, where 1 to {MOST_GROUPS} are needed. Add a file with a period column, a "
            f"group column and “{indicator}”, and choose among its groups."
        )
    results, paths, resampling = {}, {}, resampling or Resampling()
    summed: pd.DataFrame | None = None  # the draws so far; NaN in a period that a group lacks
    for position, name in enumerate(names):
        if progress:
            progress(position / len(names))
        try:
            results[name] = result = run(_analysis(groups.get("", {}), groups.get(name, {}), model))
        except InputError as refusal:
            raise InputError(f"The group “{name}” cannot be fitted, so there is no total. {refusal}") from None
        draws = result.estimate.draws(replace(resampling, seed=resampling.seed + position)).index
        # Draws come in the order of their strata, which must not line up across groups.
        drawn = pd.DataFrame(np.random.default_rng(position).permutation(draws), columns=result.index.index)
        require_one_frequency([groups[fitted][indicator] for fitted in results])
        paths[name] = with_band(result.index, draws, level)
        summed = drawn if summed is None else summed + drawn.reindex(columns=summed.columns)
    estimates = pd.DataFrame({name: result.index for name, result in results.items()}).dropna()
    if estimates.empty:
        raise InputError("The groups have no period in common, so there is no total. Choose groups that overlap.")
    total = with_band(estimates.sum(axis=1), pd.DataFrame(summed)[estimates.index].to_numpy(), level)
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
        for note in result.estimate.notes:
            if note.topic != "kalman_index":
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
