"""The Fox H-function, and a stable distribution's three expansions one at a time."""

import math
from collections.abc import Sequence
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import loggamma

from roughtail._arguments import Array, check_choice
from roughtail.errors import InputError
from roughtail.stable import _expansions
from roughtail.stable._half_line import ABOVE, DENSITY, MOMENT, FoxHalfLine
from roughtail.stable.law import Stable, check_finite_mean

Method: TypeAlias = Literal["mellin-barnes", "power", "asymptotic"]

_METHODS = {
    "mellin-barnes": _expansions.CONTOUR,
    "power": _expansions.POWER,
    "asymptotic": _expansions.ASYMPTOTIC,
}
_QUANTITIES = {"pdf": DENSITY, "sf": ABOVE, "tail-moment": MOMENT}
_MOST_NODES = 2_000_000


def fox_h(
    z: ArrayLike, a: Sequence[tuple[float, float]], b: Sequence[tuple[float, float]], m: int, n: int
) -> NDArray[Any]:
    """The Fox H-function, by its Mellin–Barnes integral along a vertical line.

    The error is about 1e-14 of the integrand's size, so a value far smaller than that is lost.

    Parameters
    ----------
    z : array_like
        Positive or complex arguments. The result is real for real ones.
    a, b : sequence of pairs
        The upper row (aⱼ, Aⱼ) and the lower row (bⱼ, Bⱼ), with every Aⱼ and Bⱼ positive.
    m, n : int
        The first ``m`` pairs of ``b`` and the first ``n`` of ``a`` give the numerator's gammas.

    References
    ----------
    Fleck (2024), *Selected computational problems in insurance*, PhD thesis, York University,
    appendix B.

    Examples
    --------
    >>> from roughtail.stable import fox_h
    >>> print(f"{fox_h(1.0, [], [(0, 1)], m=1, n=0):.8f}")  # exp(-z)
    0.36787944
    """
    if not (0 <= m <= len(b) and 0 <= n <= len(a) and all(pair[1] > 0 for pair in [*a, *b])):
        raise InputError("fox_h needs 0 ≤ m ≤ len(b), 0 ≤ n ≤ len(a), and every A and B above 0.")
    z = np.asarray(z)
    if not (np.isfinite(z) & (z != 0) & (np.iscomplexobj(z) | (z.real > 0))).all():
        raise InputError("fox_h needs a finite z that is positive, or complex and not zero.")
    # Each factor is Γ(shift + slope s) to the power +1 or -1.
    factors = [(c, k, 1) for c, k in b[:m]] + [(1 - c, -k, 1) for c, k in a[:n]]
    factors += [(1 - c, -k, -1) for c, k in b[m:]] + [(c, k, -1) for c, k in a[n:]]
    left = max((-c / k for c, k in b[:m]), default=-math.inf)
    right = min(((1 - c) / k for c, k in a[:n]), default=math.inf)
    clearance = min((right - left) / 2, 0.5)
    log_z = np.log(z.astype(complex))
    decay = math.pi / 2 * sum(abs(k) * power for _, k, power in factors)
    decay -= np.abs(log_z.imag).max(initial=0)
    if clearance <= 0 or decay <= 0:
        raise InputError(
            "The Mellin–Barnes integral of this H-function does not converge on a vertical line "
            "between its two families of poles. Check the order of a and b, and m and n."
        )
    step = 2 * math.pi * clearance / (38 + clearance * np.abs(log_z.real).max(initial=0))
    line = left + clearance if m else right - clearance
    # Along the line the integrand is a power of the height times a falling exponential.
    growth = sum(power * (c + k * line - 0.5) for c, k, power in factors)
    count = (50 + 6 * max(growth, 0)) / (decay * step)
    if count > _MOST_NODES:
        raise InputError("The Mellin–Barnes integral of this H-function converges too slowly.")
    s = line + 1j * step * (np.arange(-int(count), int(count)) + 0.5)
    logs = sum(power * loggamma(c + k * s) for c, k, power in factors)
    values = np.array([np.exp(logs - s * point).sum() for point in log_z.ravel()])
    values = values.reshape(z.shape) * step / (2 * math.pi)
    return values if np.iscomplexobj(z) else values.real


class Expansion(NamedTuple):
    """The result of :func:`expand`: a value, with an estimate of its error.

    Examples
    --------
    The asymptotic series is accurate only far into the tail.

    >>> from roughtail.stable import Stable, expand
    >>> value, error = expand(Stable(1.8, 1), [1, 50], "asymptotic")
    >>> (error < 1e-9).tolist()
    [False, True]
    """

    #: The density, probability or tail moment at each point.
    value: Array
    #: An estimate that errs on the high side.
    relative_error: Array


def expand(
    law: Stable,
    x: ArrayLike,
    method: Method,
    quantity: Literal["pdf", "sf", "tail-moment"] = "pdf",
) -> Expansion:
    """Evaluate a stable distribution by one chosen series or integral, with its error.

    These are the forms of its Fox H-function, among which :class:`Stable` picks by itself. Where a
    form fails altogether, the value is NaN and the error infinite. The series stop at 200 terms.

    Parameters
    ----------
    law : Stable
        The distribution, whose α may not be 1.
    x : float or array
        The points at which to evaluate it.
    method : {"mellin-barnes", "power", "asymptotic"}
        The contour integral, the power series in x, or the series in powers of 1 / x.
    quantity : {"pdf", "sf", "tail-moment"}
        The density, P(X > x), or the tail moment E[X - μ; X > x].

    Returns
    -------
    Expansion

    References
    ----------
    Fleck (2024), *Selected computational problems in insurance*, PhD thesis, York University,
    section 3.6.

    Examples
    --------
    >>> from roughtail.stable import Stable, expand
    >>> stable = Stable(alpha=1.8, beta=1)
    >>> print(f"{expand(stable, 1.0, 'power').value:.6f} {stable.pdf(1.0):.6f}")
    0.175955 0.175955
    """
    check_choice("method", method, _METHODS)
    check_choice("quantity", quantity, _QUANTITIES)
    if law.alpha == 1:
        raise InputError(
            "These expansions do not exist at alpha = 1. Use the distribution's own methods."
        )
    which = _QUANTITIES[quantity]
    if which == MOMENT:
        check_finite_mean(law.alpha)
    z = np.asarray((np.asarray(x, dtype=float) - law.location) / law.scale)
    values, errors = np.full(z.shape, np.nan), np.full(z.shape, np.inf)
    for sign, side in ((-1, z < 0), (1, z >= 0)):
        half = FoxHalfLine(law.alpha, sign * law.beta)
        logs, bounds = half.expand(_METHODS[method], which, sign * z[side])
        with np.errstate(all="ignore"):
            found = np.exp(logs)
            if sign < 0 and which == ABOVE:
                found, bounds = 1 - found, bounds * np.abs(found / (1 - found))
        values[side], errors[side] = found, np.where(np.isnan(bounds), np.inf, bounds)
    return Expansion(values * law.scale ** (which - 1), errors[()])
