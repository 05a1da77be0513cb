"""`shadowecon export`: an analysis's report, workbook, tables, lavaan script or analysis file."""

import argparse
from pathlib import Path

import shadowecon_core as core
from shadowecon_app.cli.options import (
    Commands,
    add_command,
    report,
    reported_revision,
    saved_analysis,
    with_chosen_data,
)
from shadowecon_app.reports.formats import EXPORTS, Format
from shadowecon_core.disk import write_whole
from shadowecon_core.messages import InputError

_ANALYSIS = "analysis"
_SUFFIXES = {key: export.suffix for key, export in EXPORTS.items()} | {_ANALYSIS: ".json"}


def register(commands: Commands) -> None:
    parser = add_command(commands, "export", handle, "write a report, a workbook or another export")
    parser.add_argument(
        "-o",
        "--output",
        action="append",
        required=True,
        type=Path,
        metavar="FILE",
        help=f"a file to write, which may be repeated; its ending gives the format: {_endings()}",
    )
    parser.add_argument("--format", choices=list(_SUFFIXES), help="the format, whatever the ending")
    parser.add_argument("--annual", action="store_true", help="give the CSV file and the report's chart by year")


def handle(options: argparse.Namespace) -> None:
    formats = {path: options.format or _format_of(path) for path in options.output}
    for path in formats:
        if any(path.resolve() == Path(data).resolve() for data in options.data):
            raise InputError(f"“{path}” is one of the data files, and would be overwritten. Choose another name.")
    saved = saved_analysis(options)
    analysis = with_chosen_data(saved, options)
    if options.annual:
        analysis = analysis.with_settings({"estimate.frequency": "year", "estimate.measure": None})
    exports = {path: EXPORTS[key] for path, key in formats.items() if key != _ANALYSIS}
    contents = _contents(exports, saved, analysis) if exports else {}
    for path in formats:
        if path in contents:
            write_whole(path, contents[path])
        else:
            core.save_analysis(analysis, path)


def _contents(exports: dict[Path, Format], saved: "core.Analysis", analysis: "core.Analysis") -> dict[Path, bytes]:
    """All are made before any is written, so that a refusal leaves no half-finished set."""
    from shadowecon_app.reports.contents import Contents
    from shadowecon_core.robustness.uncertainty import Bands, bands

    if analysis.is_panel:
        from shadowecon_core.panels import run_panel

        found = run_panel(analysis)
        report([*found.notes, *found.failure_notes])
        stated = Contents.of_panel(analysis, found)
        return {path: export.write(stated) for path, export in exports.items()}
    result = core.run(analysis)
    try:
        drawn: Bands | InputError = bands(result)
    except InputError as refusal:
        drawn = refusal
    stated = Contents(analysis, result, drawn, reported_revision(saved, result))
    report(stated.notes)
    return {path: export.write(stated) for path, export in exports.items()}


def _format_of(path: Path) -> str:
    for key, suffix in _SUFFIXES.items():
        if path.suffix.lower() == suffix.lower():
            return key
    raise InputError(f"The ending of “{path}” gives no format. Use one of {_endings()}, or give --format.")


def _endings() -> str:
    return ", ".join(dict.fromkeys(_SUFFIXES.values()))
