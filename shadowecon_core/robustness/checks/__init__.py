"""Breusch's nine objections to MIMIC estimates, as Klarić (2011) lists them. `card` runs them in order."""

__all__: list[str] = []
