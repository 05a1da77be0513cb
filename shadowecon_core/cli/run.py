"""`shadowecon run`: an analysis's estimate as CSV."""

import argparse
import sys
from dataclasses import replace

from shadowecon_core.analysis import Analysis, Result, run
from shadowecon_core.cli.console import Commands, report
from shadowecon_core.cli.read import add_reading_options, reading_options
from shadowecon_core.estimators.model import MODEL_TITLES
from shadowecon_core.examples import us_example
from shadowecon_core.export.analysis_file import load_analysis
from shadowecon_core.export.revision import Revision, replaced_series, revision
from shadowecon_core.export.tables import csv_text
from shadowecon_core.messages import InputError, Note
from shadowecon_core.reading import read_file


def register(commands: Commands) -> None:
    parser = commands.add_parser("run", help="print an analysis's estimate as CSV", description=__doc__)
    add_analysis_options(parser)
    table = parser.add_mutually_exclusive_group()
    table.add_argument("--annual", action="store_true", help="give whole years")
    table.add_argument("--revision", action="store_true", help="give the estimate before and after --data")
    parser.set_defaults(handle=handle)


def add_analysis_options(parser: argparse.ArgumentParser) -> None:
    """For every command that works on an analysis; `chosen_analysis` reads them."""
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


def chosen_analysis(options: argparse.Namespace) -> Analysis:
    return with_chosen_data(saved_analysis(options), options)


def saved_analysis(options: argparse.Namespace) -> Analysis:
    analysis = us_example() if options.analysis is None else load_analysis(options.analysis)
    return analysis.with_model(kind=options.model) if options.model else analysis


def with_chosen_data(analysis: Analysis, options: argparse.Namespace) -> Analysis:
    readings = [read_file(path, options=reading_options(options)) for path in options.data]
    report(note for reading in readings for note in reading.notes)
    if readings:
        analysis = analysis.with_data(series for reading in readings for series in reading.series)
    if options.end:
        analysis = replace(analysis, end=None if options.end == "latest" else options.end)
    return analysis


def reported_revision(saved: Analysis, result: Result) -> Revision | None:
    try:
        revised = revision(result, replaced_series(saved, result.analysis))
    except InputError as refusal:
        report([Note("no_revision", str(refusal), "info")])
        return None
    report([Note("revision", revised.summary, "info")] if revised else [])
    return revised


def handle(options: argparse.Namespace) -> None:
    saved = saved_analysis(options)
    result = run(with_chosen_data(saved, options))
    report(result.notes)
    revised = reported_revision(saved, result)
    if options.revision and revised is None:
        raise InputError("There is no revision to print. Give --data with new values of the analysis's series.")
    sys.stdout.write(csv_text(revised.table if revised and options.revision else result.table(annual=options.annual)))
