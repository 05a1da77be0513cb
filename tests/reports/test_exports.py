"""Each export is read back by a program other than the one that wrote it."""

import csv
import html
import io
import re
import subprocess
from dataclasses import replace
from html.parser import HTMLParser

import numpy as np
import openpyxl
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from shadowecon_app.reports.contents import Contents
from shadowecon_app.reports.formats import EXPORTS, file_name
from shadowecon_core import InputError, run, us_example
from shadowecon_core.analysis.file import read_analysis
from shadowecon_core.dynamic import pretests
from shadowecon_core.robustness import scorecard
from tests.analysis.cases import HOSTILE, contents_of, everything, hostile, quick
from tests.support import REFERENCE, program, rscript

EXPECTED = pd.read_csv(REFERENCE / "us_example_share.csv")


@pytest.fixture(scope="module")
def example():
    return contents_of(quick())


@pytest.fixture(scope="module")
def attacked():
    return contents_of(hostile())


class Page(HTMLParser):
    def __init__(self, content):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(content.decode())

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += "" if self.cdata_elem in ("script", "style") else data


def test_the_report_holds_the_finding_the_checks_the_sources_the_steps_and_the_analysis():
    contents = contents_of(everything())
    content = EXPORTS["report"].write(contents)
    page, analysis = Page(content), contents.analysis
    checks = scorecard(analysis).checks
    assert len(checks) == 9
    expected = [
        f"{contents.result.share.iloc[-1]:.1f}% of GDP in 2019Q4",
        *(text for check in checks for text in (check.objection, check.sentence)),
        *(benchmark.source for benchmark in analysis.calibration.benchmarks),
        *analysis.workspace.history("m1"),
        *(note.text for note in contents.result.notes),
        "Cash ratio",
    ]
    assert [text for text in expected if text not in page.text] == []
    assert not [tag for tag, attributes in page.tags if {"src", "href"} & set(attributes)]
    assert read_analysis(content, "report.html") == analysis


def test_names_stay_text_in_the_report(attacked):
    content = EXPORTS["report"].write(attacked)
    page = Page(content)
    assert all(name in page.text for name in HOSTILE)
    assert not {"img", "r"} & {tag for tag, _ in page.tags}
    assert html.escape(HOSTILE[0]).encode()[:20] in content
    assert read_analysis(content, "report.html") == hostile()
    assert re.fullmatch(r"[\w-]{1,60}\.html", file_name(hostile(), ".html"))


def test_the_workbook_holds_real_numbers(example):
    book = openpyxl.load_workbook(io.BytesIO(EXPORTS["workbook"].write(example)))
    heading, *rows = book["By quarter"].values
    assert heading[:4] == ("Period", "% of GDP", "Band from", "Band to")
    assert [row[0] for row in rows] == list(EXPECTED["period"])
    assert_allclose([row[1] for row in rows], EXPECTED["share"], atol=1e-8, rtol=0)  # the file has eight decimals
    assert_allclose([row[2:4] for row in rows], example.bands.share, rtol=1e-15)
    assert_allclose([row[1] for row in book["Coefficients"].values][1:], example.result.fit.params["estimate"])
    assert dict(book["Fit"].values)["Chi-square"] == pytest.approx(example.result.fit.stats["chisq"])


def test_names_stay_text_in_the_workbook(attacked):
    book = openpyxl.load_workbook(io.BytesIO(EXPORTS["workbook"].write(attacked)))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells} <= {"s", "n", "b"}
    assert not any(cell.hyperlink for cell in cells)
    assert [cell.value.strip() for cell in book["Variables"][1]][1:] == list(HOSTILE)


@pytest.mark.parametrize(("key", "separator", "decimal"), [("csv", ",", "."), ("csv-semicolon", ";", ",")])
def test_csv_holds_every_digit_and_no_formula(example, attacked, key, separator, decimal):
    def read(contents):
        content = io.BytesIO(EXPORTS[key].write(contents))
        return pd.read_csv(content, sep=separator, decimal=decimal)

    assert list(read(example)["% of GDP"]) == list(example.result.share)
    by_year = replace(example, analysis=example.analysis.with_settings({"estimate.frequency": "year"}))
    assert list(read(by_year)["% of GDP"]) == list(example.result.annual_share)
    rows = list(csv.reader(io.StringIO(EXPORTS[key].write(attacked).decode("utf-8-sig")), delimiter=separator))
    assert {len(row) for row in rows} == {8}
    assert not [cell for cell in rows[0] if cell.startswith(("=", "@", "+", "-"))]


def test_the_reports_first_page_stands_alone_and_gives_no_orders():
    contents = contents_of(quick().with_settings({"report.country": "Utopia"}))
    first = html.unescape(EXPORTS["report"].write(contents).decode().split('<h2 class="annex">')[0].split("<body>")[1])
    expected = ["Utopia", contents.finding, "8.91% in 1995", "Medina", "$bn", *contents.verdict.statements.values()]
    assert [text for text in expected if text not in first] == [] and first.count("<figure") == 1
    assert not [note for note in contents.notes if note.text in first]


