"""Prints the figures in docs/panels.md and docs/recovery.md: `python -m tests.panels.evidence`."""

from dataclasses import replace

import numpy as np
import pandas as pd

from shadowecon_core import Model, Resampling
from shadowecon_core.models.mimic.pooled import Pool
from shadowecon_core.panels import run_panel, with_benchmarks_from
from shadowecon_core.periods import Span
from shadowecon_core.series.unbalanced import UnitRows
from tests.panels.worlds import CAUSES, GAMMA, INDICATORS, WORLD_BANK, synthetic, world_bank_look_alike


def coverage(units, years, *, within, samples=300):
    """How often the 90% intervals of the causes' coefficients hold the truth: from the errors, and from the draws.

    Then how often the true model is rejected at 5%.
    """
    model, span, held = Model(causes=CAUSES, indicators=INDICATORS), Span("annual", 1900, 1899 + years), []
    for seed in range(samples):
        values = synthetic(units, years, seed)[[*model.variables]].to_numpy().reshape(units, years, -1)
        rows = {str(unit): UnitRows(span, own, np.ones(years, dtype=bool), 0) for unit, own in enumerate(values)}
        pool = Pool.of(rows, {}, model, within=within, standardised=())
        estimates, errors = pool.fit.params[["estimate", "std_error"]].to_numpy()[3:5].T
        lower, upper = np.nanquantile(pool.drawn(Resampling(draws=100))[0].gamma, [0.05, 0.95], axis=0)
        covered = np.abs(estimates - GAMMA) < 1.645 * errors, (lower < GAMMA) & (upper > GAMMA)
        held.append([*covered, [pool.fit.misfit.rejects] * 2])
    return np.mean(held, axis=(0, 2)).round(2)


def beside_the_world_banks(analysis):
    """Our coefficients; then our paths, from their figure for 2005 alone, against their other years."""
    found = run_panel(with_benchmarks_from(analysis, "mimic", periods=["2005"])[0].with_calibration(rule="bayesian"))
    estimate = next(iter(found.results.values())).estimate
    print(estimate.scope, estimate.fit.stats["chisq"], [note.topic for note in estimate.notes])
    print(estimate.effects[["estimate", "std_error"]].assign(theirs=WORLD_BANK).round(3))
    paths = {}
    for unit, result in found.calibrated.items():
        theirs = result.analysis.workspace["mimic"].to_pandas()
        own = result.interval().assign(ours=result.share, theirs=theirs, flat=theirs["2005"], index=result.index)
        paths[unit] = own.dropna().drop(pd.Period("2005", "Y"))
    table = pd.concat(paths)
    alike = table.groupby(level=0).apply(lambda own: own["index"].corr(own["theirs"]))
    print(f"{len(paths)} units. Correlation of our index with their share: {table['index'].corr(table['theirs']):.2f}")
    print("within a unit, quartiles:", alike.quantile([0.25, 0.5, 0.75]).round(2).tolist())
    print("mean distance:", table[["ours", "flat"]].sub(table["theirs"], axis=0).abs().mean().round(2).to_dict())


if __name__ == "__main__":
    for size in ((40, 25), (15, 25), (5, 100), (5, 25)):
        print(size, "pooled", coverage(*size, within=False), "within", coverage(*size, within=True), flush=True)
    look_alike = world_bank_look_alike()
    beside_the_world_banks(look_alike)
    beside_the_world_banks(look_alike.with_variable(replace(look_alike.variable("gdp_per_head"), form="log")))
