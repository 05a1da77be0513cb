import io

import numpy as np
import pandas as pd
import pytest

from shadowecon_core import Benchmark, InputError, Resampling, fit_mimic, run, us_example
from shadowecon_core.analysis.summary import gap_sentence
from shadowecon_core.dynamic import equilibrium
from shadowecon_core.robustness.uncertainty import bands, draws_for
from tests.models.dynamic_worlds import analysis_of, cointegrated_sample
from tests.models.france import distances, france
from tests.support import REFERENCE, rscript, shared

US = us_example().with_model(kind="error_correction")


def simulated(frame, **more):
    return analysis_of(frame, kind="error_correction", causes=("x1", "x2", "x3"), indicators=("y1", "y2"), **more)


def topics(result):
    return {note.topic for note in result.notes}


def test_both_stages_agree_with_lavaan(tmp_path):
    analysis = US.with_model(orders=(("Unemployment rate", 0),), short_run_sign=-1)
    levels = 30 * run(analysis).design.frame.set_axis(["y1", "y2", "x1", "x2", "x3", "x4"], axis=1)
    levels.to_csv(tmp_path / "levels.csv", index=False)  # scaled up, for lavaan to converge
    printed = rscript(REFERENCE / "error_correction_lavaan.R", tmp_path / "levels.csv", package="lavaan")
    model = {"indicators": ("y1", "y2"), "causes": ("x1", "x2", "x3", "x4"), "orders": (("x4", 0),)}
    fit = run(analysis_of(levels, kind="error_correction", short_run_sign=-1, **model)).fit
    for title, theirs in pd.read_csv(io.StringIO(printed)).groupby("stage"):
        ours = fit.stages[title]
        assert ours.stats["logl"] == pytest.approx(theirs["logl"].iloc[0], abs=1e-6)
        assert ours.stats["df"] == theirs["df"].iloc[0]
        # lavaan's search stops about this near to the closed form.
        assert ours.params["estimate"].to_numpy() == pytest.approx(theirs["est"].to_numpy(), rel=1e-4, abs=1e-5)
        assert ours.params["std_error"].to_numpy() == pytest.approx(theirs["se"].to_numpy(), rel=1e-3)


def test_it_recovers_a_cointegrated_truth():
    frame = cointegrated_sample(1, 1500)
    result = run(simulated(frame))
    assert result.fit.is_cointegrated
    assert "no_cointegration" not in topics(result)
    assert result.fit.stationary == ("x3",)
    assert result.fit.long_run.params["estimate"][:5].tolist() == pytest.approx([1, 0.8, 0.6, -0.4, 0.5], abs=0.03)
    assert np.std(result.index.to_numpy() - frame["truth"]) < 0.01 * frame["truth"].std()
    assert list(result.fit.short_run.causes) == ["Δ x1", "Δ x2", "x3", "y1 error (t−1)", "y2 error (t−1)"]
    short = result.fit.short_run.params["estimate"].to_numpy()
    assert short[1:4] == pytest.approx([0.8, 0.6, -0.4], abs=0.05)
    assert short[5] + 0.8 * short[6] == pytest.approx(-0.5, abs=0.06)  # half of a stray is corrected each period


def test_switching_the_example_states_the_form_and_meets_the_benchmarks():
    result = run(US)
    assert {"fitted_in_levels", "no_cointegration"} <= topics(result)
    assert result.annual_share[["1995", "2015"]].tolist() == pytest.approx([8.91, 7.0])
    assert 6 < result.share.min() < result.share.max() < 9.5


def test_the_final_path_is_the_long_run_plus_the_scaled_short_run():
    result = run(US.with_calibration(rule="ratio"))
    table, short = equilibrium(result), result.fit.short_run.index
    expected = abs(result.calibrated.slope) * (short - short.mean())
    assert (table["Gap"] - expected).std() < 1e-12  # they differ by the shift that meets the benchmark
    assert result.annual_share["1995"] == pytest.approx(8.91)
    flipped = equilibrium(run(US.with_calibration(rule="ratio").with_model(short_run_sign=-1)))
    assert flipped["Gap"].to_numpy() == pytest.approx(-table["Gap"].to_numpy())
    assert flipped["Long run"].to_numpy() == pytest.approx(table["Long run"].to_numpy())
    assert equilibrium(run(US.with_calibration(benchmarks=())))["Gap"].mean() == pytest.approx(0, abs=1e-12)


