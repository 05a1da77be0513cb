"""The Estimate page's tabs: what the figure rests on, and the model in detail."""

from collections.abc import Iterator
from functools import partial

import pandas as pd
import streamlit as st

from shadowecon_app.dashboard import controls, display, pins, session
from shadowecon_app.dashboard.estimate.answer import BESIDE_THE_CHART, Shown
from shadowecon_app.dashboard.sidebar.expert import short_run_sign
from shadowecon_app.figures import dynamic
from shadowecon_app.figures import estimate as figures
from shadowecon_app.reports import result_tables
from shadowecon_core.analysis import Analysis, Result
from shadowecon_core.analysis.result import pretests as run_pretests
from shadowecon_core.analysis.summary import equilibrium, gap_sentence
from shadowecon_core.calibration import Benchmark
from shadowecon_core.calibration.posterior import Posterior
from shadowecon_core.calibration.targets import periods_in_words
from shadowecon_core.coefficients import in_words
from shadowecon_core.messages import NotApplicable
from shadowecon_core.models.estimate import Fit
from shadowecon_core.series.pretests.battery import Pretests
from shadowecon_core.text import counted, markdown_text

_BY_THE_TESTS = -1
_NOTES_IN_VIEW = 4


def basis(shown: Shown) -> None:
    analysis = shown.result.analysis
    notes = [note.text for note in shown.notes if note.level == "info" and note.topic not in BESIDE_THE_CHART]
    by_source: dict[str, list[Benchmark]] = {}
    for benchmark in analysis.calibration.benchmarks:
        by_source.setdefault(benchmark.source or "no source is given", []).append(benchmark)
    sentences = [f"Benchmark for {periods_in_words(own)}: {source}." for source, own in by_source.items()]
    sources = {series.source: None for series in analysis.workspace.series if series.name in analysis.series_in_use}
    sentences += [f"Data: {'; '.join(filter(None, sources))}."] if any(sources) else []
    display.bullets([*sentences, *notes[:_NOTES_IN_VIEW]])
    if more := notes[_NOTES_IN_VIEW:]:
        display.expander(counted(len(more), "more note"), partial(display.bullets, more), key="estimate.notes")
    display.expander(
        "Every step applied to the data",
        lambda: display.table(result_tables.steps_table(shown.result), "Steps applied"),
        key="estimate.steps",
    )


def _beliefs(found: Posterior) -> None:
    beliefs = {
        "Typical yearly change, % of the share": (found.yearly_change, 100 * found.yearly_change.values),
        "Correlation of the index's changes with the true ones": (found.link, found.link.values),
    }
    for column, (name, (belief, values)) in zip(st.columns(2), beliefs.items(), strict=True):
        chances = {"Before the benchmarks": 100 * belief.prior, "After": 100 * belief.posterior}
        with column:
            display.chart(figures.chances(pd.DataFrame(chances, index=[f"{v:.2g}" for v in values]), name), name)


def contributions(result: Result) -> None:
    if result.posterior is result.uncertainty and (parts := result.parts) is not None:
        display.chart(figures.parts(result, parts), "What the benchmarks give, and what each cause adds")
        display.caption("The bars add up to the gap between the two lines, which is all that the model contributes.")
        display.expander(
            "As a table", lambda: display.table(parts.rename_axis("Period"), "Parts", ".3f"), key="estimate.parts"
        )
        if (found := result.posterior) is not None:
            display.expander("What the benchmarks taught", partial(_beliefs, found), key="estimate.beliefs")
        display.heading("The index")
    display.chart(figures.contributions(result), "Contributions to the index")
    inverted = result.calibrated is not None and result.calibrated.inverts_index
    reading = " The calibration turns the index upside down, so a rise here lowers the share." if inverted else ""
    display.caption(f"Each cause times its coefficient. The bars add up to the index.{reading}")
    table = result.estimate.contributions.rename_axis("Period")
    display.expander("As a table", lambda: display.table(table, "Contributions"), key="estimate.contributions")


def long_run(result: Result) -> None:
    table, in_points = equilibrium(result), result.share is not None
    display.paragraph(gap_sentence(result))
    figure = dynamic.equilibrium(table, dynamic.measure_title(result), "Gap, points" if in_points else "Gap")
    display.chart(figure, "Long run, final path and gap")
    short_run_sign("equilibrium.short_run_sign")
    display.expander(
        "As a table",
        lambda: display.table(table.rename_axis("Period"), "Long run and final path", dict.fromkeys(table, ".3f")),
        key="equilibrium.table",
    )


def _stages(result: Result, *, side_by_side: bool = True) -> Iterator[tuple[str, Fit]]:
    """Each stage of the model, in a place of its own if there are several."""
    stages = result.estimate.stages
    if len(stages) == 1:
        yield from stages.items()
        return
    places = st.columns(len(stages)) if side_by_side else [st.container() for _ in stages]
    for place, (title, stage) in zip(places, stages.items(), strict=True):
        with place:
            display.heading(title)
            yield title, stage


