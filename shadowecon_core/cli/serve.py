"""`shadowecon` with no command: the dashboard."""

import argparse

from shadowecon_core.messages import InputError


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=int, metavar="N", help="the port (default: the first free from 8501)")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    parser.set_defaults(handle=handle)


def handle(options: argparse.Namespace) -> None:
    from shadowecon_core.ui.server import serve

    if options.port is not None and not 0 < options.port < 65536:
        raise InputError(f"{options.port} is not a port. Choose one from 1 to 65535.")
    serve(port=options.port, open_browser=not options.no_browser)
