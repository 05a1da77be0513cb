"""A file from end to end: bytes to sheets, sheets to tables, tables to named series."""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice
from pathlib import Path

from shadowecon_core.messages import InputError
from shadowecon_core.reading import limits
from shadowecon_core.reading.extraction import pieces_of
from shadowecon_core.reading.formats import sheets_of
from shadowecon_core.reading.grid import Cell, Grid, Sheet
from shadowecon_core.reading.naming import Piece, Reading, joined, named_series
from shadowecon_core.reading.notes import NoteLog, quoted
from shadowecon_core.reading.options import ReadOptions
from shadowecon_core.reading.regions import regions_of
from shadowecon_core.reading.tables import NoTableError, report_doubtful_years, tables_in
from shadowecon_core.reading.values import is_number
from shadowecon_core.text import listing
from shadowecon_core.timeseries import TimeSeries


def read_file(path: str | Path, *, options: ReadOptions | None = None) -> Reading:
    """Read every series in a file.

    Parameters
    ----------
    path
        The file. Its format is told by its content, not by its name.
    options
        Choices that replace the reader's own, such as the decimal mark.

    Returns
    -------
    Reading
        The series, and notes on what was skipped or assumed. `InputError` is raised if no series can be trusted.

    Examples
    --------
    >>> reading = read_file("gdp.xlsx", options=ReadOptions(sheet="Quarterly"))  # doctest: +SKIP
    """
    try:
        with Path(path).open("rb") as file:
            content = file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path} cannot be opened: {error.strerror}. Check its name and folder.") from None
    return read_bytes(content, Path(path).name, options=options)


def read_bytes(content: bytes, name: str, *, options: ReadOptions | None = None) -> Reading:
    r"""Read every series in a file that is already in memory.

    Parameters
    ----------
    content
        The file's bytes.
    name
        The file's name, for messages and for each series' source.
    options
        Choices that replace the reader's own.

    Returns
    -------
    Reading
        As from `read_file`.

    Examples
    --------
    >>> read_bytes(b"quarter,GDP\n2019Q1,5\n2019Q2,6", "gdp.csv").series[0].values
    (5.0, 6.0)
    """
    options, notes = options or ReadOptions(), NoteLog()
    with _naming(name):
        sheets = _chosen(sheets_of(content, options, notes), options.sheet)
        pieces, layouts = _read_sheets(sheets, Path(name).stem, options, notes)
        return Reading(named_series(pieces, name, notes), notes.collected(), layouts)


def read_cells(content: bytes, name: str) -> dict[str, list[list[Cell]]]:
    r"""Read the cells of a file, without looking for periods.

    Parameters
    ----------
    content, name
        As for `read_bytes`.

    Returns
    -------
    dict
        Each sheet's rows, by the sheet's name. A cell is a number or text; an empty one is "".

    Examples
    --------
    >>> read_cells(b"sector,share\nfarms,12", "shares.csv")
    {'': [['sector', 'share'], ['farms', '12']]}
    """
    with _naming(name):
        sheets = sheets_of(content, ReadOptions(), NoteLog())
    widths = [max(map(len, sheet.rows), default=0) for sheet in sheets]
    return {
        sheet.name: [row + [""] * (width - len(row)) for row in sheet.rows]
        for sheet, width in zip(sheets, widths, strict=True)
    }


def combined(readings: Iterable[tuple[str, Reading]]) -> list[tuple[TimeSeries, ...]]:
    """The series of each named file. A name that several files use gets the file's name before it."""
    readings = list(readings)
    uses = Counter(series.name for _, reading in readings for series in reading.series)
    stems = Counter(Path(name).stem for name, _ in readings)
    result = []
    for number, (name, reading) in enumerate(readings, 1):
        stem = Path(name).stem if stems[Path(name).stem] == 1 else f"{name} ({number})"
        result.append(
            tuple(replace(s, name=joined([stem], [s.name])) if uses[s.name] > 1 else s for s in reading.series)
        )
    return result


@contextmanager
def _naming(name: str) -> Iterator[None]:
    try:
        yield
    except InputError as refusal:
        raise refusal.reworded(f"{name}: {refusal}") from None


def _chosen(sheets: list[Sheet], wanted: str | None) -> list[Sheet]:
    if not any(cell != "" for sheet in sheets for row in sheet.rows for cell in row):
        raise InputError("It is empty. Export or download it again.")
    if len(sheets) == 1:
        return [replace(sheets[0], name="")]
    if wanted and wanted not in (sheet.name for sheet in sheets):
        choices = listing((quoted(sheet.name) for sheet in sheets), "or")
        raise InputError(f"It has no sheet {quoted(wanted)}. Choose {choices}.", topic="sheet")
    return [sheet for sheet in sheets if not wanted or sheet.name == wanted]


def _read_sheets(
    sheets: list[Sheet], stem: str, options: ReadOptions, notes: NoteLog
) -> tuple[list[Piece], tuple[str, ...]]:
    """A sheet, or a region of one, that is refused is skipped with a warning, unless no other gives a series."""
    pieces: list[Piece] = []
    layouts: dict[str, None] = {}
    refusals: list[InputError] = []
    for sheet in sheets:
        earlier = len(pieces)
        for region in (regions := regions_of(sheet, options)):
            own = NoteLog()
            try:
                found, places = _read_sheet(region, sheet.name or stem, options, own, limits.SERIES - len(pieces))
            except limits.TooLargeError:
                raise
            except InputError as refusal:
                refusals.append(refusal)
                _report_refusal(refusal, region, notes, is_whole=len(regions) == 1)
            else:
                pieces += found
                layouts |= dict.fromkeys(places)
                notes.absorb(own)
        report_doubtful_years([piece.table for piece in pieces[earlier:]], notes)
    if not pieces:
        raise min(refusals, key=lambda refusal: isinstance(refusal, NoTableError))
    return pieces, tuple(layouts)


def _report_refusal(refusal: InputError, sheet: Sheet, notes: NoteLog, *, is_whole: bool) -> None:
    if is_whole and isinstance(refusal, NoTableError):
        if _holds_data(sheet):
            sentence = "Sheets of numbers were skipped, as no periods were found for them: {}."
            notes.add("skipped", sentence, [quoted(sheet.name)], "warning")
        else:
            notes.add("skipped", "Sheets with no numbers by period were skipped: {}.", [quoted(sheet.name)])
        return
    grid = Grid(sheet, (), ())
    place = f"sheet {quoted(sheet.name)}" if is_whole else f"table from {grid.located(grid.cell_name(0, 0))}"
    notes.refused(f"The {place}", refusal)


def _holds_data(sheet: Sheet) -> bool:
    """Whether it is a good part numbers, unlike a sheet of contents or notes."""
    filled = [*islice((cell for row in sheet.rows for cell in row if cell != ""), 1000)]
    return sum(map(is_number, filled)) > max(len(filled) / 3, 7)


def _read_sheet(
    sheet: Sheet, stem: str, options: ReadOptions, notes: NoteLog, room: int
) -> tuple[list[Piece], list[str]]:
    pieces, layouts = [], []
    for table in tables_in(sheet, options, notes):
        lines = " with ".join(table.grid.column_name(line.column) for line in table.axis.lines[:2])
        layouts.append(f"{'across' if table.grid.across else 'down'} {lines}")
        for piece in pieces_of(table, stem, options, notes):
            pieces.append(piece)
            limits.check(limits.SERIES - room + len(pieces), limits.SERIES, "series")
    if not pieces:
        raise NoTableError("It has periods, but no column of numbers beside them. Check that the values are numbers.")
    return pieces, layouts
