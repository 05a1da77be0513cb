from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pytest
from numpy.testing import assert_allclose

from shadowecon_app.figures import sensitivity as figures
from shadowecon_core import InputError, TimeSeries, Variable, mexico_example, run, us_example
from shadowecon_core.robustness import Candidates, Specification, specification_curve
from shadowecon_core.robustness.signs import effects, usual_sign
from tests.robustness.synthetic import sound
from tests.support import by_plotly

EXAMPLE = us_example()
CURVE = specification_curve(EXAMPLE)
INDICATORS = ("GDP", "M1", "Currency", "Total hours")
EVERY_RULE = ("scaled_growth", "chained_growth", "shifted_growth", "line", "ratio", "shift")


def awkward():
    """An open sample, mixed forms, and candidates that start late, end early, go negative, have a gap or repeat."""
    hours = EXAMPLE.workspace["total_hours_index"]
    series = [
        replace(hours, name="early", values=hours.values[:230]),
        replace(hours, name="gappy", values=(*hours.values[:200], None, *hours.values[201:])),
        TimeSeries("swinging", "1990Q1", tuple(np.random.default_rng(0).normal(size=130).tolist())),
    ]
    analysis = replace(EXAMPLE.with_series(series), start=None)
    for variable in (
        *(Variable(s.name, (s.name,), "difference") for s in series),
        Variable("twin", ("unemployment_rate",)),
    ):
        analysis = analysis.with_variable(variable)
    return analysis, {
        "causes": ("Indirect taxes", "Unemployment rate", "twin", "gappy", "swinging"),
        "indicators": ("GDP", "M1", "early"),
        "forms": ("own", "annual_growth", "difference", "log"),
        "limit": 250,
    }


CASES = {
    "awkward candidates": awkward,
    "four indicators": lambda: (EXAMPLE, {"indicators": INDICATORS, "limit": 80}),
    "expert options": lambda: (
        EXAMPLE.with_model(nonnegative=True, factor_scores=True, likelihood="wishart"),
        {"limit": 40},
    ),
    "one benchmark, no GDP": lambda: (
        replace(EXAMPLE.with_calibration(benchmarks=EXAMPLE.calibration.benchmarks[1:]), gdp=None),
        {"limit": 40},
    ),
    "too few rows": lambda: (
        replace(EXAMPLE.with_calibration(benchmarks=EXAMPLE.calibration.benchmarks[:1]), end="1997Q2"),
        {"indicators": INDICATORS, "limit": 60},
    ),
    "error correction": lambda: (EXAMPLE.with_model(kind="error_correction"), {"limit": 10}),
    "Kalman": lambda: (EXAMPLE.with_model(kind="kalman"), {"forms": ("growth",), "limit": 2}),
}


@pytest.mark.parametrize("name", CASES)
def test_adopting_a_specification_gives_its_path_or_its_failure(name):
    analysis, given = CASES[name]()
    curve = specification_curve(analysis, Candidates.of(analysis, rules=EVERY_RULE, **given))
    assert curve.view(every_path=True).ranked.size
    for row, specification in enumerate(curve.specifications):
        outcome, path = curve.outcomes.iloc[row], curve.paths.iloc[row].dropna()
        try:
            result = run(specification.applied_to(analysis))
        except InputError:
            assert outcome["failure"] and path.empty, specification
            continue
        assert path.index.equals(result.share.index), (specification, outcome["failure"])
        assert_allclose(path, result.share, atol=1e-6, err_msg=str(specification))
        fit, signs = result.estimate.static, effects(result)["sign"]
        assert_allclose(
            outcome[["p_value", "rmsea"]].astype(float),
            [fit.stats["pvalue"] or outcome["p_value"], fit.stats["rmsea"]],
            atol=1e-6,
        )
        assert outcome["rejected"] == fit.misfit.rejects
        assert outcome["proper"] == all(note.topic != "negative_variance" for note in result.notes)
        assert outcome["overruled"] == (result.calibrated.slope < 0)
        assert outcome["as_expected"] == all(sign * usual_sign(name) >= 0 for name, sign in signs.items())
    assert curve.failures.sum() == curve.paths.isna().all(axis=1).sum()


