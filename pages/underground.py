"""What does a tax, audit, productivity or oil shock do?"""

from shadowecon_core.ui import display
from shadowecon_core.ui.theory.underground import page, sidebar

display.page_then_sidebar(page.draw, sidebar.draw)
