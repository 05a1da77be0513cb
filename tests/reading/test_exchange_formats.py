"""One small table, with invented numbers, in each shape of the formats that offices and statistical programs use."""

import gzip
import json
from datetime import date

import pandas as pd
import pyreadstat
import pytest

from shadowecon_core import InputError
from shadowecon_core.reading import ReadOptions, limits, read_bytes
from tests.reading.checks import found, warnings
from tests.reading.test_formats import stata

QUARTERS = ["2019-Q3", "2019-Q4", "2020-Q1"]
VALUES = {"HR": [1.234, None, 3.0], "PL": [2001.0, 2002.0, 2003.0]}
NAMES = {"HR": "Croatia", "PL": "Poland"}
OBSERVED = {geo: [(q, v) for q, v in zip(QUARTERS, values, strict=True) if v] for geo, values in VALUES.items()}


def expected(pattern):
    return {pattern.format(code=geo, name=NAMES[geo]): ["2019Q3", *values] for geo, values in VALUES.items()}


def jsonstat(version, *, sparse=False):
    dimensions = {
        "freq": {"category": {"label": {"Q": "Quarterly"}}},
        "geo": {"category": {"index": {"PL": 1, "HR": 0}, "label": NAMES}},
        "item": {"category": {"index": ["B1"], "label": {"B1": "GDP"}}},
        "Tid": {"category": {"index": ["20193", "20194", "20201"], "label": {"20193": "2019K3", "20194": "2019K4"}}},
    }
    layout = {"id": [*dimensions], "size": [1, 2, 1, 3], "role": {} if sparse else {"time": ["Tid"]}}
    dimensions["Tid"]["category"]["label"]["20201"] = "2020K1"
    values = VALUES["HR"] + VALUES["PL"]
    dataset = {"value": {str(at): value for at, value in enumerate(values) if value} if sparse else values}
    if version == 1:
        return json.dumps({"dataset": dataset | {"dimension": dimensions | layout}})
    return json.dumps({"version": "2.0", "class": "dataset", "dimension": dimensions} | layout | dataset)


def sdmx_json(version, *, flat=False):
    geo = {"id": "REF_AREA", "values": [{"id": code, "name": name} for code, name in NAMES.items()]}
    item = {"id": "ITEM", "values": [{"id": "B1", "names": {"en": "GDP"}}]}
    time = {"id": "TIME_PERIOD", "values": [{"id" if version == 1 else "value": quarter} for quarter in QUARTERS]}
    rows = [{str(at): [value, 0] for at, value in enumerate(values)} for values in VALUES.values()]
    if flat:
        levels = {"observation": [geo, item, time]}
        data = {"observations": {f"{g}:0:{at}": value for g, row in enumerate(rows) for at, value in row.items()}}
    else:
        levels = {"series": [geo, item], "observation": [time]}
        data = {"series": {f"{g}:0": {"attributes": [0], "observations": row} for g, row in enumerate(rows)}}
    if version == 1:
        return json.dumps({"header": {}, "dataSets": [data], "structure": {"dimensions": levels}})
    return json.dumps({"meta": {}, "data": {"dataSets": [data], "structures": [{"dimensions": levels}]}})


def sdmx_xml(series, observation):
    body = "".join(
        series.format(geo=geo, body="".join(observation.format(geo=geo, q=q, v=v) for q, v in pairs))
        for geo, pairs in OBSERVED.items()
    )
    header = "<m:Header><m:Prepared>2024-01-01</m:Prepared></m:Header>"
    return (
        f'<?xml version="1.0"?><m:Data xmlns:m="urn:m" xmlns:g="urn:g">{header}<m:DataSet>{body}</m:DataSet></m:Data>'
    )


def generic(key):
    values = f'<g:Value {key}="FREQ" value="Q"/><g:Value {key}="GEO" value="{{geo}}"/><g:Value {key}="I" value="B1"/>'
    attributes = f'<g:Attributes><g:Value {key}="UNIT" value="EUR"/></g:Attributes>'
    return f"<g:Series><g:SeriesKey>{values}</g:SeriesKey>{attributes}{{body}}</g:Series>"


