"""One verdict on the latest figure: what it rests on, the range to quote, the years not to trust, and the next step.

Its sentences describe and do not instruct, so that they suit a director's report as well as the page.
"""

from dataclasses import dataclass
from itertools import groupby

import numpy as np
import pandas as pd

from shadowecon_core.analysis import Result
from shadowecon_core.calibration.calibrated import USE_BAYESIAN
from shadowecon_core.calibration.rules import RULES
from shadowecon_core.calibration.targets import periods_in_words, straight_line
from shadowecon_core.intervals import LEVEL
from shadowecon_core.messages import SEE_VARIABLES, InputError, Remedy
from shadowecon_core.robustness.checks.card import Scorecard, scorecard
from shadowecon_core.text import listing

_STALE_YEARS = 3  # since the last benchmark
_TOO_WIDE = 0.3  # half an interval, as a fraction of the share: wider than an outside estimate's usual range
_CONCERNS = {
    1: "how the data were prepared matters",
    2: "the series' units change the answer",
    3: "the form of the variables changes the answer",
    4: "the signs are in doubt",
    5: "the calibration changes the answer",
    6: "one cause makes nearly all of the index",
    7: "the causes do no better than random series",
    9: "the indicators may not measure one thing",
    10: "one country or region decides the fit",
}


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """`low` to `high` is the range to quote for the latest share. `doubtful` lists the years not to trust."""

    low: float
    high: float
    doubtful: tuple[int, ...]
    headline: str
    rests_on: str
    range_to_quote: str
    years: str
    next_step: str
    remedy: Remedy | None = None

    @property
    def statements(self) -> dict[str, str]:
        return {
            "What it rests on": self.rests_on,
            "The range to quote": self.range_to_quote,
            "Years not to trust": self.years,
            "What would help most": self.next_step,
        }


def verdict(result: Result, card: Scorecard | None = None) -> Verdict:
    """Judges a result's latest figure.

    Parameters
    ----------
    result
        One with a benchmark.
    card
        Its scorecard, if it is at hand.

    Returns
    -------
    Verdict

    Examples
    --------
    >>> from shadowecon_core import run, us_example
    >>> headline = verdict(run(us_example())).headline
    """
    if result.share is None:
        raise InputError("There is no figure to judge until a benchmark gives the index a level. Add one.")
    card, share = card or scorecard(result.analysis, result=result), result.share
    interval = result.interval(LEVEL)
    interval = pd.DataFrame({"lower": share, "upper": share}) if interval is None else interval
    rivals = [v.path for check in card.checks for v in check.variants if v.path is not None and not v.illustrative]
    paths = pd.concat([share, *rivals], axis=1).reindex(share.index)
    everything = pd.concat([paths, interval], axis=1)
    low, high = everything.iloc[-1].min(), everything.iloc[-1].max()
    moved = paths.sub(share, axis=0).abs().max(axis=1) > card.yardstick.limit
    vague = (interval["upper"] - interval["lower"]) / 2 > _TOO_WIDE * share
    strays = ~share.between(interval["lower"] - card.yardstick.limit, interval["upper"] + card.yardstick.limit)
    reasons = {
        "another defensible choice moves the path far": moved,
        f"the interval is wider than {_TOO_WIDE:.0%} of the share each way": vague,
        "the path is far from what the benchmarks allow": strays,
    }
    years = {reason: sorted(set(share.index.year[marked])) for reason, marked in reasons.items() if marked.any()}
    base, latest = result.analysis.calibration.base, share.index[-1]
    widened = f"{low:.1f} {high:.1f}" != "{:.1f} {:.1f}".format(*interval.iloc[-1])
    origin = f"the {LEVEL:.0%} interval" + (
        ", widened to hold what other defensible choices give"
        if widened
        else ", and it holds every defensible choice tried"
    )
    next_step, remedy = _next_step(result, card)
    span = f"{low:.1f}" if f"{low:.1f}" == f"{high:.1f}" else f"{low:.1f} to {high:.1f}"
    whose = f"{result.analysis.whole_panel.in_view} in " if result.analysis.is_panel else ""
    return Verdict(
        low=float(low),
        high=float(high),
        doubtful=tuple(sorted(set().union(*years.values()))),
        headline=f"For {whose}{latest}, the range to quote is {span}% of {base}",
        rests_on=_rests_on(result, card),
        range_to_quote=f"{span}% of {base}, around {share.iloc[-1]:.1f}%. That is {origin}.",
        years=" ".join(f"{_runs(own)}: {reason}." for reason, own in years.items()) or "None stands out.",
        next_step=next_step,
        remedy=remedy,
    )


def _rests_on(result: Result, card: Scorecard) -> str:
    assert result.calibrated is not None
    targets, share = result.calibrated.targets, result.calibrated.share
    if result.posterior is result.uncertainty and result.parts is not None:
        rival, alone = "The benchmarks alone give", result.parts.iloc[-1, 0]
    else:
        rival, alone = "A straight line through them gives", straight_line(targets.weights, targets.values)[-1]
    added = f"{abs(share[-1] - alone):.1f}"
    model = "next to nothing" if added == "0.0" else f"{added} points"
    concerns = [_CONCERNS.get(check.number, check.objection) for check in card.checks if check.verdict == "Concern"]
    waiting = " run so far" if any(check.verdict == "Not run" for check in card.checks) else ""
    checks = f"The checks{waiting} find {f'that {listing(concerns)}' if concerns else 'no fault in the model'}."
    return (
        f"{'A benchmark' if len(targets.benchmarks) == 1 else 'Benchmarks'} for "
        f"{periods_in_words(targets.benchmarks)}. {rival} "
        f"{alone:.1f}%, and the model {'takes off' if share[-1] < alone and added != '0.0' else 'adds'} {model}. "
        f"{checks}"
    )


def _next_step(result: Result, card: Scorecard) -> tuple[str, Remedy | None]:
    assert result.calibrated is not None
    sample, targets = result.design.sample, result.calibrated.targets
    concerns = {check.number for check in card.checks if check.verdict == "Concern"}
    since = (len(sample) - 1 - np.flatnonzero(targets.weights.any(axis=1))[-1]) / sample.per_year
    if RULES[targets.rule].from_papers:
        return "The Bayesian rule. This one replicates papers, and on real series does worse than a line.", USE_BAYESIAN
    if since >= _STALE_YEARS:
        return f"A benchmark for a recent year: the last is {since:.0f} years before this figure.", None
    if not any(benchmark.is_exact for benchmark in targets.benchmarks):
        return "An official figure, or an estimate from a second source: no benchmark is exact.", None
    if concerns & {4, 6, 7, 9}:
        return "Causes and indicators that follow the share more closely.", SEE_VARIABLES
    return "The next official figure, when it is published.", None


def _runs(years: list[int]) -> str:
    """Such as "1995 to 1998 and 2009"."""
    runs = ([year for _, year in run] for _, run in groupby(enumerate(years), lambda pair: pair[1] - pair[0]))
    return listing(f"{run[0]} to {run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
