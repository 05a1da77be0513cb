"""What does a tax, audit, productivity or oil shock do?"""

from shadowecon_app.dashboard import display
from shadowecon_app.dashboard.theory import underground
from shadowecon_app.dashboard.theory.underground import dynamic_tab, long_run_tab
from shadowecon_app.dashboard.theory.underground_sidebar import show_sidebar
from shadowecon_app.dashboard.theory.your_economy import show_your_economy

# Each tab leads with its own headline and chart.
TABS = {
    "Responses": dynamic_tab(underground.show_responses),
    "Your economy": show_your_economy,
    "Steady state": long_run_tab(underground.show_steady_state),
    "Policy experiment": long_run_tab(underground.show_policy_experiment),
    "Laffer curves": long_run_tab(underground.show_laffer_curves),
    "Moments": dynamic_tab(underground.show_moments),
    "Variance": dynamic_tab(underground.show_variance),
    "What replicates": dynamic_tab(underground.show_replication),
}

display.page_then_sidebar(lambda: display.tabs("underground.tabs", TABS), show_sidebar)
