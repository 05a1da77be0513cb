"""What a comparison adds to an analysis: benchmarks and published estimates."""

from shadowecon_core.analysis import Analysis
from shadowecon_core.analysis.result import design_of
from shadowecon_core.calibration.entering import typed_lines
from shadowecon_core.calibration.rules import RULES, Benchmark
from shadowecon_core.calibration.targets import period_weights
from shadowecon_core.comparison.entries import candidates
from shadowecon_core.messages import InputError
from shadowecon_core.periods import parse_period, period_label
from shadowecon_core.text import number
from shadowecon_core.timeseries import TimeSeries


def with_benchmark(analysis: Analysis, benchmark: Benchmark) -> Analysis:
    """Adds a benchmark, in the place of any for its period, and first under a rule that reads only one.

    Parameters
    ----------
    analysis, benchmark
        The benchmark must lie in the sample.

    Returns
    -------
    Analysis

    Examples
    --------
    >>> from shadowecon_core import us_example
    >>> analysis = with_benchmark(us_example(), Benchmark("2005", 7.9))
    """
    try:
        design = design_of(analysis)
    except InputError:
        pass  # benchmarks may be gathered before there is a model
    else:
        period_weights(design, benchmark)
    calibration = analysis.calibration
    by_period = {known.period: known for known in (*calibration.benchmarks, benchmark)}
    if calibration.rule and RULES[calibration.rule].uses_one_benchmark:
        by_period = {benchmark.period: benchmark} | by_period
    return analysis.with_calibration(benchmarks=[*by_period.values()])


def with_published(analysis: Analysis, series: TimeSeries, *, name: str, source: str) -> Analysis:
    """Adds a published estimate, in the place of any of the same name.

    Parameters
    ----------
    analysis
        Where to keep it.
    series
        In percent of GDP.
    name, source
        What to call it, and whom to cite.

    Returns
    -------
    Analysis

    Examples
    --------
    >>> from shadowecon_core import us_example
    >>> figures = TimeSeries("share", "2015", (7.0,))
    >>> analysis = with_published(us_example(), figures, name="IMF", source="Medina and Schneider (2018)")
    """
    if not source.strip():
        raise InputError("A published estimate needs its source: the author, the year and the title.")
    values = series.to_pandas().dropna()
    if values.empty:
        raise InputError(f"“{series.label}” has no values. Choose another series.")
    for period, value in values[(values < -100) | (values > 100)].items():
        raise InputError(f"“{series.label}” is {number(value)} in {period}. Give the estimates in percent of GDP.")
    added = TimeSeries(tidy_name(name), series.start, series.values, source=source.strip())
    published = {known.name: known for known in (*analysis.comparison.published, added)}
    return checked(analysis.with_comparison(published=[*published.values()]))


def without(analysis: Analysis, name: str) -> Analysis:
    """Without the pin or the published estimate of that name."""
    choices = analysis.comparison
    return analysis.with_comparison(
        published=[series for series in choices.published if series.name != name],
        pins=[pin for pin in choices.pins if pin.name != name],
        left_out=[other for other in choices.left_out if other != name],
    )


def tidy_name(name: str) -> str:
    if not name.strip():
        raise InputError("Give it a name, for the chart and the tables.")
    return " ".join(name.split())


def checked(analysis: Analysis) -> Analysis:
    candidates(analysis)  # refuses a name that is taken
    return analysis


def typed_series(text: str) -> TimeSeries:
    """From lines that each hold a period and a percentage, such as "2015 7.0"."""
    values = {parse_period(period): value for period, (value,) in typed_lines(text).items()}
    if len({frequency for frequency, _ in values}) != 1:
        raise InputError("Type a line for each period, like 2015 7.0: all years, all quarters or all months.")
    (frequency, first), (_, last) = min(values), max(values)
    ordered = tuple(values.get((frequency, ordinal)) for ordinal in range(first, last + 1))
    return TimeSeries("The typed estimate", period_label(frequency, first), ordered)
