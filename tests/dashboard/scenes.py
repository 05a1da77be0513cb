"""Screens that the US example does not reach as it opens: each has an analysis, a page and a tab."""

from collections.abc import Callable
from typing import NamedTuple

from shadowecon_core import Analysis, Resampling, TimeSeries, run
from shadowecon_core.comparison import with_pin
from shadowecon_core.examples import five_economies_example, mexico_example, oecd_series, us_bayesian_example
from shadowecon_core.methods import CashEquation, GrowthModel, Industry, LabourInput
from shadowecon_core.panels.edits import without_benchmarks
from tests.analysis.cases import quick

MATRIX = "Tax 1\nJobless .31 1\nCash .42** .25 1\nGDP −.35 −.28 −.30 1"  # synthetic
TITLES = {"underground": ("Underground economy", "Theory")}


class Scene(NamedTuple):
    """`shows` is some of the text by which to know that the screen was reached."""

    analysis: Callable[[], Analysis]
    page: str
    tab: str | None
    shows: str

    @property
    def in_the_bar(self):
        """The page's title and section."""
        return TITLES.get(self.page, (self.page.capitalize(), None))


def _us():
    return quick(us_bayesian_example())


def _five():
    return quick(five_economies_example())


def _no_model():
    return Analysis(resampling=Resampling(draws=40)).with_series(oecd_series("Spain"))


def _no_benchmarks():
    return quick(without_benchmarks(mexico_example()))


def _pinned():
    both = with_pin(_us(), run(_us()), "First").with_model(sign=-1)
    return with_pin(both, run(both), "Second")


def _paper():
    return _us().with_settings({"paper.matrix": MATRIX, "paper.indicators": ("Cash", "GDP"), "paper.n": 120})


def _method(name, method):
    starts = {"survey": 110.0, "register": 100.0, "output": 500.0, "capital": 1500.0, "state": 100.0}
    made_up = [
        TimeSeries(label, "2010", tuple(start * 1.02**year + year % 3 for year in range(8)), source="Synthetic")
        for label, start in starts.items()
    ]
    return lambda: _us().with_series(made_up).with_comparison(**{name: method}).with_settings({"compare.method": name})


def _cash_equation():
    return _method("cash_equation", CashEquation.like(_us().comparison.currency_demand))()


_LABOUR = LabourInput(industries=(Industry("All", "survey", "register", "output"),))
_DGE = GrowthModel(
    output="output", employment="register", government="state", capital="capital", base="2015", base_share=7.0
)

SCENES = {
    "kinds": Scene(_us, "data", "Kinds", "Propose a new model"),
    "proposal": Scene(_no_model, "data", "Kinds", "The proposed model"),
    "first benchmarks": Scene(_no_benchmarks, "estimate", None, "Use as official figures"),
    "ranking": Scene(_five, "estimate", None, "Could rank from"),
    "units": Scene(_five, "data", "Units", "Countries or regions"),
    "backtest": Scene(lambda: quick(mexico_example()), "sensitivity", "Backtest", "Each hidden in turn"),
    "panel backtest": Scene(_five, "sensitivity", "Backtest", "Run the backtest in every unit"),
    "table of models": Scene(_pinned, "compare", "Table of models", "(2) Second"),
    "printed matrix": Scene(_paper, "compare", "Check a paper", "Chi-square is"),
    "cash equation": Scene(_cash_equation, "compare", "Other methods", "Assumed"),
    "labour input": Scene(_method("labour_input", _LABOUR), "compare", "Other methods", "Assumed"),
    "DGE": Scene(_method("growth_model", _DGE), "compare", "Other methods", "static variant"),
    "your economy": Scene(_us, "underground", "Your economy", "Estimate the shocks"),
}
