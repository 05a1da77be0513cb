"""Runs our Dynare export in Dynare. `python -m tests.dsge.dynare` stores its answers for the cases below."""

import json
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from shadowecon_app.reports.dynare import FILE_NAME, dynare_file
from shadowecon_core.dsge import UNDERGROUND_PRESETS, calibrate_underground, solve_underground
from shadowecon_core.dsge.underground.filtering import observed_from
from shadowecon_core.dsge.underground.parameters import LABELS
from shadowecon_core.dsge.underground.problem import NO_OIL, FitProblem
from tests.support import REFERENCE

ANSWERS = REFERENCE / "underground_estimation_dynare.json"

# The file's own estimation is replaced by one that only sets up, so that the likelihood can be called directly.
# By default Dynare freezes the Kalman gain once it moves by under 1e-6, which would show in the sixth digit.
SET_UP = """
options_.riccati_tol = 0;
estimation(datafile='underground_data.mat', order=1, lik_init=1, prior_trunc=0, mode_compute=0, mh_replic=0,
  plot_priors=0, nograph) ratio;
"""
POSTERIOR_AT_START = """
options_.qz_criterium = 1 - 1e-6;
start = set_prior(estim_params_, M_, options_);
bounds = prior_bounds(bayestopt_, 0);
depth = @(x) dsge_likelihood(x, dataset_, dataset_info, options_, M_, estim_params_, bayestopt_, bounds, oo_);
"""
_WRITE = """
answer.log_posterior = -depth(start);
answer.loglikelihood = answer.log_posterior - priordens(start, bayestopt_.pshape, bayestopt_.p6, bayestopt_.p7, ...
  bayestopt_.p3, bayestopt_.p4);
printf("\\nanswer %.15g %.15g", answer.log_posterior, answer.loglikelihood);
"""
SMOOTHED = ("ym", "yu", "ratio", "c", "k", "TE", "tau_c", "B")


def cases():
    """Synthetic data: no oil, with gaps and a change; then the paper's calibration with a rebate, and no errors."""
    values = calibrate_underground({**UNDERGROUND_PRESETS["wide"], "sd_oil": 0}, ratio=0.08, oil_share=NO_OIL)
    frame = solve_underground(values).simulate(60, seed=1)[["ym", "c", "x", "hm", "tau_h"]].round(3)
    frame["c"] = frame["c"].diff().round(3)
    frame.iloc[10:13, 2] = frame.iloc[40] = np.nan
    observed = observed_from(frame, {"ym": 0.3, "x": 0.5}, ["c"])
    gaps = FitProblem(observed, tuple(values.items()), 0.08, also=("phi", "xi", "B1", "errors"))
    paper = solve_underground({"rebate": 0.5})
    observed = observed_from(paper.simulate(48, seed=2)[["ym", "c", "wm", "oil"]].round(3), {}, ())
    return {"gaps": gaps, "oil": FitProblem(observed, tuple(paper.parameters.items()), 0.18, 0.2)}


def octave(model, commands):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, FILE_NAME).write_text(model)
        done = subprocess.run(["octave-cli", "--quiet", "--eval", commands], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
    return done.stdout


def printed(output, word):
    return [float(number) for number in output.rpartition(f"\n{word} ")[2].splitlines()[0].split()]


def set_up_only(problem):
    model = dynare_file(problem).decode()
    return f"{model[: model.index('estimation(datafile')]}{SET_UP}@#endif\n"


def at_prior_means(problem):
    """The log posterior and the log likelihood."""
    return printed(octave(set_up_only(problem), f"dynare underground nolog\n{POSTERIOR_AT_START}{_WRITE}"), "answer")


def smoothed(problem):
    """At the calibration, in the units of `irf`."""
    commands = "dynare underground -DESTIMATE=0 nolog\n"
    for name in SMOOTHED:
        steady = f"oo_.steady_state({list(LABELS).index(name) + 1})"
        unit = "1" if name == "tau_c" else steady
        commands += f'printf("\\n{name} "); printf("%.10f ", 100*(oo_.SmoothedVariables.{name} - {steady})/{unit});\n'
    output = octave(dynare_file(problem).decode(), commands)
    return {name: printed(output, name) for name in SMOOTHED}


def height_of_mode(problem):
    commands = 'dynare underground -DDRAWS=0 nolog\nprintf("\\nmode %.12g", oo_.posterior.optimization.log_density);'
    return printed(octave(dynare_file(problem).decode(), commands), "mode")[0]


if __name__ == "__main__":
    answers = {"tool": "Dynare 5.3, by python -m tests.dsge.dynare"}
    for case, problem in cases().items():
        log_posterior, loglikelihood = at_prior_means(problem)
        answers[case] = {
            "log_posterior": log_posterior,
            "loglikelihood": loglikelihood,
            "mode": height_of_mode(problem),
        }
        answers[case]["smoothed"] = smoothed(problem)
    ANSWERS.write_text(json.dumps(answers) + "\n")
