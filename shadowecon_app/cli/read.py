"""`shadowecon read`: the series of files as CSV, with the columns series, period and value."""

import argparse
import csv
import sys
from typing import TYPE_CHECKING

from shadowecon_app.cli.console import Commands, report
from shadowecon_core.messages import Note
from shadowecon_core.text import spreadsheet_text

if TYPE_CHECKING:
    from shadowecon_core.reading import ReadOptions


def register(commands: Commands) -> None:
    parser = commands.add_parser("read", help="print the series of files as CSV", description=__doc__)
    parser.add_argument("files", nargs="+", metavar="FILE", help="CSV or other text, xlsx, xls, ods, Stata or PC-Axis")
    add_reading_options(parser)
    parser.set_defaults(handle=handle)


def add_reading_options(parser: argparse.ArgumentParser) -> None:
    """For every command that reads data; `reading_options` collects them."""
    from shadowecon_core.reading.options import OPTION_CHOICES, OPTION_HELP

    group = parser.add_argument_group("reading files", "Each is worked out from the file unless it is given.")
    for option, choices in OPTION_CHOICES.items():
        flag = f"--{option.replace('_', '-')}"
        group.add_argument(flag, choices=choices or None, metavar=None if choices else "NAME", help=OPTION_HELP[option])


def reading_options(arguments: argparse.Namespace) -> "ReadOptions":
    from shadowecon_core.reading.options import OPTION_CHOICES, ReadOptions

    return ReadOptions(**{option: getattr(arguments, option) for option in OPTION_CHOICES})


def handle(options: argparse.Namespace) -> None:
    from shadowecon_core.reading.files import combined, read_file

    readings = [(path, read_file(path, options=reading_options(options))) for path in options.files]
    for path, reading in readings:
        report([Note("read", f"{path}: {reading.summary}", "info"), *reading.notes])
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(["series", "period", "value"])
    for of_file in combined(readings):
        for series in of_file:
            name, dated = spreadsheet_text(series.name), zip(series.span.labels, series.values, strict=True)
            writer.writerows((name, period, repr(value)) for period, value in dated if value is not None)
