"""`shadowecon pretests`: unit-root and cointegration tests of an analysis's variables in levels, as CSV."""

import argparse

from shadowecon_app.cli.choosing import add_analysis_options, chosen_analysis
from shadowecon_app.cli.console import Commands, print_table, report
from shadowecon_core.messages import Note

_TABLES = {"tests": "unit_roots", "orders": "summary", "cointegration": "engle_granger"}


def register(commands: Commands) -> None:
    parser = commands.add_parser("pretests", help="test for unit roots and cointegration", description=__doc__)
    add_analysis_options(parser)
    parser.add_argument(
        "--table",
        choices=_TABLES,
        default="tests",
        help="every unit-root test (the default), each variable's order of integration, or Engle-Granger",
    )
    parser.set_defaults(handle=handle)


def handle(options: argparse.Namespace) -> None:
    from shadowecon_core.dynamic import pretests

    tested = pretests(chosen_analysis(options))
    report([*tested.notes, Note("advice", tested.advice, "info")])
    print_table(getattr(tested, _TABLES[options.table]))
