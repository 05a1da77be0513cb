"""Both DSGE models beside Dynare, warm: its model is compiled, and only `stoch_simul` is timed."""

import shutil
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from functools import partial

from benchmarks.measuring import Row, seconds
from shadowecon_core.dsge import TWO_COUNTRY_PRESETS, solve_two_country, solve_underground
from shadowecon_core.dsge.underground.parameters import SHOCKS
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

    for variant, parameters in TWO_COUNTRY_PRESETS.items():
        solve = partial(solve_two_country(parameters).parameterized_expectations, points=100_000)
        what = f"Parameterized expectations, {variant.replace('_', ' ')}"
        yield Row(f"{what}: 100,000 points", seconds(solve, 3))
        yield Row(
            f"{what}: mean Euler error", 1e6 * solve().euler_errors.at["mean", "parameterized"], unit="millionths"
        )
