"""The Recovery test page's parts: the choices, one draw, then many."""

from dataclasses import asdict, replace
from functools import partial
from typing import Any

import streamlit as st

from shadowecon_app.dashboard import controls, display, session
from shadowecon_app.figures import recovery as figures
from shadowecon_core.analysis import Analysis
from shadowecon_core.calibration.bayesian import NAME as BAYESIAN
from shadowecon_core.calibration.rules import RULES
from shadowecon_core.messages import Note
from shadowecon_core.models import MODELS
from shadowecon_core.robustness.recovery import Experiment, Recovery, Trial, experiment_like, recover, trial
from shadowecon_core.robustness.recovery.experiment import LIMITS, WORLD_TITLES
from shadowecon_core.robustness.recovery.scores import LEGEND, about_draw, scores_table
from shadowecon_core.robustness.recovery.worlds import DESCRIPTIONS

_DEFAULTS = asdict(Experiment(rule=BAYESIAN))
_PAPERS = "papers"  # a setting cannot be None
_MATCHED = ("quarters", "share", "noise", "unexplained", "benchmark_error")


def choices() -> Experiment:
    chosen: dict[str, Any] = {}

    def choose(widget: controls.Widget, label: str, name: str, explanation: str, **options: Any) -> None:
        options |= {"min_value": LIMITS[name][0], "max_value": LIMITS[name][1]} if name in LIMITS else {}
        key, default = f"recovery.{name}", _DEFAULTS[name]
        chosen[name] = controls.setting(widget, label, key=key, default=default, help=explanation, **options)

    worlds = {"options": WORLD_TITLES}
    choose(st.selectbox, "Synthetic economy", "world", "The model that makes the data.", **worlds)
    fixed = chosen["world"] == "dsge"
    with st.container(horizontal=True, wrap=False):
        choose(st.number_input, "Quarters", "quarters", "The length of the sample.", step=4)
        level = "The true share at the start. Errors grow with it. The DSGE model sets its own."
        choose(st.number_input, "Share, % of GDP", "share", level, disabled=fixed)
    choose(st.slider, "Noise in the indicators, %", "noise", "The part of the variance of their changes that is error.")
    unexplained = "The part of the variance of the truth's changes that no cause explains. The DSGE model sets its own."
    choose(st.slider, "Unexplained by the causes, %", "unexplained", unexplained, disabled=fixed)
    wrong = "Each benchmark is off by up to this many points of GDP, and the bands know that range."
    choose(st.slider, "Error in the benchmarks, points", "benchmark_error", wrong, step=0.1, format="%.1f")
    matching = "Takes the length, level, noise and benchmarks' ranges from the analysis on the Estimate page."
    st.button("Match my analysis", on_click=session.edit, args=[_matched], help=matching)
    with st.expander("Expert options"):
        rules = {"options": {_PAPERS: "The papers’ rule for each model"} | RULES.titles}
        choose(st.selectbox, "Rule", "rule", "How each index becomes a share of GDP.", **rules)
        models = {"options": MODELS.titles, "select_all": False}
        choose(st.multiselect, "Estimators", "models", "MIMIC alone runs fastest.", **models)
        choose(st.number_input, "Simulations", "draws", "How many economies are simulated.", step=50)
        choose(st.number_input, "Seed", "seed", "The same seed gives the same economies.")
    chosen["models"] = tuple(kind for kind in MODELS if kind in chosen["models"])
    chosen["rule"] = None if chosen["rule"] == _PAPERS else chosen["rule"]
    return Experiment(**chosen)


def _matched(analysis: Analysis) -> Analysis:
    matched = experiment_like(analysis)
    session.announce(
        Note(
            "matched",
            f"Matched to “{analysis.name}”. What it cannot tell, such as an error for benchmarks that have no range, "
            "is at its default.",
            "info",
        )
    )
    return analysis.with_settings({f"recovery.{name}": getattr(matched, name) for name in _MATCHED})


def answer(experiment: Experiment) -> tuple[Trial, Recovery | None]:
    """The headline, which tells of the many draws once they have been run, and the chart of one draw."""
    top, plot = st.empty(), st.container()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        number, band = _which_draw(experiment)
        single = replace(experiment, draws=Experiment.draws)
        drawn = session.cached("recovery.draw", (single, number), lambda: trial(single, number))
        with top:
            display.headline(about_draw(drawn), f"{_about(experiment)} One simulation proves little: run many below.")
        with plot:
            display.chart(figures.one_draw(drawn, band=band), "One simulation against the truth")
        with st.container():
            recovery = controls.on_request(
                f"Run {experiment.draws:,} simulations",
                key="recovery.run",
                inputs=experiment,
                work=partial(recover, experiment),
                help="Simulates that many economies, and scores every estimator in each.",
            )
    if recovery is not None:
        with top:
            display.headline(recovery.finding, f"{_about(experiment)} {recovery.verdict}")
    return drawn, recovery


def _about(experiment: Experiment) -> str:
    error = experiment.benchmark_error
    benchmarks = f"off by up to {error:g} points" if error else "exactly right, as real ones are not"
    rule = RULES[experiment.rule].title if experiment.rule else "the papers’"
    return f"Synthetic data. {DESCRIPTIONS[experiment.world]} The two benchmarks are {benchmarks}. Rule: {rule}."


def _which_draw(experiment: Experiment) -> tuple[int, str | None]:
    number = controls.setting(
        st.number_input,
        "Simulation shown",
        key="recovery.shown",
        default=1,
        min_value=1,
        max_value=LIMITS["draws"][1],
        width=150,
        help="Each number is another economy of the same kind.",
    )
    titles = [MODELS[kind].title for kind in experiment.models]
    band = controls.setting(
        st.selectbox,
        "Band shown",
        key="recovery.band",
        default=titles[0],
        options=[*titles, "None"],
        width=190,
        help="The estimator whose band the chart shows.",
    )
    return number, band


def errors_of_one(drawn: Trial) -> None:
    display.table(scores_table(drawn), "Errors in this simulation")
    display.caption("Errors are absolute, in points of GDP.")
    display.bullets(f"{name} would tell the analyst: {reason}" for name, reason in drawn.failures.items())


def errors_of_many(recovery: Recovery) -> None:
    display.table(recovery.table(), "Recovery over many simulations")
    display.caption(LEGEND)
    display.chart(figures.errors(recovery), "Errors over many simulations")
