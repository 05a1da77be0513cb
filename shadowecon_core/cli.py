"""A released import path. The command lives in `shadowecon_app.cli`."""

from shadowecon_app.cli import main

__all__ = ["main"]
