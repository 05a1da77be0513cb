import io
import subprocess
import sys

import pandas as pd
import pytest

from shadowecon_app.cli import main
from shadowecon_core.reading import read_bytes
from tests.reading.checks import found
from tests.support import ROOT

EXAMPLE = ROOT / "data" / "us_quarterly.csv"


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def call(*flags, **files):
        for name, text in files.items():
            (tmp_path / f"{name}.csv").write_text(text, encoding="utf-8")
        code = main(["read", *(f"{name}.csv" for name in files), *flags])
        return code, *capsys.readouterr()

    return call


def test_the_example_is_printed_as_pandas_reads_it_and_reads_back(command):
    code, printed, notes = command(str(EXAMPLE))
    expected = pd.read_csv(EXAMPLE, dtype=str).melt("period", var_name="series").dropna().astype({"value": float})
    table = pd.read_csv(io.StringIO(printed), converters={"value": float})
    assert code == 0
    assert table.to_numpy().tolist() == expected[["series", "period", "value"]].to_numpy().tolist()
    assert "25 quarterly series, 1959Q1 to" in notes
    assert found(read_bytes(printed.encode(), "a")) == found(read_bytes(EXAMPLE.read_bytes(), "b"))


def test_every_digit_is_kept_and_names_stay_text(command):
    _, printed, _ = command(a='date,"=1+1, b"\n2019-01,0.30000000000000004\n2019-02,\n2019-03,-1e-20')
    rows = ["series,period,value", '"\'=1+1, b",2019-01,0.30000000000000004', '"\'=1+1, b",2019-03,-1e-20']
    assert printed.splitlines() == rows


def test_a_name_in_two_files_gets_the_file(command):
    _, printed, _ = command(north="year,value,a\n2019,1,2", south="year,value\n2019,3")
    assert printed.splitlines()[1:] == ["north | value,2019,1.0", "a,2019,2.0", "south | value,2019,3.0"]


def test_a_choice_is_stated_and_a_flag_settles_it(command):
    text = "year,a\n2018,-\n2019,2"
    assert "warning: A dash can mean" in command(a=text)[2]
    _, printed, notes = command("--dash", "zero", a=text)
    assert "a,2018,0.0" in printed
    assert "warning" not in notes


def test_one_bad_file_gives_one_message_and_no_output(command):
    code, printed, message = command(good="year,a\n2019,1", bad="year,b\n2019,1\n2019,2")
    assert (code, printed, len(message.splitlines())) == (2, "", 1)
    assert message.startswith("shadowecon: bad.csv: 2019 is given twice for “b”")


def test_listing_the_flags_does_not_load_the_reader():
    script = """
import argparse, sys
from shadowecon_app.cli import estimate
estimate.register(argparse.ArgumentParser().add_subparsers())
print(*(name for name in sys.modules if name.startswith("shadowecon_core.reading.")))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).split() == [
        "shadowecon_core.reading.options"
    ]
