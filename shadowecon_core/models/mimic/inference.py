"""Standard errors and fit statistics, with lavaan's definitions for a model with fixed causes."""

import math

import numpy as np

from shadowecon_core.periods import Array

_CLOSE_FIT = 0.05  # the RMSEA that `rmsea.pvalue` tests against


def split(params: Array, p: int) -> tuple[Array, Array, Array, float]:
    """Loadings, gamma, theta and psi."""
    return params[:p], params[p : -p - 1], params[-p - 1 : -1], float(params[-1])


def implied_covariance(params: Array, moments: Array, p: int) -> Array:
    loadings, gamma, theta, psi = split(params, p)
    with_causes = moments[p:, p:] @ gamma
    implied = moments.copy()
    implied[:p, :p] = np.outer(loadings, loadings) * (gamma @ with_causes + psi) + np.diag(theta)
    implied[:p, p:] = np.outer(loadings, with_causes)
    implied[p:, :p] = implied[:p, p:].T
    return implied


def standardized(params: Array, moments: Array, p: int) -> Array:
    """With every variable's implied variance at one. NaN where eta's is not positive."""
    loadings, gamma, theta, psi = split(params, p)
    eta_variance = gamma @ moments[p:, p:] @ gamma + psi
    variances = loadings**2 * eta_variance + theta
    eta_sd = math.sqrt(eta_variance) if eta_variance > 0 else math.nan
    cause_sd = np.sqrt(moments.diagonal()[p:])
    return np.concatenate(
        [
            loadings * eta_sd / np.sqrt(variances),
            gamma * cause_sd / eta_sd,
            theta / variances,
            [psi / eta_sd**2],
        ]
    )


def uncertainty(
    params: Array, moments: Array, p: int, normalize: int, n: int, sandwich: tuple[Array, Array] | None = None
) -> tuple[Array, Array]:
    """Standard errors, and each loading's z free of the normalisation.

    They come from the expected information, or else from `sandwich.parts`. The observed information is not
    that of a maximum along a variance at its bound, so the sandwich takes such a variance as fixed.
    The information is inverted with the strongest loading fixed, where it is best conditioned; the delta
    method, exact for this purpose, then moves it to the loading that the user fixed.
    """
    loadings, gamma, _, psi = split(params, p)
    size, sxx = len(params), moments[p:, p:]
    information = _information(params, sxx, p)
    scale = 1 / np.sqrt(information.diagonal())
    strongest = np.argmax(np.abs(loadings) / np.sqrt(moments.diagonal()[:p]))
    scale[strongest] = 0
    if sandwich:
        information = sandwich[0]
        scale[-p - 1 :] *= params[-p - 1 :] != 0
    scaled = information * np.outer(scale, scale) + np.diag(scale == 0)
    sizes, axes = np.linalg.eigh(np.nan_to_num(scaled))
    if not sizes[0] > 1e-14:
        return np.full(size, np.nan), np.full(p, np.nan)
    root = scale[:, None] * axes / np.sqrt(sizes * n)  # root @ root.T is the parameters' covariance
    if sandwich:
        root = root @ (sandwich[1] @ root).T * math.sqrt(n)

    along_scale = np.concatenate([-loadings, gamma, np.zeros(p), [2 * psi]])
    errors = np.linalg.norm(root + np.outer(along_scale, root[normalize] / loadings[normalize]), axis=1)
    errors[normalize] = 0

    # A loading is tested with the index's variance at one, or eta's, whichever the data pin down better.
    explained, d_explained = gamma @ sxx @ gamma, 2 * (sxx @ gamma) @ root[p : -p - 1]
    z = np.zeros(p)
    for variance, d_variance in ((explained, d_explained), (explained + psi, d_explained + root[-1])):
        if variance > 0:
            spread = np.linalg.norm(root[:p] + np.outer(loadings, d_variance) / (2 * variance), axis=1)
            z = np.maximum(z, np.abs(loadings) / spread)
    return errors, z * np.sign(loadings)


def error_covariance(params: Array, p: int) -> tuple[Array, Array]:
    """Of the indicators' covariance given the causes: its inverse, and its derivative by each parameter."""
    loadings, gamma, theta, psi = split(params, p)
    q, identity = len(gamma), np.eye(p)
    omega = psi * np.outer(loadings, loadings) + np.diag(theta)
    sd = np.sqrt(omega.diagonal())
    precision = np.linalg.inv(omega / np.outer(sd, sd)) / np.outer(sd, sd)
    d_omega = np.zeros((len(params), p, p))
    d_omega[:p] = psi * identity[:, :, None] * loadings
    d_omega[:p] += d_omega[:p].mT.copy()
    d_omega[p + q : -1] = identity[:, :, None] * identity
    d_omega[-1] = np.outer(loadings, loadings)
    return precision, d_omega


