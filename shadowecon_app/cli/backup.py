"""`shadowecon backup`: a sound copy of the office's library, made while the server runs."""

import argparse
from pathlib import Path

from shadowecon_app.cli.options import Commands, add_command
from shadowecon_core.text import counted


def register(commands: Commands) -> None:
    parser = add_command(commands, "backup", handle, "copy the library, even while it is in use", on_analysis=False)
    parser.add_argument("target", type=Path, metavar="FILE", help="the copy; a file of this name is replaced")
    # With a default of its own, this would wipe out a --library given before the command.
    explanation = "the library's folder (default: the dashboard's)"
    parser.add_argument("--library", metavar="FOLDER", default=argparse.SUPPRESS, help=explanation)


def handle(options: argparse.Namespace) -> None:
    from shadowecon_app.office.library import Library

    count = Library(Path(options.library).expanduser() if options.library else None).back_up(options.target)
    print(f"Copied {counted(count, 'saved version')} to {options.target}.")