def test_units_change_neither_the_path_nor_its_band():
    frame = cointegrated_sample(4, 80)
    benchmarks = (Benchmark("1902", 10), Benchmark("1918", 12))
    plain, scaled = (
        run(simulated(data).with_calibration(benchmarks=benchmarks))
        for data in (frame, frame * [1e12, 1e-9, 100, 1e6, 1e-3, 1])
    )
    pd.testing.assert_series_equal(plain.share, scaled.share, rtol=1e-8)
    pd.testing.assert_frame_equal(bands(plain).share, bands(scaled).share, rtol=1e-7)


@pytest.mark.parametrize("options", [{}, {"nonnegative": True, "likelihood": "wishart", "short_run_sign": -1}])
def test_a_batched_draw_is_a_refit_of_both_stages(options):
    frame, resampling = cointegrated_sample(5, 90), Resampling(draws=20)
    result = run(simulated(frame, orders=(("x1", 1), ("x2", 1), ("x3", 0)), **options))
    drawn, rows = draws_for(result, resampling), resampling.rows(89)[7] + 1
    x, y = frame[["x1", "x2", "x3"]].to_numpy(), frame[["y1", "y2"]].to_numpy()
    errors = y - x @ np.linalg.lstsq(np.c_[x, np.ones(90)][rows], y[rows])[0][:3]
    changes = pd.DataFrame(
        np.c_[np.diff(y, axis=0), np.diff(x[:, :2], axis=0), x[1:, 2], errors[:-1]], columns=[*"abcdefg"]
    )
    fitting = {key: value for key, value in options.items() if key != "short_run_sign"}
    long_run = fit_mimic(frame.iloc[rows], ["x1", "x2", "x3"], ["y1", "y2"], **fitting)
    short_run = fit_mimic(
        changes.iloc[rows - 1], [*"cdefg"], ["a", "b"], sign=options.get("short_run_sign", 1), **fitting
    )
    assert drawn.estimates["Long run"][7] == pytest.approx(long_run.params["estimate"].to_numpy(), abs=1e-6)
    assert drawn.estimates["Short run"][7] == pytest.approx(short_run.params["estimate"].to_numpy(), abs=1e-6)
    cycle = changes[[*"cdefg"]].to_numpy() @ short_run.params["estimate"].to_numpy()[2:7]
    assert drawn.cycle[7, 1:] == pytest.approx(cycle, abs=1e-5)


def test_refusals_name_the_stage_and_the_series():
    frame = cointegrated_sample(6, 60)
    with pytest.raises(InputError, match=r"short run cannot be fitted.*Δ x3.*constant"):
        run(simulated(frame.assign(x3=np.arange(60.0))))
    with pytest.raises(InputError, match="0, 1 or 2"):
        run(simulated(frame, orders=(("x1", 3),)))
    with pytest.raises(InputError, match="Only error correction"):
        equilibrium(run(us_example()))


def test_france_is_near_the_paper_but_not_cointegrated():
    result = run(france(shared("data/france_quarterly.csv")))
    assert [found.test.p_value for found in result.fit.cointegration.values()] == pytest.approx([0.76, 0.88], abs=0.005)
    assert "no_cointegration" in topics(result)
    long_run = equilibrium(result)["Long run"]
    assert [long_run[year].mean() for year in ("1982", "2006")] == pytest.approx([13.6, 15.5], abs=0.06)
    apart = distances(result)
    assert apart.loc["mean distance"].tolist() == pytest.approx([0.64, 0.73, 0.10], abs=0.005)  # as the docs have it


def test_the_gap_and_the_band_are_put_in_words():
    result = run(US)
    assert gap_sentence(result).endswith(f"at most, in {equilibrium(result)['Gap'].abs().idxmax()}.")
    drawn = bands(result, resampling=Resampling(draws=50))
    assert drawn.finding == "The 90% band of sampling error in 2019Q4 runs from {:.2f} to {:.2f}% of GDP".format(
        *drawn.share.iloc[-1]
    )
    assert drawn.basis.startswith("Of 50 simulations")
