"""Run as a script of its own: reads a workbook from standard input and writes its sheets as lines of JSON.

calamine lays a sheet out as a full rectangle before anything can be asked of it, and a failed allocation aborts the
process. So it runs here, under a cap on memory, where neither can harm the dashboard. This imports nothing of the
package, to start quickly.
"""

import datetime
import io
import json
import sys
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from typing import IO, Any

from python_calamine import CalamineWorkbook, PasswordError

TOO_MANY_CELLS, LOCKED = 3, 4

# calamine gives a formula's error as an empty cell. Retyped as text, it can be reported.
_ERRORS_AS_TEXT = {b' t="e"': b' t="str"', b' office:string-value="" calcext:value-type="error"': b""}


def _cap_memory(limit: int) -> None:
    with suppress(ImportError, ValueError, OSError):  # where this fails, the parent watches
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_DATA, (limit, limit))


def _chunks(member: IO[bytes]) -> Iterator[bytes]:
    """Pieces that end between tags."""
    rest = b""
    while chunk := member.read(2**20):
        whole, end, rest = (rest + chunk).rpartition(b">")
        yield whole + end
    yield rest


def _with_errors_as_text(content: bytes) -> bytes:
    if not content.startswith(b"PK"):
        return content
    source, output = zipfile.ZipFile(io.BytesIO(content)), io.BytesIO()
    parts = [name for name in source.namelist() if name.endswith(".xml")]
    if not any(old in chunk for name in parts for chunk in _chunks(source.open(name)) for old in _ERRORS_AS_TEXT):
        return content
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target:
        for name in source.namelist():
            with target.open(name, "w") as member:
                for chunk in _chunks(source.open(name)):
                    for old, new in _ERRORS_AS_TEXT.items():
                        chunk = chunk.replace(old, new)
                    member.write(chunk)
    return output.getvalue()


def _cell(value: Any) -> str | float:
    if type(value) in (int, float):
        return float(value)
    return value.isoformat()[:10] if isinstance(value, datetime.date) else str(value).strip()


def main(memory: int, cells: int) -> int:
    _cap_memory(memory)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(_with_errors_as_text(sys.stdin.buffer.read())))
    except PasswordError:
        return LOCKED
    for name in book.sheet_names:
        sheet = book.get_sheet_by_name(name)
        print(json.dumps(name))
        if sheet.start and sheet.end:
            cells -= (sheet.end[0] + 1) * max(sheet.end[1] + 1, 5)  # a row costs as much as a few cells
            if cells < 0:
                return TOO_MANY_CELLS
            for row in sheet.iter_rows():
                print(json.dumps([""] * (sheet.end[1] + 1 - len(row)) + [_cell(value) for value in row]))
        del sheet
    return 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
