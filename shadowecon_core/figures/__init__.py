"""Plotly figures, for pages and reports alike. Internal."""

__all__: list[str] = []
