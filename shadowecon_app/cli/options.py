"""What the commands share: their output, and the options that choose an analysis and its data."""

import argparse
import sys
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

import shadowecon_core as core
from shadowecon_app.reports.tables import csv_text
from shadowecon_core import reading
from shadowecon_core.calibration.rules import RULES
from shadowecon_core.messages import InputError, Note
from shadowecon_core.models import MODELS
from shadowecon_core.reading.options import OPTION_CHOICES, OPTION_HELP, ReadOptions
from shadowecon_core.text import capitalised, quoted

if TYPE_CHECKING:
    from shadowecon_core.analysis import Analysis, Result
    from shadowecon_core.analysis.revision import Revision

Commands = Any  # argparse keeps the type of its subparsers private


def report(notes: Iterable[Note]) -> None:
    for note in notes:
        print(f"{'warning' if note.level == 'warning' else 'note'}: {note.text}", file=sys.stderr)


def print_table(table: pd.DataFrame) -> None:
    sys.stdout.write(csv_text(table))


def add_command(
    commands: Commands,
    name: str,
    handle: Callable[[argparse.Namespace], None],
    purpose: str,
    *,
    on_analysis: bool = True,
    one_rule: bool = True,
) -> argparse.ArgumentParser:
    parser = commands.add_parser(name, help=purpose, description=f"{capitalised(purpose)}.")
    parser.set_defaults(handle=handle)
    if on_analysis:
        add_analysis_options(parser)
        parser.set_defaults(rule=None)
    if on_analysis and one_rule:
        parser.add_argument("--rule", choices=list(RULES), help="the calibration rule, in place of the analysis's own")
    return parser


def add_reading_options(parser: argparse.ArgumentParser) -> None:
    """For every command that reads data; `reading_options` collects them."""
    group = parser.add_argument_group("reading files", "Each is worked out from the file unless it is given.")
    for option, choices in OPTION_CHOICES.items():
        flag = f"--{option.replace('_', '-')}"
        group.add_argument(flag, choices=choices or None, metavar=None if choices else "NAME", help=OPTION_HELP[option])


def reading_options(arguments: argparse.Namespace) -> ReadOptions:
    return ReadOptions(**{option: getattr(arguments, option) for option in OPTION_CHOICES})


def add_analysis_options(parser: argparse.ArgumentParser) -> None:
    """`chosen_analysis` reads them."""
    parser.add_argument(
        "analysis", nargs="?", metavar="ANALYSIS", help="an analysis file or a report (default: the US example)"
    )
    parser.add_argument("--example", metavar="NAME", help="one of the dashboard's examples, such as us or mexico")
    parser.add_argument("--model", choices=list(MODELS), help="the model, in place of the analysis's own")
    parser.add_argument(
        "--data",
        action="append",
        default=[],
        metavar="FILE",
        help="series that replace those of the same names",
    )
    parser.add_argument("--unit", metavar="NAME", help="of a panel: the one country or region, by name or code")
    parser.add_argument("--pooling", choices=["separate", "pooled", "within"], help="of a panel: in place of its own")
    parser.add_argument("--end", metavar="PERIOD", help="the sample's last period, such as 2020Q1, or: latest")
    add_reading_options(parser)


def chosen_analysis(options: argparse.Namespace) -> "Analysis":
    return with_chosen_data(saved_analysis(options), options)


def saved_analysis(options: argparse.Namespace) -> "Analysis":
    analysis = _named_analysis(options.analysis, options.example)
    if options.pooling and not analysis.is_panel:
        raise InputError("--pooling is for an analysis of several countries or regions, and this is of one.")
    if options.pooling:
        analysis = analysis.with_pooling(options.pooling)
    if options.unit and (analysis.panel or not options.data):
        unit = analysis.whole_panel.find(options.unit)
        analysis = analysis.for_unit(unit.name) if unit.kept else analysis.keeping_units([unit.name])
    analysis = analysis.with_model(kind=options.model) if options.model else analysis
    return analysis.with_calibration(rule=options.rule) if options.rule else analysis


def _named_analysis(path: str | None, example: str | None) -> "Analysis":
    if example is None:
        return core.us_example() if path is None else core.load_analysis(path)
    from shadowecon_core.examples import EXAMPLES

    if path is not None or example not in EXAMPLES:
        raise InputError(f"Give an analysis file or one of the examples {quoted(EXAMPLES)}, and not both.")
    return EXAMPLES[example][1]()


def with_chosen_data(analysis: "Analysis", options: argparse.Namespace) -> "Analysis":
    files = [reading.read_file(path, options=reading_options(options)) for path in options.data]
    report(note for file in files for note in file.notes)
    if files:
        from shadowecon_core.panels.edits import joined_files

        named = [
            (file.series, Path(path).read_bytes(), Path(path).name)
            for file, path in zip(files, options.data, strict=True)
        ]
        analysis, notes = joined_files(analysis, named, options.unit)
        report(notes)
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