SDMX_XML = {
    "generic 2.0": sdmx_xml(generic("concept"), '<g:Obs><g:Time>{q}</g:Time><g:ObsValue value="{v}"/></g:Obs>'),
    "generic 2.1": sdmx_xml(generic("id"), '<g:Obs><g:ObsDimension value="{q}"/><g:ObsValue value="{v}"/></g:Obs>'),
    "generic, flat": sdmx_xml(
        "{body}",
        '<g:Obs><g:ObsKey><g:Value id="GEO" value="{geo}"/><g:Value id="I" value="B1"/>'
        '<g:Value id="TIME_PERIOD" value="{q}"/></g:ObsKey><g:ObsValue value="{v}"/></g:Obs>',
    ),
    "structure-specific": sdmx_xml(
        '<Series FREQ="Q" GEO="{geo}" I="B1" UNIT_MULT="6" TIME_FORMAT="P3M" TITLE_COMPL="About {geo}">{body}'
        '<Obs TIME_PERIOD="2020-Q2" OBS_VALUE="NaN"/><Obs TIME_PERIOD="2020-Q3" OBS_VALUE="-9999" OBS_STATUS="ND"/>'
        "</Series>",
        '<Obs TIME_PERIOD="{q}" OBS_VALUE="{v}" OBS_STATUS="A"/>',
    ),
    "structure-specific, flat": sdmx_xml(
        "{body}", '<Obs GEO="{geo}" I="B1" TIME_PERIOD="{q}" OBS_VALUE="{v}" OBS_STATUS="{v}"/>'
    ),
}
GRETL = """<?xml version="1.0" encoding="ISO-8859-1"?><!DOCTYPE gretldata SYSTEM "gretldata.dtd">
<gretldata name="a" frequency="4" startobs="2019:3" type="time-series">
<variables count="2"><variable name="HR" label="Croacia, año"/><variable name="PL"/></variables>
<observations count="3" labels="false"><obs>1.234 2001 </obs><obs>NA 2002 </obs><obs>3 2003 </obs></observations>
</gretldata>"""
GRETL_PANEL = """<gretldata frequency="3" startobs="1:1" type="stacked-time-series">
<variables><variable name="geo"/><variable name="gdp"/></variables><observations>
<obs>1 1.234</obs><obs>1 NA</obs><obs>1 3</obs><obs>2 2001</obs><obs>2 2002</obs><obs>2 2003</obs></observations>
<string-tables><valstrings owner="geo">"Croatia" "Poland"</valstrings></string-tables>
<panel-info group-names="geo" time-frequency="4" time-start="2019:3"/></gretldata>"""
PAGE = """<html><head><title>Export</title><style>td {color: red}</style></head><body><h1>Output</h1><table>
<tr><th rowspan=2>Country<th colspan="2">2019<th>2020
<tr><th>Q3<th>Q4<th>Q1
<tr><td>Croatia<sup>1</sup></td><td x:num="1.234">1.2</td><td>&nbsp;</td><td><b>3</b>.0</td></tr>
<tr><td>Poland</td><td>2,001.0</td><td>2,002.0</td><td>2,003.0</td></tr></table><p>Source: invented</p></body></html>"""
SPREADSHEET = """<?xml version="1.0"?><?mso-application progid="Excel.Sheet"?>
<Workbook xmlns="urn:w" xmlns:ss="urn:w"><Worksheet ss:Name="Data"><Table>
<Row><Cell ss:MergeAcross="1"><Data ss:Type="String">date</Data></Cell>
<Cell><ss:Data ss:Type="String"><Font>H</Font><B>R</B></ss:Data><Comment><Data>a note</Data></Comment></Cell>
<Cell><Data ss:Type="String">PL</Data></Cell></Row>
<Row ss:Index="3"><Cell><Data ss:Type="DateTime">2019-07-01T00:00:00.000</Data></Cell>
<Cell ss:Index="3"><Data ss:Type="Number">1.234</Data></Cell><Cell><Data ss:Type="Number">2001</Data></Cell></Row>
<Row><Cell><Data ss:Type="DateTime">2019-10-01T00:00:00.000</Data></Cell>
<Cell ss:Index="4"><Data ss:Type="Number">2002</Data></Cell></Row>
<Row><Cell><Data ss:Type="DateTime">2020-01-01T00:00:00.000</Data></Cell><Cell/>
<Cell><Data ss:Type="Number">3</Data></Cell><Cell><Data ss:Type="Number">2003</Data></Cell></Row>
</Table></Worksheet></Workbook>"""
TEXTS = {
    "JSON-stat 1": (jsonstat(1), "{name} | GDP"),
    "JSON-stat 2": (jsonstat(2), "{name} | GDP"),
    "JSON-stat 2, sparse and with no roles": (jsonstat(2, sparse=True), "{name} | GDP"),
    **{f"SDMX-JSON {v} {flat=}": (sdmx_json(v, flat=flat), "{name} | GDP") for v in (1, 2) for flat in (False, True)},
    **{f"SDMX-ML {shape}": (text, "{code} | B1") for shape, text in SDMX_XML.items()},
    "gretl": (GRETL, "{code}"),
    "gretl panel": (GRETL_PANEL, "{name} | gdp"),
    "web page": (PAGE, "{name}"),
    "single-file web page": (f"MIME-Version: 1.0\nContent-Type: text/html\n\n{PAGE}", "{name}"),
    "Excel 2003 XML": (SPREADSHEET, "{code}"),
}


