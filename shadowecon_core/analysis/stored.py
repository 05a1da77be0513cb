"""An analysis as plain dictionaries and lists, and back. The dataclasses' own annotations are the schema."""

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import fields, is_dataclass
from functools import cache
from typing import Any

import numpy as np

from shadowecon_core.analysis import Analysis
from shadowecon_core.calibration.rules import RULES
from shadowecon_core.messages import InputError
from shadowecon_core.models import MODELS
from shadowecon_core.periods import parse_period
from shadowecon_core.text import shortened
from shadowecon_core.timeseries import TimeSeries

Place = Sequence[str | int]

_ALREADY_PLAIN = frozenset({type(None), float, str, int, bool})


def plain(value: Any) -> Any:
    if type(value) in _ALREADY_PLAIN:  # nearly everything in an analysis
        return value
    if is_dataclass(value):
        kind: type = type(value)
        return {name: plain(getattr(value, name)) for name in _stored_fields(kind)}
    if isinstance(value, tuple | list | np.ndarray):
        return [plain(item) for item in value]
    return value.item() if isinstance(value, np.generic) else value


@cache
def _stored_fields(kind: type) -> tuple[str, ...]:
    return tuple(field.name for field in fields(kind) if field.metadata.get("stored", True))


def analysis_from(stored: dict[str, Any]) -> Analysis:
    """Raises `ValueError` with the place of the first fault. Nothing is dropped, converted or filled in."""
    from pydantic import ValidationError

    try:
        (analysis,) = _schema().validate_json(json.dumps([stored]))
    except ValidationError as failure:
        raise ValueError(_explained(failure.errors())) from None
    for fault in (*_altered(stored, plain(analysis), ()), *_contradictions(analysis)):
        raise ValueError(fault)
    return analysis


@cache
def _schema() -> Any:
    from pydantic import ConfigDict, TypeAdapter

    # Wrapped in a tuple, since pydantic takes no settings for a dataclass itself, but passes them down to one.
    return TypeAdapter(tuple[Analysis], config=ConfigDict(strict=True, extra="forbid", allow_inf_nan=False))


def _explained(errors: list[Any]) -> str:
    # Pydantic objects once for each member of a union. Only the member of the stated kind is of interest.
    other_kinds = {e["loc"][:-1] for e in errors if e["loc"][-1:] == ("kind",) and e["type"] == "literal_error"}
    apt = [e for e in errors if not any(e["loc"][: len(other)] == other for other in other_kinds)]
    error = apt[0] if apt else next(e for e in errors if e["loc"][-1:] == ("kind",))
    if error["type"] == "json_invalid":
        return "it holds text that is not Unicode, or is nested too deeply"
    place = _named(error["loc"][1:])
    if error["type"] == "unexpected_keyword_argument":
        return f"{place} is not part of the format"
    if error["type"] == "missing":
        return f"{place} is missing"
    reason = error["msg"].removeprefix("Value error, ").rstrip(".") if apt else "no such kind exists"
    return f"{place} holds {shortened(repr(error['input']))} ({reason[0].lower()}{reason[1:]})"


def _named(place: Place) -> str:
    steps = (f"[{step}]" if isinstance(step, int) else f".{shortened(repr(step)[1:-1])}" for step in place)
    return f"analysis{''.join(steps)}"


def _altered(stored: Any, read: Any, place: Place) -> Iterator[str]:
    """Above all, fields that took their default: a file that has lost a setting must not open as another analysis."""
    if isinstance(read, dict):
        yield from (f"{_named((*place, key))} is not part of the format" for key in stored if key not in read)
        for key, item in read.items():
            if key in stored:
                yield from _altered(stored[key], item, (*place, key))
            else:
                yield f"{_named((*place, key))} is missing"
    elif isinstance(read, list) and read and isinstance(read[0], dict | list):
        for position, item in enumerate(read):
            yield from _altered(stored[position], item, (*place, position))
    elif isinstance(stored, bool) and not isinstance(read, bool):  # pydantic lets true pass for the literal 1
        yield f"{_named(place)} holds {stored} where a number belongs"


def _contradictions(analysis: Analysis) -> Iterator[str]:
    """What no page can produce. An analysis that is merely unfinished, or gives no estimate, is sound."""
    if analysis.model.kind not in MODELS:
        yield f"analysis.model.kind holds {shortened(repr(analysis.model.kind))} (no such kind exists)"
    if analysis.calibration.rule not in (None, *RULES):
        yield f"analysis.calibration.rule holds {shortened(repr(analysis.calibration.rule))} (no such rule exists)"
    series = list(_all_series(analysis))
    names = {
        "series": [one.name for one in analysis.workspace.series],
        "variable": [variable.name for variable in analysis.variables],
        "setting": [key for key, _ in analysis.settings],
    }
    units = analysis.panel.units if analysis.panel else ()
    names |= {"unit": [unit.name for unit in units]}
    names |= {f"series of {shortened(unit.name)!r},": [one.name for one in unit.series] for unit in units}
    if analysis.panel and analysis.panel.in_view not in names["unit"]:
        yield f"the unit in view, {shortened(analysis.panel.in_view)!r}, is not among the units"
    if units and not any(unit.kept for unit in units):
        yield "none of its units is kept"
    for noun, listed in names.items():
        yield from (f"the {noun} {shortened(name)!r} is there twice" for name, n in Counter(listed).items() if n > 1)
    periods = [label for one in series for label in (one.start, *one.constructed)]
    periods += [label for label in (analysis.start, analysis.end) if label is not None]
    periods += [benchmark.period for benchmark in analysis.calibration.benchmarks]
    periods += [benchmark.period for unit in units for benchmark in unit.benchmarks]
    if unreadable := [label for label in periods if not _is_period(label)]:
        yield f"{shortened(unreadable[0])!r} is not a period such as 2019, 2019Q1 or 2019-03"
        return
    for one in series:
        if not one.values or not _is_period(one.span.label(len(one.values) - 1)):
            yield f"the series {shortened(one.name)!r} {'runs past the year 2999' if one.values else 'has no values'}"


def _all_series(value: Any) -> Iterator[TimeSeries]:
    if isinstance(value, TimeSeries):
        yield value
    elif is_dataclass(value) or isinstance(value, tuple):
        for part in value if isinstance(value, tuple) else (getattr(value, field.name) for field in fields(value)):
            yield from _all_series(part)


def _is_period(label: str) -> bool:
    try:
        parse_period(label)
    except InputError:
        return False
    return True
