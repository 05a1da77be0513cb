"""Benchmarks from pasted lines or from a series."""

import re
from collections.abc import Iterable

from shadowecon_core.calibration.rules import Benchmark
from shadowecon_core.messages import InputError
from shadowecon_core.periods import parse_period
from shadowecon_core.text import listing, shortened
from shadowecon_core.timeseries import TimeSeries

_LINE = re.compile(r"(\d{4})(?:[ -]?(Q[1-4])|(-\d\d))?(?:\s*[,;:=]\s*|\s+)(.+)", re.IGNORECASE)
_NUMBER = re.compile(r"-?\d+(?:[.,]\d+)?")


def typed_lines(text: str, sizes: tuple[int, ...] = (1,)) -> dict[str, tuple[float, ...]]:
    """The numbers after each period, from lines such as "2015 7.0". A first line with no digit is a heading."""
    lines, found = [line.strip() for line in text.splitlines() if line.strip()], {}
    for line in lines[1:] if len(lines) > 1 and not re.search(r"\d", lines[0]) else lines:
        match = _LINE.fullmatch(line)
        cells = _cells(match[4]) if match else []
        if match is None or len(cells) not in sizes or not all(map(_NUMBER.fullmatch, cells)):
            raise InputError(f"“{shortened(line)}” is not a period and a percentage. Write each line like 2015 7.0.")
        period = match[1] + (match[2] or match[3] or "").upper()
        parse_period(period)
        if period in found:
            raise InputError(f"There are two values for {period}. Remove one.")
        found[period] = tuple(float(cell.replace(",", ".")) for cell in cells)
    return found


def _cells(text: str) -> list[str]:
    """A comma parts cells before a space, or on a line with decimal points. Otherwise it is a decimal mark."""
    text = text.replace("%", " ").replace("−", "-")
    return re.split(r"[\s;,]+" if "." in text else r",?[\s;]+", text.strip(" \t;"))


def pasted_benchmarks(text: str, *, official: bool, source: str = "") -> list[Benchmark]:
    """Each line has a period and a share, and may go on with the two ends of a range."""
    if not (lines := typed_lines(text, sizes=(1, 3))):
        raise InputError("Type or paste a line for each period, like 2015 7.0. Nothing was added.")
    return _checked(
        Benchmark(period, value, source, *ends) if official or ends else Benchmark.outside(period, value, source)
        for period, (value, *ends) in lines.items()
    )


def series_benchmarks(series: TimeSeries, *, official: bool, source: str = "") -> list[Benchmark]:
    """One for each value of a series in percent of GDP."""
    make, source = Benchmark if official else Benchmark.outside, source or series.source or series.label
    observed = ((p, v) for p, v in zip(series.span.labels, series.values, strict=True) if p not in series.constructed)
    return _checked(make(period, value, source) for period, value in observed if value is not None)


def _checked(benchmarks: Iterable[Benchmark]) -> list[Benchmark]:
    benchmarks = list(benchmarks)
    if wrong := [f"{b.value:g} in {b.period}" for b in benchmarks if not 0 < b.value < 100]:
        named = listing([*wrong[:3], *([f"{len(wrong) - 3} more"] if len(wrong) > 3 else [])])
        raise InputError(f"A benchmark is a percentage of GDP between 0 and 100, unlike {named}. Nothing was added.")
    return benchmarks
