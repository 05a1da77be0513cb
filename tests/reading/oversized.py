"""Files past the limits, most of them tiny, and what it costs a fresh process to read or refuse a file."""

import gzip
import io
import json
import subprocess
import sys
import zipfile

import xlsxwriter

from shadowecon_core.reading import limits
from tests.reading.checks import ods_of, xls, xlsx

# The worker's peak is added to the reader's, though the two need not coincide.
_MEASURED = """
import json, re, resource, sys, time
from shadowecon_core import InputError
from shadowecon_core.reading import read_file
peak = lambda: int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) / 1024
at_rest, start = peak(), time.process_time()
try:
    outcome = read_file(sys.argv[1]).summary
except InputError as refusal:
    outcome = str(refusal)
worker = resource.getrusage(resource.RUSAGE_CHILDREN)
print(json.dumps({
    "outcome": outcome,
    "seconds": time.process_time() - start + worker.ru_utime + worker.ru_stime,
    "peak": peak() + worker.ru_maxrss / 1024,
    "growth": peak() - at_rest,
}))
"""


def cost_of_reading(path):
    """The outcome, the processor time, the peak memory and the reader's own growth, in MB. Linux only."""
    return json.loads(subprocess.check_output([sys.executable, "-c", _MEASURED, path]))


def _far_cell(row, column):
    output = io.BytesIO()
    with xlsxwriter.Workbook(output) as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, 1)
        sheet.write(row, column, 1)
    return output.getvalue()


def _padded_sheet():
    output = io.BytesIO(xlsx(Data=[[1]]))
    with (
        zipfile.ZipFile(output, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as book,
        book.open("xl/a.xml", "w") as part,
    ):
        for _ in range(limits.UNPACKED_BYTES // limits.MEGABYTE + 1):
            part.write(bytes(limits.MEGABYTE))
    return output.getvalue()


def _repeated(rows, columns):
    cell = f'<table:table-cell table:number-columns-repeated="{columns}" office:value-type="float" office:value="1"/>'
    return ods_of(f'<table:table-row table:number-rows-repeated="{rows}">{cell}</table:table-row>')


def _series(count, *periods):
    return "".join(f"s{at},{period},1\n" for at in range(count) for period in periods).encode()


OVERSIZED = {
    "xlsx with a cell at the far corner": lambda: _far_cell(1_048_575, 16_383),
    "xlsx just past the limit of cells": lambda: _far_cell(40_000, 100),
    "xlsx that unpacks hugely": _padded_sheet,
    "xlsx with one long text in every cell": lambda: xlsx(Data=[["x" * 30_000] * 100] * 100),
    "ods with a cell repeated to the far corner": lambda: _repeated(1_000_000, 16_000),
    "ods with a cell repeated past the limit": lambda: _repeated(50_000, 100),
    "xls with far cells on many sheets": lambda: xls(*[{(0, 0): 1, (65_535, 255): 1}] * 20),
    "gzip that unpacks hugely": lambda: gzip.compress(bytes(limits.MEGABYTE)) * 1000,
    "text past the limit of size": lambda: b"1" * (limits.FILE_BYTES + 1),
    "text of one endless row": lambda: b"," * limits.FILE_BYTES,
    "text of empty lines": lambda: b"\n" * limits.FILE_BYTES,
    "text past the limit of cells": lambda: (b"2019," + b"12.5," * 99 + b"\n") * 100_000,
    "text with one long row among many": lambda: b"1," * 100_000 + b"\n1" * 100_000,
    "too many series, long": lambda: b"series,period,value\n" + _series(limits.SERIES + 1, 2018, 2019),
    "too many series, wide": lambda: b"name,2018,2019\n" + b"a,1.5,2.5\n" * 390_000,
    "series of huge span": lambda: b"series,period,value\n" + _series(2000, "1900-01", "2099-02"),
    "PC-Axis that describes billions of values": lambda: (
        b'STUB="a","a","a","a";VALUES("a")=' + b'"x",' * 999 + b'"x";DATA=1;'
    ),
}
