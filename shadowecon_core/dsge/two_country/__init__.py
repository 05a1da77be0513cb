"""The two-country real business cycle model of Krznar (2008), with habits and adjustment costs."""

__all__: list[str] = []
