"""The nine checks together."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import count

import pandas as pd

from shadowecon_core.analysis import Analysis, Result, run
from shadowecon_core.messages import InputError, Progress
from shadowecon_core.robustness.checks.calibrating import calibration, latent, sign
from shadowecon_core.robustness.checks.data import differencing, transformations, units
from shadowecon_core.robustness.checks.structure import dominance, indicators, one_unit, trends
from shadowecon_core.robustness.checks.variants import Bars, Check, Finding, Reruns, Threshold, Variant
from shadowecon_core.robustness.signs import expected_signs
from shadowecon_core.text import counted

THRESHOLD_KEY = "sensitivity.threshold"
LOWEST_THRESHOLD, HIGHEST_THRESHOLD = 0.01, 50.0  # points of GDP

_OBJECTIONS = (transformations, units, differencing, sign, calibration, dominance, trends, latent, indicators)


@dataclass(frozen=True, eq=False)
class Scorecard:
    checks: tuple[Check, ...]
    yardstick: Threshold  # a released name

    @property
    def choices(self) -> tuple[Variant, ...]:
        """For each kind of choice, the variant that moves the latest figure most; the largest move first."""
        variants = (v for check in self.checks for v in check.variants if v.path is not None and not v.illustrative)
        largest: dict[str, Variant] = {}
        for variant in sorted(variants, key=lambda variant: -round(abs(variant.latest), 6)):
            largest.setdefault(variant.choice, variant)
        return tuple(variant for choice, variant in largest.items() if choice)

    @property
    def tally(self) -> str:
        verdicts = [check.verdict for check in self.checks]
        concerns, waiting = verdicts.count("Concern"), verdicts.count("Not run")
        tested = counted(concerns + verdicts.count("Passes"), "check")
        raised = f"{concerns or 'None'} of {tested} {'raise' if concerns > 1 else 'raises'} a concern"
        return f"{raised}; {waiting} more have not run" if waiting else raised

    @property
    def largest_move(self) -> str:
        if not (choices := self.choices):
            return "No other choice has given a path to compare with."
        so_far = ", so far," if any(check.verdict == "Not run" for check in self.checks) else ""
        top = choices[0]
        return (
            f"What moves the latest figure most{so_far} is {top.choice}: “{top.label}” moves it by "
            f"{abs(top.latest):.2f} {self.yardstick.unit}."
        )

    @property
    def summary(self) -> str:
        return f"{self.tally}. {self.largest_move}"

    @property
    def chart(self) -> Bars:
        moves = pd.Series({variant.choice.capitalize(): abs(variant.latest) for variant in self.choices}, dtype=float)
        axis = f"Largest move, {self.yardstick.unit}"
        return Bars("How far each choice moves the latest figure", axis, moves, self.yardstick.limit)

    def table(self) -> pd.DataFrame:
        rows = [(check.objection, check.verdict, check.figure, check.sentence) for check in self.checks]
        numbers = pd.Index([check.number for check in self.checks], name="No.")
        return pd.DataFrame(rows, index=numbers, columns=["Objection", "Verdict", "Figure", "Finding"])


class _RefitWithheldError(Exception):
    pass


def scorecard(
    analysis: Analysis,
    *,
    threshold: float | None = None,
    result: Result | None = None,
    refit: bool = True,
    progress: Progress | None = None,
) -> Scorecard:
    """Checks an analysis against Breusch's nine objections and, if it pools units, against leaving out each.

    Parameters
    ----------
    analysis
        One that gives an estimate.
    threshold
        A move of more points of GDP than this is a concern. By default it is the analysis's own, or else an
        eighth of the mean share.
    result
        Of the analysis, if it is at hand.
    refit
        If False, the checks that would fit the model again are "Not run".
    progress
        Called with the fraction done.

    Returns
    -------
    Scorecard

    Examples
    --------
    >>> from shadowecon_core import us_example
    >>> table = scorecard(us_example()).table()
    """
    threshold = threshold_of(analysis) if threshold is None else threshold
    if threshold is not None and not LOWEST_THRESHOLD <= threshold <= HIGHEST_THRESHOLD:
        raise InputError(
            f"The threshold is {threshold:g}. Give points of GDP from {LOWEST_THRESHOLD:g} to {HIGHEST_THRESHOLD:g}."
        )
    result = result or run(analysis.essentials)
    moves, checks = Threshold.for_result(result, threshold), list[Check]()
    expected = expected_signs(analysis, analysis.model.variables)
    objections = (*_OBJECTIONS, one_unit) if analysis.is_pooled else _OBJECTIONS
    report, refits = progress or (lambda done: None), count()

    def before_refit() -> None:
        if not refit:
            raise _RefitWithheldError
        begun = next(refits)  # how many a check needs is not known ahead, so its part of the bar fills ever slower
        report((len(checks) + begun / (begun + 4)) / len(objections))

    reruns = Reruns(result, moves, expected, before_refit)
    for number, asked in enumerate(objections, start=1):
        refits = count()
        stated = asked.threshold.format(limit=f"{moves.limit:.2f} {moves.unit}", unit=moves.unit)
        finding = vars(_examined(asked.examine, reruns))
        checks.append(Check(number=number, objection=asked.question, threshold=stated, method=asked.method, **finding))
        report(number / len(objections))
    return Scorecard(tuple(checks), moves)


def threshold_of(analysis: Analysis) -> float | None:
    stored = analysis.setting(THRESHOLD_KEY)
    usable = type(stored) in (int, float) and LOWEST_THRESHOLD <= stored <= HIGHEST_THRESHOLD
    return float(stored) if usable else None


def _examined(examine: Callable[[Reruns], Finding], reruns: Reruns) -> Finding:
    try:
        return examine(reruns)
    except _RefitWithheldError:
        return Finding(verdict="Not run", sentence="This check refits the model several times.")
    except InputError as refusal:
        return Finding(verdict="Does not apply", sentence=str(refusal))
