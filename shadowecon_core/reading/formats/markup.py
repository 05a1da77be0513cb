"""XML and web pages, which many offices serve under the name .xls. No entity is expanded and nothing is fetched."""

import email
import email.policy
import io
import re
from collections.abc import Iterator
from html.parser import HTMLParser
from typing import Literal
from xml.etree.ElementTree import Element, ParseError

from shadowecon_core.messages import InputError
from shadowecon_core.reading import limits
from shadowecon_core.reading.grid import Cell, Sheet

Event = tuple[str, str, Element]
"""Whether an element starts or ends, its name without the namespace, and the element."""

_DEEPEST = 100
_STYLES, _MOST_STYLES = ("Font", "B", "I", "U"), 1000
_WIDEST_SPAN = 1000
_HIDDEN = ("script", "style", "sup", "title")
_BLOCKS = ("p", "div", "br", "caption", "h1", "h2", "h3", "h4", "h5", "h6", "li", "table", "tr")


def declared_encoding(content: bytes) -> str | None:
    """Pages are often saved in another encoding than they declare, so one that does not fit is not believed."""
    declared = re.search(rb"""(?:<\?xml[^>]*encoding|<meta[^>]*charset) ?= ?["']?([\w-]+)""", content[:3000], re.I)
    if not declared:
        return None
    name = declared[1].decode().lower()
    name = {"iso-8859-1": "cp1252", "gb2312": "gbk", "shift_jis": "cp932", "euc-kr": "cp949"}.get(name, name)
    for encoding in ("utf-8", name):
        try:
            content.decode(encoding)
        except (LookupError, ValueError):
            continue
        return None if encoding.startswith("utf") else encoding
    return None


def xml_events(text: str) -> Iterator[Event]:
    """An element is dropped once it has ended, so memory does not grow with the file."""
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import iterparse

    parents: list[Element] = []
    styles = 0
    try:
        for event, element in iterparse(io.StringIO(text.lstrip()), events=("start", "end")):
            yield event, local_name(element.tag), element
            if event == "start":
                parents.append(element)
                limits.check(len(parents), _DEEPEST, "levels of XML")
            else:
                parents.pop()
                styles = styles + 1 if local_name(element.tag) in _STYLES else 0
                limits.check(styles, _MOST_STYLES, "changes of style in one cell")
                if parents and not styles:  # styled text is needed when its cell ends
                    parents[-1].remove(element)
    except DefusedXmlException:
        raise InputError("It is XML that defines entities, which are not read. Download it as CSV or xlsx.") from None
    except ParseError as error:
        raise InputError(f"It is damaged XML, at line {error.position[0]}. Download it again.") from None


def local_name(name: str) -> str:
    return name.rpartition("}")[2]


def attributes_of(element: Element) -> dict[str, str]:
    return {local_name(name): value for name, value in element.attrib.items()}


class _Rows:
    """Rows filled cell by cell, within the limits."""

    def __init__(self, cells_before: int = 0) -> None:
        self.rows: list[list[Cell]] = []
        self._width, self._cells_before = 1, cells_before

    def put(self, row: int, column: int, cell: Cell) -> None:
        if cell == "":
            return
        self._width = max(self._width, column + 1)
        limits.check(row + 1, limits.ROWS, "rows")
        limits.check_cells(self._cells_before + max(row + 1, len(self.rows)) * self._width)
        self.rows += ([] for _ in range(row + 1 - len(self.rows)))
        self.rows[row] += [""] * (column + 1 - len(self.rows[row]))
        self.rows[row][column] = cell


