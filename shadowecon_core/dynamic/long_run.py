"""The error-correction model's long run beside its final path."""

import pandas as pd

from shadowecon_core.analysis import Result
from shadowecon_core.analysis.summary import distance_unit
from shadowecon_core.messages import InputError
from shadowecon_core.text import number


def equilibrium(result: Result) -> pd.DataFrame:
    """Long run, Final path and Gap by period: in % of GDP or, with no benchmark, in the index's units."""
    cycle, calibrated = result.estimate.cycle, result.calibrated
    if cycle is None:
        raise InputError("Only error correction has a long run. Choose it as the analysis's model.")
    if calibrated is None or calibrated.long_run is None:
        long_run, final = result.estimate.index, result.estimate.index + cycle - cycle.mean()
    else:
        long_run, final = calibrated.long_run, calibrated.share
    columns = {"Long run": long_run, "Final path": final, "Gap": final - long_run}
    return pd.DataFrame(columns, index=result.design.sample.index)


def gap_sentence(result: Result) -> str:
    gaps, unit = equilibrium(result)["Gap"].abs(), distance_unit(result.share is not None)
    return (
        f"The final path strays from the long run by {number(gaps.mean(), 2)} {unit} on average, and by "
        f"{number(gaps.max(), 2)} at most, in {gaps.idxmax()}."
    )
