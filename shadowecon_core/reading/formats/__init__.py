"""Bytes as sheets. The format is told by the content, since names mislead: many an ".xls" is text."""

import gzip
import io
import json
import re
import zipfile
import zlib
from dataclasses import replace

from shadowecon_core.messages import InputError
from shadowecon_core.reading import limits
from shadowecon_core.reading.formats import cubes, datasets, markup, sdmx
from shadowecon_core.reading.formats.decoding import encoding_of
from shadowecon_core.reading.formats.delimited import delimited_sheet, split_lines
from shadowecon_core.reading.formats.workbooks import binary_format, binary_sheets
from shadowecon_core.reading.grid import Sheet
from shadowecon_core.reading.notes import NoteLog, quoted
from shadowecon_core.reading.options import SUFFIXES, ReadOptions

__all__: list[str] = []

_NOT_A_FILE = re.compile(r".*/|(.*/)?\.[^/]*")  # a folder, or what macOS adds beside each file
_XML_ROOT = re.compile(r"(?:\s|<\?[^>]*>|<!--.*?-->|<!DOCTYPE[^>\[]*(?:\[.*?\]\s*)?>)*+<(?:\w+:)?(\w+)", re.DOTALL)
_HTML = re.compile(r"<(!doctype html|html|table|body|head|meta|style|div|p)\b", re.IGNORECASE)
_MOST_JSON_CONTAINERS = limits.CELLS // 2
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
            notes.refused(f"The file {quoted(name)}", refusal)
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
        tables = [entry for entry in files if entry.filename.lower().endswith(SUFFIXES)]
        others = (quoted(entry.filename) for entry in files if not entry.filename.lower().endswith(SUFFIXES))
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
    if kind := binary_format(content):
        return [_resplit(sheet, options) for sheet in binary_sheets(content, kind)]
    if datasets.is_stata(content):
        return [datasets.stata_sheet(content)]
    if content.startswith((b"%PDF", b"gretl-purebin")):
        kind = "a PDF" if content.startswith(b"%") else "a binary gretl file"
        raise InputError(f"It is {kind}, whatever its name. Get the table as CSV or xlsx, or paste its cells.")
    if content.startswith(b"MIME-Version:"):
        content = markup.page_in_archive(content)
    is_pcaxis = cubes.is_pcaxis(content)
    declared = cubes.declared_code_page(content) if is_pcaxis else markup.declared_encoding(content)
    encoding = encoding_of(content, options.encoding or declared, notes)
    start = content[:2000].decode(encoding, "replace").lstrip()
    if is_pcaxis:
        return [cubes.pcaxis_sheet(content.decode(encoding, "replace"))]
    if re.match(r"<[!?]|<[a-zA-Z][\w:]*(\s|>(?![,;\t]))", start):
        return _markup_sheets(content.decode(encoding, "replace"))
    if re.match(r'\{\s*"|\[\s*[{[]', start):
        return _json_sheets(content.decode(encoding, "replace"))
    return [_resplit(delimited_sheet(content, encoding, options.separator), options)]


def _markup_sheets(text: str) -> list[Sheet]:
    root = _XML_ROOT.match(text[:20_000])
    if root and root[1] == "Workbook":
        return markup.spreadsheet_sheets(text)
    if root and root[1] == "gretldata":
        return [datasets.gretl_sheet(text)]
    return [markup.page_sheet(text)] if _HTML.search(text[:2000]) else sdmx.xml_sheets(text)


def _json_sheets(text: str) -> list[Sheet]:
    limits.check(text.count("[") + text.count("{"), _MOST_JSON_CONTAINERS, "lists and objects")
    limits.check(text.count(":"), limits.CELLS, "entries")
    limits.check(text.count(","), 2 * limits.CELLS, "entries")
    try:
        message = json.loads(text)
        return sdmx.json_sheets(message) if sdmx.is_sdmx_json(message) else cubes.jsonstat_sheets(message)
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RecursionError):
        raise InputError("It is damaged JSON, or its values do not match their labels. Download it again.") from None


def _resplit(sheet: Sheet, options: ReadOptions) -> Sheet:
    """A CSV file opened under the wrong separator, and saved again, has each of its lines in one cell."""
    if not sheet.rows or any(any(row[1:]) for row in sheet.rows):
        return sheet
    lines = [str(row[0]) if row else "" for row in sheet.rows]
    if sum(bool(re.search("[,;\t]", line)) for line in lines) < len(lines) / 2:
        return sheet
    return split_lines(lambda: lines, options.separator, sheet.name)
