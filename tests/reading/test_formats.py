import gzip
import io

import pandas as pd
import pytest

from shadowecon_core import InputError
from shadowecon_core.reading import ReadOptions, read_bytes, read_cells, read_file
from tests.reading.checks import found, ods, read, said, warnings, xls, xlsx, zipped

ROWS = [["period", "gdp"], ["2019Q1", 1.5], ["2019Q2", 2.5]]
TEXT = b"period,gdp\n2019Q1,1.5\n2019Q2,2.5\n"
GDP = {"gdp": ["2019Q1", 1.5, 2.5]}
PCAXIS = """CHARSET="ANSI";
CODEPAGE="windows-1250";
CONTENTS="Plaće; neto,"
" u eurima";
CONTENTS[en]="Wages";
STUB="spol";
HEADING="tromjesečje";
VALUES("spol")="žene, sve",
"muškarci";
VALUES[en]("sex")="women","men";
VALUES("tromjesečje")="2019K1","2019K2","2019K3";
TIMEVAL("tromjesečje")=TLIST(Q1),"20191","20192","20193";
DATA=
1.234 ".." 3
"-" 5 6;
""".encode("cp1250")


def stata(version=117):
    frame = pd.DataFrame(
        {
            "gdp": pd.Series([5.1, None, 7.3, 1, 2, 3], dtype="float32"),
            "region": pd.Categorical(["North"] * 3 + ["South"] * 3),
            "qtr": [*pd.date_range("2019-01-01", periods=3, freq="QS")] * 2,
        }
    )
    output = io.BytesIO()
    frame.to_stata(output, write_index=False, convert_dates={"qtr": "tq"}, version=version, time_stamp=frame.qtr[0])
    return output.getvalue()


def legacy(rows):
    return xls({(r, c): cell for r, row in enumerate(rows) for c, cell in enumerate(row)})


@pytest.mark.parametrize(
    "content",
    [xlsx(Data=ROWS), ods(ROWS), legacy(ROWS), TEXT, gzip.compress(TEXT), zipped({"a.csv": TEXT, "read.me": "x"})],
    ids=["xlsx", "ods", "xls", "text", "gzip", "zip"],
)
def test_the_format_is_told_by_the_content(content):
    assert found(read_bytes(content, "data.xls")) == GDP


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        *(
            ("Plaće i šteta €", e)
            for e in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1250")
        ),
        ("Tekući račun", "cp1250"),
        ("ogółem", "cp1250"),
        ("Spożycie gospodarstw domowych, wartość bieżąca", "iso8859-2"),
        ("Dépenses à prix courants", "cp1252"),
        ("Erwerbstätige, Größe", "cp1252"),
        ("Erwerbstätige, Größe", "cp850"),
        ("Dépenses des ménages", "mac-roman"),
        ("توليد ناخالص داخلي", "cp1256"),
        ("Валовой продукт", "cp1251"),
        ("Ακαθάριστο προϊόν", "cp1253"),
        ("Валовой внутренний продукт", "koi8-r"),
        ("Валовой внутренний продукт", "cp866"),
        ("Gayrisafi yurt içi hasıla, değişim oranı", "cp1254"),
        ("Namų ūkių vartojimo išlaidos", "cp1257"),
        ("Mājsaimniecību patēriņš", "cp1257"),
        ("תוצר מקומי גולמי", "cp1255"),
        ("ผลิตภัณฑ์มวลรวมในประเทศ", "cp874"),
        ("国内総生産（実質）", "cp932"),
        ("国内生产总值", "gbk"),
        ("國內生產毛額", "cp950"),
        ("국내총생산", "cp949"),
    ],
)
def test_encodings(name, encoding):
    assert [*found(read_bytes(f"year;{name}\r\n2018;1\r\n2019;2\r\n".encode(encoding), "data.csv"))] == [name]


def test_a_stray_byte_does_not_spoil_the_rest():
    reading = read_bytes("year,Plaće,Šteta,".encode() + b"caf\xe9\n2018,1,2,3\n2019,4,5,6", "data.csv")
    assert [*found(reading)] == ["Plaće", "Šteta", "caf\ufffd"]
    assert "encoding" in warnings(reading)


def test_an_encoding_that_reads_two_ways_is_a_stated_choice():
    content = "year;račun\n2018;1\n2019;2".encode("cp1250")
    assert "račun" in warnings(read_bytes(content, "data.csv"))["encoding"]
    assert [*found(read_bytes(content, "data.csv", options=ReadOptions(encoding="cp1252")))] == ["raèun"]


