"""The specification curve: every combination of candidate choices, run and sorted by result.

`specifications` lists them, `fitting` fits them in stacks, `running` calibrates them, and `ranking` sorts them.
"""

__all__: list[str] = []
