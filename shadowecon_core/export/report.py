"""The report: one HTML file that needs no network, prints on A4 or Letter, and carries its own analysis file."""

from datetime import date
from typing import Any

import pandas as pd
from markupsafe import Markup
from plotly.io.json import to_json_plotly
from plotly.offline import get_plotlyjs

from shadowecon_core.analysis import Result
from shadowecon_core.analysis.comparison import Comparison
from shadowecon_core.dynamic import equilibrium, pretests
from shadowecon_core.export.analysis_file import REPORT_ELEMENT, analysis_bytes
from shadowecon_core.export.dossier import FORMATS, Dossier
from shadowecon_core.export.formats import file_name
from shadowecon_core.export.tables import html_table
from shadowecon_core.export.templating import filled
from shadowecon_core.figures import compare as compare_figures
from shadowecon_core.figures import dynamic as dynamic_figures
from shadowecon_core.figures import estimate
from shadowecon_core.figures.checks import check_figure
from shadowecon_core.figures.diagram import path_diagram
from shadowecon_core.figures.revision import revision_figure
from shadowecon_core.figures.theme import Figure
from shadowecon_core.messages import InputError
from shadowecon_core.robustness import scorecard
from shadowecon_core.robustness.comparison import compare


def report(dossier: Dossier) -> bytes:
    result, revised = dossier.result, dossier.revision
    return filled(
        "report.html",
        dossier=dossier,
        today=date.today(),
        paths=_paths(dossier),
        revision=revision_figure(revised.table, of_shares=revised.of_shares) if revised else None,
        diagrams={
            title: path_diagram(table)
            for title, table in result.estimate.tables.items()
            if result.analysis.model.kind != "kalman"  # the diagram has no place for its lags and controls
        },
        contributions=estimate.contributions(result),
        equilibrium=_equilibrium(result),
        **_pretests(dossier),
        **_checks(dossier),
        **_comparison(dossier),
        check_figure=check_figure,
        table=_table,
        chart_json=_chart_json,
        plotly=Markup(get_plotlyjs()),
        element=REPORT_ELEMENT,
        analysis_file=_in_script(analysis_bytes(dossier.analysis).decode()),
        analysis_file_name=file_name(dossier.analysis, ".json"),
    )


def _paths(dossier: Dossier) -> list[Figure]:
    """The share of GDP, and then whatever else the Estimate page is set to show."""
    result, shown = dossier.result, dossier.analysis.setting("estimate.measure")
    measures: list[estimate.Measure] = ["share"]
    if result.calibrated and (shown == "index" or (shown == "income" and result.analysis.gdp)):
        measures.append(shown)
    return [estimate.path(result, dossier.bands, measure=m, annual=dossier.shown_by_year) for m in measures]


def _equilibrium(result: Result) -> Figure | None:
    if result.estimate.cycle is None:
        return None
    gap_title = "Gap" if result.share is None else "Gap, points"
    return dynamic_figures.equilibrium(equilibrium(result), dynamic_figures.measure_title(result), gap_title)


def _pretests(dossier: Dossier) -> dict[str, Any]:
    try:
        return {"pretests": pretests(dossier.analysis)}
    except InputError as refusal:
        return {"pretests": None, "no_pretests": str(refusal)}


def _checks(dossier: Dossier) -> dict[str, Any]:
    try:
        return {"scorecard": scorecard(dossier.analysis, result=dossier.result)}
    except InputError as refusal:
        return {"scorecard": None, "no_checks": str(refusal)}


def _comparison(dossier: Dossier) -> dict[str, Any]:
    """Only if the analyst has set one up."""
    compared = None if dossier.analysis.comparison == Comparison() else compare(dossier.analysis)
    if compared is None or not compared.years:
        return {"compared": None}
    return {"compared": compared, "comparison": compare_figures.paths(compared)}


def _table(frame: pd.DataFrame, pattern: str | None = None) -> Markup:
    return Markup(html_table(frame, dict.fromkeys(frame.columns, pattern) if pattern else FORMATS))


def _chart_json(figure: Figure) -> Markup:
    return _in_script(to_json_plotly(figure))


def _in_script(json_text: str) -> Markup:
    """JSON that cannot end the script element around it. A "<" occurs only in strings, where it can be escaped."""
    return Markup(json_text.replace("<", "\\u003c"))
