"""Lets a frozen dataclass be built from lists, and still compare and hash by value."""

from dataclasses import fields
from functools import cache
from typing import Any, get_args, get_origin


class Frozen:
    """A field that is declared a tuple, or an optional one, takes a list too, or a single name."""

    def __post_init__(self) -> None:
        kind: type = type(self)
        for name in _tuple_fields(kind):
            value = getattr(self, name)
            if isinstance(value, str | list) or (isinstance(value, tuple) and list in map(type, value)):
                object.__setattr__(self, name, (value,) if isinstance(value, str) else tuple(map(_as_tuple, value)))


def _as_tuple(item: Any) -> Any:
    return tuple(item) if isinstance(item, list) else item


@cache
def _tuple_fields(kind: Any) -> tuple[str, ...]:
    return tuple(field.name for field in fields(kind) if tuple in map(get_origin, (field.type, *get_args(field.type))))
