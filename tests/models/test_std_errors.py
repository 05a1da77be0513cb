import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from shadowecon_app.reports.contents import Contents
from shadowecon_app.reports.formats import EXPORTS
from shadowecon_core import InputError, fit_mimic, run, us_example
from shadowecon_core.models.mimic import inference
from tests.support import REFERENCE, rscript

CAUSES = ["x1", "x2", "x3"]


def panel(indicators, units=40, periods=12, seed=0):
    """Synthetic, with heavy tails, an effect of each unit on every variable, and a path that the model omits."""
    rng = np.random.default_rng(seed)
    unit = np.repeat(np.arange(units), periods)[3:]
    noise = rng.standard_t(6, (len(unit), 4 + indicators)) + rng.normal(size=(units, 4 + indicators))[unit]
    x = noise[:, :3] + 5
    y = np.outer(x @ [0.8, -0.5, 0.3] + noise[:, 3], [1, -1.4, 0.6, 0.9][:indicators]) + noise[:, 4:]
    y[:, -1] += 0.3 * x[:, 2]
    names = [f"y{j + 1}" for j in range(indicators)]
    return pd.DataFrame(np.hstack([y, x]), columns=names + CAUSES).assign(unit=unit), names


def errors(frame, indicators, **options):
    return fit_mimic(frame, CAUSES, indicators, **options).params["std_error"]


def test_robust_and_clustered_errors_are_live_lavaans(tmp_path):
    cases = {"two.csv": panel(2), "three.csv": panel(3, 160, 31), "four.csv": panel(4, 20)}
    for name, (frame, _) in cases.items():
        frame.to_csv(tmp_path / name, index=False)
    printed = rscript(REFERENCE / "std_errors_lavaan.R", *(tmp_path / name for name in cases), package="lavaan")
    theirs = pd.read_csv(io.StringIO(printed), header=None, index_col=[0, 1, 2])[3].sort_index()
    for name, (frame, indicators) in cases.items():
        robust = errors(frame, indicators, std_errors="robust")
        clustered = errors(frame, indicators, std_errors="clustered", clusters="unit")
        # lavaan differentiates numerically, at the point where its optimiser stopped.
        assert_allclose(robust, theirs[name, False][robust.index], rtol=2e-5)
        assert_allclose(clustered, theirs[name, True][robust.index], rtol=2e-5)


@pytest.mark.parametrize(("lags", "expected"), [(None, 5), (0, 0), (9, 9)])
def test_newey_west_errors_are_statsmodels_on_the_normal_density(lags, expected):
    from scipy.stats import multivariate_normal
    from statsmodels.stats.sandwich_covariance import S_hac_simple
    from statsmodels.tools.numdiff import approx_fprime, approx_hess

    frame, indicators = panel(3)
    centred = (frame - frame.mean())[indicators + CAUSES].to_numpy()
    fit = fit_mimic(frame, CAUSES, indicators, std_errors="hac", lags=lags)

    def density(free):
        loadings, gamma, theta, psi = inference.split(np.append(1, free), 3)
        normal = multivariate_normal(cov=psi * np.outer(loadings, loadings) + np.diag(theta))
        return normal.logpdf(centred[:, :3] - np.outer(centred[:, 3:] @ gamma, loadings))

    at = fit.params["estimate"].to_numpy()[1:]
    bread = np.linalg.inv(approx_hess(at, lambda free: density(free).sum()))
    covariance = bread @ S_hac_simple(approx_fprime(at, density, centered=True), expected) @ bread
    assert_allclose(fit.params["std_error"][1:], np.sqrt(covariance.diagonal()), rtol=1e-4)  # finite differences
    assert fit.dependence.lags == expected


def test_only_the_errors_change_and_units_and_the_order_of_rows_do_not_matter():
    frame, indicators = panel(3)
    options = {"normalize": "y3", "sign": -1}
    plain = fit_mimic(frame, CAUSES, indicators, **options)
    options |= {"std_errors": "clustered", "clusters": "unit"}
    clustered = fit_mimic(frame, CAUSES, indicators, **options)
    assert clustered.stats == plain.stats
    assert clustered.params["estimate"].equals(plain.params["estimate"])
    other = frame.assign(y2=frame.y2 * 1e9, x1=frame.x1 / 1e6, unit="No. " + frame.unit.astype(str))
    other = other.set_index("unit", append=True).sample(frac=1, random_state=1)
    assert_allclose(fit_mimic(other, CAUSES, indicators, **options).params["z"], clustered.params["z"], rtol=1e-6)


def test_a_variance_at_its_bound_is_taken_as_fixed():
    growth = pd.read_csv(REFERENCE / "us_growth.csv", index_col="period")
    causes = ["direct", "indirect", "social", "unemployment"]
    table = fit_mimic(growth, causes, ["gdp", "m1"], nonnegative=True, std_errors="hac").params[1:]
    assert (table["estimate"] == 0).sum() == 1
    assert (table["std_error"] > 0).equals(table["estimate"] != 0)


def test_few_clusters_get_a_warning():
    frame, indicators = panel(2, units=14)
    fit = fit_mimic(frame, CAUSES, indicators, std_errors="clustered", clusters="unit")
    assert "few_clusters" in [note.topic for note in fit.notes]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"std_errors": "white"}, "No standard errors are called 'white'"),
        ({"std_errors": "clustered"}, "together"),
        ({"clusters": "unit"}, "together"),
        ({"std_errors": "clustered", "clusters": "country"}, "no column “country”"),
        ({"std_errors": "clustered", "clusters": "same"}, "“same” has one value"),
        ({"std_errors": "clustered", "clusters": "holed"}, "“holed” has no value in row 7"),
        ({"std_errors": "robust", "lags": 2}, "Only Newey-West"),
        ({"std_errors": "hac", "lags": -1}, "0 to 238 lags"),
        ({"std_errors": "hac", "lags": 1.5}, "0 to 238 lags"),
    ],
)
def test_refusals_name_the_cause(options, words):
    frame, indicators = panel(2)
    with pytest.raises(InputError, match=words):
        errors(frame.assign(same="a", holed=frame.unit.mask(frame.index == 7)), indicators, **options)


@pytest.mark.parametrize(
    "options",
    [
        {"std_errors": "robust"},
        {"std_errors": "clustered", "indicators": ["GDP", "M1", "Total hours"]},
        {"std_errors": "hac", "hac_lags": 6, "normalize": "M1", "sign": -1},
        {"std_errors": "clustered", "likelihood": "wishart"},
        {"std_errors": "robust", "nonnegative": True},
        {"std_errors": "hac", "kind": "error_correction"},
    ],
    ids=lambda options: " ".join(map(str, options.values())),
)
def test_the_lavaan_script_carries_the_choice(options, tmp_path):
    analysis = us_example().with_model(**options)
    result = run(analysis)
    (tmp_path / "fit.R").write_bytes(EXPORTS["lavaan"].write(Contents(analysis, result, InputError("No band."))))
    code = 'source("fit.R"); write.csv(do.call(rbind, lapply(results, function(r) r$table)), "tables.csv")'
    assert f"Standard errors: {options['std_errors']}" in rscript("-e", code, package="lavaan", cwd=tmp_path)
    ours, classical = (
        pd.concat(run(a).estimate.tables.values()) for a in (analysis, analysis.with_model(std_errors="classical"))
    )
    assert_allclose(pd.read_csv(tmp_path / "tables.csv")["lavaan_se"], ours["std_error"], rtol=2e-3)  # its optimiser
    assert not np.allclose(ours["std_error"], classical["std_error"], rtol=0.05)
