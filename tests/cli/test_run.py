import io

import pandas as pd
import pytest
from numpy.testing import assert_allclose

from shadowecon_app.cli import main
from tests.support import REFERENCE, ROOT

US = pd.read_csv(ROOT / "data" / "us_quarterly.csv", index_col="period")
EXPECTED = pd.read_csv(REFERENCE / "us_example_share.csv")


def with_cell(value):
    frame = US.astype({"m1": object})
    frame.loc["2003Q2", "m1"] = value
    return frame


@pytest.mark.parametrize("units", [None, 1e-6, 1e12])
def test_run_prints_the_reference_path(capsys, tmp_path, units):
    (US.iloc[::-1, ::-1] * (units or 1)).to_csv(tmp_path / "data.csv")
    assert main(["run", *(["--data", str(tmp_path / "data.csv")] if units else [])]) == 0
    printed = capsys.readouterr()
    table = pd.read_csv(io.StringIO(printed.out))
    assert list(table.columns[:2]) == ["period", "share"]
    assert list(table["period"]) == list(EXPECTED["period"])
    assert_allclose(table["share"], EXPECTED["share"], atol=1e-8, rtol=0)  # the file has eight decimals
    assert "below zero" in printed.err


@pytest.mark.parametrize(
    ("frame", "words"),
    [
        (with_cell(None), ["m1", "2003Q2"]),
        (US.drop("2003Q2"), ["2003Q2"]),
        (with_cell("about 1200"), ["m1", "2003Q2"]),
        (with_cell(-3), ["m1", "2003Q2"]),
        (pd.concat([US, US.loc[["2003Q2"]] * 2]), ["2003Q2", "twice"]),
        (US.assign(unemployment_rate=5.0), ["unemployment_rate", "constant"]),
        (US.assign(social_contributions=US.m1 * 2), ["social_contributions", "m1", "collinear"]),
        (US.drop(columns="cpi"), ["cpi"]),
        (US.loc[:"1996Q1"], ["too few rows"]),
        (US.loc[:"2010Q4"], ["2015", "outside the sample"]),
    ],
)
def test_bad_data_give_one_message_and_no_figure(capsys, tmp_path, frame, words):
    frame.to_csv(tmp_path / "data.csv")
    assert main(["run", "--data", str(tmp_path / "data.csv")]) == 2
    printed = capsys.readouterr()
    assert printed.out == ""
    *warnings, message = printed.err.splitlines()
    assert len(warnings) == frame.eq("about 1200").sum().sum()  # text is read as a gap, with a warning
    assert all(word in message for word in words), printed.err
