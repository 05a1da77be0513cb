"""Warns of periods that could each be read, but whose spacing suggests that they mean something else."""

from collections.abc import Iterable
from itertools import pairwise

from shadowecon_core.reading.calendars import HIJRI_YEARS, Period
from shadowecon_core.reading.options import ReadOptions
from shadowecon_core.reading.remarks import Remarks

_LONGEST_GAP = 25  # years


def report_spacing(periods: Iterable[Period], options: ReadOptions, remarks: Remarks) -> None:
    distinct = sorted(set(periods))
    years = sorted({period.year for period in distinct})
    jumps = (
        f"from {earlier} to {later}"
        for earlier, later in pairwise(years)
        if later - earlier > _LONGEST_GAP and (earlier in HIJRI_YEARS) == (later in HIJRI_YEARS)
    )
    remarks.add("periods", "The periods jump {}. Check for a mistyped year.", jumps, "warning")
    for per_year, noun in ((4, "quarters"), (12, "months")):
        ordinals = [period.ordinal for period in distinct if period.per_year == per_year]
        steps = [later - earlier for earlier, later in pairwise(ordinals)]
        gaps = sum(1 < step <= per_year for step in steps)
        if (gaps > max(len(steps) / 2, 1) or (per_year, per_year) in pairwise(steps)) and not options.frequency:
            cause = "as half-years, a change of frequency or one mistyped date would cause"
            remarks.ask("frequency", f"The periods were read as {noun} with gaps between many of them, {cause}.")
        elif per_year == 12 and gaps and {ordinal % 12 for ordinal in ordinals} == {0, 1, 2, 3}:
            sentence = (
                "Each year has only January to April. If a spreadsheet has turned quarters such as 2019-1 into dates, "
                "write them as 2019Q1."
            )
            remarks.add("periods", sentence, level="warning")
