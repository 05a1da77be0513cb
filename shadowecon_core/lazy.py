"""Exports and registries that load when they are first used, so that importing a package costs nothing."""

import importlib
import pkgutil
from collections import UserDict
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from shadowecon_core.messages import InputError
from shadowecon_core.text import quoted

T = TypeVar("T")


class Registry(UserDict[str, T]):
    """The models, or the rules, by name. An entry given as "module:name" is imported when it is asked for."""

    def __init__(self, noun: str, **entries: Any) -> None:
        super().__init__(entries)
        self._noun = noun

    def __getitem__(self, name: str) -> T:
        if name not in self.data:
            raise InputError(f"There is no {self._noun} {name!r}. The {self._noun}s are {quoted(self)}.")
        if isinstance(entry := self.data[name], str):
            self.data[name] = pkgutil.resolve_name(entry)
        return self.data[name]

    @property
    def titles(self) -> dict[str, str]:
        return {name: entry.title for name, entry in self.items()}  # type: ignore[attr-defined]


def exports(
    package: str, modules: Mapping[str, tuple[str, ...]]
) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """The `__getattr__` and `__dir__` of a package, from the names that each of its modules gives it."""
    homes = {name: module for module, names in modules.items() for name in names}

    def load(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return getattr(importlib.import_module(f"{package}.{homes[name]}"), name)

    return load, lambda: sorted({*vars(importlib.import_module(package)), *homes})
