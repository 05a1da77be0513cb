"""The workspace at a glance, and its prepared series as tables."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import takewhile

import numpy as np
import pandas as pd

from shadowecon_core.periods import Frequency, Span
from shadowecon_core.series.diagnostics import is_seasonal, jumps
from shadowecon_core.series.preparing import Splice
from shadowecon_core.series.preparing.step import constructed_over, observed_span
from shadowecon_core.series.workspace import Workspace
from shadowecon_core.text import counted, listing, shortened
from shadowecon_core.timeseries import TimeSeries

_WORD = re.compile(r"\w+")
_TO_LAST_BREAK = re.compile(r".*[\s,;:._|](?<!\d\.)")
_MOST_SHARED_PARTS = 3


def search(workspace: Workspace, words: str) -> list[str]:
    """The names of the series that have all the words in their name, title, source or frequency."""
    wanted = words.casefold().split()
    texts = {
        name: f"{name} {read.title} {read.source} {workspace.get(name, read).frequency}".casefold()
        for name, read in workspace.as_read.items()
    }
    return [name for name, text in texts.items() if all(word in text for word in wanted)]


def short_labels(series: Sequence[TimeSeries], width: int) -> list[str]:
    """Labels cut to `width`. Those that would then read alike give their beginning and the words that differ."""
    alike = defaultdict(list)
    for one in series:
        alike[shortened(one.label, width)].append(set(_WORD.findall(one.label)))

    def short(label: str) -> str:
        common = set.intersection(*alike[shortened(label, width)])
        own = shortened(" ".join(word for word in _WORD.findall(label) if word not in common), width - 12)
        return f"{label[: width - len(own) - 2]}… {own}" if own else shortened(label, width)

    return [short(one.label) for one in series]


def difference_first(labels: Sequence[str], width: int = 24) -> list[str]:
    """Labels that a narrow box would cut before they differ, with their common beginning moved to the end."""
    heads, rests = [""] * len(labels), list(labels)
    for _ in range(_MOST_SHARED_PARTS):
        alike = defaultdict(list)
        for position, rest in enumerate(rests):
            alike[rest[:width]].append(position)
        for group in (group for group in alike.values() if len(group) > 1):
            shared = _TO_LAST_BREAK.match(_common_start([rests[position] for position in group]))
            if shared is None or len({rests[position] for position in group}) == 1:
                continue
            for position in group:
                heads[position], rests[position] = heads[position] + shared[0], rests[position][shared.end() :]
    return [
        f"{rest} · {head.rstrip(' |,;:-(')}" if head and rest else head + rest
        for head, rest in zip(heads, rests, strict=True)
    ]


def _common_start(texts: Sequence[str]) -> str:
    columns = takewhile(lambda letters: len(set(letters)) == 1, zip(*texts, strict=False))
    return "".join(letters[0] for letters in columns)


def standing_alone(workspace: Workspace) -> list[TimeSeries]:
    """The prepared series, less annual totals that only serve to lengthen another."""
    totals = {step.totals for step in workspace.steps if isinstance(step, Splice)}
    return [series for series in workspace.values() if series.name not in totals]


def frequencies(workspace: Workspace) -> Counter[Frequency]:
    return Counter(series.frequency for series in standing_alone(workspace))


def summary(workspace: Workspace) -> tuple[str, str]:
    """The state of the data in a sentence, and a line of detail."""
    series, counts = standing_alone(workspace), frequencies(workspace)
    if not series:
        return "There are no series to work with", "Add a file, or go back to the example under Series."
    if len(counts) > 1:
        kinds = listing(f"{count:,} {frequency}" for frequency, count in counts.most_common())
        return f"{len(series):,} series at {len(counts)} frequencies", f"{kinds}. A model needs its series at one."
    details = {
        "with gaps": sum(gap_count(one) > 0 for one in series),
        "with constructed values": sum(bool(one.constructed) for one in series),
    }
    steps = f"{counted(len(workspace.steps), 'step')} taken" if workspace.steps else "All are as they were read"
    detail = "; ".join([steps, *(f"{count:,} series {words}" for words, count in details.items() if count)])
    return f"{len(series):,} {series[0].frequency} series, {extent(series)}", f"{detail}."


def extent(series: Sequence[TimeSeries]) -> Span:
    """From the earliest value to the latest, of series that share a frequency."""
    spans = [span for span in map(observed_span, series) if len(span)] or [series[0].span]
    return Span(spans[0].frequency, min(span.first for span in spans), max(span.last for span in spans))


def gap_count(series: TimeSeries) -> int:
    return int(np.isnan(series.over(observed_span(series))).sum())


def catalogue(workspace: Workspace, names: Sequence[str]) -> pd.DataFrame:
    """A row for each series, with what may need attention."""
    rows, listed = [], [workspace.get(name, workspace.as_read[name]) for name in names]
    for series, label in zip(listed, short_labels(listed, 44), strict=True):
        span = observed_span(series)
        flags = workspace.failures.get(series.name) or _flags(series)
        ends = (span.label(0), span.label(len(span) - 1)) if len(span) else (None, None)
        rows.append((label, series.frequency, *ends, gap_count(series), len(series.constructed), flags))
    return pd.DataFrame(rows, columns=["Series", "Frequency", "From", "To", "Gaps", "Constructed", "Flags"])


def _flags(series: TimeSeries) -> str:
    found = [f"{jump.kind} in {jump.span}" for jump in jumps(series)]
    return listing(["seasonal", *found] if is_seasonal(series) else found)


def values_table(series: Sequence[TimeSeries]) -> pd.DataFrame:
    """Series of one frequency by period. One with constructed values is followed by a column that marks them."""
    span, columns = extent(series), []
    for one in series:
        columns.append(pd.Series(one.over(span), name=one.name))
        if one.constructed:
            marks = np.where(constructed_over(one, span), "constructed", "")
            columns.append(pd.Series(marks, name=f"{one.name} (note)"))
    return pd.concat(columns, axis=1).set_axis(pd.Index(span.labels, name="period"))
