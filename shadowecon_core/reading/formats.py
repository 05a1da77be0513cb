"""Bytes as sheets. The format is told by the content, since names mislead: many an ".xls" is text."""

import gzip
import io
import re
import warnings
import zipfile
import zlib
from dataclasses import replace

import pandas as pd

from shadowecon_core.messages import InputError
from shadowecon_core.reading import limits
from shadowecon_core.reading.decoding import encoding_of
from shadowecon_core.reading.delimited import delimited_sheet, split_lines
from shadowecon_core.reading.grid import Cell, Sheet
from shadowecon_core.reading.notes import NoteLog, quoted
from shadowecon_core.reading.options import ReadOptions
from shadowecon_core.reading.pcaxis import declared_encoding, is_pcaxis, pcaxis_sheet
from shadowecon_core.reading.workbooks import workbook_sheets

_TABLE_NAME = re.compile(r".*\.(csv|tsv|tab|txt|dat|px|dta|xls[xmb]?|ods)", re.IGNORECASE)
_NOT_A_FILE = re.compile(r".*/|(.*/)?\.[^/]*")  # a folder, or what macOS adds beside each file
_OTHER_FORMATS = {rb"%PDF": "a PDF", rb"\s*<[!?a-zA-Z]": "a web page or XML", rb'\s*(\{\s*"|\[\s*[{[])': "JSON"}
_UNPACKING_ERRORS = (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, ValueError, OverflowError)
_MOST_MEMBERS = 10_000


def sheets_of(content: bytes, options: ReadOptions, notes: NoteLog) -> list[Sheet]:
    limits.check_bytes(len(content))
    sheets: list[Sheet] = []
    cells = 0
    members = _unpacked(content, notes)
    refusals: list[InputError] = []
    for name, member in members.items():
        try:
            found = _sheets(member, options, notes)
        except limits.TooLargeError:
            raise
        except InputError as refusal:
            refusals.append(refusal)
            notes.add("sheet refused", f"The file {quoted(name)} was not read. {refusal}", level="warning")
            continue
        for sheet in found:
            limits.check_cells(cells := cells + sheet.size)
            sheets.append(replace(sheet, name=f"{name} {sheet.name}".strip()) if len(members) > 1 else sheet)
    if refusals and not sheets:
        raise refusals[0]
    return sheets


def _unpacked(content: bytes, notes: NoteLog) -> dict[str, bytes]:
    """The tables in a zip or gzip file, as agencies serve their bulk downloads; otherwise the content itself."""
    try:
        if content.startswith(b"\x1f\x8b"):
            member = gzip.GzipFile(fileobj=io.BytesIO(content)).read(limits.FILE_BYTES + 1)
            limits.check_bytes(len(member), unpacked=True)
            return {"": member}
        if (archive := _archive(content)) is None or _is_workbook(archive):
            return {"": content}
        files = [entry for entry in archive.infolist() if not _NOT_A_FILE.fullmatch(entry.filename)]
        tables = [entry for entry in files if _TABLE_NAME.fullmatch(entry.filename)]
        others = (quoted(entry.filename) for entry in files if not _TABLE_NAME.fullmatch(entry.filename))
        notes.add("skipped", "Files that are not named as tables were skipped: {}.", others)
        limits.check_bytes(sum(entry.file_size for entry in tables), unpacked=True)
        limits.check(len(tables), 100, "files")
        if not tables:
            raise InputError("It is an archive with no table in it. Choose a CSV file or a workbook.")
        return {entry.filename: archive.open(entry).read(entry.file_size) for entry in tables}
    except InputError:
        raise
    except _UNPACKING_ERRORS:
        raise InputError("It is damaged or locked, and cannot be unpacked. Download or save it again.") from None


def _archive(content: bytes) -> zipfile.ZipFile | None:
    if not content.startswith(b"PK\3\4"):
        return None
    limits.check(content.count(b"PK\1\2"), _MOST_MEMBERS, "parts")
    archive = zipfile.ZipFile(io.BytesIO(content))
    limits.check_bytes(sum(entry.file_size for entry in archive.infolist()), limits.UNPACKED_BYTES, unpacked=True)
    return archive


def _is_workbook(archive: zipfile.ZipFile) -> bool:
    return not {"[Content_Types].xml", "content.xml"}.isdisjoint(archive.namelist())


def _sheets(content: bytes, options: ReadOptions, notes: NoteLog) -> list[Sheet]:
    if content.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
        return [_resplit(sheet, options) for sheet in workbook_sheets(content)]
    if is_stata(content):
        return [stata_sheet(content)]
    if is_pcaxis(content):
        encoding = encoding_of(content, options.encoding or declared_encoding(content), notes)
        return [pcaxis_sheet(content.decode(encoding, "replace"))]
    for start, kind in _OTHER_FORMATS.items():
        if re.match(start, content[:200].removeprefix(b"\xef\xbb\xbf")):
            raise InputError(
                f"It is {kind}, whatever its name. Download the table as CSV or xlsx, or open it and paste the cells."
            )
    sheet = delimited_sheet(content, encoding_of(content, options.encoding, notes), options.separator)
    return [_resplit(sheet, options)]


def _resplit(sheet: Sheet, options: ReadOptions) -> Sheet:
    """A CSV file opened under the wrong separator, and saved again, has each of its lines in one cell."""
    if not sheet.rows or any(any(row[1:]) for row in sheet.rows):
        return sheet
    lines = [str(row[0]) if row else "" for row in sheet.rows]
    if sum(bool(re.search("[,;\t]", line)) for line in lines) < len(lines) / 2:
        return sheet
    return split_lines(lambda: lines, options.separator, sheet.name)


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
