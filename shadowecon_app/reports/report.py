"""The report: one HTML file that needs no network, prints on A4 or Letter, and carries its own analysis file."""

from datetime import date
from typing import Any

import pandas as pd
from markupsafe import Markup
from plotly.io.json import to_json_plotly
from plotly.offline import get_plotlyjs

from shadowecon_app.figures import compare as compare_figures
from shadowecon_app.figures import dynamic as dynamic_figures
from shadowecon_app.figures import estimate, theory
from shadowecon_app.figures.backtest import predictions
from shadowecon_app.figures.estimate import path_diagram, revision_figure
from shadowecon_app.figures.sensitivity import check_figure
from shadowecon_app.figures.theme import Figure
from shadowecon_app.reports.contents import Contents
from shadowecon_app.reports.formats import file_name
from shadowecon_app.reports.tables import html_table, model_table_html
from shadowecon_app.reports.templating import filled
from shadowecon_core.analysis import Result, dsge_fit
from shadowecon_core.analysis.comparison import Comparison
from shadowecon_core.analysis.file import REPORT_ELEMENT, analysis_bytes
from shadowecon_core.analysis.result import pretests
from shadowecon_core.analysis.summary import equilibrium, yearly_change
from shadowecon_core.calibration import Benchmark
from shadowecon_core.calibration.targets import periods_in_words
from shadowecon_core.comparison import compare
from shadowecon_core.messages import InputError
from shadowecon_core.robustness import backtest
from shadowecon_core.robustness.backtesting import LEGEND
from shadowecon_core.text import Formats, with_formats


def report(contents: Contents) -> bytes:
    result, revised = contents.result, contents.revision
    return filled(
        "report.html",
        contents=contents,
        today=date.today(),
        paths=_paths(contents),
        change=yearly_change(result),
        benchmarks=_benchmarks(contents),
        revision=revision_figure(revised.table, of_shares=revised.of_shares) if revised else None,
        diagrams={
            title: path_diagram(table)
            for title, table in result.estimate.tables.items()
            if result.estimate.fits_diagram
        },
        contributions=estimate.contributions(result),
        equilibrium=_equilibrium(result),
        **_pretests(contents),
        **_checks(contents),
        **_backtest(contents),
        **_comparison(contents),
        **_dsge(contents),
        check_figure=check_figure,
        table=_table,
        model_table=lambda models: Markup(model_table_html(models)),
        chart_json=_chart_json,
        plotly=Markup(get_plotlyjs()),
        element=REPORT_ELEMENT,
        analysis_file=_in_script(analysis_bytes(contents.analysis).decode()),
        analysis_file_name=file_name(contents.analysis, ".json"),
    )


def _paths(contents: Contents) -> list[Figure]:
    """The share of GDP, and then whatever else the Estimate page is set to show."""
    result, shown = contents.result, contents.analysis.setting("estimate.measure")
    measures: list[estimate.Measure] = ["share"]
    if result.calibrated and (shown == "index" or (shown == "income" and result.analysis.gdp)):
        measures.append(shown)
    return [estimate.path(result, contents.bands, measure=m, annual=contents.shown_by_year) for m in measures]


def _equilibrium(result: Result) -> Figure | None:
    if result.estimate.cycle is None:
        return None
    gap_title = "Gap" if result.share is None else "Gap, points"
    return dynamic_figures.equilibrium(equilibrium(result), dynamic_figures.measure_title(result), gap_title)


def _pretests(contents: Contents) -> dict[str, Any]:
    try:
        return {"pretests": pretests(contents.analysis)}
    except InputError as refusal:
        return {"pretests": None, "no_pretests": str(refusal)}


def _benchmarks(contents: Contents) -> pd.DataFrame:
    """A row for each source, so that any number of them fit on the first page."""
    by_source: dict[tuple[str, bool], list[Benchmark]] = {}
    for benchmark in contents.analysis.calibration.benchmarks:
        by_source.setdefault((benchmark.source or "No source given", benchmark.is_exact), []).append(benchmark)
    rows = []
    for (source, exact), own in by_source.items():
        figures = [
            f"{b.value:g}%" + ("" if exact else f" ({b.range[0]:.1f} to {b.range[1]:.1f})") + f" in {b.period}"
            for b in own
        ]
        values = [benchmark.value for benchmark in own]
        stated = (
            "; ".join(figures) if len(own) <= 4 else f"{min(values):g} to {max(values):g}% in {periods_in_words(own)}"
        )
        rows.append((stated, "Taken as exact" if exact else "Outside estimate", source))
    return pd.DataFrame(rows, columns=["Benchmarks", "Kind", "Source"])


def _checks(contents: Contents) -> dict[str, Any]:
    card = contents.scorecard
    return {"scorecard": None, "no_checks": str(card)} if isinstance(card, InputError) else {"scorecard": card}


def _backtest(contents: Contents) -> dict[str, Any]:
    """Of the report's own model: fitting the others could take longer than all the rest."""
    found = backtest(contents.analysis, models=(), result=contents.result)
    chart = None if found.predictions.empty else predictions(found)
    return {"backtest": found, "backtest_chart": chart, "backtest_legend": LEGEND}


def _comparison(contents: Contents) -> dict[str, Any]:
    """Only if the analyst has set one up."""
    compared = None if contents.analysis.comparison == Comparison() else compare(contents.analysis)
    if compared is None or not compared.years:
        return {"compared": None}
    return {"compared": compared, "comparison": compare_figures.paths(compared)}


def _dsge(contents: Contents) -> dict[str, Any]:
    """Only if the model has been estimated on the data as they stand. If not, the comparison says why."""
    if (fitted := dsge_fit.if_estimated(contents.analysis)) is None or fitted.posterior is None:
        return {"dsge": None}
    return {
        "dsge": fitted,
        "dsge_charts": {
            "The DSGE model’s share": theory.fitted_share(fitted),
            "The shocks behind it": theory.shock_contributions(fitted),
        },
        "dsge_chains": dsge_fit.chains_sentence(fitted.posterior),
        "dsge_posterior": dsge_fit.posterior_table(fitted.posterior),
    }


def _table(frame: pd.DataFrame, formats: Formats | None = None) -> Markup:
    return Markup(html_table(with_formats(frame, formats or {})))


def _chart_json(figure: Figure) -> Markup:
    return _in_script(to_json_plotly(figure))


def _in_script(json_text: str) -> Markup:
    """JSON that cannot end the script element around it. A "<" occurs only in strings, where it can be escaped."""
    return Markup(json_text.replace("<", "\\u003c"))