def _information(params: Array, sxx: Array, p: int) -> Array:
    loadings, gamma, _, _ = split(params, p)
    q = len(gamma)
    precision, d_omega = error_covariance(params, p)
    weighted = precision @ d_omega
    information = np.einsum("aij,bji->ab", weighted, weighted) / 2
    through_mean = np.outer(precision @ loadings, sxx @ gamma)
    information[:p, :p] += precision * (gamma @ sxx @ gamma)
    information[:p, p : p + q] += through_mean
    information[p : p + q, :p] += through_mean.T
    information[p : p + q, p : p + q] += sxx * (loadings @ precision @ loadings)
    return information


def degrees_of_freedom(p: int, q: int) -> int:
    return p * q + p * (p + 1) // 2 - (2 * p + q)


def rmsea(chisq: float, df: int, n: int) -> float:
    return math.sqrt(max(chisq - df, 0) / (df * n)) if df else 0.0


def chisq_p_value(chisq: float, df: int) -> float | None:
    """None where the model is just identified and there is nothing to test.

    For whole degrees of freedom the tail is a finite sum, so the first chart need not load SciPy.
    """
    if not df:
        return None
    if chisq <= 0:
        return 1.0
    half, is_odd = chisq / 2, df % 2 == 1
    powers = [step + is_odd / 2 for step in range(df // 2)]
    terms = (math.exp(power * math.log(half) - half - math.lgamma(power + 1)) for power in powers)
    return min(sum(terms) + (math.erfc(math.sqrt(half)) if is_odd else 0.0), 1.0)


def statistics(params: Array, discrepancy: float, moments: Array, p: int, rows: int, n: int) -> dict[str, float | None]:
    """`n` is `rows` for the normal likelihood and one fewer for Wishart's."""
    from scipy import special

    size = len(moments)
    df, free = degrees_of_freedom(p, size - p), p + size
    chisq = n * discrepancy if df else 0.0
    sd = np.sqrt(moments.diagonal())
    units = np.outer(sd, sd)
    observed, implied = moments / units, implied_covariance(params, moments, p) / units
    log_residual = np.linalg.slogdet(observed)[1] - np.linalg.slogdet(observed[p:, p:])[1]
    saturated = p * (math.log(2 * math.pi) + 1) + log_residual + 2 * np.log(sd[:p]).sum()
    logl = float(-rows / 2 * (saturated + discrepancy))

    baseline, baseline_df = float(-n * log_residual), p * (size - p) + p * (p - 1) // 2
    worst_excess = max(chisq - df, baseline - baseline_df, 0)
    baseline_ratio = baseline / baseline_df

    misfit, moment_count = observed - implied, size * (size + 1) // 2
    to_explain = observed.copy()
    to_explain[p:, p:] = 0  # the causes' own moments are given, not fitted
    missed, whole = np.linalg.solve(implied, np.stack([misfit, to_explain]))
    gfi = float(1 - (missed * missed.T).sum() / (whole * whole.T).sum())
    return {
        "ntotal": rows,
        "logl": logl,
        "chisq": chisq,
        "df": df,
        "pvalue": chisq_p_value(chisq, df),
        "rmsea": rmsea(chisq, df, n),
        "rmsea.ci.lower": _rmsea_bound(chisq, df, n, 0.95),
        "rmsea.ci.upper": _rmsea_bound(chisq, df, n, 0.05),
        "rmsea.pvalue": float(1 - special.chndtr(chisq, df, n * df * _CLOSE_FIT**2)) if df else None,
        "cfi": 1 - max(chisq - df, 0) / worst_excess if worst_excess else 1.0,
        "tli": (baseline_ratio - chisq / df) / (baseline_ratio - 1) if df and baseline_ratio != 1 else 1.0,
        "rmr": math.sqrt((np.tril(misfit * units) ** 2).sum() / moment_count),
        "srmr": math.sqrt((np.tril(misfit) ** 2).sum() / moment_count),
        "gfi": gfi,
        "agfi": 1 - moment_count / df * (1 - gfi) if df else 1.0,
        "pgfi": df / moment_count * gfi,
        "aic": 2 * free - 2 * logl,
        "bic": free * math.log(rows) - 2 * logl,
    }


def _rmsea_bound(chisq: float, df: int, n: int, probability: float) -> float:
    from scipy import special

    if not df or special.chdtr(df, chisq) < probability:
        return 0.0
    return math.sqrt(special.chndtrinc(chisq, df, probability) / (n * df))
