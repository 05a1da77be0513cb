"""A fourth model, written by the recipe in docs/architecture.md: the normalising indicator on the causes, by OLS."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from shadowecon_core.coefficients import coefficient_table, mimic_labels
from shadowecon_core.models.estimate import TABLE, Draws, Estimate


@dataclass(frozen=True)
class ToyFit:
    params: pd.DataFrame
    stats: dict
    verdict: str = "A toy has no test."


def coefficients(design, model, rows):
    """The loadings, then the causes' effects."""
    causes, indicators = (design.matrix(names)[rows] for names in (model.causes, model.indicators))
    target = model.sign * design.columns[model.normalising][rows]
    gamma = np.linalg.lstsq(causes - causes.mean(axis=0), target)[0]
    return np.r_[np.polyfit(causes @ gamma, indicators, 1)[0], gamma]


class ToyEstimate(Estimate):
    title = "Toy"
    summary = "The toy is least squares."

    @classmethod
    def of(cls, design, model):
        estimates = coefficients(design, model, slice(None))
        labels = mimic_labels(model.causes, model.indicators)[: len(estimates)]
        table = coefficient_table(labels, estimates, np.ones(len(estimates)), estimates)
        terms = design.frame[list(model.causes)] * estimates[len(model.indicators) :]
        fit = ToyFit(table, {"ntotal": len(terms)})
        return cls(design=design, model=model, fit=fit, index=terms.sum(axis=1).to_numpy(), contributions=terms)

    def refits(self, rows):
        estimates = np.array([coefficients(self.design, self.model, line) for line in rows])
        index = estimates[:, len(self.model.indicators) :] @ self.design.matrix(self.model.causes).T
        return Draws(index=index, estimates={TABLE: estimates})
