"""What the product tells its user. Every message is plain text; whoever displays it escapes it."""

from collections.abc import Callable
from dataclasses import dataclass, field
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


@dataclass(frozen=True)
class NotApplicable:
    """Stands in for what a model or a rule cannot give."""

    because: str


def required(value: T | NotApplicable) -> T:
    """Refuses, with the reason, what is not applicable."""
    if isinstance(value, NotApplicable):
        raise InputError(value.because, topic="not_applicable")
    return value
