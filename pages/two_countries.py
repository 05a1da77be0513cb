"""How do shocks cross borders under habits and adjustment costs?"""

from shadowecon_app.dashboard import display
from shadowecon_app.dashboard.theory.two_countries import page, sidebar

display.page_then_sidebar(page.draw, sidebar.draw)
