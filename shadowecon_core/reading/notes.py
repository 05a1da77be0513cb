"""Collects what the reader skipped or assumed, so that each kind of thing is said once for a file."""

from collections.abc import Iterable
from itertools import islice
from typing import Literal

from shadowecon_core.messages import InputError, Note, warnings_first
from shadowecon_core.reading.grid import Cell, cell_text
from shadowecon_core.reading.options import OPTION_CHOICES
from shadowecon_core.text import listing, shortened

_EXAMPLES = 4
_ROOM = 200  # characters
Level = Literal["info", "warning"]


def quoted(text: Cell) -> str:
    """A cell or a name inside a message: on one line, and not too long."""
    written = " ".join(cell_text(text).split())
    return f"“{shortened(''.join(filter(str.isprintable, written[:400])), 80)}”"


def option_name(option: str) -> str:
    return f"the option “{option.replace('_', ' ')}”"


class NoteLog:
    def __init__(self, *, has_options: bool = True) -> None:
        self._has_options = has_options
        self._examples: dict[tuple[str, str, Level], dict[str, None]] = {}

    def add(self, topic: str, sentence: str, examples: Iterable[str] | None = None, level: Level = "info") -> None:
        """`sentence` has {} where the examples go. Given an empty list of them, there is nothing to say."""
        found = {} if examples is None else dict.fromkeys(examples)
        if found or examples is None:
            self._examples.setdefault((topic, sentence, level), {}).update(found)

    def ask(self, option: str, sentence: str, examples: Iterable[str] | None = None) -> None:
        """A choice that the file leaves open, and how it was made."""
        advice = f" If that is wrong, set {option_name(option)}." if self._has_options else ""
        self.add(option, sentence + advice, examples, "warning")

    def refused(self, part: str, refusal: InputError) -> None:
        """A part of a file was not read. Where an option would mend that, the topic is still that option."""
        topic = refusal.topic if refusal.topic in OPTION_CHOICES else "sheet refused"
        self.add(topic, f"{part} was not read. {refusal}", level="warning")

    def absorb(self, other: "NoteLog") -> None:
        for key, examples in other._examples.items():
            self._examples.setdefault(key, {}).update(examples)

    def collected(self) -> tuple[Note, ...]:
        notes = []
        for (topic, sentence, level), examples in self._examples.items():
            shown = [*islice(examples, _EXAMPLES)]
            shown = shown[:1] if sum(map(len, shown)) > _ROOM else shown
            more = [f"{len(examples) - len(shown):,} more"] if len(examples) > len(shown) else []
            text = sentence.replace("{}", listing([*shown, *more])) if examples else sentence
            notes.append(Note(topic, text, level))
        return warnings_first(notes)
