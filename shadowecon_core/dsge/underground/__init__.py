"""The official and underground economy of Fotros and Dalaei Milan (2016), corrected and detrended."""

__all__: list[str] = []
