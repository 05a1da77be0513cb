"""The `shadowecon` command. Results go to standard output; notes and refusals to standard error.

Every module here is imported before any subcommand runs, so each imports what does its work inside its handler.
"""

import argparse
import importlib
import io
import os
import pkgutil
import sys
from collections.abc import Sequence

from shadowecon_app.cli import serve
from shadowecon_core.messages import InputError
from shadowecon_core.version import __version__

__all__ = ["main"]


def main(arguments: Sequence[str] | None = None) -> int:
    """Runs the command.

    Parameters
    ----------
    arguments
        By default those of the command line.

    Returns
    -------
    int
        The exit status: 0, or 2 after a refusal.

    Examples
    --------
    >>> main(["run", "--annual"])
    """
    # Before NumPy loads: our matrices are small, and idle BLAS threads spin on the cores that the browser needs.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):  # a Windows code page cannot hold every series' name
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors=stream.errors)
    arguments = sys.argv[1:] if arguments is None else arguments
    options = _dashboard_options(arguments) or _parser().parse_args(arguments)
    try:
        options.handle(options)
        sys.stdout.flush()
    except InputError as refusal:
        print(f"shadowecon: {refusal}", file=sys.stderr)
        return 2
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python complains again on exit
    except KeyboardInterrupt:
        return 130
    return 0


def _dashboard_options(arguments: Sequence[str]) -> argparse.Namespace | None:
    """None if there is more to parse. The dashboard starts sooner without the subcommands' libraries."""
    if arguments and not arguments[0].startswith("-"):
        return None
    parser = argparse.ArgumentParser(prog="shadowecon", add_help=False)
    serve.add_options(parser)
    options, rest = parser.parse_known_args(arguments)
    return None if rest else options


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="shadowecon", description="Estimate the shadow economy. With no command, opens the dashboard."
    )
    parser.add_argument("--version", action="version", version=f"shadowecon {__version__}")
    serve.add_options(parser)
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for found in pkgutil.iter_modules(__path__):  # a module here adds commands by defining `register`
        module = importlib.import_module(f"{__name__}.{found.name}")
        if hasattr(module, "register"):
            module.register(commands)
    return parser
