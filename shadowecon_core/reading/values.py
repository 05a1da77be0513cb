from collections.abc import Sequence

from shadowecon_core.messages import InputError


def read_numbers(cells: Sequence[object], name: str = "the column") -> list[float | None]:
    """A column of cells as numbers, None for missing. Text is refused."""
    try:
        return [None if cell == "" else float(str(cell)) for cell in cells]
    except ValueError as error:
        raise InputError(f"{name}: {error}") from None
