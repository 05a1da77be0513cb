"""The MIMIC model, by maximum likelihood conditional on the causes.

    eta = gamma'x + zeta      y = lambda*eta + eps      Var(zeta) = psi,  Var(eps) = diag(theta)

`stack` fits many samples in one call; `fit` wraps one sample with its inference.
"""

from shadowecon_core.models.mimic.fit import MimicFit as MimicFit
from shadowecon_core.models.mimic.fit import fit_mimic as fit_mimic
from shadowecon_core.models.mimic.stack import MimicStack as MimicStack
from shadowecon_core.models.mimic.stack import fit_stack as fit_stack

__all__: list[str] = []  # users import these from `shadowecon_core`