@pytest.mark.parametrize("encoding", ["klingon", "ascii", "hex", "utf-16"])
def test_a_wrong_encoding_is_refused(encoding):
    with pytest.raises(InputError, match=r"data\.csv: "):
        read_bytes("year;ž\n2018;1".encode(), "data.csv", options=ReadOptions(encoding=encoding))


@pytest.mark.parametrize("version", [114, 117, 118])
def test_stata(version):
    expected = {"North | gdp": ["2019Q1", 5.1, None, 7.3], "South | gdp": ["2019Q1", 1, 2, 3]}
    assert found(read_bytes(stata(version), "panel.dta")) == expected


def test_stata_labels_are_titles():
    output = io.BytesIO()
    pd.DataFrame({"year": [2018, 2019], "y": [1.5, 2.5]}).to_stata(
        output, write_index=False, variable_labels={"y": "Output"}
    )
    assert [(series.name, series.title) for series in read_bytes(output.getvalue(), "a.dta").series] == [
        ("y", "Output")
    ]


def test_a_set_of_stata_labels_has_a_name_of_its_own():
    start, mark, rest = stata(118).partition(b"<value_label_names>")
    assert found(read_bytes(start + mark + rest.replace(b"region", b"places"), "a")) == found(read_bytes(stata(), "a"))


def test_an_archive_names_the_files_that_it_leaves_out():
    members = {"d/a.csv": TEXT, "d/._a.csv": bytes(99), "about.txt": "<html>", "b.pdf": "x"}
    reading = read_bytes(zipped(members), "all.zip")
    assert found(reading) == GDP
    assert "“about.txt” was not read" in warnings(reading)["sheet refused"]
    assert "“b.pdf”" in said(reading)
    assert "._a" not in said(reading)


def test_pcaxis_with_spaces_an_end_mark_and_a_label_twice():
    content = b"""CHARSET = "ANSI"; STUB = "trade"; HEADING = "year"; VALUES ("year") = "2018","2019";
    VALUES("trade")="Other","Other"; CODES("trade")="C9","G9"; DATA = 1 2 3 4;\r\n\x1a"""
    assert found(read_bytes(content, "a.px")) == {"Other (C9)": ["2018", 1, 2], "Other (G9)": ["2018", 3, 4]}


def test_pcaxis():
    assert found(read_bytes(PCAXIS, "wages.px")) == {
        "žene, sve | Plaće; neto, u eurima": ["2019Q1", 1.234, None, 3],
        "muškarci | Plaće; neto, u eurima": ["2019Q1", 0, 5, 6],
    }


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "empty"),
        (b" \n,,\n", "empty"),
        (b"period,gdp\n", "No column or row of periods"),
        (b"%PDF-1.4", "a PDF"),
        (b"<!DOCTYPE html><p>Access denied", "web page"),
        (b'{"value": [1]}', "JSON"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "not a table"),
        (zipped({"a.doc": "x"}), "no table"),
        (xlsx(Data=ROWS)[:900], "damaged"),
        (stata()[:700], "damaged Stata"),
        (PCAXIS.replace(b" 5 6", b" 5"), "6 values"),
        (b'name,period,value\na,2018,1\n"b,2018,2\nb,2019,3\n', "Row 3 has a quotation mark"),
        (b"period,a,b\n2019Q1,900,2\n2019Q2,1,200,3\n", "Row 3, which starts “2019Q2”, has 4 cells"),
        (b"name,2018,2019\na,1,2\nb,1,200,3\n", "Row 3, which starts “b”, has 4 cells"),
        (b"period Real GDP M1\n2019Q1 1 2\n2019Q2 3 4\n", "row 1 has 4 where most have 3"),
        (b"period gdp m1\n2019Q1 1 234 2\n2019Q2 1 250 4\n", "row 1 has 3 where most have 4"),
        (zipped({"a.csv": "<html>"}), "web page"),
        (b"period a b\n2019Q1 1 2\n2019Q2   3\n2019Q3 4 5\n", "row 3 has 2 where most have 3"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals_name_the_file_and_the_cause(content, words):
    with pytest.raises(InputError, match=f"^data.csv: .*{words}"):
        read_bytes(content, "data.csv")


def test_a_stray_quotation_mark_does_no_harm():
    assert found(read('year,"a" b\n2018,1\n2019,2')) == {"a b": ["2018", 1, 2]}


def test_a_path_that_cannot_be_opened(tmp_path):
    for path in (tmp_path, tmp_path / "absent.csv"):
        with pytest.raises(InputError, match="cannot be opened"):
            read_file(path)


def test_read_cells():
    assert read_cells(b"a;b;c\n1;2,5\n", "a.csv") == {"": [["a", "b", "c"], ["1", "2,5", ""]]}
    assert read_cells(xlsx(Data=ROWS), "a.xlsx") == {"Data": ROWS}
