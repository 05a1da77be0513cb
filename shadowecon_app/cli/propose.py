"""`shadowecon propose`: from files of series to a first analysis, as the dashboard's Kinds tab does it."""

import argparse
from pathlib import Path

import pandas as pd

import shadowecon_core as core
from shadowecon_app.cli.options import Commands, add_command, add_reading_options, print_table, reading_options, report
from shadowecon_core.messages import InputError


def register(commands: Commands) -> None:
    purpose = "print a first model for files of series, with its reasons"
    parser = add_command(commands, "propose", _propose, purpose, on_analysis=False)
    parser.add_argument("files", nargs="+", metavar="FILE", help="any file that `shadowecon read` takes")
    parser.add_argument("--kinds", action="store_true", help="print what each series seems to be, and no model")
    parser.add_argument("--gdp", metavar="NAME", help="the series of official GDP (default: the likeliest)")
    parser.add_argument("--deflator", metavar="NAME", help="the price index (default: the likeliest)")
    explanation = "an outside estimate in percent of GDP, such as 2015=11.7; may be repeated"
    parser.add_argument("--benchmark", action="append", default=[], metavar="PERIOD=SHARE", help=explanation)
    parser.add_argument("-o", "--output", type=Path, metavar="FILE", help="the analysis file to write")
    add_reading_options(parser)


def _propose(options: argparse.Namespace) -> None:
    from shadowecon_core.analysis.proposal import propose
    from shadowecon_core.calibration.entering import pasted_benchmarks
    from shadowecon_core.reading.files import combined, read_file

    if options.output and any(options.output.resolve() == Path(path).resolve() for path in options.files):
        raise InputError(f"“{options.output}” is one of the data files, and would be overwritten. Choose another name.")
    readings = [(path, read_file(path, options=reading_options(options))) for path in options.files]
    report(note for _, reading in readings for note in reading.notes)
    analysis = core.Analysis().with_series(series for of_file in combined(readings) for series in of_file)
    if options.kinds:
        print_table(_kinds(analysis, options.gdp))
        return
    proposal = propose(analysis, gdp=options.gdp, deflator=options.deflator)
    lines = "\n".join(given.replace("=", " ") for given in options.benchmark)
    analysis = proposal.analysis.with_calibration(benchmarks=pasted_benchmarks(lines, official=False) if lines else ())
    report(core.run(analysis).notes)
    if options.output:
        core.save_analysis(analysis, options.output)
    print_table(proposal.table.rename(columns=str.lower))


def _kinds(analysis: "core.Analysis", gdp: str | None) -> pd.DataFrame:
    from shadowecon_core.series.kinds import guesses

    rows = [
        (name, own.kind, own.measure.unit, own.measure.annual_rate, own.sure, own.reason)
        for name, own in guesses(analysis.workspace, gdp).items()
    ]
    return pd.DataFrame(rows, columns=["series", "kind", "unit", "annual_rate", "sure", "why"])
