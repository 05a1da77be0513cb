"""The underground economy's controls, and what they allow."""

from functools import partial

import streamlit as st

from shadowecon_app.dashboard import controls, display, session
from shadowecon_app.dashboard.theory.scenarios import SIZE, ModelControls, Range, Scenario
from shadowecon_core.analysis import Analysis
from shadowecon_core.dsge import UNDERGROUND_PRESETS, UndergroundSolution, calibrate_underground, solve_underground
from shadowecon_core.dsge.underground.parameters import LABELS, PARAMETERS, SHOCKS, TAX_RATES, checked
from shadowecon_core.messages import InputError
from shadowecon_core.text import listing

PRESET_TITLES = {"wide": "Ours", "paper": "The paper’s"}
POLICY = {
    "tau_h_bar": Range(0.0, 0.6, 0.005, "percent"),
    "tau_c_bar": Range(0.0, 0.6, 0.005, "percent"),
    "tau_s_bar": Range(0.0, 0.6, 0.005, "percent"),
    "p": Range(0.0, 1.0, 0.002, "percent"),
    "s": Range(0.0, 5.0, 0.05),
}
SHARE = Range(0.1, 200.0, 1.0)
_GROUPS = {
    "Oil and the budget": {
        "omega": Range(-0.5, 0.5, 0.01),
        "oil_bar": Range(0.001, 10.0, 0.05),
        "rebate": Range(0.0, 1.0, 0.25),
    },
    "Firms": {
        "A_bar": Range(0.1, 10.0, 0.01),
        "B_bar": Range(0.01, 100.0, 0.01),
        "alpha": Range(0.2, 0.95, 0.01),
        "alpha_u": Range(0.2, 0.95, 0.01),
        "delta": Range(0.005, 0.2, 0.005),
        "gamma": Range(1.0, 1.05, 0.001),
    },
    "Households": {
        "B1": Range(0.01, 10.0, 0.05),
        "B0": Range(0.1, 10.0, 0.05),
        "phi": Range(0.1, 5.0, 0.05),
        "xi": Range(0.1, 5.0, 0.05),
        "sigma": Range(0.1, 10.0, 0.1),
        "beta": Range(0.9, 0.999, 0.001),
    },
    "Persistence of shocks": {f"rho_{name}": Range(0.0, 0.99, 0.05) for name in SHOCKS.values()},
    "Volatility of shocks": {f"sd_{name}": Range(0.0, 0.5, 0.001) for name in SHOCKS.values()},
}
CONTROLS = ModelControls(
    page="underground",
    presets={name: {"shock": "e_A", "size": 1.0, **checked(values)} for name, values in UNDERGROUND_PRESETS.items()},
    opening="wide",
    offered={
        "shock": tuple(SHOCKS),
        "size": SIZE,
        **POLICY,
        **{name: offered for group in _GROUPS.values() for name, offered in group.items()},
    },
)
_ORIGINS = {"paper": "paper", "assumption": "assumed", "calibrated": "calibrated"}


def parameters(scenario: Scenario) -> dict[str, float]:
    return {name: scenario[name] for name in PARAMETERS}


def solved(scenario: Scenario) -> UndergroundSolution:
    return solve_underground(parameters(scenario))


def origin(scenario: Scenario, name: str) -> str:
    """Whose value this is."""
    if name in CONTROLS.changed(scenario):
        return "Yours"
    if PARAMETERS[name].source == "calibrated":
        return "Calibrated by us"
    is_papers = PARAMETERS[name].source == "paper" and scenario[name] == PARAMETERS[name].default
    return "The paper’s" if is_papers else "Our assumption"


def description(scenario: Scenario) -> str:
    base = {"wide": "Our calibration", "paper": "The paper’s calibration"}[scenario["preset"]]
    changes = [
        f"{PARAMETERS[name].label.lower()} {CONTROLS.offered[name].text(scenario[name])}"
        for name in CONTROLS.changed(scenario)
    ]
    if len(changes) > 3:
        changes[2:] = [f"{len(changes) - 2} other changes"]
    return f"{base}, with {listing(changes)}" if changes else base