def test_every_combination_is_listed_once():
    def subsets(names, fewest):
        return [chosen for size in range(fewest, len(names) + 1) for chosen in combinations(names, size)]

    pairs = [("growth", "scaled_growth"), ("level", "line"), ("level", "ratio")]
    wanted = {
        Specification(causes, indicators, form, normalize, sign, rule)
        for causes, indicators in product(subsets(EXAMPLE.model.causes, 1), subsets(INDICATORS, 2))
        for normalize, sign, (form, rule) in product({"GDP", "Currency"} & set(indicators), (1, -1), pairs)
    }
    given = {
        "forms": ("growth", "level"),
        "rules": ("scaled_growth", "line", "ratio"),
        "normalize": ("GDP", "Currency"),
    }
    candidates = Candidates.of(EXAMPLE, indicators=INDICATORS, **given)
    listed = candidates.specifications(EXAMPLE)
    assert set(listed) == wanted and len(listed) == len(wanted) == candidates.count(EXAMPLE)


def test_a_sample_is_seeded_declared_and_holds_the_current_analysis():
    first, again, other = (specification_curve(EXAMPLE, Candidates.of(EXAMPLE, limit=30, seed=s)) for s in (1, 1, 2))
    assert first.specifications == again.specifications != other.specifications
    assert "a sample of the 360 combinations with seed 2" in other.basis and "sample" not in CURVE.basis
    assert first.ranked.iloc[first.rank_of(first.current) - 1] == pytest.approx(run(EXAMPLE).share.iloc[-1])


def test_a_vast_space_is_sampled_without_being_listed():
    analysis, names = EXAMPLE, [f"v{number}" for number in range(48)]
    for name in names:
        analysis = analysis.with_variable(Variable(name, ("m1",)))
    candidates = Candidates.of(analysis, causes=names[:24], indicators=names[24:], limit=50)
    assert candidates.count(analysis) > 1e16 and len(set(candidates.specifications(analysis))) == 50


def test_the_filter_keeps_a_model_that_only_the_uncorrected_test_rejects():
    short = replace(EXAMPLE, end="2001Q4").with_calibration(benchmarks=EXAMPLE.calibration.benchmarks[:1])
    view = specification_curve(short).view(filters=["not_rejected"], every_path=True)
    spared = view.table().query("p_value < 0.05")
    assert len(spared)
    for rank in spared.index:
        assert not run(view.at(rank).applied_to(short)).estimate.rejections


def test_filters_and_periods_choose_what_is_ranked():
    view = CURVE.view(period="2008Q4", filters=["not_rejected", "proper"], every_path=True)
    table = view.table()
    assert table["share"].round(8).is_monotonic_increasing and table["proper"].all() and not table["rejected"].any()
    every = CURVE.view(every_path=True).ranked
    assert 0 < len(table) < len(every) and f"{len(every) - len(table)} filtered out" in view.basis
    assert view.rank_of(view.current) is None  # the example has a negative variance
    assert run(view.at(1).applied_to(EXAMPLE)).share["2008Q4"] == pytest.approx(table["share"].iloc[0])
    assert CURVE.view(period="average").shares[CURVE.current_row] == pytest.approx(run(EXAMPLE).share.mean())
    assert len(view.table(everything=True)) == 360
    assert set(CURVE.view(filters=["every_benchmark"]).table()["rule"]) == {"scaled_growth", "shifted_growth", "line"}


def test_by_default_only_distinct_paths_that_honour_every_benchmark_count():
    paths = CURVE.paths.loc[CURVE.ranked.index].to_numpy()
    distances = np.abs(paths[:, None] - paths[None]).max(axis=2) + np.eye(len(paths))
    assert distances.min() > 1e-5 and CURVE.current_row in CURVE.ranked.index
    assert_allclose(CURVE.paths.loc[CURVE.ranked.index, "2015Q1":"2015Q4"].mean(axis=1), 7, atol=0.02)
    honouring = CURVE.paths[CURVE.outcomes["every_benchmark"]].to_numpy()
    assert np.abs(honouring[:, None] - paths[None]).max(axis=2).min(axis=1).max() < 1e-4  # none is lost
    assert "repeat a path" in CURVE.basis and "miss a benchmark" in CURVE.basis


