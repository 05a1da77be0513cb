"""Analyses for the tests of files and exports."""

from dataclasses import replace

from shadowecon_app.reports.contents import Contents
from shadowecon_core import Benchmark, Note, Resampling, TimeSeries, Variable, run, us_example
from shadowecon_core.analysis.panel import Panel, Unit
from shadowecon_core.comparison import with_pin, with_published
from shadowecon_core.dsge.underground.estimation import ParameterPosterior, UndergroundPosterior
from shadowecon_core.dsge.underground.filtering import Observed
from shadowecon_core.dsge.underground.matching import DsgeFit, Match
from shadowecon_core.dsge.underground.parameters import SHOCKS, checked
from shadowecon_core.dsge.underground.problem import FitProblem, SharePath
from shadowecon_core.methods import CashEquation, CashRatio, Exhaustiveness, Regressor
from shadowecon_core.methods.accounts import Adjustments
from shadowecon_core.robustness import bands
from shadowecon_core.series import preparing
from shadowecon_core.series.dummies import Dummy
from shadowecon_core.series.measures import Measure

HOSTILE = (
    "</script><img src=x onerror=document.title='run'>",
    '=HYPERLINK("x";"y") ![m](x) **b**',
    "\"); file.create('run'); (\"\\ `a`\nfile.create('run') #",
    r"\input{run} $x^2_1$ 100% & #1 ~ [a] ^^5c",
    "<r><t>Porez čćž</t></r>",
    "@SUM(1) {{ 7*7 }} %{y} <!--",
)


def quick(analysis=None):
    return replace(analysis or us_example(), resampling=Resampling(draws=40))


def contents_of(analysis):
    result = run(analysis)
    return Contents(analysis, result, bands(result))


def hostile():
    """The example, with markup, formulas or code in every name that a user can give."""
    analysis = quick()
    for old, new in zip(analysis.model.variables, HOSTILE, strict=True):
        analysis = analysis.with_variable(replace(analysis.variable(old), name=new), replacing=old)
    series = tuple(
        replace(one, title=HOSTILE[at % 6], source=HOSTILE[-at % 6]) for at, one in enumerate(analysis.workspace.series)
    )
    benchmarks = [replace(b, source=text) for b, text in zip(analysis.calibration.benchmarks, HOSTILE, strict=False)]
    return replace(
        analysis.with_calibration(benchmarks=benchmarks, subject=HOSTILE[1], base=HOSTILE[0] + HOSTILE[5]),
        name=" ".join(HOSTILE),
        workspace=replace(analysis.workspace, series=series),
        gdp=replace(analysis.gdp, unit=HOSTILE[0] + HOSTILE[3]),
    )


def _made_up_dsge_fit():
    """The posterior is synthetic, and for other data than the analysis's."""
    calibration = checked({f"sd_{name}": 0.0 for name in SHOCKS.values() if name != "A"})
    problem = FitProblem([Observed("ym", (0.5, None), 0.1, True)], tuple(calibration.items()), 0.08, start="1995Q1")
    estimates = [ParameterPosterior(name, 0.5, 0.5, 0.4, 0.6, 1.01, 300.0, (0.5,) * 400) for name in problem.priors]
    path = SharePath((8.0, 8.0), (7.0, 7.0), (9.0, 9.0), ((0.0, 0.0),) * 9)
    return DsgeFit(
        matches=[Match("ym", "nominal_gdp", "current"), Match("deflator", "cpi")],
        trend="growth",
        skipped=["2008Q4"],
        also=["phi"],
        posterior=UndergroundPosterior(problem, estimates, path, -1.5, 1500),
    )


def everything():
    """Part of the example with every kind of stored value in use. The series named "made up" are synthetic."""
    example = us_example()
    kept = [example.workspace[name] for name in (*example.series_in_use, "currency")]
    made_up = [
        TimeSeries(
            "made up, monthly", "2001-01", (1.5, 2.0, None, 2.5, 1e-300, 1.7e300), "Naslov čž عنوان", "Synthetic"
        ),
        TimeSeries("made up, annual", "1996", (40.0, 44.0, 47.0, 51.0), constructed=("1997",)),
        TimeSeries("made up, quarterly", "1999Q1", (12.0, 13.0, 12.5, 13.5, 14.0)),
    ]
    steps = (
        preparing.FillGaps("made up, monthly"),
        preparing.Aggregate("made up, monthly", how="sum"),
        preparing.Splice("made up, quarterly", totals="made up, annual"),
        preparing.Disaggregate("made up, annual", indicator="nominal_gdp"),
        preparing.ReplaceOutlier("m1", first="2001Q3", last="2001Q3"),
        preparing.RemoveBreak("currency", first="2000Q1", last="2000Q1"),
        preparing.AdjustSeasonally("currency"),
    )
    analysis = replace(
        example,
        name="Every field “in use”",
        workspace=replace(example.workspace, series=(*kept, *made_up), steps=steps),
        variables=(
            *map(example.variable, example.model.variables),
            Variable("Cash", ("currency",), "annual_difference", ratio_to="m1", lag=1, standardised=True),
            Variable("Crisis", dummy=Dummy("span", "2008Q4", "2009")),
        ),
        resampling=Resampling(draws=60, seed=7, block=3),
        is_example=False,
    )
    analysis = analysis.with_model(
        normalize="M1", sign=-1, likelihood="wishart", orders=[("GDP", 1)], lagged=["M1"], controls=[("M1", "Cash")]
    )
    analysis = analysis.with_model(std_errors="hac", hac_lags=2).with_calibration(
        rule="scaled_growth",
        benchmarks=[example.calibration.benchmarks[0], Benchmark("2015Q2", 7.0, "Made up", 6, 8.5)],
    )
    analysis = analysis.with_measures({"m1": Measure("nominal", "$bn")}).with_gdp(inherited=["unit"])
    analysis = analysis.with_settings({"a.flag": True, "a.count": 1, "a.real": 1.0, "a.list": ("x", 2, None, 0.5)})
    analysis = with_published(analysis, TimeSeries("s", "2010", (8.0, 7.5)), name="Published", source="Made up")
    analysis = with_pin(analysis, run(analysis), "Pinned")
    pin = replace(analysis.comparison.pins[0], warnings=(Note("made_up", "A made-up warning."),))
    unit = Unit("United States", (made_up[1],), analysis.calibration.benchmarks, "US", ("USA",))
    analysis = replace(analysis, panel=Panel((unit,), unit.name, "within"))
    return analysis.with_comparison(
        pins=(pin,),
        cash_ratio=CashRatio(currency="currency", money="m1", base="1995", base_share=8.0),
        exhaustiveness=Exhaustiveness(years=(Adjustments("2010", (0.1, None, 0.2, 3.0, 2.0, 1.0, None, 0.3)),)),
        cash_equation=CashEquation(
            currency="currency",
            m1="m1",
            dependent=Variable("Cash", ("currency",), "log", deflator="cpi"),
            regressors=(
                Regressor(Variable("Tax", ("social_contributions",), "level", ratio_to="nominal_gdp"), 5.5, True),
                Regressor(Variable("Unemployment", ("unemployment_rate",), "log"), "lowest"),
                Regressor(Variable("Trend", dummy=Dummy("trend"))),
            ),
            estimator="ardl",
            orders=(2, 0, 1),
        ),
        left_out=("Kalman",),
        dsge=_made_up_dsge_fit(),
    )
