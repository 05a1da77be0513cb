"""The nine checks together."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import count

import pandas as pd

from shadowecon_core.analysis import Analysis, Result, run
from shadowecon_core.messages import InputError, Progress
from shadowecon_core.robustness.checks.calibrating import calibration, latent, sign
from shadowecon_core.robustness.checks.data import differencing, transformations, units
from shadowecon_core.robustness.checks.structure import dominance, indicators, trends
from shadowecon_core.robustness.checks.variants import Bars, Check, Finding, Reruns, Threshold, Variant, farthest
from shadowecon_core.robustness.signs import expected_signs
from shadowecon_core.text import counted

THRESHOLD_KEY = "sensitivity.threshold"
LOWEST_THRESHOLD, USUAL_THRESHOLD, HIGHEST_THRESHOLD = 0.01, 1.0, 50.0  # points of GDP

_OBJECTIONS = (transformations, units, differencing, sign, calibration, dominance, trends, latent, indicators)


@dataclass(frozen=True, eq=False)
class Scorecard:
    checks: tuple[Check, ...]
    yardstick: Threshold  # a released name

    @property
    def choices(self) -> tuple[Variant, ...]:
        """For each kind of choice, the variant that moves the path most; the largest move first."""
        variants = [variant for check in self.checks for variant in check.variants if variant.choice]
        kinds = dict.fromkeys(variant.choice for variant in variants)
        largest = filter(None, (farthest(v for v in variants if v.choice == kind) for kind in kinds))
        return tuple(sorted(largest, key=lambda variant: -round(variant.move, 6)))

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
            f"What moves the estimate most{so_far} is {top.choice}: “{top.label}” moves it by {top.move:.2f} "
            f"{self.yardstick.unit} in {top.period}."
        )

    @property
    def summary(self) -> str:
        return f"{self.tally}. {self.largest_move}"

    @property
    def chart(self) -> Bars:
        moves = pd.Series({variant.choice.capitalize(): variant.move for variant in self.choices}, dtype=float)
        axis = f"Largest move, {self.yardstick.unit}"
        return Bars("How far each choice moves the estimate", axis, moves, self.yardstick.limit)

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
    """Checks an analysis against Breusch's nine objections.

    Parameters
    ----------
    analysis
        One that gives an estimate.
    threshold
        A move of more points of GDP than this is a concern; by default the analysis's own, or 1.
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
    >>> scorecard(us_example()).table()
    """
    threshold = threshold_of(analysis) if threshold is None else threshold
    if not LOWEST_THRESHOLD <= threshold <= HIGHEST_THRESHOLD:
        raise InputError(
            f"The threshold is {threshold:g}. Give points of GDP from {LOWEST_THRESHOLD:g} to {HIGHEST_THRESHOLD:g}."
        )
    result = result or run(analysis.essentials)
    moves, checks = Threshold.for_result(result, threshold), list[Check]()
    expected = expected_signs(analysis, analysis.model.variables)
    report, refits = progress or (lambda done: None), count()

    def before_refit() -> None:
        if not refit:
            raise _RefitWithheldError
        begun = next(refits)  # how many a check needs is not known ahead, so its part of the bar fills ever slower
        report((len(checks) + begun / (begun + 4)) / len(_OBJECTIONS))

    reruns = Reruns(result, moves, expected, before_refit)
    for number, asked in enumerate(_OBJECTIONS, start=1):
        refits = count()
        stated = asked.threshold.format(limit=f"{moves.limit:.2f} {moves.unit}", unit=moves.unit)
        finding = vars(_examined(asked.examine, reruns))
        checks.append(Check(number=number, objection=asked.question, threshold=stated, method=asked.method, **finding))
        report(number / len(_OBJECTIONS))
    return Scorecard(tuple(checks), moves)


def threshold_of(analysis: Analysis) -> float:
    stored = analysis.setting(THRESHOLD_KEY)
    usable = type(stored) in (int, float) and LOWEST_THRESHOLD <= stored <= HIGHEST_THRESHOLD
    return float(stored) if usable else USUAL_THRESHOLD


def _examined(examine: Callable[[Reruns], Finding], reruns: Reruns) -> Finding:
    try:
        return examine(reruns)
    except _RefitWithheldError:
        return Finding(verdict="Not run", sentence="This check refits the model several times.")
    except InputError as refusal:
        return Finding(verdict="Does not apply", sentence=str(refusal))
