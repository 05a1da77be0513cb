"""`shadowecon` with no command: the dashboard."""

import argparse
import os
from pathlib import Path

from shadowecon_app.resources import LIBRARY_VARIABLE
from shadowecon_core.messages import InputError


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=int, metavar="N", help="the port (default: the first free from 8501)")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    parser.add_argument("--library", metavar="FOLDER", help="the library's folder (default: in your data folder)")
    parser.add_argument("--host", metavar="ADDRESS", help="where to listen (default: 127.0.0.1); others need sign-in")
    guard = parser.add_mutually_exclusive_group()
    guard.add_argument("--sign-in", type=Path, metavar="FILE", help="a TOML file with the provider and the allow-list")
    guard.add_argument("--without-sign-in", action="store_true", help="let in whoever can reach the server")
    parser.set_defaults(handle=handle)


def handle(options: argparse.Namespace) -> None:
    from shadowecon_app.dashboard.server import serve

    if options.port is not None and not 0 < options.port < 65536:
        raise InputError(f"{options.port} is not a port. Choose one from 1 to 65535.")
    if options.library:
        os.environ[LIBRARY_VARIABLE] = options.library
    serve(
        host=options.host,
        port=options.port,
        open_browser=not options.no_browser,
        sign_in=options.sign_in,
        waived=options.without_sign_in,
    )