@pytest.mark.parametrize(("text", "pattern"), TEXTS.values(), ids=TEXTS)
def test_each_shape_gives_the_same_series(text, pattern):
    for content in (text.encode(), text.encode("utf-8-sig"), gzip.compress(text.encode())):
        if not (text.startswith("MIME") and content.startswith(b"\xef")):
            reading = read_bytes(content, "data.xls")
            assert (found(reading), warnings(reading)) == (expected(pattern), {})


def test_a_declared_encoding_is_honoured():
    assert read_bytes(GRETL.encode("latin-1"), "a.gdt").series[0].title == "Croacia, año"


def test_jsonstat_with_years_and_quarters_as_two_dimensions():
    quarters = {"index": [*"abcd"], "label": {code: f"{at}. kvartal" for at, code in enumerate("abcd", 1)}}
    dimensions = {"q": {"category": quarters}, "y": {"category": {"index": ["2018", "2019"]}}}
    message = {"label": "GDP", "id": ["q", "y"], "size": [4, 2], "dimension": dimensions}
    reading = read_bytes(json.dumps(message | {"value": [1, 5, 2, 6, 3, 7, 4, 8]}).encode(), "a.json")
    assert found(reading) == {"GDP": ["2018Q1", *range(1, 9)]}


def test_daily_sdmx_series_do_not_stop_the_others():
    days = "".join(f'<Obs TIME_PERIOD="2019-01-0{day}" OBS_VALUE="{day}"/>' for day in range(1, 6))
    text = SDMX_XML["structure-specific"].replace(
        "</m:DataSet>", f'<Series FREQ="D" GEO="X">{days}</Series></m:DataSet>'
    )
    assert "daily" in warnings(read_bytes(text.encode(), "a.xml"))["frequency"]
    averaged = read_bytes(text.encode(), "a.xml", options=ReadOptions(frequency="monthly"))
    assert found(averaged) == expected("{code} | B1") | {"X": ["2019-01", 3]}


@pytest.mark.parametrize(
    ("kind", "choices"),
    [
        ("sav", {"variable_format": {"when": "QYR8"}}),
        ("sav", {"compress": True}),
        ("por", {}),
        ("xport", {"file_format_version": 5}),
        ("xport", {"variable_format": {"when": "YYQ6"}}),
    ],
)
def test_spss_and_sas(tmp_path, kind, choices):
    frame = pd.DataFrame({"when": [date(2019, 7, 1), date(2019, 10, 1), date(2020, 1, 1)], **VALUES})
    frame.columns = frame.columns.str.upper() if kind == "por" else frame.columns
    getattr(pyreadstat, f"write_{kind}")(frame, tmp_path / "a", column_labels={"HR": "Output"}, **choices)
    reading = read_bytes((tmp_path / "a").read_bytes(), "a")
    assert found(reading) == expected("{code}")
    assert reading.series[0].title == "Output"


