import io

import pandas as pd
import pytest

from shadowecon_app.cli import main
from shadowecon_core import run
from shadowecon_core.analysis.file import load_analysis, save_analysis
from tests.analysis.cases import everything, quick
from tests.support import ROOT


@pytest.fixture(autouse=True)
def in_an_empty_folder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


def printed_table(capsys, *arguments):
    assert main(["run", *arguments]) == 0
    printed = capsys.readouterr()
    return pd.read_csv(io.StringIO(printed.out), index_col=0), printed.err


def test_a_file_and_its_report_run_to_the_same_digits(capsys, tmp_path):
    save_analysis(everything(), "a.json")
    names = ["b.html", "b.xlsx", "b.csv", "b.tex", "b.R", "b.json"]
    assert main(["export", "a.json", *(part for name in names for part in ("-o", name))]) == 0
    assert {path.name for path in tmp_path.iterdir()} == {"a.json", *names}
    for name in ("a.json", "b.json", "b.html"):
        assert list(printed_table(capsys, name)[0]["share"]) == list(run(everything()).share)
    assert main(["export", "a.json", "-o", "c.txt", "--format", "csv-semicolon", "--annual"]) == 0
    assert (tmp_path / "c.txt").read_text("utf-8-sig").startswith("Year;% of GDP;")


def test_model_takes_the_place_of_the_files(capsys):
    table, _ = printed_table(capsys, "--model", "error_correction")
    assert list(table["share"]) == list(run(quick().with_model(kind="error_correction")).share)


def test_next_quarters_data_keep_the_settings_and_report_the_revision(capsys, tmp_path):
    data = pd.read_csv(ROOT / "data" / "us_quarterly.csv", index_col="period").loc[:"2020Q1"]
    data.loc[:"2019Q4"].to_csv("old.csv")
    data.loc["2019Q4", "m1"] *= 1.05
    data.to_csv("new.csv")
    save_analysis(everything(), "a.json")
    assert main(["export", "a.json", "--data", "old.csv", "-o", "a.json"]) == 0
    table, notes = printed_table(capsys, "a.json", "--data", "new.csv", "--revision")
    assert list(table["before"]) == list(run(load_analysis("a.json")).share)
    assert "The largest revision is" in notes

    assert main(["export", "a.json", "--data", "new.csv", "--end", "latest", "-o", "b.json", "-o", "b.tex"]) == 0
    updated = load_analysis("b.json")
    assert (updated.model, updated.workspace.steps) == (everything().model, everything().workspace.steps)
    assert str(run(updated).share.index[-1]) == "2020Q1"
    assert "Earlier data" in (tmp_path / "b.tex").read_text("utf-8")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("run absent.json", "cannot be opened"),
        ("run cut.json", "damaged"),
        ("export cut.json -o out.html", "damaged"),
        ("export -o out.pdf", "gives no format"),
        ("export -o absent/out.json", "was not written"),
        ("export --data cut.json -o cut.json", "would be overwritten"),
        ("export --end soon -o out.json", "not a period"),
    ],
)
def test_a_refusal_is_one_line_and_writes_nothing(capsys, tmp_path, arguments, words):
    (tmp_path / "cut.json").write_text('{"format": "shadowecon analysis", "form')
    assert main(arguments.split()) == 2
    printed = capsys.readouterr()
    assert (printed.out, len(printed.err.splitlines())) == ("", 1)
    assert words in printed.err
    assert [path.name for path in tmp_path.iterdir()] == ["cut.json"]
