"""Files as statistics offices have them, read into named series.

One method serves every layout. `formats` turns bytes into sheets of cells, and `regions` cuts a sheet at its empty
rows and columns. `axes` finds each region's periods, in any of the `languages`, and it is turned so that they run
down. `tables` cuts it further, `roles` tells values from labels, `headers` and `naming` name the series, and `values`
reads the numbers. `notes` collects what the user should check.
"""

from typing import TYPE_CHECKING

from shadowecon_core.lazy import exports as _exports

__all__ = ["SEPARATOR", "ReadOptions", "Reading", "read_bytes", "read_cells", "read_file", "read_numbers"]

if TYPE_CHECKING:
    from shadowecon_core.reading.files import read_bytes, read_cells, read_file
    from shadowecon_core.reading.naming import Reading
    from shadowecon_core.reading.options import SEPARATOR, ReadOptions
    from shadowecon_core.reading.values import read_numbers
else:
    __getattr__, __dir__ = _exports(
        __name__,
        {
            "files": ("read_bytes", "read_cells", "read_file"),
            "options": ("SEPARATOR", "ReadOptions"),
            "naming": ("Reading",),
            "values": ("read_numbers",),
        },
    )