def test_spss_labels_name_groups_and_damage_is_refused(tmp_path, monkeypatch):
    periods = {"YEAR_": [2019, 2019, 2020] * 2, "QUARTER_": [3, 4, 1] * 2}
    frame = pd.DataFrame({"geo": [1, 1, 1, 2, 2, 2], **periods, "gdp": VALUES["HR"] + VALUES["PL"]})
    pyreadstat.write_sav(frame, tmp_path / "a", variable_value_labels={"geo": {1: "Croatia", 2: "Poland"}})
    content = (tmp_path / "a").read_bytes()
    assert found(read_bytes(content, "a.sav")) == expected("{name} | gdp")
    with pytest.raises(InputError, match="is damaged"):
        read_bytes(content[:300], "a.sav")
    monkeypatch.setattr(limits, "CELLS", 20)
    with pytest.raises(InputError, match="more than 20 cells"):
        read_bytes(content, "a.sav")


def test_a_stata_date_aligned_to_the_left():
    assert found(read_bytes(stata().replace(b"%tq\0", b"%-tq"), "a.dta")) == found(read_bytes(stata(), "a.dta"))


@pytest.mark.parametrize(
    ("labels", "timeval", "values"),
    [
        ('"a","b","c"', 'TLIST(Q1, "20193"-"20201")', [1, 2, 3]),
        ('"2020-01","2019-04","2019-03"', 'TLIST(Q1),"20193","20194","20201"', [3, 2, 1]),
    ],
)
def test_pcaxis_periods_are_the_declared_ones(labels, timeval, values):
    text = f'CONTENTS="GDP";HEADING="t";VALUES("t")={labels};TIMEVAL("t")={timeval};DATA=1 2 3;'
    assert found(read_bytes(text.encode(), "a.px")) == {"GDP": ["2019Q3", *values]}


def test_xml_expands_no_entity_and_opens_no_other_file(tmp_path):
    (tmp_path / "other.dtd").write_text('<!ENTITY name "from another file">')
    body = '<Data><Obs GEO="&name;" TIME_PERIOD="2019" OBS_VALUE="1"/></Data>'
    with pytest.raises(InputError, match="entities"):
        read_bytes(f'<!DOCTYPE Data [<!ENTITY name "x">]>{body}'.encode(), "a.xml")
    outside = read_bytes(f'<!DOCTYPE Data SYSTEM "{(tmp_path / "other.dtd").as_uri()}">{body}'.encode(), "a.xml")
    assert "another" not in outside.series[0].name


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (jsonstat(2).replace("2003.0", "2003.0, 4"), "do not match"),
        (jsonstat(2)[:200], "damaged JSON"),
        ("[" * 100_000, "damaged JSON"),
        ('{"error": "no such table"}', "neither JSON-stat nor SDMX"),
        (SDMX_XML["generic 2.1"][:400], "damaged XML"),
        ("<Structure><Codelist/></Structure>", "no SDMX observations"),
        (SPREADSHEET.replace("<B>R</B>", "<B/>" * 2000), "changes of style"),
        ("<a>" * 1000, "levels of XML"),
        (GRETL.replace("NA 2002", "2002"), "damaged or binary gretl"),
        (SPREADSHEET.replace('ss:Index="3"', 'ss:Index="99999999"'), "the limit"),
        ("<table><tr>" + '<td colspan="1000">1' * 100, "the limit"),
    ],
    ids=lambda value: value[:30],
)
def test_refusals_name_the_cause(text, words):
    with pytest.raises(InputError, match=words):
        read_bytes(text.encode(), "a")
