"""How large is the shadow economy?"""

from shadowecon_core.ui import session
from shadowecon_core.ui.estimate import page
from shadowecon_core.ui.office import revision

model = session.analysis().model
if not model.causes or len(model.indicators) < 2:
    page.getting_started()
elif shown := page.answer():
    annual = page.chart(shown)
    revision.draw()
    page.detail(shown, annual)