def show_sidebar() -> None:
    analysis = session.analysis()
    scenario = CONTROLS.scenario(analysis)
    with st.sidebar:
        _preset(scenario)
        _impulse(scenario)
        for name in POLICY:
            _parameter(st.slider, name, scenario)
        with st.container(horizontal=True):
            CONTROLS.pin_button(analysis)
            CONTROLS.button(
                "Calibrate to my estimate",
                "calibrate",
                _calibrated_to_estimate,
                help="Sets underground productivity so that the model has your estimate’s latest share of GDP.",
            )
        display.expander("More parameters", partial(_more, scenario), key="underground.more")


def _preset(scenario: Scenario) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        CONTROLS.control(
            st.segmented_control,
            "Calibration",
            "preset",
            scenario,
            options=PRESET_TITLES,
            format_func=PRESET_TITLES.get,
            required=True,
            help="In the paper’s, a point or two of tax empties a sector. Ours makes hidden work costlier (B1 = 0.95).",
        )
        CONTROLS.reset_button(scenario)


def _impulse(scenario: Scenario) -> None:
    CONTROLS.control(
        st.selectbox,
        "Shock",
        "shock",
        scenario,
        options=SHOCKS,
        format_func=lambda shock: LABELS[SHOCKS[shock]],
        help="What changes unexpectedly in quarter 0, and then fades.",
    )
    unit = "percentage points" if SHOCKS[scenario["shock"]] in TAX_RATES else "%"
    CONTROLS.control(st.slider, f"Size, {unit}", "size", scenario, help="Below zero, the shock is a fall.")


def _parameter(widget: controls.Widget, name: str, scenario: Scenario) -> None:
    parameter = PARAMETERS[name]
    usual = parameter.default if parameter.source == "paper" else CONTROLS.presets[scenario["preset"]][name]
    label = f"{parameter.label} ({_ORIGINS[parameter.source]}: {CONTROLS.offered[name].text(usual)})"
    CONTROLS.control(widget, label, name, scenario, help=f"{parameter.meaning} Its symbol is {name}.")


def _more(scenario: Scenario) -> None:
    share = controls.setting(
        st.number_input,
        "Underground output wanted, % of official",
        key="underground.target",
        default=18.0,
        help="The paper cites 18%. Calibrate again after changing firms or households.",
        **SHARE.options,
    )
    CONTROLS.button(
        "Calibrate to this share",
        "recalibrate",
        lambda analysis: _calibrated(analysis, analysis.setting("underground.target", share), "the share wanted"),
        help="Sets underground productivity so that the steady state has this share.",
    )
    for title, names in _GROUPS.items():
        st.markdown(f"**{title}**")
        for name in names:
            _parameter(st.number_input, name, scenario)


def _calibrated_to_estimate(analysis: Analysis) -> Analysis:
    try:
        shares = session.result().share
    except InputError as refusal:
        raise InputError(f"There is no estimate to calibrate to: see the Estimate page. {refusal}") from None
    if shares is None:
        raise InputError("Your estimate is an index with no level. Add a benchmark on the Estimate page.")
    whose = "the example’s estimate" if analysis.is_example else "your estimate"
    return _calibrated(analysis, float(shares.iloc[-1]), f"{whose} for {shares.index[-1]}")


def _calibrated(analysis: Analysis, share: float, source: str) -> Analysis:
    level = calibrate_underground(parameters(CONTROLS.scenario(analysis)), ratio=share / 100)["B_bar"]
    if level not in CONTROLS.offered["B_bar"]:
        raise InputError(
            f"A share of {share:.2f}% needs an underground productivity of {level:.3g}, beyond what this page offers. "
            "Move the most extreme parameters towards the preset."
        )
    st.toast(f"Underground output is now {share:.2f}% of official output, {source}.")
    return CONTROLS.storing(analysis, B_bar=level)
