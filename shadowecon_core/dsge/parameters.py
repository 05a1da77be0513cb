"""What a model's parameter is, and the checks that everything given to a model passes."""

import math
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, Literal

import numpy as np

from shadowecon_core.messages import InputError
from shadowecon_core.text import listing, shortened

Source = Literal["paper", "assumption", "calibrated"]


@dataclass(frozen=True)
class Parameter:
    """`interval` holds the admissible values, written as in mathematics: "(0, 1]" or "[0, inf)"."""

    label: str
    default: float | None
    interval: str
    source: Source
    meaning: str


def number_in(interval: str, value: object, name: str) -> float:
    low, high = map(float, interval[1:-1].split(","))
    if isinstance(value, Real) and not isinstance(value, bool):
        try:
            x = float(value)
        except OverflowError:
            x = math.nan
        if (low < x or (x == low and interval[0] == "[")) and (x < high or (x == high and interval[-1] == "]")):
            return x
    raise InputError(f"{name} must be a number in {interval}, not {shortened(repr(value))}.")


def whole_number(value: object, name: str, low: int, high: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        raise InputError(f"{name} must be a whole number from {low:,} to {high:,}, not {shortened(repr(value))}.")
    return int(value)


def one_of(known: Collection[str], name: object, kind: str) -> str:
    if not isinstance(name, str) or name not in known:
        raise InputError(f"There is no {kind} {shortened(repr(name))}. Choose from {listing(known)}.")
    return name


def given_values(given: object) -> dict[str, Any]:
    if given is not None and not isinstance(given, Mapping):
        raise InputError('Give the parameters as a mapping from name to number, such as {"beta": 0.98}.')
    return dict(given or {})


def completed(table: Mapping[str, Parameter], given: object) -> dict[str, Any]:
    """The given values, checked, with defaults for the rest. None is kept only where it is the default."""
    values = {name: parameter.default for name, parameter in table.items()}
    for name, value in given_values(given).items():
        parameter = table[one_of(table, name, "parameter")]
        if value is not None or parameter.default is not None:
            values[name] = number_in(parameter.interval, value, f"{parameter.label} ({name})")
    return values


@contextmanager
def within_floating_point() -> Iterator[None]:
    """Turns an overflow, or a matrix that cannot be inverted, into a refusal."""
    try:
        with np.errstate(over="raise", divide="raise", invalid="raise"):
            yield
    except (ArithmeticError, np.linalg.LinAlgError):
        raise InputError(
            "These parameters give quantities too large or too small to compute with. "
            "Move the most extreme of them towards their defaults."
        ) from None
