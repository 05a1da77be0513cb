"""The data files of Stata and gretl, each as a sheet: the variables' names, then their values."""

import io
import re
import shlex
import warnings
from datetime import date, timedelta
from itertools import count, islice

import pandas as pd

from shadowecon_core.messages import InputError
from shadowecon_core.reading import limits
from shadowecon_core.reading.formats.cubes import as_cell
from shadowecon_core.reading.formats.markup import xml_events
from shadowecon_core.reading.grid import Cell, Sheet

# pandas knows a date by a format that starts with %t, and so misses one that is aligned to the left.
_LEFT_ALIGNED_DATE = re.compile(rb"%-(t[cCdwmqhy][ -~]{0,50})\0")


def is_stata(content: bytes) -> bool:
    """Releases from 117 open with a tag; older ones with their number, byte order and file type."""
    old = len(content) > 3 and 102 <= content[0] <= 115 and content[1] in (0, 1, 2) and content[2:4] == b"\1\0"
    return old or content.startswith(b"<stata_dta>")


def stata_sheet(content: bytes) -> Sheet:
    content = _LEFT_ALIGNED_DATE.sub(lambda found: b"%" + found[1] + b"\0\0", content)
    try:
        with warnings.catch_warnings(action="ignore"), pd.read_stata(io.BytesIO(content), iterator=True) as reader:
            titles = reader.variable_labels()
            frame = reader.read(min(limits.CELLS // len(titles), limits.ROWS) + 1, convert_categoricals=False)
            limits.check_size(len(frame), len(titles))
            if reader.value_labels():
                frame = _with_value_labels(frame, content)
    except InputError:
        raise
    except Exception:  # pandas raises whatever the damage happens to cause
        raise InputError("It is a damaged Stata file. Save it again, or export it as CSV.") from None
    columns = [_cells(frame[name]) for name in frame]
    rows = [[str(name) for name in frame], *map(list, zip(*columns, strict=True))]
    return Sheet("", rows, titles={name: title for name, title in titles.items() if title})


def _with_value_labels(frame: pd.DataFrame, content: bytes) -> pd.DataFrame:
    """Stamps in place of the codes of each variable that has one for every code.

    A set of labels has a name of its own, and pandas tells which variable uses which only by applying them.
    """
    try:
        labelled = pd.read_stata(io.BytesIO(content), convert_dates=False)
    except ValueError:  # two codes share a label, so only the codes tell them apart
        return frame
    for name, column in labelled.select_dtypes("category").items():
        if all(isinstance(label, str) for label in column.cat.categories):
            frame[name] = column
    return frame


def _cells(column: pd.Series) -> list[Cell]:
    if column.dtype.kind not in "fiu":
        length = 10 if column.dtype.kind == "M" else None
        return ["" if pd.isna(value) else str(value).strip()[:length] for value in column]
    # Through text, so that a single-precision 5.1 does not become 5.099999904632568.
    return ["" if text == "nan" else float(text) for text in map(str, column.to_numpy())]


def gretl_sheet(text: str) -> Sheet:
    """gretl stores only the first period and the frequency. A panel is stacked, one unit after another."""
    parts: dict[str, dict[str, str]] = {}
    titles: dict[str, str] = {}
    words: dict[str, list[str]] = {}
    labels: list[dict[str, str]] = []
    rows: list[list[Cell]] = []
    try:
        for event, tag, element in xml_events(text):
            if event == "start":
                parts[tag] = dict(element.attrib)
            elif tag == "variable" and element.get("role") != "scalar":
                titles[element.attrib["name"]] = element.get("label", "")
            elif tag == "obs":
                missing = ("NA", parts["observations"].get("missval"))
                rows.append(["" if entry in missing else as_cell(entry) for entry in (element.text or "").split()])
                labels.append(dict(element.attrib))
                limits.check_size(len(rows), max(len(titles), len(rows[-1])) + 2)
            elif tag == "valstrings":
                words[element.attrib["owner"]] = shlex.split(element.text or "")
        if not rows or any(len(row) != len(titles) for row in rows):
            raise ValueError("the observations do not match the variables")
        for at, name in enumerate(titles):
            for row in rows if name in words else ():
                row[at] = row[at] and words[name][int(row[at]) - 1]
        stub = _gretl_stub(parts["gretldata"], parts.get("panel-info", {}), labels, [*titles])
    except InputError:
        raise
    except (ValueError, LookupError, OverflowError, ZeroDivisionError):
        raise InputError("It is a damaged or binary gretl file. Save it again as .gdt, or export it as CSV.") from None
    body = ([*(cells[at] for cells in stub.values()), *row] for at, row in enumerate(rows))
    described = {name: title for name, title in titles.items() if title}
    return Sheet("", [[*stub, *titles], *body], titles=described, period_columns=int("period" in stub))


def _gretl_stub(
    head: dict[str, str], panel: dict[str, str], labels: list[dict[str, str]], names: list[str]
) -> dict[str, list[str]]:
    """The columns of units and periods that the file implies. With no periods, a variable such as "year" may serve."""
    frequency, written = int(head.get("frequency", "1").rpartition(":")[2]), [own.get("label", "") for own in labels]
    if head.get("type") == "stacked-time-series":
        units = [int(own.get("unit", at // frequency + 1)) for at, own in enumerate(labels)]
        steps = [int(own.get("period", at % frequency + 1)) - 1 for at, own in enumerate(labels)]
        stub = {} if panel.get("group-names") in names else {"unit": [f"unit {unit}" for unit in units]}
        if "time-start" in panel and not panel.get("skip-padding"):
            periods = _gretl_periods(panel["time-start"], int(panel["time-frequency"]), min(frequency, len(labels)))
            return ({"period": [periods[step] for step in steps]} if periods else {}) | stub
        return stub
    if head.get("type") == "time-series" and not (frequency in (5, 6, 7, 52) and all(written)):
        written = _gretl_periods(head.get("startobs", "1"), frequency, len(labels)) or written
    return {"period" if head.get("type") == "time-series" else "label": written} if all(written) else {}


def _gretl_periods(start: str, frequency: int, length: int) -> list[str]:
    """Frequencies 5 to 7 are days a week, 52 is weeks and 10 is decades. Undated series start at 1."""
    if frequency in (5, 6, 7, 52) and len(start) == len("2019-03-31"):
        first = date.fromisoformat(start.replace("/", "-"))
        days = (first + timedelta(step) for step in count(0, 7 if frequency == 52 else 1))
        return [day.isoformat() for day in islice((day for day in days if day.weekday() < frequency), length)]
    year, *within = map(int, re.split("[:.]", start))
    if year < 1000 or frequency not in (1, 4, 10, 12):
        return []
    if frequency in (1, 10):
        return [str(year + step * frequency) for step in range(length)]
    places = (divmod(year * frequency + within[0] - 1 + step, frequency) for step in range(length))
    return [f"{year}{'Q' if frequency == 4 else 'M'}{position + 1}" for year, position in places]