def test_the_workbook_has_the_checks_and_a_chart_of_the_estimate(example):
    book = openpyxl.load_workbook(io.BytesIO(EXPORTS["workbook"].write(example)))
    assert [row[2] for row in book["Checks"].values][1:] == [check.verdict for check in example.scorecard.checks]
    (chart,) = book["Summary"]._charts
    assert chart.series[0].val.numRef.f == "'By year'!$B$2:$B$26" and len(chart.series) == 3


def test_latex_compiles_and_names_stay_text(attacked, tmp_path):
    source = EXPORTS["latex"].write(attacked)
    assert rb"\textbackslash{}input\{run\} \$x\textasciicircum{}2\_1\$ 100\% \& \#1" in source
    assert f"2019Q4 & {EXPECTED['share'].iloc[-1]:.2f} &".encode() in source
    for name, content in {
        "names": source,
        "stages": EXPORTS["latex"].write(contents_of(VARIANTS["two stages"])),
    }.items():
        (tmp_path / f"{name}.tex").write_bytes(content)
        command = [program("pdflatex"), "-halt-on-error", "-interaction=nonstopmode", "-no-shell-escape", name]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
        assert done.returncode == 0, done.stdout


def in_other_units(analysis):
    series = [replace(one, values=tuple(v and v * 1e9 for v in one.values)) for one in analysis.workspace.series]
    variables = tuple(replace(variable, form="difference", deflator=None) for variable in analysis.variables)
    return replace(analysis.with_series(series), variables=variables)


VARIANTS = {
    "hostile names": hostile(),
    "four indicators": quick().with_model(
        indicators=["GDP", "M1", "Currency", "Total hours"], normalize="M1", sign=-1, likelihood="wishart"
    ),
    "at a bound": quick().with_model(nonnegative=True),
    "raw money": in_other_units(quick()),
    "two stages": quick().with_model(kind="error_correction", short_run_sign=-1),
    "kalman": quick().with_model(kind="kalman"),
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_lavaan_reruns_the_fit(variant, tmp_path):
    analysis = VARIANTS[variant]
    result = run(analysis)
    script = EXPORTS["lavaan"].write(Contents(analysis, result, InputError("No band is needed.")))
    assert script.isascii()
    (tmp_path / "fit.R").write_bytes(script)
    code = 'source("fit.R"); write.csv(do.call(rbind, lapply(results, function(r) r$table)), "tables.csv")'
    printed = rscript("-e", code, package="lavaan", cwd=tmp_path)
    theirs = pd.read_csv(tmp_path / "tables.csv")

    if variant == "kalman":
        assert "cannot fit the Kalman model" in printed
        result = run(analysis.with_model(persistent=False))  # the special case, by the Kalman estimator itself
    ours = pd.concat(result.estimate.tables.values())
    scale = np.fmax(ours["estimate"].abs(), ours["std_error"]).to_numpy() + 1e-300
    assert_allclose(theirs["lavaan"] / scale, ours["estimate"] / scale, atol=1e-3)  # lavaan's optimiser stops early
    if variant not in ("kalman", "at a bound"):
        assert_allclose(theirs["lavaan_se"], ours["std_error"], rtol=1e-3)
    assert printed.count("The estimates agree") == len(result.estimate.tables)
    assert "starts again" not in printed
    assert sorted(path.name for path in tmp_path.iterdir()) == ["fit.R", "tables.csv"]


def test_the_lavaan_script_notices_a_wrong_figure(example, tmp_path):
    script = EXPORTS["lavaan"].write(example).decode()
    loading = repr(float(example.result.fit.params["estimate"].iloc[1]))
    (tmp_path / "fit.R").write_text(script.replace(loading, "-0.83"))
    assert "The estimates DIFFER" in rscript("fit.R", package="lavaan", cwd=tmp_path)


@pytest.mark.parametrize(
    "analysis",
    [VARIANTS["two stages"], VARIANTS["kalman"], us_example().with_calibration(benchmarks=())],
    ids=["error correction", "kalman", "no benchmark"],
)
def test_every_export_takes_other_models_and_says_when_there_is_no_band(analysis):
    contents = Contents(analysis, run(analysis), InputError("There is no band: too few draws."))
    written = {key: export.write(contents) for key, export in EXPORTS.items()}
    book = openpyxl.load_workbook(io.BytesIO(written["workbook"]))
    text = Page(written["report"]).text
    for title in contents.result.estimate.tables:
        assert title in book.sheetnames
        assert title in text
        assert title.encode() in written["latex"]
    assert "There is no band" in text
    assert pretests(analysis).advice in text
    assert ("Residual tests" in book.sheetnames) == (analysis.model.kind == "kalman")
    assert ("Long run and final path" in text) == (analysis.model.kind == "error_correction")
