"""MIMIC from a printed matrix: against the fit to the data behind it, and against lavaan."""

import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from shadowecon_app.cli import main
from shadowecon_core import InputError, fit_mimic, fit_mimic_matrix
from shadowecon_core.comparison import read_matrix
from tests.models.simulated import sample
from tests.support import REFERENCE, rscript

ROLES = ["direct", "social", "unemployment"], ["gdp", "m1", "hours"]
GROWTH = pd.read_csv(REFERENCE / "us_growth.csv", index_col="period")[ROLES[0] + ROLES[1]]
PLAIN = "Tax rate 1\nM1 .42 1\nGDP -.31 -.20 1"


@pytest.mark.parametrize("likelihood", ["normal", "wishart"])
def test_a_matrix_gives_what_its_data_give(likelihood):
    options = {"normalize": "m1", "sign": -1, "likelihood": likelihood}
    whole, n = fit_mimic(GROWTH, *ROLES, **options), len(GROWTH)
    triangle = GROWTH.corr().where(np.tri(6, dtype=bool))
    for fit in (
        fit_mimic_matrix(GROWTH.cov(), n, *ROLES, **options),
        fit_mimic_matrix(triangle, n, *ROLES, std_devs=GROWTH.std(), **options),
    ):
        assert_allclose(fit.params, whole.params, rtol=1e-7)
        assert fit.stats == pytest.approx(whole.stats)
        assert fit.notes == whole.notes
        assert fit.verdict == whole.verdict and fit.misfit.p_value == pytest.approx(whole.misfit.p_value)
    assert_allclose(fit_mimic_matrix(triangle, n, *ROLES, **options).params["z"], whole.params["z"], rtol=1e-7)
    with pytest.raises(InputError, match="needs the data"):
        _ = fit.index


def test_a_rounded_matrix_gives_what_lavaan_gives(tmp_path):
    GROWTH.corr().round(2).to_csv(tmp_path / "printed.csv")
    script = (
        "suppressMessages(library(lavaan)); printed <- as.matrix(read.csv('printed.csv', row.names = 1));"
        "model <- 'shadow =~ gdp + m1 + hours; shadow ~ direct + social + unemployment';"
        "fit <- suppressWarnings(sem(model, sample.cov = printed, sample.nobs = 99)); rows <- parameterEstimates(fit);"
        "cat(format(c(rows$est[1:10], rows$se[1:10], fitMeasures(fit, 'chisq')), digits = 12))"
    )
    theirs = np.array(rscript("-e", script, package="lavaan", cwd=tmp_path).split(), dtype=float)
    fit = read_matrix((tmp_path / "printed.csv").read_text()).refit(99, *ROLES).fit
    ours = [*fit.params["estimate"], *fit.params["std_error"], fit.stats["chisq"]]
    assert_allclose(ours, theirs, atol=1e-5)  # lavaan's optimiser


def test_the_range_from_rounding_holds_the_unrounded_chi_square():
    held = []
    for seed in range(1, 41):
        frame, causes, indicators = sample(seed, indicators=3)
        refit = read_matrix(frame.corr().to_csv(float_format="%.2f")).refit(len(frame), causes, indicators)
        lower, upper = refit.rounding.loc["chisq"]
        held.append(lower <= fit_mimic(frame, causes, indicators).stats["chisq"] <= upper)
    assert 0.85 <= np.mean(held) < 1


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        "Variable 1 2 3\n1. Tax rate 1.00\n2. M1 0.42** 1.00\n3. GDP −0.31* −0.20 1.00\nMean 20 3 2\nN 80 80 80",
        "(1) (2) (3)\n(1) Tax rate —\n(2) M1 .42 *** —\n(0.001)\n(3) GDP –.31 –.20 —\n(0.02) (0.11)",
        "\tTax rate\tM1\tGDP\nTax rate\t1\t0,42\t-0,31\nM1\t0,42\t1\t-0,2\nGDP\t-0,31\t-0,2\t1\n",
        "Tax rate;1;0,42;-0,31\nM1;;1;-0,20\nGDP;;;1",
        '"","Tax rate","M1","GDP"\n"Tax rate",1,,\n"M1",0.42,1,\n"GDP",-0.31,-0.20,1',
        "Tax rate, M1, GDP\n1\n.42, 1\n-.31, -.20, 1",
        "| | Tax rate | M1 | GDP |\n|--|--|--|--|\n| Tax rate | 1 |\n| M1 | .42 | 1 |\n| GDP | -.31 | -.20 | 1 |",
        "Tax rate 1\r\nM1 0,42 1\r\n\r\nGDP -0,31 -0,20 1",
    ],
)
def test_the_ways_in_which_papers_print_a_matrix(text):
    matrix = read_matrix(text)
    values = matrix.values.combine_first(matrix.values.T).loc[matrix.names, matrix.names]
    assert matrix.names == ["Tax rate", "M1", "GDP"]
    assert values.to_numpy().tolist() == [[1, 0.42, -0.31], [0.42, 1, -0.2], [-0.31, -0.2, 1]]
    assert matrix.half_units.max(axis=None) == 0.005


