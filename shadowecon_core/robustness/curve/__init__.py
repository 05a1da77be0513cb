"""The specification curve: every combination of candidate choices, run and sorted by result.

`specifications` lists them, `running` fits and calibrates them, and `ranking` sorts them.
"""

__all__: list[str] = []
