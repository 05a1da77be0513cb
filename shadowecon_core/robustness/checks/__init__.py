"""Breusch's nine objections to MIMIC estimates, as Klarić (2011) lists them, each as a check in its own module.

A module has `OBJECTION`, `THRESHOLD`, `METHOD` and `examine(reruns) -> Finding`; `card` runs them in order.
"""

__all__: list[str] = []
