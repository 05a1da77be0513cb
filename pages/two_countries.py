"""How do shocks cross borders under habits and adjustment costs?"""

from shadowecon_app.dashboard import display
from shadowecon_app.dashboard.theory import two_countries

# Each tab leads with its own headline and chart.
TABS = {
    "Responses": two_countries.show_responses,
    "Moments": two_countries.show_moments,
    "Sensitivity": two_countries.show_sensitivity,
    "Nonlinear solution": two_countries.show_nonlinear_solution,
    "What replicates": two_countries.show_replication,
}

display.page_then_sidebar(lambda: display.tabs("two_countries.tabs", TABS), two_countries.show_sidebar)
