"""What the product tells its user. Every message is plain text; whoever displays it escapes it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from operator import methodcaller
from typing import Any, Literal, TypeVar

T = TypeVar("T")

Progress = Callable[[float], None]
"""Called by long work with the fraction done."""

Place = Literal["files", "kinds", "preparation", "steps", "variables"]
"""A kind of work that mends a fault. The dashboard knows where each is done."""


@dataclass(frozen=True)
class Remedy:
    """What mends a fault: `change`, from an analysis to a better one, or else work in a `place`.

    `label` is an order, such as "Fill the gap". Make `change` with `operator.methodcaller` or `functools.partial`,
    since a lambda cannot pass between processes.
    """

    label: str
    change: Callable[[Any], Any] | None = None
    place: Place | None = None
    help: str = "Makes this change to the analysis."


CONVERT_SERIES = Remedy("Convert the series", place="preparation")
FILL_GAP = Remedy("Fill the gap", place="preparation")
FIT_CHANGES = Remedy("Fit the changes", methodcaller("in_changes"))
SAY_KINDS = Remedy("Say what the series are", place="kinds")
SEE_VARIABLES = Remedy("See the variables", place="variables")


class InputError(ValueError):
    """A refusal. The message names the cause and says what to do. `topic` is its code, as a `Note`'s is."""

    def __init__(self, *message: object, topic: str = "refused", remedy: Remedy | None = None) -> None:
        super().__init__(*message)
        self.topic, self.remedy = topic, remedy

    def reworded(self, message: str) -> "InputError":
        """The same refusal in other words, and without the traceback, which holds on to data."""
        return type(self)(message, topic=self.topic, remedy=self.remedy)

    @property
    def note(self) -> "Note":
        return Note(self.topic, str(self), remedy=self.remedy)


@dataclass(frozen=True)
class Note:
    """Something to know about a result. `topic` is a stable code for programs; `text` is for people."""

    topic: str
    text: str
    level: Literal["info", "warning"] = "warning"
    remedy: Remedy | None = field(default=None, compare=False, repr=False, kw_only=True, metadata={"stored": False})


def warnings_among(notes: Iterable[Note]) -> tuple[Note, ...]:
    return tuple(note for note in notes if note.level == "warning")


def warnings_first(notes: Iterable[Note]) -> tuple[Note, ...]:
    return tuple(sorted(notes, key=lambda note: note.level != "warning"))


@dataclass(frozen=True)
class NotApplicable:
    """Stands in for what a model or a rule cannot give."""

    because: str


def required(value: T | NotApplicable) -> T:
    """Refuses, with the reason, what is not applicable."""
    if isinstance(value, NotApplicable):
        raise InputError(value.because, topic="not_applicable")
    return value
