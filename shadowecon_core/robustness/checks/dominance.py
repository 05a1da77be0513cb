"""Objection 6: one cause makes the whole index."""

import pandas as pd

from shadowecon_core.analysis import Result
from shadowecon_core.robustness.checks.findings import Bars, Chart, Finding, verdict
from shadowecon_core.robustness.checks.variants import Reruns, farthest
from shadowecon_core.text import shortened, with_formats

_MOST_SHARE = 80
_MOST_CORRELATION = 0.95

OBJECTION = "Does one cause dominate?"
THRESHOLD = (
    f"A concern if one cause makes more than {_MOST_SHARE}% of the index's variance, or is correlated with the "
    f"index beyond {_MOST_CORRELATION}, or if leaving one out moves the path by more than {{limit}}."
)
METHOD = (
    "A cause's share is the covariance of its contribution with the index, over the index's variance. The shares "
    "sum to 100%; a cause that works against the others has a negative one. Each cause is also correlated with the "
    "index, and left out of a refit."
)


def examine(reruns: Reruns) -> Finding:
    analysis, causes = reruns.analysis, list(reruns.analysis.model.causes)
    shares = _variance_shares(reruns.result)
    correlations = reruns.result.design.frame[causes].corrwith(reruns.result.index)
    without = {f"Without {name}": analysis.with_model(causes=[c for c in causes if c != name]) for name in causes}
    variants = reruns.vary(without if len(causes) > 1 else {}, "the set of causes")
    largest, closest, worst = shares[causes].idxmax(), correlations.abs().idxmax(), farthest(variants)
    concern, value, figure = True, shares[largest], f"{shares[largest]:.0f}%"
    if shares[largest] > _MOST_SHARE:
        only = ", the only cause," if len(causes) == 1 else ""
        sentence = f"{shortened(largest)}{only} makes {figure} of the index's variance."
    elif abs(correlations[closest]) > _MOST_CORRELATION:
        value, figure = correlations[closest], f"r = {correlations[closest]:.2f}"
        sentence = f"The index is little more than {shortened(closest)}: their correlation is {value:.2f}."
    elif worst is not None and worst.move > reruns.threshold.limit:
        value, figure = worst.move, reruns.threshold.amount(worst.move)
        sentence = f"Much rests on one cause: {reruns.threshold.moves(worst)}."
    else:
        concern = False
        sentence = f"The largest cause, {shortened(largest)}, makes {figure} of the index's variance."
    charts: list[Chart] = [Bars("Shares of the index's variance", "% of the variance", shares, _MOST_SHARE)]
    charts += [reruns.lines("Leaving out each cause", variants)] if variants else []
    table = pd.DataFrame({"%": shares, "Correlation": correlations}, index=shares.index).rename_axis("Part")
    table = with_formats(table, {"%": ".1f", "Correlation": ".3f"})
    return Finding(
        verdict=verdict(concern),
        figure=figure,
        value=float(value),
        sentence=sentence,
        variants=tuple(variants),
        charts=tuple(charts),
        tables={"Share of the index's variance, and correlation with it": table, **reruns.tables(variants)},
    )


def _variance_shares(result: Result) -> pd.Series:
    centred = result.index - result.index.mean()
    return 100 * (centred @ result.estimate.contributions) / (centred @ centred)
