"""What the commands share."""

import sys
from collections.abc import Iterable
from typing import Any

from shadowecon_core.messages import Note

Commands = Any  # argparse keeps the type of its subparsers private


def report(notes: Iterable[Note]) -> None:
    for note in notes:
        print(f"{'warning' if note.level == 'warning' else 'note'}: {note.text}", file=sys.stderr)
