"""When the matrix-free methods stop. The tolerances are empirical."""

RISK = 1e-6  # the chance, over the random start, that an eigenvalue beyond a bound goes unseen
ROUNDING = 1e-13  # of |G|: what a Lanczos recurrence cannot tell from zero
EIGENPAIR = 1e-11  # of |G|: the residual of an eigenvector, and the width of the hard case
ASYMMETRY = 1e-6  # of |G|: allows for operators that are finite differences or single precision
_STATIONARITY = 1e-9  # of |g|; the error of the value is of the order of its square


def target_residual(gradient: float, hessian: float, point: float) -> float:
    """What an iteration aims at, given the norms of g, G and x."""
    return _STATIONARITY * gradient + ROUNDING * hessian * point


def accepted_residual(gradient: float, hessian: float, point: float) -> float:
    """What counts as converged when measured afresh, which includes an eigenvector's error."""
    return 10 * (_STATIONARITY * gradient + EIGENPAIR * hessian * point)
