"""`shadowecon compare`: every method's share by year, as CSV."""

import argparse

from shadowecon_app.cli.choosing import add_analysis_options, chosen_analysis
from shadowecon_app.cli.console import Commands, print_table, report
from shadowecon_core.messages import InputError, Note


def register(commands: Commands) -> None:
    parser = commands.add_parser("compare", help="print every method's share by year as CSV", description=__doc__)
    add_analysis_options(parser)
    parser.add_argument(
        "--table",
        choices=["shares", "coefficients", "sources"],
        default="shares",
        help="what to print (default: shares, in percent of official GDP)",
    )
    parser.set_defaults(handle=handle)


def handle(options: argparse.Namespace) -> None:
    from shadowecon_core.comparison import compare

    compared = compare(chosen_analysis(options))
    report(Note("absent", f"{name} gives no estimate. {reason}", "info") for name, reason in compared.absent.items())
    report(compared.notes)
    if not compared.entries:
        raise InputError("No method gives an estimate, so there is nothing to compare.")
    tables = {"shares": compared.table, "coefficients": compared.coefficients, "sources": compared.sources}
    print_table(tables[options.table]())
