"""Run as a script of its own: reads a binary file from standard input and writes its sheets as lines of JSON.

calamine lays a sheet out as a full rectangle before anything can be asked of it, and a failed allocation aborts the
process. So it runs here, under a cap on memory, where neither can harm the dashboard; and so does ReadStat, the C
library that reads SPSS and SAS. This imports nothing of the package, to start quickly.
"""

import datetime
import io
import json
import math
import os
import re
import shutil
import sys
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from typing import IO, Any

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, PasswordError

TOO_MANY_CELLS, LOCKED = 3, 4

# calamine gives a formula's error as an empty cell or as zero, and so too a formula that was never calculated.
# Retyped as text, they can be reported. Each pattern is tried only on text that has its sign.
_RETYPINGS = [
    (b' t="e"', rb' t="e"', b' t="str"'),
    (
        b"<f",
        rb'(<c r="\w+"(?: s="\d+")?)(?: t="n")?><f[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>',
        rb'\1 t="str"><v>#UNCALCULATED!</v></c>',
    ),
    (
        b"table:formula",
        rb'<table:table-cell(?=[^>]* table:formula=)(?:[^>]*?( table:number-columns-repeated="\d+"))?[^>]*>'
        rb"(?=\s*<text:p>(?:#[^#<]|Err:\d))",
        rb'<table:table-cell\1 office:value-type="string">',
    ),
]
_SHEET_PART = re.compile(r"content\.xml|.*worksheets/[^/]*\.xml")
# In an xls file: a BOOLERR or a FORMULA record whose value is an error other than #N/A, which only means missing.
_XLS_ERROR = re.compile(
    rb"(\x05\x02\x08\x00.{6})[\x00\x07\x0f\x17\x1d\x24]\x01|(\x06\x00.{8})\x02.[\x00\x07\x0f\x17\x1d\x24].{3}\xff\xff",
    re.DOTALL,
)
_SECOND, _DAY = datetime.timedelta(seconds=1), datetime.timedelta(days=1)
_SPSS_START, _SAS_START = datetime.datetime(1582, 10, 14), datetime.datetime(1960, 1, 1)
# The kinds of file, the display formats that make a number a date, and what that number counts from and in.
_DATE_FORMATS = [
    (("sav", "por"), r"[AEJS]?DATE|QYR|MOYR|WKYR|YMDHMS", _SPSS_START, _SECOND),
    (("sas7bdat", "xport"), r"DATETIME|DATEAMPM|DT|[BE]8601D[NTZ]|IS8601DT|NLDATM", _SAS_START, _SECOND),
    (
        ("sas7bdat", "xport"),
        r"(NL|WEEK|WORD)?DAT[EX]|YY|MMYY|MONYY|DDMM|MMDD|YEAR|QTR|(IS|[BE])8601DA",
        _SAS_START,
        _DAY,
    ),
]


def _cap_memory(limit: int) -> None:
    with suppress(ImportError, ValueError, OSError):  # where this fails, the parent watches
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_DATA, (limit, limit))


def _chunks(member: IO[bytes]) -> Iterator[bytes]:
    """Pieces that end between rows."""
    rest = b""
    while chunk := member.read(2**20):
        whole, end, rest = (rest + chunk).rpartition(b"row>")
        yield whole + end
    yield rest


def _retyped(chunk: bytes) -> bytes:
    for sign, pattern, replacement in _RETYPINGS:
        if sign in chunk:
            chunk = re.sub(pattern, replacement, chunk)
    return chunk


def _with_errors_as_text(content: bytes) -> bytes:
    """Of an xlsx or ods file."""
    source, output = zipfile.ZipFile(io.BytesIO(content)), io.BytesIO()
    sheets = [name for name in source.namelist() if _SHEET_PART.fullmatch(name)]
    if all(_retyped(chunk) == chunk for name in sheets for chunk in _chunks(source.open(name))):
        return content
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target:
        for name in source.namelist():
            with target.open(name, "w") as member:
                if name in sheets:
                    member.writelines(map(_retyped, _chunks(source.open(name))))
                else:
                    shutil.copyfileobj(source.open(name), member)
    return output.getvalue()


