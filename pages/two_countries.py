"""How do shocks cross borders under habits and adjustment costs?"""

from shadowecon_core.ui import display
from shadowecon_core.ui.theory.two_countries import page, sidebar

display.page_then_sidebar(page.draw, sidebar.draw)
