"""`shadowecon pretests`: unit-root and cointegration tests of an analysis's variables in levels, as CSV."""

import argparse
import sys

from shadowecon_core.cli.console import Commands, report
from shadowecon_core.cli.run import add_analysis_options, chosen_analysis
from shadowecon_core.dynamic import pretests
from shadowecon_core.export.tables import csv_text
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
    tested = pretests(chosen_analysis(options))
    report([*tested.notes, Note("advice", tested.advice, "info")])
    sys.stdout.write(csv_text(getattr(tested, _TABLES[options.table])))
