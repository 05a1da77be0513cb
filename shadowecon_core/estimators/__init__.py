"""A released import path, for `other`."""

__all__: list[str] = []
