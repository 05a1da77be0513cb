"""Files as statistics offices have them, read into named series.

One method serves every layout. `formats` turns bytes into sheets of cells. `axes` finds the periods, and the sheet is
turned so that they run down. `tables` cuts it into tables, `roles` tells values from labels, `headers` and `naming`
name the series, and `values` reads the numbers.
"""

from shadowecon_core.reading.files import read_bytes, read_cells, read_file
from shadowecon_core.reading.outcome import SEPARATOR, Reading, ReadOptions
from shadowecon_core.reading.values import read_numbers

__all__ = ["SEPARATOR", "ReadOptions", "Reading", "read_bytes", "read_cells", "read_file", "read_numbers"]
