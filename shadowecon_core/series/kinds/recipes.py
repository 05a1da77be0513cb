"""The variable that suits a series of each kind."""

from collections.abc import Mapping

import numpy as np

from shadowecon_core.series.kinds.guessing import MONEY_STOCKS, Guess
from shadowecon_core.series.measures import MONEY
from shadowecon_core.series.overview import short_labels
from shadowecon_core.series.variables import Variable
from shadowecon_core.series.workspace import Workspace
from shadowecon_core.text import capitalised

_NAME_WIDTH = 40
_ACRONYMS = {"gdp", "cpi", "vat", "nsa", "sa"}


def recipe_for(
    workspace: Workspace, known: Mapping[str, Guess], name: str, gdp: str, deflator: str | None, *, as_burden: bool
) -> tuple[Variable, str]:
    """The variable, and why it is so. With `as_burden`, a flow of money is taken over GDP, as a tax is."""
    kind, title = known[name].kind, _title(workspace, name)
    is_positive = bool(np.nanmin(workspace[name].array) > 0)
    comparable = kind in MONEY and kind == known[gdp].kind and name != gdp
    is_burden = as_burden and known[name].subject not in MONEY_STOCKS
    if comparable and (is_burden or not is_positive or (kind == "nominal" and deflator is None and as_burden)):
        why = "Over GDP, as a burden; in differences."
        return Variable(f"{title} / GDP", (name,), "difference", ratio_to=gdp), why
    if kind == "rate":
        return Variable(title, (name,), "difference"), "A rate enters in differences."
    if not is_positive:
        return Variable(title, (name,), "difference"), "It is not always positive, so it enters in differences."
    if kind == "nominal" and deflator is not None:
        why = "Freed of inflation; in growth rates."
        return Variable(f"{title}, deflated", (name,), deflator=deflator), why
    if kind == "nominal":
        return Variable(title, (name,)), "In growth rates, which hold inflation too: add a price index if you can."
    return Variable(title, (name,)), "In growth rates."


def _title(workspace: Workspace, name: str) -> str:
    """A column's name such as "real_gdp" as words, unless another series would then be called the same."""
    titles = dict(zip(workspace, map(_as_words, short_labels([*workspace.values()], _NAME_WIDTH)), strict=True))
    return titles[name] if [*titles.values()].count(titles[name]) == 1 else name


def _as_words(label: str) -> str:
    return capitalised(
        " ".join(word.upper() if word in _ACRONYMS else word for word in label.replace("_", " ").split())
    )
