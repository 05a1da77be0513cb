"""What was read from my files, and what goes into the model?"""

from shadowecon_app.dashboard.data import page

page.answer()
page.tabs()
