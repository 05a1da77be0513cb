"""Files as statistics offices have them, read into named series."""

from shadowecon_core.reading.files import read_bytes, read_cells, read_file
from shadowecon_core.reading.outcome import SEPARATOR, Reading, ReadOptions
from shadowecon_core.reading.values import read_numbers

__all__ = ["SEPARATOR", "ReadOptions", "Reading", "read_bytes", "read_cells", "read_file", "read_numbers"]
