"""The estimators, by the model's kind. Each is imported when first used: some bring statsmodels along."""

import importlib
from typing import Protocol, cast

from shadowecon_core.messages import InputError
from shadowecon_core.models.model import Draws, Estimate, Model, ModelKind, Resampling
from shadowecon_core.series.design import Design
from shadowecon_core.text import quoted


class Estimator(Protocol):
    def estimate(self, design: Design, model: Model) -> Estimate: ...

    def draw(self, design: Design, model: Model, estimate: Estimate, resampling: Resampling) -> Draws: ...


MODULES: dict[ModelKind, str] = {
    "mimic": "mimic.estimator",
    "error_correction": "error_correction",
    "kalman": "kalman.estimator",
}


def estimator(kind: ModelKind) -> Estimator:
    if kind not in MODULES:
        raise InputError(f"There is no model {kind!r}. The models are {quoted(MODULES)}.")
    return cast(Estimator, importlib.import_module(f"shadowecon_core.models.{MODULES[kind]}"))
