"""Estimators: each turns variables into an index of the shadow economy."""

__all__: list[str] = []
