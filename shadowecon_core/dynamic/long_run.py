"""The error-correction model's long run beside its final path."""

import pandas as pd

from shadowecon_core.analysis import Result
from shadowecon_core.messages import InputError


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
