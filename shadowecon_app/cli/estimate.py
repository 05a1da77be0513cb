"""`shadowecon read`, `run`, `pretests` and `compare`: the series, the estimate and its rivals, as CSV."""

import argparse
import csv
import sys

import shadowecon_core as core
from shadowecon_app.cli.options import (
    Commands,
    add_command,
    add_reading_options,
    chosen_analysis,
    print_table,
    reading_options,
    report,
    reported_revision,
    saved_analysis,
    with_chosen_data,
)
from shadowecon_core.messages import InputError, Note
from shadowecon_core.text import spreadsheet_text

_TABLES = {"tests": "unit_roots", "orders": "summary", "cointegration": "engle_granger"}


def register(commands: Commands) -> None:
    parser = add_command(commands, "read", _read, "print the series of files as CSV", on_analysis=False)
    parser.add_argument("files", nargs="+", metavar="FILE", help="text, a workbook, or a statistical format")
    add_reading_options(parser)

    parser = add_command(commands, "run", _run, "print an analysis's estimate as CSV")
    table = parser.add_mutually_exclusive_group()
    table.add_argument("--annual", action="store_true", help="give whole years")
    table.add_argument("--revision", action="store_true", help="give the estimate before and after --data")

    parser = add_command(commands, "pretests", _pretests, "test for unit roots and cointegration")
    parser.add_argument(
        "--table",
        choices=_TABLES,
        default="tests",
        help="every unit-root test (the default), each variable's order of integration, or Engle-Granger",
    )

    parser = add_command(commands, "compare", _compare, "print every method's share by year as CSV")
    parser.add_argument(
        "--table",
        choices=["shares", "coefficients", "sources"],
        default="shares",
        help="what to print (default: shares, in percent of official GDP)",
    )


def _read(options: argparse.Namespace) -> None:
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


def _run(options: argparse.Namespace) -> None:
    from shadowecon_core.analysis.summary import finding, yearly_change

    saved = saved_analysis(options)
    analysis = with_chosen_data(saved, options)
    if analysis.is_panel and not (options.unit or options.revision):
        from shadowecon_core.panels import run_panel

        found = run_panel(analysis)
        report([*found.notes, *found.failure_notes])
        print_table(found.table(annual=options.annual))
        return
    result = core.run(analysis)
    report([*result.notes, Note("finding", f"{finding(result)}. {yearly_change(result)}".strip(), "info")])
    revised = reported_revision(saved, result)
    if options.revision and revised is None:
        raise InputError("There is no revision to print. Give --data with new values of the analysis's series.")
    table = revised.table if revised and options.revision else result.table(annual=options.annual)
    print_table(table.assign(unit=analysis.whole_panel.in_view) if analysis.is_panel else table)


def _pretests(options: argparse.Namespace) -> None:
    from shadowecon_core.analysis.result import pretests

    tested = pretests(chosen_analysis(options))
    report([*tested.notes, Note("advice", tested.advice, "info")])
    print_table(getattr(tested, _TABLES[options.table]))


def _compare(options: argparse.Namespace) -> None:
    from shadowecon_core.comparison import compare

    compared = compare(chosen_analysis(options))
    report(Note("absent", f"{name} gives no estimate. {reason}", "info") for name, reason in compared.absent.items())
    report(compared.notes)
    if not compared.entries:
        raise InputError("No method gives an estimate, so there is nothing to compare.")
    tables = {"shares": compared.table, "coefficients": compared.coefficients, "sources": compared.sources}
    print_table(tables[options.table]())
