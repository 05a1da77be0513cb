"""The model's parameters, shocks and presets, and the names by which people know its variables."""

from collections.abc import Mapping
from types import MappingProxyType

from shadowecon_core.dsge.parameters import Parameter, completed
from shadowecon_core.messages import InputError

TAX_RATES = ("tau_h", "tau_c", "tau_s")
OIL_SHARE = 0.2

LABELS = {
    "ym": "Official output",
    "yu": "Underground output",
    "y": "Total output",
    "ratio": "Underground over official output",
    "c": "Consumption",
    "x": "Investment",
    "k": "Capital",
    "km": "Official capital",
    "ku": "Underground capital",
    "hm": "Official hours",
    "hu": "Underground hours",
    "h": "Total hours",
    "wm": "Official wage",
    "wu": "Underground wage",
    "rm": "Official rental rate",
    "ru": "Underground rental rate",
    "lam": "Marginal utility",
    "tax": "Tax receipts",
    "rev": "Revenue",
    "g": "Government purchases",
    "TE": "Tax evasion",
    "A": "Official productivity",
    "B": "Underground productivity",
    "tau_c": "Corporate tax",
    "tau_h": "Income tax",
    "tau_s": "Employer contributions",
    "mu": "Investment efficiency",
    "theta": "Dislike of work",
    "oil": "Oil income",
}

# Each exogenous variable's persistence and standard deviation. The paper gives none of them.
_PROCESSES = {
    "A": (0.8, 0.01),
    "B": (0.6, 0.01),
    "tau_c": (0.75, 0.0025),
    "tau_h": (0.7, 0.001),
    "tau_s": (0.7, 0.0023),
    "mu": (0.7, 0.01),
    "theta": (0.7, 0.01),
    "oil": (0.8, 0.1),
}
SHOCKS = {f"e_{name}": name for name in _PROCESSES}
"""Each shock, and the variable that it moves."""

_POSITIVE = "(0, inf)"

PARAMETERS = {
    "tau_h_bar": Parameter("Income tax", 0.1, "[0, 1)", "paper", "The mean rate on official wages and rents."),
    "tau_c_bar": Parameter("Corporate tax", 0.25, "[0, 1)", "paper", "The mean rate on official output less wages."),
    "tau_s_bar": Parameter(
        "Employer contributions", 0.23, "[0, 1)", "paper", "The mean rate that firms pay on official wages."
    ),
    "p": Parameter("Detection probability", 0.084, "[0, 1]", "paper", "The chance that hidden activity is found."),
    "s": Parameter(
        "Fine",
        1.5,
        "[0, inf)",
        "paper",
        "What a firm that is found pays, as a multiple of the corporate tax due. "
        "We read the paper's 0.50 as a fine of 50% on top of the tax.",
    ),
    "alpha": Parameter("Official labour elasticity", 0.538, "(0, 1)", "paper", "Of official output to hours."),
    "alpha_u": Parameter("Underground labour elasticity", 0.75, "(0, 1)", "paper", "Of underground output to hours."),
    "delta": Parameter("Depreciation", 0.025, "(0, 1]", "paper", "The share of capital lost each quarter."),
    "gamma": Parameter(
        "Trend growth factor",
        1.010483974,
        "[1, inf)",
        "paper",
        "A quarter's growth: the fourth root of the paper's annual 1.0426.",
    ),
    "A_bar": Parameter("Official productivity", 1.0, _POSITIVE, "assumption", "Its mean level."),
    "B_bar": Parameter(
        "Underground productivity",
        1.254769454,
        _POSITIVE,
        "calibrated",
        "Its mean level, which the presets set so that underground output is 18% of official output.",
    ),
    "beta": Parameter("Discount factor", 0.98, "(0, 1)", "paper", "The weight on next quarter's utility."),
    "sigma": Parameter("Risk aversion", 1.5, _POSITIVE, "paper", "The curvature of utility in consumption."),
    "B0": Parameter("Cost of all work", 1.22, _POSITIVE, "paper", "Its weight in utility; the paper also has 0.95."),
    "B1": Parameter(
        "Extra cost of hidden work",
        0.098,
        _POSITIVE,
        "paper",
        "Its weight in utility. The smaller it is, the more readily work moves between the sectors.",
    ),
    "xi": Parameter("Curvature in all work", 0.97, _POSITIVE, "paper", "The inverse elasticity of total hours."),
    "phi": Parameter(
        "Curvature in hidden work",
        0.96,
        _POSITIVE,
        "paper",
        "How fast the extra cost rises with hidden hours.",
    ),
    "oil_bar": Parameter(
        "Oil income",
        0.4666745126,
        _POSITIVE,
        "calibrated",
        "Its mean level, which the presets set at 20% of official output: our assumption.",
    ),
    "omega": Parameter(
        "Oil's effect on productivity",
        0.05,
        "(-inf, inf)",
        "assumption",
        "The elasticity of both sectors' productivity to an oil shock. At 0, oil reaches only the budget.",
    ),
    "rebate": Parameter(
        "Rebate",
        0.0,
        "[0, 1]",
        "paper",
        "The share of swings in revenue handed back to households. The paper spends it all; a rebate is our addition.",
    ),
}
for _name, (_rho, _) in _PROCESSES.items():
    PARAMETERS[f"rho_{_name}"] = Parameter(
        f"Persistence of {LABELS[_name].lower()}",
        _rho,
        "(-1, 1)",
        "assumption",
        "The share of a shock that is left a quarter later.",
    )
for _name, (_, _sd) in _PROCESSES.items():
    PARAMETERS[f"sd_{_name}"] = Parameter(
        f"Volatility of {LABELS[_name].lower()}",
        _sd,
        "[0, inf)",
        "assumption",
        f"The standard deviation of a quarter's shock to its {'rate' if _name in TAX_RATES else 'logarithm'}.",
    )

UNDERGROUND_PRESETS: Mapping[str, Mapping[str, float]] = MappingProxyType(
    {
        "wide": MappingProxyType({"B1": 0.95, "B_bar": 1.409376055, "oil_bar": 0.4737722115}),
        "paper": MappingProxyType({}),
    }
)
"""Changes to the defaults, which are the paper's calibration. "wide" is ours: both sectors survive a tax reform."""


def checked(given: object) -> dict[str, float]:
    return with_payable_fine(completed(PARAMETERS, given))


def with_payable_fine(values: dict[str, float]) -> dict[str, float]:
    if (expected_fine := values["p"] * values["s"] * values["tau_c_bar"]) >= 1:
        raise InputError(
            f"Detection probability times fine times corporate tax is {expected_fine:.3g}: the expected fine would "
            "take all of a hidden firm's profit. Lower one of them until the product is below 1."
        )
    return values
