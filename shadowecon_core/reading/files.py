import csv
import io
from pathlib import Path

from shadowecon_core.periods import parse_period
from shadowecon_core.reading.outcome import Reading, ReadOptions
from shadowecon_core.reading.values import read_numbers
from shadowecon_core.timeseries import TimeSeries


def read_cells(content: bytes, name: str) -> dict[str, list[list[str | float]]]:
    """Each sheet's rows by the sheet's name. A cell is a number or text; an empty one is ""."""
    if content.startswith(b"PK"):
        from python_calamine import CalamineWorkbook

        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        return {sheet: book.get_sheet_by_name(sheet).to_python() for sheet in book.sheet_names}
    return {"": list(csv.reader(io.StringIO(content.decode("utf-8-sig"))))}


def read_bytes(content: bytes, name: str, *, options: ReadOptions | None = None) -> Reading:
    series = []
    for header, *rows in read_cells(content, name).values():
        for column, label in enumerate(header[1:], 1):
            values = read_numbers([row[column] for row in rows])
            kept = [at for at, value in enumerate(values) if value is not None]
            start = str(rows[kept[0]][0]).removesuffix(".0")
            parse_period(start)
            series.append(TimeSeries(str(label), start, tuple(values[kept[0] : kept[-1] + 1]), source=name))
    return Reading(tuple(series))


def read_file(path: str | Path, *, options: ReadOptions | None = None) -> Reading:
    return read_bytes(Path(path).read_bytes(), Path(path).name, options=options)
