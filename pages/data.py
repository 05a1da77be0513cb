"""What was read from my files, and what goes into the model?"""

from shadowecon_core.ui.data import page

page.answer()
page.tabs()
