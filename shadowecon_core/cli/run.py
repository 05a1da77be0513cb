"""`shadowecon run`: an analysis's estimate as CSV."""

import argparse
import sys

from shadowecon_core.analysis import Analysis, run
from shadowecon_core.cli.console import Commands, report
from shadowecon_core.cli.read import add_reading_options, reading_options
from shadowecon_core.estimators.model import MODEL_TITLES
from shadowecon_core.examples import us_example
from shadowecon_core.export.analysis_file import load_analysis
from shadowecon_core.export.tables import csv_text
from shadowecon_core.reading import read_file


def register(commands: Commands) -> None:
    parser = commands.add_parser("run", help="print an analysis's estimate as CSV", description=__doc__)
    add_analysis_options(parser)
    parser.add_argument("--annual", action="store_true", help="give whole years")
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
    add_reading_options(parser)


def chosen_analysis(options: argparse.Namespace) -> Analysis:
    analysis = us_example() if options.analysis is None else load_analysis(options.analysis)
    if options.model:
        analysis = analysis.with_model(kind=options.model)
    readings = [read_file(path, options=reading_options(options)) for path in options.data]
    if not readings:
        return analysis
    report(note for reading in readings for note in reading.notes)
    return analysis.with_data(series for reading in readings for series in reading.series)


def handle(options: argparse.Namespace) -> None:
    result = run(chosen_analysis(options))
    report(result.notes)
    sys.stdout.write(csv_text(result.table(annual=options.annual)))
