"""How large is the shadow economy?"""

from shadowecon_app.dashboard import session
from shadowecon_app.dashboard.estimate import page
from shadowecon_app.dashboard.share import revision

model = session.analysis().model
if not model.causes or len(model.indicators) < 2:
    page.getting_started()
elif shown := page.answer():
    annual = page.chart(shown)
    revision.show()
    page.detail(shown, annual)
