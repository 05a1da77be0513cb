"""What the packages export is promised for ever. After an addition, run `python -m tests.test_public_surface`."""

import dataclasses
import importlib
import inspect
from collections.abc import Mapping
from functools import cached_property

from tests.support import REFERENCE, ROOT

PINNED = REFERENCE / "public_surface.txt"


def packages():
    """All but the dashboard's, which are internal throughout."""
    folders = (path.parent.relative_to(ROOT) for path in (ROOT / "shadowecon_core").rglob("__init__.py"))
    return sorted(".".join(folder.parts) for folder in folders if "ui" not in folder.parts)


def call(function):
    """Its signature without annotations or private parameters, and with only the defaults that are plain values."""
    parameters = [
        parameter.replace(annotation=parameter.empty, default=plain_default(parameter.default))
        for parameter in inspect.signature(function).parameters.values()
        if not parameter.name.startswith("_")
    ]
    return str(inspect.Signature(parameters)).replace("Ellipsis", "...")


def plain_default(value):
    return value if value is inspect.Parameter.empty or isinstance(value, str | int | float | tuple | None) else ...


def members(kind):
    """Its public methods and properties, as far as they are defined in this product."""
    ours = [base for base in reversed(kind.__mro__) if base.__module__.startswith("shadowecon_core")]
    for name, member in {name: member for base in ours for name, member in vars(base).items()}.items():
        if name.startswith("_"):
            continue
        if isinstance(member, property | cached_property):
            yield name
        elif inspect.isroutine(member):
            yield name + call(getattr(kind, name))


def surface():
    for package in [*packages(), "shadowecon_core.series.diagnostics"]:
        module = importlib.import_module(package)
        for name in module.__all__:
            value, path = getattr(module, name), f"{package}.{name}"
            if dataclasses.is_dataclass(value):
                yield path + call(value)
                yield from (f"{path}.{member}" for member in members(value))
            elif isinstance(value, Mapping):
                yield from (f"{path}[{key!r}]" for key in value)
            else:
                yield path + (call(value) if inspect.isfunction(inspect.unwrap(value)) else "")


def test_every_package_says_what_it_exports():
    assert [name for name in packages() if not hasattr(importlib.import_module(name), "__all__")] == []


def test_nothing_that_was_promised_has_changed():
    assert sorted(set(PINNED.read_text(encoding="utf-8").splitlines()) - set(surface())) == []


def test_nothing_is_exported_unawares():
    assert sorted(set(surface()) - set(PINNED.read_text(encoding="utf-8").splitlines())) == []


def test_exports_that_load_late_are_listed_and_misspellings_refused():
    for module in map(importlib.import_module, ["shadowecon_core", "shadowecon_core.robustness"]):
        assert set(module.__all__) <= set(dir(module))
        assert not hasattr(module, "fit_mimc")


if __name__ == "__main__":
    PINNED.write_text("".join(f"{line}\n" for line in sorted(surface())), encoding="utf-8")
