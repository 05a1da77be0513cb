"""How do shocks cross borders under habits and adjustment costs?"""

from shadowecon_core.ui.theory.two_countries import page, sidebar

sidebar.draw()
page.draw()
