"""How often the DSGE posterior's 90% intervals hold the truth: `python -m benchmarks.dsge_coverage [REPLICATIONS]`.

Each synthetic economy has 100 quarters of eight series, and parameters drawn from the prior, under which a correct
posterior covers exactly 90%. The checks for trends and seasons are tried on many more, to count their false alarms.
"""

import sys
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from shadowecon_core import InputError
from shadowecon_core.dsge import UNDERGROUND_PRESETS
from shadowecon_core.dsge.underground.estimation import sample_posterior
from shadowecon_core.dsge.underground.filtering import observed_from
from shadowecon_core.dsge.underground.parameters import checked
from shadowecon_core.dsge.underground.problem import FitProblem, require_fit_for_use

ERRORS = {"ym": 0.3, "c": 0.2, "x": 1.5, "hm": 0.4, "wm": 0.2, "tau_h": 0.1, "tau_c": 0.1, "tau_s": 0.1}


def synthetic(seed: int) -> tuple[FitProblem, dict[str, float], pd.Series]:
    """The problem, the true parameters and the true share."""
    random = np.random.default_rng([1, seed])
    calibration = checked({**UNDERGROUND_PRESETS["wide"], "sd_oil": 0})
    blank = FitProblem(observed_from(pd.DataFrame({"ym": [0.0]}), {}, ()), tuple(calibration.items()), 0.08)
    truth = {name: prior.distribution.rvs(random_state=random) for name, prior in blank.priors.items()}
    history = blank.solve(truth).simulate(100, seed=seed)
    frame = history[list(ERRORS)] + random.standard_normal((100, len(ERRORS))) * list(ERRORS.values())
    return replace(blank, observed=observed_from(frame, ERRORS, ())), truth, 8 * np.exp(history["ratio"] / 100)


def main(replications: int) -> None:
    alarms: Counter[str] = Counter()
    for seed in range(1000):
        try:
            require_fit_for_use(synthetic(seed)[0])
        except InputError as refusal:
            alarms[refusal.topic] += 1
    print("False alarms in 1,000 economies:", dict(alarms), flush=True)

    rows, refusals = [], Counter[str]()
    for seed in range(replications):
        problem, truth, share = synthetic(seed)
        try:
            posterior = sample_posterior(problem, steps=800, seed=seed)
        except InputError as refusal:
            refusals[refusal.topic] += 1
            continue
        held = {one.name: one.lower <= truth[one.name] <= one.upper for one in posterior.estimates}
        path = share.between(np.array(posterior.path.lower), np.array(posterior.path.upper)).mean()
        rows.append({"all parameters": np.mean([*held.values()]), "share": path, **held})
    print("Refused:", dict(refusals))
    print((100 * pd.DataFrame(rows).astype(float).agg(["mean", "sem"]).T).round(1))


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 30)
