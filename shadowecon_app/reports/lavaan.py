"""An R script, with its data inside, that refits the model in lavaan and sets the two results side by side.

Users' names appear only inside R strings, never in code or comments: the columns are y1, y2, ... and x1, x2, ...
"""

import math
import textwrap
from collections.abc import Iterable

import pandas as pd

from shadowecon_app.reports.contents import Contents
from shadowecon_app.reports.templating import filled
from shadowecon_core.coefficients import LATENT, mimic_labels
from shadowecon_core.messages import required
from shadowecon_core.models.mimic import MimicFit
from shadowecon_core.models.mimic.sandwich import Dependence
from shadowecon_core.models.model import Model


def lavaan_script(contents: Contents) -> bytes:
    replica = required(contents.result.estimate.replica)
    return filled(
        "lavaan.R",
        name=r_string(contents.analysis.name),
        explanation=textwrap.wrap(replica.explanation, 112),
        caveat=replica.caveat and r_string(replica.caveat),
        stages=[_stage(title, *stage) for title, stage in replica.stages.items()],
    )


def r_string(text: str) -> str:
    """A literal in plain ASCII, which means the same in every locale. R has no string with a null in it."""

    def written(character: str) -> str:
        if " " <= character <= "~":
            return f"\\{character}" if character in '"\\' else character
        return f"\\U{{{ord(character) if character.isprintable() else ord(' '):x}}}"

    return f'"{"".join(map(written, text))}"'


def _stage(title: str, frame: pd.DataFrame, model: Model | MimicFit, fit: MimicFit | None) -> dict[str, object]:
    indicators = {f"y{position}": name for position, name in enumerate(model.indicators, 1)}
    causes = {f"x{position}": name for position, name in enumerate(model.causes, 1)}
    fixed = next(column for column, name in indicators.items() if name == model.normalize)
    loadings = [f"{model.sign if column == fixed else 'NA'}*{column}" for column in indicators]
    labels = mimic_labels([*causes], [*indicators])
    unknown = [math.nan] * len(labels)
    return {
        "title": r_string(title),
        "names": {column: r_string(name) for column, name in (indicators | causes).items()},
        "periods": _vector(map(r_string, _row_names(frame.index))),
        "columns": {column: _numbers(frame[name]) for column, name in (indicators | causes).items()},
        "measurement": f"{LATENT} =~ {' + '.join(loadings)}",
        "structure": f"{LATENT} ~ {' + '.join(causes)}",
        "fixed": fixed,
        "likelihood": model.likelihood,
        "bounds": "pos.var" if model.nonnegative else "none",
        **_errors(fit.dependence if fit else Dependence()),
        "labels": _vector(map(r_string, labels)),
        "estimates": _numbers(fit.params["estimate"] if fit else unknown),
        "errors": _numbers(fit.params["std_error"] if fit else unknown),
        "chisq": _numbers([fit.stats["chisq"] if fit else None]),
    }


def _errors(dependence: Dependence) -> dict[str, object]:
    clusters = "NULL" if dependence.clusters is None else _vector(map(str, dependence.clusters + 1))
    return {"std_errors": dependence.kind, "lags": dependence.lags, "clusters": clusters}


def _row_names(index: pd.Index) -> list[str]:
    """A panel's rows go by unit and period."""
    return [" ".join(map(str, label[:2])) if isinstance(label, tuple) else str(label) for label in index]


def _numbers(values: Iterable[float | None]) -> str:
    return _vector("NA_real_" if value is None or not math.isfinite(value) else repr(float(value)) for value in values)


def _vector(items: Iterable[str]) -> str:
    lines = textwrap.wrap(", ".join(items), 108, break_long_words=False, break_on_hyphens=False)
    return "c({})".format("\n      ".join(lines))
