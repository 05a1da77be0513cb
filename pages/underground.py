"""What does a tax, audit, productivity or oil shock do?"""

from shadowecon_app.dashboard import display
from shadowecon_app.dashboard.theory.underground import page, sidebar

display.page_then_sidebar(page.draw, sidebar.draw)
