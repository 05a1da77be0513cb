"""Workbooks and the files of SPSS and SAS, opened in a process of their own whose memory and time are limited."""

import json
import re
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import IO

from shadowecon_core.messages import InputError
from shadowecon_core.reading import limits
from shadowecon_core.reading.grid import Sheet

_WORKER = Path(__file__).with_name("worker.py")
_TOO_MANY_CELLS, _LOCKED = 3, 4  # the worker's exit codes
_EXHAUSTED = re.compile(rb"memory allocation|MemoryError|limit exceeded")
_LONGEST_ROW = 8 * limits.MEGABYTE
_MOST_TEXT = 80 * limits.MEGABYTE
_SIGNATURES = {
    "workbook": rb"PK\x03\x04|\xd0\xcf\x11\xe0",
    "sav": rb"\$FL[23]",
    "por": rb"(?s).{40}ASCII SPSS PORT FILE|.{200,500}SPSSPORT",
    "sas7bdat": rb"\x00{12}\xc2\xea\x81\x60",
    "xport": rb"HEADER RECORD\*{7}LIB",
}


def binary_format(content: bytes) -> str | None:
    return next((kind for kind, signature in _SIGNATURES.items() if re.match(signature, content[:600])), None)


def binary_sheets(content: bytes, kind: str) -> list[Sheet]:
    command = [sys.executable, "-P", str(_WORKER), kind, str(limits.WORKBOOK_MEMORY), str(limits.CELLS)]
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe) as worker:
        assert worker.stdin and worker.stdout and worker.stderr
        stopped = threading.Event()
        threading.Thread(target=_watch, args=(worker, stopped), daemon=True).start()
        try:
            with suppress(OSError), worker.stdin:  # it has failed already; its exit code says why
                worker.stdin.write(content)
            lines = _lines(worker.stdout)
            complaint = worker.stderr.read()
            code = worker.wait()
        finally:
            worker.kill()
    if code:
        exhausted = stopped.is_set() or bool(_EXHAUSTED.search(complaint))
        if kind != "workbook":
            fault = f"holds more than {limits.CELLS:,} cells" if code == _TOO_MANY_CELLS or exhausted else "is damaged"
            raise InputError(f"This SPSS or SAS file {fault}. Export the series that you need as CSV.")
        raise _refusal(code, exhausted=exhausted, is_ods=b"content.xml" in content)
    sheets: list[Sheet] = []
    while lines:
        line = json.loads(lines.pop())
        if isinstance(line, str):
            sheets.append(Sheet(line, []))
        elif isinstance(line, dict):
            sheets.append(Sheet("", [], titles=line))
        else:
            sheets[-1].rows.append(line)
    return sheets


def _lines(output: IO[bytes]) -> list[bytes]:
    """The worker's lines, last first. A small workbook can repeat one long text in every cell."""
    lines, size = [], 0
    while line := output.readline(_LONGEST_ROW):
        size += len(line)
        if size > _MOST_TEXT or len(line) == _LONGEST_ROW:
            raise limits.TooLargeError("Its cells hold too much text. Copy the table to a new workbook.")
        lines.append(line)
    return lines[::-1]


def _watch(worker: "subprocess.Popen[bytes]", stopped: threading.Event) -> None:
    """Windows and macOS do not enforce the worker's own cap."""
    import psutil

    deadline = time.monotonic() + limits.WORKBOOK_SECONDS
    with suppress(psutil.Error):
        process = psutil.Process(worker.pid)
        while worker.returncode is None:
            family = [process, *process.children()] if sys.platform == "win32" else [process]  # venvs add a launcher
            if sum(p.memory_info().rss for p in family) > limits.WORKBOOK_MEMORY or time.monotonic() > deadline:
                stopped.set()
                for member in reversed(family):
                    member.kill()
                return
            time.sleep(0.005)


def _refusal(code: int, *, exhausted: bool, is_ods: bool) -> InputError:
    if code == _LOCKED:
        return InputError("It is protected by a password. Save a copy without one.")
    too_large = (
        f"too large to open: the limit is {limits.CELLS:,} cells, counting the empty ones up to the farthest cell in "
        "use. Delete stray cells far from the table, or copy the table to a new workbook."
    )
    if code == _TOO_MANY_CELLS or exhausted:
        return limits.TooLargeError(f"The workbook is {too_large}")
    if is_ods:  # calamine gives one error for both
        return InputError(f"The workbook is damaged, or {too_large}")
    return InputError("It is damaged, or is not a workbook. Open it in a spreadsheet and save it again as xlsx or CSV.")
