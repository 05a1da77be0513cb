"""The nine checks together."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import count

import pandas as pd

from shadowecon_core.analysis import Analysis, Result, run
from shadowecon_core.messages import InputError, Progress
from shadowecon_core.robustness.checks import (
    calibration,
    differencing,
    dominance,
    indicators,
    latent,
    sign,
    transformations,
    trends,
    units,
)
from shadowecon_core.robustness.checks.findings import Bars, Check, Finding, Variant
from shadowecon_core.robustness.checks.trial import Trial, Yardstick, farthest
from shadowecon_core.robustness.signs import expected_signs
from shadowecon_core.text import counted

LIMIT_KEY, DEFAULT_LIMIT = "sensitivity.limit", 1.0

_OBJECTIONS = (transformations, units, differencing, sign, calibration, dominance, trends, latent, indicators)


@dataclass(frozen=True, eq=False)
class Scorecard:
    checks: tuple[Check, ...]
    yardstick: Yardstick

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
    analysis: Analysis, *, result: Result | None = None, refit: bool = True, progress: Progress | None = None
) -> Scorecard:
    """Checks an analysis against Breusch's nine objections. Raises `InputError` if it gives no estimate.

    Give the analysis's `result` if it is at hand. Without `refit`, the checks that would fit the model again
    have the verdict "Not run". The threshold in points of GDP and the expected signs are the analysis's settings.
    """
    result = result or run(analysis.essentials)
    yardstick, checks = Yardstick.for_result(result, limit_of(analysis)), list[Check]()
    expected = expected_signs(analysis, analysis.model.variables)
    report, refits = progress or (lambda done: None), count()

    def before_refit() -> None:
        if not refit:
            raise _RefitWithheldError
        begun = next(refits)  # how many a check needs is not known ahead, so its part of the bar fills ever slower
        report((len(checks) + begun / (begun + 4)) / len(_OBJECTIONS))

    trial = Trial(result, yardstick, expected, before_refit)
    for number, module in enumerate(_OBJECTIONS, start=1):
        refits = count()
        threshold = module.THRESHOLD.format(limit=f"{yardstick.limit:.2f} {yardstick.unit}", unit=yardstick.unit)
        finding = vars(_examined(module.examine, trial))
        checks.append(
            Check(number=number, objection=module.OBJECTION, threshold=threshold, method=module.METHOD, **finding)
        )
        report(number / len(_OBJECTIONS))
    return Scorecard(tuple(checks), yardstick)


def limit_of(analysis: Analysis) -> float:
    """How large a move matters, in points of GDP."""
    limit = analysis.setting(LIMIT_KEY, DEFAULT_LIMIT)
    if isinstance(limit, bool) or not isinstance(limit, int | float) or not 0 < limit < 100:
        raise InputError(f"The checks' threshold is {limit!r}. Give points of GDP between 0 and 100, such as 1.")
    return float(limit)


def _examined(examine: Callable[[Trial], Finding], trial: Trial) -> Finding:
    try:
        return examine(trial)
    except _RefitWithheldError:
        return Finding(verdict="Not run", sentence="This check refits the model several times.")
    except InputError as refusal:
        return Finding(verdict="Does not apply", sentence=str(refusal))
