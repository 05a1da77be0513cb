"""Stata's .dta as a sheet: the variables' names, then their values."""

import io
import warnings

import pandas as pd

from shadowecon_core.messages import InputError
from shadowecon_core.reading import limits
from shadowecon_core.reading.grid import Cell, Sheet


def is_stata(content: bytes) -> bool:
    """Releases from 117 open with a tag; older ones with their number, byte order and file type."""
    old = len(content) > 3 and 102 <= content[0] <= 115 and content[1] in (0, 1, 2) and content[2:4] == b"\1\0"
    return old or content.startswith(b"<stata_dta>")


def stata_sheet(content: bytes) -> Sheet:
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
    """Labels in place of the codes of each variable that has one for every code.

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
