"""The MIMIC model, by maximum likelihood conditional on the causes.

    eta = gamma'x + zeta      y = lambda*eta + eps      Var(zeta) = psi,  Var(eps) = diag(theta)

`stack` fits many samples in one call; `fit` wraps one sample with its inference.
"""

from shadowecon_core.estimators.mimic.fit import MimicFit, fit_mimic
from shadowecon_core.estimators.mimic.stack import MimicStack, fit_stack

__all__ = ["MimicFit", "MimicStack", "fit_mimic", "fit_stack"]
