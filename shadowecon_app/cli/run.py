"""`shadowecon run`: an analysis's estimate as CSV."""

import argparse

import shadowecon_core as core
from shadowecon_app.cli.choosing import add_analysis_options, reported_revision, saved_analysis, with_chosen_data
from shadowecon_app.cli.console import Commands, print_table, report
from shadowecon_core.messages import InputError


def register(commands: Commands) -> None:
    parser = commands.add_parser("run", help="print an analysis's estimate as CSV", description=__doc__)
    add_analysis_options(parser)
    table = parser.add_mutually_exclusive_group()
    table.add_argument("--annual", action="store_true", help="give whole years")
    table.add_argument("--revision", action="store_true", help="give the estimate before and after --data")
    parser.set_defaults(handle=handle)


def handle(options: argparse.Namespace) -> None:
    saved = saved_analysis(options)
    result = core.run(with_chosen_data(saved, options))
    report(result.notes)
    revised = reported_revision(saved, result)
    if options.revision and revised is None:
        raise InputError("There is no revision to print. Give --data with new values of the analysis's series.")
    print_table(revised.table if revised and options.revision else result.table(annual=options.annual))
