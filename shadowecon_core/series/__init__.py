"""From series to model variables."""

__all__: list[str] = []