def diagram(result: Result) -> None:
    for title, stage in _stages(result, side_by_side=False):
        display.chart(figures.path_diagram(stage.params), f"Path diagram, {title.lower()}")
    display.caption("* p < 0.05, ** p < 0.01, *** p < 0.001. A grey arrow is not significant.")


def coefficients(shown: Shown) -> None:
    estimate = shown.result.estimate
    if len(estimate.stages) == 1:
        _in_full(shown, *estimate.stages)
    else:
        for title, stage in _stages(shown.result):
            brief = stage.params[["estimate", "z"]].rename(index=in_words, columns={"estimate": "Estimate"})
            display.table(brief.rename_axis("Parameter"), f"{title} in brief", {"z": ".2f"}, download=False)
        for title in estimate.stages:
            display.expander(f"{title} in full", partial(_in_full, shown, title), key=f"stage.{title}")
    if not estimate.fits_diagram:
        display.expander("As a diagram", partial(diagram, shown.result), key="estimate.diagram")
    pins.offer(shown.result)


def _in_full(shown: Shown, title: str) -> None:
    display.table(result_tables.coefficient_table(shown.result, title, shown.bands), title)
    simulated = " The simulated intervals come from the same simulations as the band." if shown.bands else ""
    kind = shown.result.estimate.errors_in_words
    display.caption(f"Standard errors: {kind}. The 95% intervals come from them.{simulated}")


def fit(result: Result) -> None:
    estimate = result.estimate
    for title, stage in _stages(result):
        display.paragraph(stage.verdict)
        with st.container(width=420):
            name = "Fit statistics" if len(estimate.stages) == 1 else f"Fit statistics, {title.lower()}"
            display.table(result_tables.fit_table(stage.stats), name)
    if estimate.needs_levels:
        display.caption("The long run's tests assume independent rows, which trending data are not: read them loosely.")
    for title, table in estimate.tests.items():
        display.table(table, title)
    if not isinstance(estimate.dynamics, NotApplicable):
        display.caption(
            "Ljung-Box tests for autocorrelation, Jarque-Bera for normality, and the variance ratio compares the last "
            "third with the first."
        )
        display.chart(dynamic.residuals(estimate.dynamics.residuals), "One-step forecast errors")


def figures_table(shown: Shown, annual: bool) -> None:
    display.table(result_tables.path_table(shown.result, shown.bands, annual=annual), "Estimates")


def pretests(result: Result) -> None:
    seconds = len(result.analysis.model.variables) * (0.02 + 1e-4 * len(result.index))
    work = partial(run_pretests, result.analysis)
    tested = session.computed("pretests", result.analysis, work, doing="Running the pre-tests", seconds=seconds)
    display.heading(tested.advice)
    display.notes(tested.notes)
    display.table(tested.summary, "Orders of integration", download=False)
    display.caption(
        f"{tested.sample}. I(0) is stationary; I(1) has stationary changes. The order is the verdict of two of the "
        "ADF, Phillips-Perron and KPSS tests, at 5%."
    )
    display.expander("Overrule an order", partial(_overrule, tested), key="pretests.overrule")
    display.expander("Every unit-root test", partial(_unit_roots, tested), key="pretests.unit_roots")
    display.heading("Engle-Granger: each indicator on the causes")
    display.table(tested.engle_granger, "Engle-Granger tests")
    display.caption(
        "A statistic below the critical value, which is for this many causes and rows, finds cointegration. The p is "
        "asymptotic, and too small in a short sample."
    )


def _unit_roots(tested: Pretests) -> None:
    display.table(tested.unit_roots, "Unit-root tests")
    display.caption("A small p points to stationarity in ADF (lags by AIC) and Phillips-Perron, and away in KPSS.")


def _overrule(tested: Pretests) -> None:
    with st.container(horizontal=True):
        for name in tested.integration:
            controls.bound(
                st.segmented_control,
                markdown_text(name),
                key=f"order.{name}",
                value=tested.model.overruled.get(name, _BY_THE_TESTS),
                change=partial(_with_order, name=name),
                options=[_BY_THE_TESTS, 0, 1, 2],
                format_func=lambda order: "Tests" if order == _BY_THE_TESTS else f"I({order})",
                required=True,
                help="Changes the advice. In error correction, an I(0) cause enters the short run undifferenced.",
            )


def _with_order(analysis: Analysis, order: int, name: str) -> Analysis:
    orders = analysis.model.overruled | {name: order}
    return analysis.with_model(orders=sorted(pair for pair in orders.items() if pair[1] != _BY_THE_TESTS))
