"""How large is the shadow economy?"""

from shadowecon_app.dashboard import revision, session
from shadowecon_app.dashboard.estimate import page

model = session.analysis().model
if not model.causes or len(model.indicators) < 2:
    page.getting_started()
elif shown := page.answer():
    annual = page.chart(shown)
    revision.show()
    page.detail(shown, annual)