def test_many_benchmarks_leave_the_bayesian_paths():
    analysis = mexico_example().with_calibration(rule="shifted_growth")
    assert set(specification_curve(analysis).table()["rule"]) == {"bayesian"}


def test_filters_may_leave_nothing():
    analysis = sound().with_settings({"sensitivity.sign.y1": 1, "sensitivity.sign.y2": -1})
    view = specification_curve(analysis).view(filters=["as_expected"])
    assert view.finding == "No specification passes the filters" and "filtered out" in view.basis
    assert view.table().empty


def test_the_choice_that_matters_most_is_found():
    analysis = sound(weights=(0.1, 0.1, 5))
    curve = specification_curve(analysis, Candidates.of(analysis, forms=["level"], rules=["shift"], signs=[1]))
    curve = curve.view(every_path=True)
    holding = np.array(["x3" in curve.specifications[row].causes for row in curve.ranked.index])
    gap = abs(curve.ranked[holding].median() - curve.ranked[~holding].median())
    assert f"most with including x3, by {gap:.2f} points" in curve.basis


def test_the_charts_mark_the_current_analysis_above_its_choices():
    rank = CURVE.rank_of(CURVE.current)
    traces = {trace.get("name", "grid"): trace for trace in figures.sorted_curve(CURVE, picked=1)["data"]}
    assert (traces["Current analysis"]["x"], traces["Picked"]["y"]) == ([rank], [CURVE.ranked.min()])
    made = CURVE.choices.iloc[rank - 1]
    assert {option for (_, option), is_made in made.items() if is_made} == {
        *EXAMPLE.model.causes,
        "Growth",
        "GDP",
        "+1",
        "Scaled growth",
    }
    assert len(traces["grid"]["z"]) == len(made)
    fan = {trace.name: trace.y for trace in by_plotly(figures.fan(CURVE)).data}
    assert_allclose(fan["Current analysis"], run(EXAMPLE).share)
    assert fan["Median"][-1] == pytest.approx(CURVE.ranked.median())


def test_candidates_outlast_an_adoption_and_forget_what_is_gone():
    candidates = Candidates.of(EXAMPLE)
    adopted = CURVE.at(1).applied_to(candidates.kept_in(EXAMPLE))
    assert Candidates.of(adopted) == candidates and Specification.of(adopted).is_same(CURVE.at(1))
    assert Candidates.of(candidates.kept_in(EXAMPLE).without_variable("Direct taxes")).causes == candidates.causes[1:]
    nonsense = {"sensitivity.curve.forms": ("cubed",), "sensitivity.curve.seed": "x", "sensitivity.curve.causes": 3}
    assert Candidates.of(EXAMPLE.with_settings(nonsense)) == candidates


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"indicators": ["GDP"]}, "two candidate indicators"),
        ({"causes": ["GDP"], "indicators": ["GDP", "M1"]}, "both a cause and an indicator"),
        ({"causes": ["Oil"]}, "no variable “Oil”"),
        ({"normalize": ["Currency"]}, "not an indicator"),
        ({"forms": ["cubed"]}, "no “cubed”"),
        ({"forms": ["growth"], "rules": ["line"]}, "No candidate rule suits"),
        ({"limit": 0}, "from 1 to"),
    ],
)
def test_bad_candidates_are_refused(given, words):
    with pytest.raises(InputError, match=words):
        specification_curve(EXAMPLE, Candidates.of(EXAMPLE, **given))


def test_a_curve_needs_shares():
    with pytest.raises(InputError, match="need a benchmark"):
        specification_curve(EXAMPLE.with_calibration(benchmarks=()))
    with pytest.raises(InputError, match=r"None of the 360 .* outside the sample"):
        specification_curve(
            replace(EXAMPLE, end="2010Q4").with_calibration(benchmarks=EXAMPLE.calibration.benchmarks[::-1])
        )
