"""The "Add data" tab: files and pasted cells in, and an account of what was read from them."""

from shadowecon_app.dashboard.upload.tab import show

__all__ = ["show"]
