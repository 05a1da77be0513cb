"""Pins that can be restored, and the table of models in every export."""

import io
import subprocess
from dataclasses import fields, replace

import openpyxl
import pytest

from shadowecon_app.cli import main
from shadowecon_app.reports.contents import Contents
from shadowecon_app.reports.formats import EXPORTS
from shadowecon_core import Analysis, Dummy, InputError, Variable, load_analysis, run, save_analysis, us_example
from shadowecon_core.analysis.comparison import PinnedChoices
from shadowecon_core.analysis.file import read_analysis
from shadowecon_core.analysis.panel import Panel, Unit
from shadowecon_core.comparison import compare, model_table, read_matrix, with_pin, with_pin_restored
from shadowecon_core.comparison.pins import pin_named, restoration_note
from shadowecon_core.methods import CashEquation
from shadowecon_core.series.preparing import ReplaceOutlier
from tests.analysis.cases import HOSTILE, everything, hostile
from tests.support import REFERENCE, program

US = us_example()
CRISIS = US.with_variable(Variable("Crisis", dummy=Dummy("span", "2009"))).with_model(
    causes=["Crisis", "Direct taxes", "Government employment"], indicators=["M1", "GDP"], std_errors="hac"
)
PAPER = read_matrix("Direct taxes 1\nM1 .42 1\nGDP -.31 -.20 1").refit(80, ["Direct taxes"], ["M1", "GDP"])


def pinned(analysis, **results):
    for name, result in results.items():
        analysis = with_pin(analysis, result, name)
    return analysis


def test_a_pin_holds_all_that_a_result_rests_on():
    whole = everything()
    essential = {f.name for f in fields(Analysis) if getattr(whole.essentials, f.name) != getattr(Analysis(), f.name)}
    assert essential - {"panel"} == {"workspace", "variables", *PinnedChoices.WHOLE_FIELDS}


def test_a_saved_pin_restores_its_figures_after_every_choice_has_changed(tmp_path):
    mended = replace(CRISIS, workspace=US.workspace.with_steps(ReplaceOutlier("m1", "2001Q3", "2001Q3")))
    result = run(mended)
    other = with_pin(mended, result, "Mine").without_variable("Crisis").with_form("log").with_model(kind="kalman")
    steps = US.workspace.with_steps(*(ReplaceOutlier(name, "2008Q4", "2008Q4") for name in ("cpi", "m2")))
    save_analysis(
        replace(other.with_calibration(benchmarks=()), start="2000", gdp=None, workspace=steps), tmp_path / "a.json"
    )
    restored = with_pin_restored(load_analysis(tmp_path / "a.json"), "Mine")
    assert run(restored).share.equals(result.share)
    assert [step.series for step in restored.workspace.steps] == ["m1", "m2"]
    pin = pin_named(restored, "Mine")
    assert restoration_note(pin, run(restored)).topic == "pin_restored"
    m1 = US.workspace["m1"]
    revised = restored.with_series([replace(m1, values=(*m1.values[:200], m1.values[200] * 1.01, *m1.values[201:]))])
    assert restoration_note(pin, run(revised)).topic == "pin_differs"
    with pytest.raises(InputError, match="needs the series “m1”"):
        with_pin_restored(replace(restored, workspace=US.workspace.without_series(["m1"])), "Mine")


def test_an_old_pin_is_shown_with_stars_and_cannot_be_restored():
    old = load_analysis(REFERENCE / "formats" / "analysis-1.json")
    table = model_table(old)
    assert [*table.sections] == ["Causes", "Indicators", "Specification"]
    assert "*" in table.text().to_csv()
    assert "Pinned" in compare(old).entries
    with pytest.raises(InputError, match="figures only"):
        with_pin_restored(old, "Pinned")


