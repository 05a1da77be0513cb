"""What the sign and the normalising indicator do, which under half of the rules is nothing."""

from dataclasses import dataclass

import pandas as pd

from shadowecon_core.analysis.result import Result
from shadowecon_core.calibration.calibrated import calibrate_stack
from shadowecon_core.calibration.rules import RULES, Calibration, rules_for
from shadowecon_core.calibration.targets import place


@dataclass(frozen=True, eq=False)
class Demonstration:
    """`paths` are both signs' shares under a rule where the sign matters, by name; `why` says why they are needed."""

    why: str
    paths: dict[str, pd.Series]


def demonstration(result: Result) -> Demonstration | None:
    """None if the sign already moves the path."""
    calibrated, design, estimate = result.calibrated, result.design, result.estimate
    if calibrated is None or RULES[calibrated.rule].sign_matters:
        return None
    rule = next(name for name in rules_for(design.scale) if RULES[name].sign_matters)
    targets = place(design, Calibration(rule=rule, benchmarks=calibrated.targets.benchmarks))
    paths, endings = {}, []
    for sign in (1, -1):
        index = estimate.index[None] * sign * result.analysis.model.sign
        flipped = calibrate_stack(
            design, targets, index, cycle=None if estimate.cycle is None else estimate.cycle[None]
        )
        label = "+1" if sign > 0 else "−1"
        if flipped.admissible[0]:
            paths[f"{RULES[rule].title}, sign {label}"] = pd.Series(flipped.shares[0], index=design.sample.index)
        endings.append(
            f"{label} ends " + (f"at {flipped.shares[0, -1]:.2f}%" if flipped.admissible[0] else "off the scale")
        )
    idle = "Neither moves" if estimate.cycle is None else "This sign does not move"  # a short run has its own
    why = (
        f"{idle} the path: {RULES[calibrated.rule].title} rescales the index. "
        f"Under {RULES[rule].title}, {endings[0]} and {endings[1]}."
    )
    return Demonstration(why, paths)
