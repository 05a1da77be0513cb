"""The page's tabs, each of which leads with its own answer."""

from collections.abc import Callable
from functools import partial

from shadowecon_app.dashboard import display, session
from shadowecon_app.dashboard.theory.board import Scenario
from shadowecon_app.dashboard.theory.underground import cycles, long_run, responses
from shadowecon_app.dashboard.theory.underground.sidebar import BOARD, description, solved
from shadowecon_core.dsge import UndergroundSolution
from shadowecon_core.dsge.underground import findings

View = Callable[[Scenario, UndergroundSolution], None]


def draw() -> None:
    tabs = {
        "Responses": partial(_dynamic, responses.draw),
        "Steady state": partial(_static, long_run.steady_state),
        "Policy experiment": partial(_static, long_run.policy),
        "Laffer curves": partial(_static, long_run.laffer_curves),
        "Moments": partial(_dynamic, cycles.moments),
        "Variance": partial(_dynamic, cycles.variance),
        "What replicates": partial(_dynamic, cycles.replication),
    }
    display.tabs("underground.tabs", tabs)


def _static(view: View) -> None:
    scenario = BOARD.scenario(session.analysis())
    view(scenario, solved(scenario))


def _dynamic(view: View) -> None:
    _static(lambda scenario, solution: (view if solution.regime == "interior" else _corner)(scenario, solution))


def _corner(scenario: Scenario, solution: UndergroundSolution) -> None:
    display.headline(
        f"At these settings {findings.size_clause(solution)}.",
        f"{description(scenario)}. This is a corner solution: it has a steady state, but no linear responses.",
    )
    display.notes(solution.notes)
    long_run.steady_state_table(solution)