def test_the_table_reads_as_in_a_paper():
    first, second = run(US), run(CRISIS.with_calibration(benchmarks=()))
    table = model_table(pinned(US, Base=first, Crisis=second, Paper=PAPER))
    assert table.headings == ["(1) Base", "(2) Crisis", "(3) Paper"]
    labels = {title: [label for label, _ in rows if label] for title, rows in table.sections.items()}
    assert labels["Causes"] == [*US.model.causes, "Government employment"]
    assert (labels["Dummies and trend"], labels["Indicators"]) == (["Crisis"], ["GDP", "M1"])
    rows = table.sections["Causes"]
    for column, fit in enumerate((first.fit, second.fit, PAPER.fit)):
        estimate, error, p = fit.params.loc["shadow~Direct taxes", ["estimate", "std_error", "p_value"]]
        cell = rows[0][1][column]
        assert float(cell.rstrip("*").replace("−", "-")) == pytest.approx(estimate, rel=0.005)
        assert float(rows[1][1][column].strip("()")) == pytest.approx(error, rel=0.005)
        assert cell.count("*") == (3 if p < 0.01 else 2 if p < 0.05 else 1 if p < 0.1 else 0)
    text = table.text()
    assert text.loc["Observations"].tolist() == ["99", "99", "80"]
    assert text.loc["Chi-square", "(1) Base"] == f"{first.fit.stats['chisq']:.2f}"
    assert text.loc["Standard errors"].tolist() == ["Classical", "Newey-West, 3 lags", "Classical"]
    assert text.loc["Share in 2019, %"].tolist() == [f"{first.annual_share['2019']:.2f}", "", ""]
    assert text.loc["Government employment", "(1) Base"] == ""


def test_every_export_has_the_table_and_the_own_equation(tmp_path, capsys):
    analysis = hostile().with_comparison(cash_equation=CashEquation.like(US.comparison.currency_demand))
    result = run(analysis)
    results = [
        result,
        run(US.with_model(kind="error_correction")),
        run(US.with_model(kind="kalman")),
        PAPER,
        *[result] * 2,
    ]
    analysis = pinned(analysis, **dict(zip(HOSTILE, results, strict=True)))
    table, contents = model_table(analysis), Contents(analysis, result, InputError("No band."))
    figure = table.sections["Causes"][1][1][0]

    book = openpyxl.load_workbook(io.BytesIO(EXPORTS["workbook"].write(contents)))
    assert book["Models"]["B4"].value == figure
    assert book["Models, in numbers"]["D4"].value == pytest.approx(result.fit.params["std_error"].iloc[2], rel=1e-14)
    assert all(cell.data_type != "f" for sheet in book for row in sheet.iter_rows() for cell in row)
    assert any(name.startswith("Own cash equation") for name in book.sheetnames)

    report = EXPORTS["report"].write(contents).decode()
    assert "Table of models" in report
    assert "Own cash equation: Regression of log(Cash over M2)" in report
    assert "<img src=x" not in report

    (tmp_path / "all.tex").write_bytes(latex := EXPORTS["latex"].write(contents))
    assert figure in latex.decode()
    assert "Models, continued" in latex.decode()
    command = [program("pdflatex"), "-interaction=nonstopmode", "-halt-on-error", "all.tex"]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True).returncode == 0

    save_analysis(analysis, tmp_path / "a.json")
    assert main(["models", str(tmp_path / "a.json")]) == 0
    assert figure in capsys.readouterr().out


def test_an_old_entry_with_a_new_methods_name_is_still_compared():
    content = (REFERENCE / "formats" / "analysis-1.json").read_bytes().replace(b'"Published"', b'"Labour input"')
    assert compare(read_analysis(content, "old.json")).in_year("2010")["Labour input, as saved"] == 8


def test_a_pin_of_a_panel_restores_its_units_and_pooling():
    units = [Unit(name).holding(US.workspace, US.calibration.benchmarks) for name in "ABC"]
    chosen = US.with_panel(Panel.of(units, "B", "separate")).keeping_units("AB")
    other = with_pin(chosen, run(chosen), "B alone").keeping_units("C").with_pooling("within")
    assert with_pin_restored(other, "B alone").essentials == chosen.essentials
    assert model_table(other).text().loc["Units"].tolist() == ["B"]
