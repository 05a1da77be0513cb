"""What does a tax, audit, productivity or oil shock do?"""

from shadowecon_core.ui.theory.underground import page, sidebar

sidebar.draw()
page.draw()
