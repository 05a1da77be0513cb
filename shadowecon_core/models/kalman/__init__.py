"""The Kalman model (Brzozowska-Rup), by maximum likelihood on statsmodels' state space.

    S(t)    = rho*S(t-1) + gamma'x(t) + zeta(t)
    y(j)(t) = phi(j)*y(j)(t-1) + lambda(j)*S(t) + delta(j)'z(j)(t) + eps(j)(t)

`problem` standardises the data, `system` is the state space and its score, `search` finds the maximum,
`information` its precision and `paths` the state with its draws; `units` and `fit` return to the user's units.
`diagnostics` and `residuals` say what is doubtful about the result.
"""

from shadowecon_core.models.kalman.fit import KalmanFit as KalmanFit
from shadowecon_core.models.kalman.fit import fit_kalman as fit_kalman

__all__: list[str] = []  # users import these from `shadowecon_core`
