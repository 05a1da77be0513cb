"""Tests of which form and model the data support: unit roots and cointegration."""

__all__: list[str] = []
