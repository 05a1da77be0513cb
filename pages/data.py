"""What was read from my files, and what goes into the model?"""

from shadowecon_app.dashboard import display
from shadowecon_app.dashboard.data import browse, kinds, prepare, units, upload, variables

browse.headline()
display.tabs(
    browse.TABS,
    {
        "Add data": upload.show,
        "Units": units.has_choice() and units.show,
        "Kinds": kinds.show,
        "Series": browse.show,
        "Prepare": prepare.show,
        "Steps": prepare.show_steps,
        "Variables": variables.show,
    },
)
