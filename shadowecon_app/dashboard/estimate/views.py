"""What a model adds to the sidebar and to the Estimate page: a module here, named after the model's kind."""

import importlib
from collections.abc import Callable
from typing import Protocol, cast

from shadowecon_core.analysis import Result
from shadowecon_core.models.model import ModelKind
from shadowecon_core.robustness.uncertainty import Bands

Tabs = dict[str, Callable[[], object]]


class View(Protocol):
    def options(self) -> None: ...

    def tabs(self, result: Result, bands: Bands | None) -> Tabs: ...


def of(kind: ModelKind) -> View:
    return cast(View, importlib.import_module(f"{__package__}.{kind}"))