def _xls_errors(content: bytes) -> set[tuple[str, int, int]]:
    """The sheet, row and column of each cell that is TRUE once the errors are rewritten as that.

    A record cannot grow to hold text, and other bytes may match by chance. So no value is taken from the rewritten
    copy: it only tells which of the original's empty cells are errors.
    """
    copy, count = _XLS_ERROR.subn(
        lambda found: found[1] + b"\1\0" if found[1] else found[2] + b"\1\0\1\0\0\0\xff\xff", content
    )
    errors: set[tuple[str, int, int]] = set()
    if count:
        with suppress(CalamineError), CalamineWorkbook.from_filelike(io.BytesIO(copy)) as book:
            for name in book.sheet_names:
                for row, values in enumerate(_rows(book.get_sheet_by_name(name))):
                    errors.update((name, row, column) for column, value in enumerate(values) if value is True)
    return errors


def _rows(sheet: CalamineSheet) -> Iterator[list[Any]]:
    """From cell A1. calamine gives the empty rows above a table, but not the empty columns before it."""
    if sheet.end:
        for row in sheet.iter_rows():
            yield [""] * (sheet.end[1] + 1 - len(row)) + row


def _cell(value: Any) -> str | float:
    if type(value) in (int, float):
        return float(value)
    return value.isoformat()[:10] if isinstance(value, datetime.date) else str(value).strip()


def _write_dataset(kind: str, cells: int) -> int:
    """The variables' labels, their names, and then the rows."""
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # each of NumPy's threads would take memory from the cap
    import pyreadstat

    content, read = sys.stdin.buffer.read(), getattr(pyreadstat, f"read_{kind}")
    choices = {"output_format": "dict", "disable_datetime_conversion": True}
    try:
        _, about = read(io.BytesIO(content), row_limit=1, **choices)
    except (pyreadstat.ReadstatError, UnicodeError):  # labels in a code page that the file does not name
        choices["encoding"] = "WINDOWS-1252"
        _, about = read(io.BytesIO(content), row_limit=1, **choices)
    most = cells // max(len(about.column_names), 5)
    data, about = read(io.BytesIO(content), row_limit=most + 1, **choices)
    if any(len(values) > most for values in data.values()):
        return TOO_MANY_CELLS
    print(json.dumps({name: label for name, label in about.column_names_to_labels.items() if label}))
    print(json.dumps([*data]))
    formats, labels = about.original_variable_types, about.variable_value_labels
    columns = [_variable(values, formats.get(name) or "", labels.get(name, {}), kind) for name, values in data.items()]
    for row in zip(*columns, strict=True):
        print(json.dumps(row))
    return 0


def _variable(values: list[Any], shown_as: str, labels: dict[Any, str], kind: str) -> list[str | float]:
    """Dates as text, and labels in place of codes where every code has one of its own."""
    cells = [
        "" if value is None or (isinstance(value, float) and math.isnan(value)) else _cell(value) for value in values
    ]
    if labels.keys() >= set(cells) - {""} and len(set(labels.values())) == len(labels):
        return [labels.get(cell, "") for cell in cells]
    for kinds, pattern, origin, unit in _DATE_FORMATS:
        if kind in kinds and re.match(pattern, shown_as.upper()):
            return [_cell(origin + cell * unit) if isinstance(cell, float) else cell for cell in cells]
    return cells


def _write_workbook(cells: int) -> int:
    content = sys.stdin.buffer.read()
    zipped = content.startswith(b"PK")
    try:
        errors = set() if zipped else _xls_errors(content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(_with_errors_as_text(content) if zipped else content))
    except PasswordError:
        return LOCKED
    del content
    for name in book.sheet_names:
        sheet = book.get_sheet_by_name(name)
        print(json.dumps(name))
        if sheet.end:
            cells -= (sheet.end[0] + 1) * max(sheet.end[1] + 1, 5)  # a row costs as much as a few cells
            if cells < 0:
                return TOO_MANY_CELLS
        for row, values in enumerate(_rows(sheet)):
            if errors:
                values = ["#ERROR!" if v == "" and (name, row, at) in errors else v for at, v in enumerate(values)]
            print(json.dumps([*map(_cell, values)]))
        del sheet
    return 0


def main(kind: str, memory: str, cells: str) -> int:
    _cap_memory(int(memory))
    return _write_workbook(int(cells)) if kind == "workbook" else _write_dataset(kind, int(cells))


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
