"""How new data revised an estimate: the same settings, run on the earlier and on the new series."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd

from shadowecon_core.analysis import Analysis, Result, run
from shadowecon_core.analysis.result import widest_sample_of
from shadowecon_core.messages import InputError
from shadowecon_core.periods import PERIOD_NOUN
from shadowecon_core.text import counted, number
from shadowecon_core.timeseries import TimeSeries

_ROUNDING = 1e-9  # relative; a change of units moves the last digits and nothing else


def replaced_series(old: Analysis, new: Analysis) -> dict[str, TimeSeries]:
    """The series of `old` that `new` holds under the same name with other values."""
    held = new.workspace.as_read
    return {
        name: series
        for name, series in old.workspace.as_read.items()
        if name in held and (held[name].start, held[name].values) != (series.start, series.values)
    }


@dataclass(frozen=True, eq=False)
class Revision:
    """Compares shares of GDP or, with no benchmark, the index."""

    before: Result
    after: Result

    @property
    def of_shares(self) -> bool:
        return self.after.share is not None

    @cached_property
    def table(self) -> pd.DataFrame:
        """By period: `before`, `after` and `revision`."""
        table = pd.concat([self.before.path, self.after.path], axis=1, keys=["before", "after"]).sort_index()
        return table.assign(revision=table["after"] - table["before"])

    @property
    def summary(self) -> str:
        return " ".join(filter(None, [self._change(), self._additions(), self._unused()]))

    def _change(self) -> str:
        common = self.table.dropna()
        if common.empty:
            return "The new data have no period in common with the earlier."
        sizes = common["revision"].abs()
        if sizes.max() <= _ROUNDING * common["before"].abs().max():
            return "The new data leave the earlier estimates as they were."
        before, after = (f"{v:.2f}%" if self.of_shares else number(v) for v in common.iloc[-1][["before", "after"]])
        subject = f"the {'estimate' if self.of_shares else 'index'} for {common.index[-1]}"
        latest = f"leave {subject} at {after}" if before == after else f"revise {subject} from {before} to {after}"
        largest = common["revision"][sizes.idxmax()]
        return (
            f"The new data {latest}. The largest revision is {'+' if largest > 0 else '−'}{number(abs(largest), 2)}"
            f"{' points of GDP' if self.of_shares else ''}, in {sizes.idxmax()}."
        )

    def _additions(self) -> str:
        added = self.table["before"].isna().sum()
        return f"They add {counted(added, PERIOD_NOUN[self.after.design.sample.frequency])}." if added else ""

    def _unused(self) -> str:
        earlier, now = (widest_sample_of(result.analysis) for result in (self.before, self.after))
        sample = self.after.design.sample
        if now.last <= max(earlier.last, sample.last):
            return ""
        return f"The data now reach {now.labels[-1]}, but the sample is set to end in {sample.labels[-1]}."


def revision(after: Result, earlier: Mapping[str, TimeSeries]) -> Revision | None:
    """None if the estimate uses none of the `earlier` series. Raises `InputError` if they give no estimate."""
    analysis = after.analysis
    if earlier.keys().isdisjoint(analysis.series_in_use):
        return None
    if analysis.is_pooled:
        raise InputError(
            "No revision can be shown: the other units' earlier data, which the fit rests on, are not kept."
        )
    series = tuple(earlier.get(new.name, new) for new in analysis.workspace.series)
    try:
        before = run(replace(analysis, workspace=replace(analysis.workspace, series=series)))
    except InputError as refusal:
        raise InputError(f"No revision can be shown: the earlier data give no estimate. {refusal}") from None
    if (frequency := before.design.sample.frequency) != after.design.sample.frequency:
        raise InputError(f"No revision can be shown: the earlier data were {frequency}.")
    return Revision(before, after)
