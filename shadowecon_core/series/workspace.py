"""The series as they were read, and the steps that prepare them."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from shadowecon_core.frozen import Frozen
from shadowecon_core.messages import InputError, Remedy
from shadowecon_core.series.measures import KIND_TITLES, Measure
from shadowecon_core.series.preparing import Step
from shadowecon_core.series.preparing.step import Prepared
from shadowecon_core.timeseries import TimeSeries

_Work = dict[tuple[Step, tuple[TimeSeries, ...]], Prepared]


@dataclass(frozen=True)
class Record:
    """What a step did, in plain words; or why it could not be applied."""

    step: Step
    text: str
    failed: bool = False


@dataclass
class _Replay:
    """The state of the series as the steps are applied in order."""

    series: dict[str, TimeSeries]
    failures: dict[str, str] = field(default_factory=dict)
    records: list[Record] = field(default_factory=list)
    work: _Work = field(default_factory=dict)

    def apply(self, step: Step, earlier_work: _Work) -> None:
        name = step.series
        if name not in self.series:
            reason = "an earlier step failed" if name in self.failures else f"the data have no series “{name}”"
            self.records.append(Record(step, f"Not {step.purpose}, because {reason}.", failed=True))
            return
        try:
            inputs = tuple(map(self._input, step.inputs))
            prepared = self.work[step, inputs] = earlier_work.get((step, inputs)) or step.apply(*inputs)
        except InputError as refusal:
            self.failures[name] = f"“{self.series.pop(name).label}” cannot be {step.purpose}. {refusal}"
            self.records.append(Record(step, self.failures[name], failed=True))
        else:
            self.series[name] = prepared.series
            self.records.append(Record(step, prepared.account))

    def _input(self, name: str) -> TimeSeries:
        if name not in self.series:
            state = "could not be prepared" if name in self.failures else "is not among the data"
            raise InputError(f"It needs “{name}”, which {state}.")
        return self.series[name]


@dataclass(frozen=True)
class Workspace(Frozen, Mapping[str, TimeSeries]):
    """Maps names to prepared series. They are prepared once, and shared by every variant of an analysis.

    Each step sees the series as the steps before it left them. One that fails takes its series out of the mapping,
    so that nothing is estimated from a half-prepared series; the others are unaffected.

    Parameters
    ----------
    series
        As they were read. Their names differ.
    steps
        From `shadowecon_core.series.preparing`, in the order in which they are applied.
    measures
        Pairs of a name and what the analyst has confirmed of it. `series.kinds.measure_of` guesses for the others.

    Examples
    --------
    >>> from shadowecon_core.series.preparing import FillGaps
    >>> workspace = Workspace((TimeSeries("tax", "2019", (1.0, None, 3.0)),)).with_steps(FillGaps("tax"))
    >>> workspace["tax"].values, workspace.history("tax")
    ((1.0, 2.0, 3.0), ('Filled by a straight line: 2020.',))
    """

    series: tuple[TimeSeries, ...] = ()
    steps: tuple[Step, ...] = ()
    measures: tuple[tuple[str, Measure], ...] = ()

    @cached_property
    def confirmed(self) -> Mapping[str, Measure]:
        return {name: measure for name, measure in self.measures if name in self.as_read}

    @cached_property
    def as_read(self) -> Mapping[str, TimeSeries]:
        return {series.name: series for series in self.series}

    @cached_property
    def _replay(self) -> _Replay:
        replay, earlier_work = _Replay(dict(self.as_read)), vars(self).pop("_earlier_work", {})
        for step in self.steps:
            replay.apply(step, earlier_work)
        return replay

    def __getitem__(self, name: str) -> TimeSeries:
        return self._replay.series[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._replay.series)

    def __len__(self) -> int:
        return len(self._replay.series)

    @property
    def records(self) -> tuple[Record, ...]:
        """One for each step."""
        return tuple(self._replay.records)

    @property
    def failures(self) -> Mapping[str, str]:
        """For each series that could not be prepared, why."""
        return self._replay.failures

    def require(self, name: str) -> TimeSeries:
        """The prepared series, or a refusal that says why there is none."""
        if name in self.failures:
            raise InputError(
                f"{self.failures[name]} The step can be undone.",
                topic="failed_step",
                remedy=Remedy("See the steps", place="steps"),
            )
        if name not in self:
            raise InputError(
                f"The data have no series “{name}”. Add it, or choose another in its place.",
                topic="no_such_series",
                remedy=Remedy("Add it", place="files"),
            )
        return self[name]

    def history(self, name: str) -> tuple[str, ...]:
        """What was done to a series, in plain words for each step."""
        return tuple(record.text for record in self._replay.records if record.step.series == name)

    def origins(self, names: Iterable[str]) -> tuple[str, ...]:
        """The series as read from which the named ones are prepared, each once."""
        needed = dict.fromkeys(names)
        for step in reversed(self.steps):
            if step.series in needed:
                needed |= dict.fromkeys(step.inputs)
        return tuple(needed)

    def with_steps(self, *steps: Step) -> "Workspace":
        """Adds steps after those there are. Raises `InputError` if one cannot be applied."""
        workspace, reasons = self.with_possible_steps(steps)
        if reasons:
            raise InputError(reasons[0])
        return workspace

    def with_possible_steps(self, steps: Iterable[Step]) -> tuple["Workspace", list[str]]:
        """Adds those of the steps that can be applied, and says why the others cannot."""
        trial = self._edited(steps=(*self.steps, *steps))
        added = list(enumerate(trial.records))[len(self.steps) :]
        reasons = {position: record.text for position, record in added if record.failed}
        return trial.without_steps(*reasons) if reasons else trial, [*reasons.values()]

    def without_steps(self, *positions: int) -> "Workspace":
        """Undoes the steps at these positions in `steps`. Later ones are applied again without them."""
        undone = set(positions)
        return self._edited(steps=tuple(step for position, step in enumerate(self.steps) if position not in undone))

    def without_series(self, names: Collection[str]) -> "Workspace":
        """Removes series, with their own steps."""
        removed = set(names)
        return self._edited(
            series=tuple(series for series in self.series if series.name not in removed),
            steps=tuple(step for step in self.steps if step.series not in removed),
            measures=tuple(pair for pair in self.measures if pair[0] not in removed),
        )

    def with_measures(self, measures: Mapping[str, Measure]) -> "Workspace":
        """Confirms what these series are."""
        if unknown := [name for name in measures if name not in self.as_read]:
            raise InputError(f"The data have no series “{unknown[0]}”. Check its name.")
        if unknown := [measure.kind for measure in measures.values() if measure.kind not in KIND_TITLES]:
            raise InputError(f"There is no kind “{unknown[0]}”. The kinds are {', '.join(KIND_TITLES)}.")
        return self._edited(measures=tuple({**self.confirmed, **measures}.items()))

    def with_title(self, name: str, title: str) -> "Workspace":
        """Changes what a series is called on screen. Recipes and new data still go by its name."""
        title = " ".join(title.split())
        return self._edited(series=tuple(replace(s, title=title) if s.name == name else s for s in self.series))

    def _edited(self, **changes: Any) -> "Workspace":
        return replace(self, **changes).after(self)

    def after(self, earlier: "Workspace | None") -> "Workspace":
        """Takes over the work done so far, so that one edit does not repeat every other series' steps."""
        if earlier is not None:
            vars(self)["_earlier_work"] = earlier._replay.work
        return self


def seconds_to_prepare(workspace: Workspace, further: Iterable[Step] = ()) -> float:
    """Roughly how long its steps that are not yet applied will take, and any further ones."""
    done = {step for step, _ in vars(workspace).get("_earlier_work", ())}
    waiting = [] if "_replay" in vars(workspace) else [step for step in workspace.steps if step not in done]
    read = workspace.as_read
    return sum(step.seconds(len(read[step.series].values)) for step in (*waiting, *further) if step.series in read)


def with_steps_applied(workspace: Workspace) -> Workspace:
    """The same workspace, with its steps applied now and not when a series is first asked for."""
    len(workspace)
    return workspace


def adopt_work(workspace: Workspace, twin: Workspace) -> None:
    """Spares `workspace` its steps, which an equal workspace has applied in another process."""
    vars(workspace).pop("_earlier_work", None)
    vars(workspace)["_replay"] = twin._replay