def spreadsheet_sheets(text: str) -> list[Sheet]:
    """Of the XML workbooks of Excel 2003."""
    sheets: list[Sheet] = []
    table, row, column = _Rows(), 0, 0
    for event, tag, element in xml_events(text):
        given = attributes_of(element)
        if event == "start" and tag == "Worksheet":
            limits.check(len(sheets), limits.TABLES, "sheets")
            table, row = _Rows(sum(sheet.size for sheet in sheets)), 0
            sheets.append(Sheet(given.get("Name", ""), table.rows))
        elif event == "start" and tag == "Row":
            row, column = _count(given.get("Index"), row + 1), 0
        elif event == "start" and tag == "Cell":
            column = _count(given.get("Index"), column + 1)
        elif event == "end" and tag == "Data" and "Type" in given and row and column:  # a comment's has no type
            written = "".join(element.itertext()).strip()
            cell = _number(written) if given["Type"] == "Number" else written
            table.put(row - 1, column - 1, written[:10] if given["Type"] == "DateTime" else cell)
        elif event == "end" and tag == "Cell":
            column += _count(given.get("MergeAcross"), 0)
        elif event == "end" and tag == "Row":
            row += _count(given.get("Span"), 0)
    return sheets


def _count(text: str | None, otherwise: int) -> int:
    return int(text) if text and re.fullmatch("[0-9]{1,9}", text) else otherwise


def _number(text: str) -> Cell:
    try:
        return float(text)
    except ValueError:
        return text


def page_in_archive(content: bytes) -> bytes:
    """The pages of Excel's "single file web page", which is an e-mail message."""
    parts = email.message_from_bytes(content, policy=email.policy.compat32).walk()
    pages = (part.get_payload(decode=True) for part in parts if part.get_content_type() == "text/html")
    return b"".join(page for page in pages if isinstance(page, bytes))


def page_sheet(text: str) -> Sheet:
    """All the tables of a page, one under another, with the text between them as their titles."""
    if not re.search(r"<t[dh]\b", text, re.I):
        raise InputError("It is a web page with no table. The download may have failed: try it again, or as CSV.")
    page = _Page()
    try:
        page.feed(text)
        page.close()
    except AssertionError:  # how the parser reports a broken declaration
        raise InputError("It is a damaged web page. Download it again, or as CSV.") from None
    page.end_text()
    return Sheet("", page.table.rows)


class _Page(HTMLParser):
    """A cell that spans several is written in the first of them, as a workbook has it."""

    def __init__(self) -> None:
        super().__init__()
        self.table = _Rows()
        self._row, self._column, self._next_column = -1, 0, 0
        self._covered_until: dict[int, int] = {}  # by column, the last row of a cell from above
        self._place: Literal["cell", "outside"] = "outside"
        self._texts: list[str] = []
        self._exact: str | None = None
        self._hidden = ""

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in _HIDDEN:
            self._hidden = tag
        elif tag in ("td", "th"):
            self._start_cell(dict(attrs))
        elif tag in ("tr", "table"):
            self.end_text()
            self._row, self._next_column = self._row + (tag == "tr"), 0
        elif tag in _BLOCKS:
            self._break_line()

    def handle_endtag(self, tag: str) -> None:
        if tag == self._hidden:
            self._hidden = ""
        elif tag in ("td", "th", "tr", "table"):
            self.end_text()
            if tag == "table":
                self._row, self._covered_until = len(self.table.rows), {}  # which leaves one row empty
        elif tag in _BLOCKS:
            self._break_line()

    def handle_data(self, data: str) -> None:
        if not self._hidden:
            self._texts.append(data)

    def end_text(self) -> None:
        text = " ".join("".join(self._texts).split())
        if self._place == "cell":
            self.table.put(max(self._row, 0), self._column, _number(self._exact) if self._exact else text)
        elif text:
            self._row += 1
            self.table.put(self._row, 0, text)
        self._place, self._texts = "outside", []

    def _break_line(self) -> None:
        if self._place == "cell":
            self._texts.append(" ")
        else:
            self.end_text()

    def _start_cell(self, given: dict[str, str | None]) -> None:
        self.end_text()
        self._column = self._next_column
        while self._covered_until.get(self._column, -2) >= self._row:
            self._column += 1
        self._next_column = self._column + min(max(_count(given.get("colspan"), 1), 1), _WIDEST_SPAN)
        limits.check(self._next_column, 3 * limits.SERIES, "columns")
        if (rows := _count(given.get("rowspan"), 1)) > 1:
            self._covered_until |= dict.fromkeys(range(self._column, self._next_column), self._row + rows - 1)
        self._place, self._exact, self._hidden = "cell", given.get("x:num"), ""  # Excel keeps the unrounded value there
