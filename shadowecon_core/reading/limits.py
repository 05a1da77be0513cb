"""How much is read. Each limit is checked before the memory that it guards is taken."""

from shadowecon_core.messages import InputError

MEGABYTE = 2**20
FILE_BYTES = 50 * MEGABYTE
UNPACKED_BYTES = 200 * MEGABYTE
CELLS = 2_000_000
ROWS = 400_000
SERIES = 20_000
TABLES = 1_000
NAME_PART = 400  # characters; the rest is cut off
WORKBOOK_MEMORY = 280 * MEGABYTE
WORKBOOK_SECONDS = 60


class TooLargeError(InputError):
    """Ends the reading of the whole file, where another refusal skips only one sheet."""


def check(amount: int, limit: int, what: str) -> None:
    if amount > limit:
        raise TooLargeError(
            f"It holds more than {limit:,} {what}, which is the limit. Keep only the series and years that you need."
        )


def check_cells(count: int) -> None:
    check(count, CELLS, "cells, counting the empty ones between them")


def check_size(rows: int, width: int) -> None:
    check_cells(rows * width)
    check(rows, ROWS, "rows")


def check_bytes(size: int, limit: int = FILE_BYTES, *, unpacked: bool = False) -> None:
    check(-(-size // MEGABYTE), limit // MEGABYTE, "MB when unpacked" if unpacked else "MB")
