"""The underground model with its parameters, priors and data, as one file for Dynare. No user's text is in it."""

import textwrap
from collections.abc import Mapping

from shadowecon_app.reports.templating import filled
from shadowecon_core.dsge.underground.filtering import Observed
from shadowecon_core.dsge.underground.parameters import LABELS, SHOCKS, TAX_RATES
from shadowecon_core.dsge.underground.problem import FitProblem

FILE_NAME = "underground.mod"

_SPELLINGS = {"beta": "bet", "gamma": "gam"}
_FAMILIES = {"beta": "beta_pdf", "gamma": "gamma_pdf", "inverse_gamma": "inv_gamma2_pdf"}


def dynare_file(problem: FitProblem, estimates: Mapping[str, float] | None = None) -> bytes:
    """`estimates` take the place of the calibration, and start Dynare's search."""
    estimates = estimates or {}
    solution = problem.solve(estimates)
    steady = solution.steady_state
    errors = {one.variable: estimates.get(f"error_{one.variable}", one.error) for one in problem.observed}
    in_dynare = {f"error_{variable}": f"stderr {variable}_obs" for variable in errors}
    return filled(
        FILE_NAME,
        variables=LABELS,
        shocks=SHOCKS,
        tax_rates=TAX_RATES,
        parameters={_SPELLINGS.get(name, name): value for name, value in solution.parameters.items()},
        ratio=problem.ratio,
        oil_share=problem.oil_share,
        premium=steady["wu"] / ((1 - steady["tau_h"]) * steady["wm"]) - 1,
        observed=problem.observed,
        errors=errors,
        data={one.variable: _rows(one) for one in problem.observed},
        start=problem.start,
        priors=[
            (in_dynare.get(name, name), estimates.get(name, prior.mean), _FAMILIES[prior.family], prior)
            for name, prior in problem.priors.items()
        ],
    )


def _rows(series: Observed) -> list[str]:
    return textwrap.wrap(
        "; ".join("NaN" if value is None else repr(value) for value in series.values), 110, break_on_hyphens=False
    )
