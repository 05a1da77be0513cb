"""What do other methods say, and where do my benchmarks come from?"""

from shadowecon_app.dashboard.compare import page

compared = page.answer()
page.detail(compared)
