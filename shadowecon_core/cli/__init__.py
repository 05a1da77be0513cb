"""The `shadowecon` command. Results go to standard output; notes and refusals to standard error.

Every module here is imported before any command runs, so each imports what does its work inside its handler.
"""

import argparse
import importlib
import io
import os
import pkgutil
import sys
from collections.abc import Sequence

from shadowecon_core.cli import serve
from shadowecon_core.messages import InputError
from shadowecon_core.version import __version__

__all__ = ["main"]


def main(arguments: Sequence[str] | None = None) -> int:
    # Before NumPy loads: our matrices are small, and idle BLAS threads spin on the cores that the browser needs.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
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
    options = parser.parse_args(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")  # a Windows code page cannot hold every series' name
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
