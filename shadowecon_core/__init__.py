"""Estimate the shadow economy, and see what the figure rests on."""

from shadowecon_core.messages import InputError, Note

__all__ = ["InputError", "Note"]
