"""What was read from my files, and what goes into the model?"""

from shadowecon_core.ui import display, session, upload, variables

analysis = session.analysis()
display.headline(f"{len(analysis.workspace)} series")
display.tabs("data.tabs", {"Add data": upload.draw, "Variables": variables.draw})
