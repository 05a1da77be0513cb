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
    implied[:p, :p] = loadings[:, None] * (loadings * (gamma @ with_causes + psi)) + np.diag(theta)
    implied[:p, p:] = loadings[:, None] * with_causes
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


def covariance_root(
    params: Array, moments: Array, p: int, n: int, sandwich: tuple[Array, Array] | None = None
) -> Array:
    """A matrix whose product with its transpose is the parameters' covariance; NaN if they are not identified.

    It comes from the expected information, or else from `sandwich.parts`. The observed information is not
    that of a maximum along a variance at its bound, so the sandwich takes such a variance as fixed.
    The information is inverted with the strongest loading fixed, where it is best conditioned.
    """
    information = _information(params, moments[p:, p:], p)
    scale = information.diagonal() ** -0.5
    scale[(params[:p] ** 2 / moments.diagonal()[:p]).argmax()] = 0
    if sandwich:
        information = sandwich[0]
        scale[-p - 1 :] *= params[-p - 1 :] != 0
    scaled = information * scale * scale[:, None] + np.diag(scale == 0)
    sizes, axes = np.linalg.eigh(np.where(np.isfinite(scaled), scaled, 0))
    if not sizes[0] > 1e-14:
        return np.full_like(scaled, np.nan)
    root = scale[:, None] * axes / np.sqrt(sizes * n)
    return root @ (sandwich[1] @ root).T * math.sqrt(n) if sandwich else root


def standard_errors(params: Array, root: Array, p: int, normalize: int) -> Array:
    """The delta method, exact for this purpose, moves the fixed loading to the one that the user chose."""
    loadings, gamma, _, psi = split(params, p)
    along_scale = np.concatenate([-loadings, gamma, np.zeros(p), [2 * psi]])
    moved = root + along_scale[:, None] * (root[normalize] / loadings[normalize])
    moved[normalize] *= 0
    return np.sqrt(np.vecdot(moved, moved))


def loading_z(params: Array, root: Array, moments: Array, p: int) -> Array:
    """Each loading is tested with the index's variance at one, or eta's, whichever the data pin down better."""
    (loadings, gamma, _, psi), sxx = split(params, p), moments[p:, p:]
    explained, d_explained = gamma @ sxx @ gamma, 2 * (sxx @ gamma) @ root[p : -p - 1]
    z = np.full(p, np.nan if np.isnan(root).any() else 0.0)
    for variance, d_variance in ((explained, d_explained), (explained + psi, d_explained + root[-1])):
        if variance > 0:
            spread = np.linalg.norm(root[:p] + np.outer(loadings, d_variance) / (2 * variance), axis=1)
            z = np.maximum(z, np.abs(loadings) / spread)
    return z * np.sign(loadings)


def error_precision(params: Array, p: int) -> Array:
    """The inverse of Omega = psi lambda lambda' + Theta, the indicators' covariance given the causes."""
    loadings, _, theta, psi = split(params, p)
    omega = loadings[:, None] * (psi * loadings) + np.diag(theta)
    sd = np.sqrt(omega.diagonal())
    units = sd[:, None] * sd
    return np.linalg.inv(omega / units) / units


def _information(params: Array, sxx: Array, p: int) -> Array:
    """Of one row: tr(W dOmega W dOmega*)/2 + tr(W dPi Sxx dPi*'), with W = inv(Omega) and Pi = lambda gamma'."""
    lam, gamma, _, psi = split(params, p)
    W = error_precision(params, p)
    W_lam, sxx_gamma = W @ lam, sxx @ gamma
    k = float(lam @ W_lam)
    of_lam, of_gamma, of_theta, of_psi = slice(p), slice(p, -p - 1), slice(-p - 1, -1), -1
    half = np.zeros((len(params), len(params)))  # the blocks above the diagonal, and half of those on it
    half[of_lam, of_lam] = W * ((gamma @ sxx_gamma + psi**2 * k) / 2) + W_lam[:, None] * (W_lam * (psi**2 / 2))
    half[of_lam, of_gamma] = W_lam[:, None] * sxx_gamma
    half[of_lam, of_theta] = W * (psi * W_lam)
    half[of_lam, of_psi] = psi * k * W_lam
    half[of_gamma, of_gamma] = k / 2 * sxx
    half[of_theta, of_theta] = W**2 / 4
    half[of_theta, of_psi] = W_lam**2 / 2
    half[of_psi, of_psi] = k**2 / 4
    return half + half.T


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
    units = sd[:, None] * sd
    observed, implied = moments / units, implied_covariance(params, moments, p) / units
    # With the causes first, the Cholesky factor's diagonal ends in what they leave of the indicators.
    log_residual = 2 * sum(map(math.log, np.linalg.cholesky(observed[::-1, ::-1]).diagonal()[-p:].tolist()))
    saturated = p * (math.log(2 * math.pi) + 1) + log_residual + 2 * sum(map(math.log, sd[:p].tolist()))
    logl = float(-rows / 2 * (saturated + discrepancy))

    baseline, baseline_df = float(-n * log_residual), p * (size - p) + p * (p - 1) // 2
    worst_excess = max(chisq - df, baseline - baseline_df, 0)
    baseline_ratio = baseline / baseline_df

    misfit, moment_count = observed - implied, size * (size + 1) // 2
    to_explain = observed.copy()
    to_explain[p:, p:] = 0  # the causes' own moments are given, not fitted
    missed, whole = np.linalg.solve(implied, np.array([misfit, to_explain]))
    gfi = float(1 - np.vdot(missed, missed.T) / np.vdot(whole, whole.T))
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
        "rmr": math.sqrt(_triangle_squares(misfit * units) / moment_count),
        "srmr": math.sqrt(_triangle_squares(misfit) / moment_count),
        "gfi": gfi,
        "agfi": 1 - moment_count / df * (1 - gfi) if df else 1.0,
        "pgfi": df / moment_count * gfi,
        "aic": 2 * free - 2 * logl,
        "bic": free * math.log(rows) - 2 * logl,
    }


def _triangle_squares(symmetric: Array) -> float:
    """The sum of squares of one triangle, with the diagonal."""
    diagonal = symmetric.diagonal()
    return float(np.vdot(symmetric, symmetric) + diagonal @ diagonal) / 2


def _rmsea_bound(chisq: float, df: int, n: int, probability: float) -> float:
    from scipy import special

    if not df or special.chdtr(df, chisq) < probability:
        return 0.0
    return math.sqrt(special.chndtrinc(chisq, df, probability) / (n * df))
