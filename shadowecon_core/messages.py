"""What the product tells its user. Every message is plain text; whoever displays it escapes it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

Progress = Callable[[float], None]
"""Called by long work with the fraction done."""


class InputError(ValueError):
    """A refusal. The message names the cause and says what to do."""


@dataclass(frozen=True)
class Note:
    """Something to know about a result. `topic` is a stable key for programs; `text` is for people."""

    topic: str
    text: str
    level: Literal["info", "warning"] = "warning"
