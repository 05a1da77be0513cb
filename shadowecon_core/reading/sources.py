"""Which columns make up each series: one, or one for each quarter or month where those head a table of years."""

from dataclasses import dataclass
from itertools import pairwise

from shadowecon_core.messages import InputError
from shadowecon_core.reading.calendars import SPLIT_YEAR_PARTS, with_units
from shadowecon_core.reading.grid import cell_text
from shadowecon_core.reading.headers import Header
from shadowecon_core.reading.labels import Stamp, language_of, parse_label
from shadowecon_core.reading.options import ReadOptions
from shadowecon_core.reading.remarks import Remarks, cited
from shadowecon_core.reading.roles import Roles
from shadowecon_core.reading.tables import Table
from shadowecon_core.reading.timelines import has_split_years, report_fiscal_year


@dataclass(frozen=True)
class Source:
    """A column of values. In a table of years by months, `within` is the part of the year that heads it."""

    column: int
    parts: tuple[str, ...]
    within: Stamp | None


def series_sources(
    table: Table, roles: Roles, header: Header, stem: str, options: ReadOptions, remarks: Remarks
) -> list[list[Source]]:
    parts = {at: [] if roles.nameless and roles.labels else found for at, found in header.parts.items()}
    within = _parts_of_year(table, parts, options, remarks)
    sources: dict[object, list[Source]] = {}
    for at, found in parts.items():
        own = [part for part in found if at not in within or part != within[at][0]]
        if not own and not roles.labels:
            own = [header.titles[0] if header.titles else stem] if within or len(parts) == 1 else []
            own = own or [table.grid.column_name(at)]
        source = Source(at, tuple(own), within[at][1] if at in within else None)
        sources.setdefault(source.parts if at in within else at, []).append(source)
    return list(sources.values())


def _parts_of_year(
    table: Table, parts: dict[int, list[str]], options: ReadOptions, remarks: Remarks
) -> dict[int, tuple[str, Stamp]]:
    if any(period.per_year > 1 for period in table.body.values()):
        return {}
    above = (table.grid.rows[row][at] for row in table.head[-3:] for at in table.columns)  # also over empty columns
    texts = {*map(cell_text, above), *(text for found in parts.values() for text in found)}
    language = language_of(texts)
    stamps = {text: s for text in texts if (s := parse_label(text, language)) and s.position and s.year is None}
    for kind in {stamp.kind for stamp in stamps.values()}:
        positions = {stamp.position for stamp in stamps.values() if stamp.kind == kind}
        # M1 to M4 are money, and columns numbered 1 to 4 could be anything.
        if positions != {*range(1, 13)} and (positions != {1, 2, 3, 4} or kind in ("month", "number")):
            stamps = {text: stamp for text, stamp in stamps.items() if stamp.kind != kind}
    found = {
        at: next(text for text in reversed(own) if text in stamps) for at, own in parts.items() if stamps.keys() & own
    }
    seasons = [text for text in found.values() if stamps[text].kind == "season"]
    if seasons and not table.axis.is_hijri:
        return {}
    if found:
        _check_calendar(table, [stamps[text] for text in found.values()], remarks)
        remarks.add("layout", "The columns from {} were read as the parts of each year.", [_first_to_last(found)])
    unit = 4 if max((stamp.position for stamp in stamps.values()), default=0) == 4 else None
    settled = with_units({at: stamps[text] for at, text in found.items()}, options, remarks, unit)
    return {at: (text, settled[at]) for at, text in found.items()}


def _check_calendar(table: Table, parts: list[Stamp], remarks: Remarks) -> None:
    """Columns from April to March end in the year after their row's, or else start in the year before it."""
    positions = [*dict.fromkeys(part.position for part in parts)]
    wraps = (max(positions), 1) in pairwise(positions)
    if wraps or has_split_years(table.axis.lines[0]):
        raise InputError(SPLIT_YEAR_PARTS)
    report_fiscal_year(table.grid, table.axis.lines[0], remarks)


def _first_to_last(texts: dict[int, str]) -> str:
    return f"{cited(texts[min(texts)])} to {cited(texts[max(texts)])}"
