"""What the packages export is promised for ever. After an addition, run `python -m tests.test_public_surface`."""

import dataclasses
import importlib
import inspect
import re
from collections.abc import Mapping
from functools import cached_property

import pytest

from tests.support import REFERENCE, ROOT

PINNED = REFERENCE / "public_surface.txt"
MODULES = ["cli", "dynamic", "estimators.other", "robustness.comparison", "series.diagnostics"]


def packages():
    """The core's. The dashboard's are internal throughout."""
    folders = (path.parent.relative_to(ROOT) for path in (ROOT / "shadowecon_core").rglob("__init__.py"))
    return sorted(".".join(folder.parts) for folder in folders)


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
    for package in [*packages(), *(f"shadowecon_core.{name}" for name in MODULES)]:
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


def pinned():
    return set(PINNED.read_text(encoding="utf-8").splitlines())


def parsed(line):
    """The name, and the parameters that may be given by position and only by keyword."""
    name, _, parameters = line.removesuffix(")").partition("(")
    listed = re.findall(r"(?:\([^)]*\)|[^,(])+", parameters.replace(", ", ","))
    star = listed.index("*") if "*" in listed else len(listed)
    return name, (listed[:star], set(listed[star + 1 :]))


def extends(now, then):
    (positional, keywords), (old_positional, old_keywords) = now, then
    offered = {*positional, *keywords}

    def serves(parameter, old):
        return old in (parameter, parameter.partition("=")[0])  # a parameter may gain a default

    added = [new for new in offered if not any(serves(new, old) for old in (*old_positional, *old_keywords))]
    in_place = len(positional) >= len(old_positional) and all(map(serves, positional, old_positional))
    kept = in_place and all(any(serves(new, old) for new in offered) for old in old_keywords)
    return kept and all("=" in parameter or parameter.startswith("*") for parameter in added)


def test_every_package_says_what_it_exports():
    assert [name for name in packages() if not hasattr(importlib.import_module(name), "__all__")] == []


def test_nothing_that_was_promised_has_changed():
    today = dict(map(parsed, surface()))
    promised = map(parsed, pinned())
    assert [name for name, then in promised if name not in today or not extends(today[name], then)] == []


@pytest.mark.parametrize(
    ("now", "compatible"),
    [
        ("f(a, b=1, c=2, *, k=0, j=1)", True),
        ("f(a, b=1, *, k=0, j)", False),
        ("f(a, c=2, b=1, *, k=0)", False),
        ("f(a, b=2, *, k=0)", False),
        ("f(a, b=1)", False),
        ("f(a=0, b=1, *, k=0)", True),
        ("f(a, b, *, k=0)", False),
    ],
)
def test_a_signature_may_only_gain_optional_parameters(now, compatible):
    assert extends(parsed(now)[1], parsed("f(a, b=1, *, k=0)")[1]) == compatible


def test_nothing_is_exported_unawares():
    assert sorted(set(surface()) - pinned()) == []


def test_every_public_function_documents_its_parameters():
    modules = map(importlib.import_module, [*packages(), *(f"shadowecon_core.{name}" for name in MODULES)])
    exported = {name: getattr(module, name) for module in modules for name in module.__all__}
    lacking = [
        (name, word)
        for name, function in exported.items()
        if inspect.isfunction(inspect.unwrap(function))
        for word in (*inspect.signature(function).parameters, "Returns", ">>>")
        if word not in (function.__doc__ or "")
    ]
    assert lacking == []


def test_exports_that_load_late_are_listed_and_misspellings_refused():
    for module in map(importlib.import_module, ["shadowecon_core", "shadowecon_core.robustness"]):
        assert set(module.__all__) <= set(dir(module))
        assert not hasattr(module, "fit_mimc")


if __name__ == "__main__":
    PINNED.write_text("".join(f"{line}\n" for line in sorted({*surface(), *pinned()})), encoding="utf-8")
