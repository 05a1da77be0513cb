"""Both DSGE models beside Dynare, warm: its model is compiled, and only the work itself is timed."""

import shutil
import subprocess
import tempfile
import time
import timeit
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks.measuring import Row, seconds
from shadowecon_app.reports.dynare import dynare_file
from shadowecon_core import us_example
from shadowecon_core.analysis.dsge_fit import fit_dsge
from shadowecon_core.dsge import TWO_COUNTRY_PRESETS, solve_two_country, solve_underground
from shadowecon_core.dsge.sampling import effective_size
from shadowecon_core.dsge.underground.estimation import sample_posterior
from shadowecon_core.dsge.underground.parameters import SHOCKS
from tests.dsge.dynare import POSTERIOR_AT_START, octave, printed, set_up_only
from tests.support import REFERENCE

RESPONSES = "options_.irf = 40; options_.nomoments = true; options_.hp_filter = 0;"
MOMENTS = "options_.irf = 0; options_.nomoments = false; options_.hp_filter = 1600; options_.ar = 1;"
TIMING = """
dynare {model} noclearall nolog
options_.noprint = true; options_.nodecomposition = true; {options}
times = zeros(1, 22);
for run = 1:22
  start = tic; [failed, oo_, options_, M_] = stoch_simul(M_, options_, oo_, {{}}); times(run) = toc(start);
  assert(!failed(1));
end
printf("\\nseconds %g\\n", median(times(2:end)));
"""
LIKELIHOOD = f"""
dynare underground nolog
{POSTERIOR_AT_START}
options_.riccati_tol = 1e-6;
depth(start); began = cputime;
for run = 1:200, depth(start); end
printf("\\nseconds %g", (cputime - began) / 200);
"""
# Two chains of 10,000 draws, of which the first fifth is the warm-up.
POSTERIOR = """
dynare underground -DDRAWS=10000 nolog
printf("\\nseconds %g\\nmode %.12g\\ndraws ", cputime, oo_.posterior.optimization.log_density);
for chain = 1:2
  printf("%.8g ", load(sprintf("underground/metropolis/underground_mh1_blck%d.mat", chain)).x2(2001:end, :));
end
"""
# The parameters in irbc_pred.mod
LABOUR_COSTS = {"b_c": 0.8, "phi": 2.0, "xi": 5.0, "gamma": 0.3552}


def dynare(model: str, options: str) -> float:
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(REFERENCE / "dynare", folder, dirs_exist_ok=True)
        command = ["octave-cli", "--quiet", "--eval", TIMING.format(model=model, options=options)]
        output = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True).stdout
    return float(output.split()[-1])


def underground_responses() -> object:
    solution = solve_underground()
    return [solution.irf(shock) for shock in SHOCKS]


def estimation() -> Iterator[Row]:
    """The US example: 100 quarters of eight series, and 14 parameters. Times are the processor's."""
    problem = fit_dsge(us_example()).problem
    structural = replace(problem, also=("B1",))  # so that every call solves the whole model
    target = structural.target()
    start = target.unbounded(np.array([prior.mean for prior in structural.priors.values()]))
    target.log_posterior(start)
    ours = timeit.timeit(lambda: target.log_posterior(start), timer=time.process_time, number=200) / 200
    (theirs,) = printed(octave(set_up_only(structural), LIKELIHOOD), "seconds")
    yield Row(
        "Underground: solve, with the likelihood",
        ours,
        "Dynare",
        theirs,
        faster=5,
    )

    began = time.process_time()
    posterior = sample_posterior(problem)
    ours, summary = time.process_time() - began, posterior.summary()
    output = octave(dynare_file(problem).decode(), POSTERIOR)
    draws = np.reshape(printed(output, "draws"), (2, len(summary), -1)).transpose(1, 0, 2)
    rate = min(map(effective_size, draws)) / printed(output, "seconds")[0]
    yield Row("Underground: mode and posterior", ours, "Two minutes", 120, within=1)
    yield Row(
        "Underground: largest R-hat, less 1",
        1000 * (summary["r_hat"].max() - 1),
        "The limit",
        50,
        within=1,
        unit="thousandths",
    )
    yield Row(
        "Underground: effective draws, for the slowest parameter",
        summary["effective_draws"].min() / ours,
        "Dynare",
        rate,
        unit="a second",
    )
    yield Row(
        "Underground: our mode above Dynare's",
        1e6 * (posterior.log_posterior - printed(output, "mode")[0]),
        unit="millionths",
    )


def measure() -> Iterator[Row]:
    comparisons: list[tuple[str, Callable[[], object], str, str, int]] = [
        ("Underground: solve, with all responses", underground_responses, "underground", RESPONSES, 3),
        ("Underground: solve, with HP moments", lambda: solve_underground().moments(), "underground", MOMENTS, 5),
        (
            "Two countries: solve, with responses",
            lambda: solve_two_country(LABOUR_COSTS).irf(),
            "irbc_pred",
            RESPONSES,
            3,
        ),
        (
            "Two countries: solve, with HP moments",
            lambda: solve_two_country(LABOUR_COSTS).moments(),
            "irbc_pred",
            MOMENTS,
            5,
        ),
    ]
    for what, work, model, options, faster in comparisons:
        yield Row(what, seconds(work, 101), "Dynare", dynare(model, options), faster=faster)
    yield from estimation()

    for variant, parameters in TWO_COUNTRY_PRESETS.items():
        solve = partial(solve_two_country(parameters).parameterized_expectations, points=100_000)
        what = f"Parameterized expectations, {variant.replace('_', ' ')}"
        yield Row(f"{what}: 100,000 points", seconds(solve, 3))
        yield Row(
            f"{what}: mean Euler error", 1e6 * solve().euler_errors.at["mean", "parameterized"], unit="millionths"
        )
