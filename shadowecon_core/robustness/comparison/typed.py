"""A published estimate that is typed in, not read from a file."""

import re

from shadowecon_core.messages import InputError
from shadowecon_core.periods import parse_period, period_label
from shadowecon_core.text import shortened
from shadowecon_core.timeseries import TimeSeries

_TYPED = re.compile(r"(\d{4}(?:Q[1-4]|-\d\d)?)(?:\s*[,;:=]\s*|\s+)([-−]?\d+(?:[.,]\d+)?)\s*%?", re.IGNORECASE)


def typed_series(text: str) -> TimeSeries:
    """From lines that each hold a period and a percentage, such as "2015 7.0"."""
    values = {}
    for line in filter(None, map(str.strip, text.splitlines())):
        if not (match := _TYPED.fullmatch(line)):
            raise InputError(f"“{shortened(line)}” is not a period and a percentage. Write each line like 2015 7.0.")
        if (period := parse_period(match[1].upper())) in values:
            raise InputError(f"There are two values for {match[1]}. Remove one.")
        values[period] = float(match[2].replace(",", ".").replace("−", "-"))
    if len({frequency for frequency, _ in values}) != 1:
        raise InputError("Type a line for each period, like 2015 7.0: all years, all quarters or all months.")
    (frequency, first), (_, last) = min(values), max(values)
    ordered = tuple(values.get((frequency, ordinal)) for ordinal in range(first, last + 1))
    return TimeSeries("The typed estimate", period_label(frequency, first), ordered)