def test_standard_deviations_give_the_units():
    table = read_matrix(f"{PLAIN}\nStd. dev. 2 6 3").refit(80, ["Tax rate"], ["M1", "GDP"]).table()
    assert table.loc["Effect of Tax rate", "Estimate"] == pytest.approx(0.42 * 6 / 2)  # just identified, so as by OLS
    assert table.loc["Effect of Tax rate", "Rounding allows to"] == pytest.approx(0.425 * 6 / 2, abs=0.003)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "not 0"),
        (PLAIN.replace("-.20 ", ""), "“GDP -.31 1” ends in 2 figures, and needs 3"),
        (PLAIN.replace("-.20", "n.a."), "ends in 1 figure"),
        (PLAIN.replace("-.20", "-"), "dash off the diagonal"),
        ("1\n.42 1\n-.31 -.2 1", "no name for each"),
        (PLAIN.replace("GDP", "M1"), "“M1” names two lines"),
        (PLAIN.replace(".42", "4.2"), "correlation of “M1” and “Tax rate” would be 4.20"),
        ("Tax rate 1\nM1 .9 1\nGDP -.9 .9 1", "not positive definite"),
        ("Tax rate 1 .42 -.31\nM1 .24 1 -.2\nGDP -.31 -.2 1", "two entries for “M1” and “Tax rate”: 0.24 and 0.42"),
        (PLAIN.replace("rate 1", "rate 0"), "variance of “Tax rate”"),
        (PLAIN.replace("rate 1", "rate 4") + "\nSD 1 2 3", "diagonal is not 1"),
        (PLAIN + "\nSD 1 2", "with 3 figures"),
        (PLAIN + "\nSD 1 0 2", "“M1” needs a standard deviation"),
        (PLAIN.replace("GDP", "Hours"), "no row and column “GDP”"),
        ("Tax rate 4,100.5\nM1 1,200.0 9,000.1\nGDP 3.5 2.5 8.0", "figure"),
    ],
)
def test_refusals_name_the_cause(text, words):
    with pytest.raises(InputError, match=words):
        read_matrix(text).refit(80, ["Tax rate"], ["M1", "GDP"])


@pytest.mark.parametrize("n", [5, 80.5, None, 10**30])
def test_the_number_of_observations_is_checked(n):
    with pytest.raises(InputError, match="here 6 or more"):
        read_matrix(PLAIN).refit(n, ["Tax rate"], ["M1", "GDP"])


def test_the_command(tmp_path, capsys):
    GROWTH.cov().to_csv(tmp_path / "matrix.csv")
    roles = ["--n", "99", "--causes", *ROLES[0], "--indicators", *ROLES[1]]
    assert main(["matrix", str(tmp_path / "matrix.csv"), *roles]) == 0
    printed = pd.read_csv(io.StringIO(capsys.readouterr().out))
    assert_allclose(printed["Estimate"], fit_mimic(GROWTH, *ROLES).params["estimate"], rtol=1e-7)
    assert main(["matrix", str(tmp_path / "none.csv"), *roles]) == 2


@pytest.mark.parametrize(
    ("line", "observations"),
    [("N 120", 120), ("N = 120", 120), ("Obs. 80 80 80", 80), ("N 80 79 80", None), ("N 1,200", None), ("", None)],
)
def test_a_line_named_n_gives_the_observations_if_it_leaves_no_doubt(line, observations):
    matrix = read_matrix(f"{PLAIN}\n{line}")
    assert (matrix.observations, len(matrix.names)) == (observations, 3)
