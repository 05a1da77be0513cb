"""What the commands share."""

import sys
from collections.abc import Iterable
from typing import Any

import pandas as pd

from shadowecon_app.reports.tables import csv_text
from shadowecon_core.messages import Note

Commands = Any  # argparse keeps the type of its subparsers private


def report(notes: Iterable[Note]) -> None:
    for note in notes:
        print(f"{'warning' if note.level == 'warning' else 'note'}: {note.text}", file=sys.stderr)


def print_table(table: pd.DataFrame) -> None:
    sys.stdout.write(csv_text(table))
