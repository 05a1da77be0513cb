"""The options that choose an analysis and its data, for every command that works on one."""

import argparse
from dataclasses import replace
from typing import TYPE_CHECKING

import shadowecon_core as core
from shadowecon_app.cli.console import report
from shadowecon_app.cli.read import add_reading_options, reading_options
from shadowecon_core import reading
from shadowecon_core.messages import InputError, Note
from shadowecon_core.models.model import MODEL_TITLES

if TYPE_CHECKING:
    from shadowecon_core.analysis import Analysis, Result
    from shadowecon_core.analysis.revision import Revision


def add_analysis_options(parser: argparse.ArgumentParser) -> None:
    """`chosen_analysis` reads them."""
    parser.add_argument(
        "analysis", nargs="?", metavar="ANALYSIS", help="an analysis file or a report (default: the US example)"
    )
    parser.add_argument("--model", choices=list(MODEL_TITLES), help="the model, in place of the analysis's own")
    parser.add_argument(
        "--data",
        action="append",
        default=[],
        metavar="FILE",
        help="series that replace those of the same names",
    )
    parser.add_argument("--end", metavar="PERIOD", help="the sample's last period, such as 2020Q1, or: latest")
    add_reading_options(parser)


def chosen_analysis(options: argparse.Namespace) -> "Analysis":
    return with_chosen_data(saved_analysis(options), options)


def saved_analysis(options: argparse.Namespace) -> "Analysis":
    analysis = core.us_example() if options.analysis is None else core.load_analysis(options.analysis)
    return analysis.with_model(kind=options.model) if options.model else analysis


def with_chosen_data(analysis: "Analysis", options: argparse.Namespace) -> "Analysis":
    files = [reading.read_file(path, options=reading_options(options)) for path in options.data]
    report(note for file in files for note in file.notes)
    if files:
        analysis = analysis.with_data(series for file in files for series in file.series)
    if options.end:
        analysis = replace(analysis, end=None if options.end == "latest" else options.end)
    return analysis


def reported_revision(saved: "Analysis", result: "Result") -> "Revision | None":
    from shadowecon_core.analysis.revision import replaced_series, revision

    try:
        revised = revision(result, replaced_series(saved, result.analysis))
    except InputError as refusal:
        report([Note("no_revision", str(refusal), "info")])
        return None
    report([Note("revision", revised.summary, "info")] if revised else [])
    return revised
