"""Short ways to write a table and to say what it should give."""

import io
import struct
import textwrap
import zipfile
from xml.sax.saxutils import escape

import xlsxwriter

from shadowecon_core.reading import ReadOptions, read_bytes

ROMAN = ["I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII"]


def read(text, **options):
    return read_bytes(textwrap.dedent(text).lstrip("\n").encode(), "table.csv", options=ReadOptions(**options))


def found(reading):
    """Each series as its first period followed by its values."""
    return {series.name: [series.start, *series.values] for series in reading.series}


def values_at(reading, hint, period):
    """What each series with the hint in its name has for the period."""
    dated = [dict(zip(one.span.labels, one.values, strict=True)) for one in reading.series if hint in one.name]
    return [value for one in dated if (value := one.get(period)) is not None]


def warnings(reading):
    return {note.topic: note.text for note in reading.notes if note.level == "warning"}


def said(reading):
    return " ".join(note.text for note in reading.notes)


def xlsx(**sheets):
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"default_date_format": "dd/mm/yy", "in_memory": True}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for at, row in enumerate(rows):
                sheet.write_row(at, 0, row)
    return output.getvalue()


def zipped(members):
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return output.getvalue()


def ods_of(rows_xml):
    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    table = f'<table:table table:name="Data">{rows_xml}</table:table>'
    body = f"<office:body><office:spreadsheet>{table}</office:spreadsheet></office:body>"
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": f"<office:document-content {spaces}>{body}</office:document-content>",
        }
    )


def ods_row(row):
    cells = (
        f'<table:table-cell office:value-type="string"><text:p>{escape(cell)}</text:p></table:table-cell>'
        if isinstance(cell, str)
        else f'<table:table-cell office:value-type="float" office:value="{cell!r}"/>'
        for cell in row
    )
    return f"<table:table-row>{''.join(cells)}</table:table-row>"


def ods(rows):
    return ods_of("".join(map(ods_row, rows)))


def xls(*sheets):
    """A legacy workbook of sheets given as {(row, column): cell}, in the simplest container that holds it."""

    def record(kind, body=b""):
        return struct.pack("<HH", kind, len(body)) + body

    def opening(kind):
        return record(0x809, struct.pack("<HHHHII", 0x600, kind, 0, 0, 0, 0))

    def cell(row, column, value):
        place = struct.pack("<HHH", row, column, 0)
        if isinstance(value, tuple):  # a record's kind and what follows the cell's place
            return record(value[0], place + value[1])
        if isinstance(value, str):
            return record(0x204, place + struct.pack("<HB", len(value), 1) + value.encode("utf-16-le"))
        return record(0x203, place + struct.pack("<d", value))

    bodies = [opening(0x10) + b"".join(cell(*at, value) for at, value in s.items()) + record(0xA) for s in sheets]
    offset, stream = 24 + 15 * len(sheets), opening(5)
    for number, body in enumerate(bodies):
        stream += record(0x85, struct.pack("<IHBB", offset, 0, 3, 0) + b"S%02d" % number)
        offset += len(body)
    stream = (stream + record(0xA) + b"".join(bodies)).ljust(4096, b"\0")
    sectors, end, free = -(-len(stream) // 512), 0xFFFFFFFE, 0xFFFFFFFF

    def entry(name, kind, child, start, size):
        links = struct.pack("<HBBIII", 2 * len(name) + 2, kind, 1, free, free, child)
        return name.encode("utf-16-le").ljust(64, b"\0") + links + bytes(36) + struct.pack("<IQ", start, size)

    sizes = struct.pack("<5H6x9I", 0x3E, 3, 0xFFFE, 9, 6, 0, 1, 1, 0, 4096, end, 0, end, 0)
    header = bytes.fromhex("d0cf11e0a1b11ae1") + bytes(16) + sizes + bytes(4)
    chain = struct.pack(f"<{sectors + 2}I", 0xFFFFFFFD, end, *range(3, sectors + 2), end)
    folder = entry("Root Entry", 5, 1, end, 0) + entry("Workbook", 2, free, 2, len(stream))
    parts = header.ljust(512, b"\xff"), chain.ljust(512, b"\xff"), folder.ljust(512, b"\0")
    return b"".join(parts) + stream.ljust(sectors * 512, b"\0")
