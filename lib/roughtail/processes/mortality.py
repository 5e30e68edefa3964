"""A force of mortality with long memory."""

import math
import warnings
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from roughtail._arguments import Array, Seed, check_between
from roughtail._slips import passed_on
from roughtail.errors import ConvergenceWarning, InputError
from roughtail.processes._grid import as_times, step_length
from roughtail.processes.fit import Fit
from roughtail.processes.riccati import riccati_integrals
from roughtail.processes.volterra import mean_kernel, memories

_CHUNK = 4096  # paths whose past fits in the cache


@dataclass(frozen=True, kw_only=True)
class VolterraMortality:
    """A stochastic force of mortality with long memory, and its survival curve.

    It follows μ(t) = μ₀ + ∫ K(t - s) (λ μ ds + σ √μ dB), with K(t) = t^(H - 1/2) / Γ(H + 1/2). This
    is the model of Wang, Chiu and Wong (2021) as Li and Lyu (2026) simplify it. With H = 1/2 and σ
    = 0 it is Gompertz's law.

    Parameters
    ----------
    force : float
        μ₀, the force of mortality now. With zero, nobody dies.
    growth, volatility : float
        The force's yearly rate of growth λ, and its volatility σ.
    hurst : float
        The Hurst exponent H, in (0, 1). Above 1/2 a shock weighs more as it ages.

    References
    ----------
    Wang, Chiu and Wong (2021), "Volterra mortality model: actuarial valuation and risk management
    with long-range dependence", *Insurance: Mathematics and Economics* 96.

    Li and Lyu (2026), "Valuation of variable annuities under the Volterra mortality and rough
    Heston models", arXiv 2604.00472.

    Examples
    --------
    >>> from roughtail.processes import VolterraMortality
    >>> life = VolterraMortality(force=0.01, growth=0.08, volatility=0.0, hurst=0.5)
    >>> print(f"{life.survival(20):.5f}")
    0.61010
    """

    force: float
    growth: float
    volatility: float
    hurst: float

    def __post_init__(self) -> None:
        for name in ("force", "growth", "volatility"):
            check_between(name, getattr(self, name), 0, closed=True)
        check_between("hurst", self.hurst, 0, 1)

    def survival(self, times: ArrayLike) -> Array:
        """The probability of surviving so many years, by the Riccati–Volterra equation."""
        years = as_times("times", times)
        with np.errstate(all="ignore"):
            exponent, _ = riccati_integrals(
                self.hurst, -1.0, self.growth, self.volatility**2 / 2, years.ravel()
            )
        if not (exponent < 1e-9).all():
            raise InputError(
                f"This mortality model breaks down within {years.max():g} years: its survival "
                "curve is no probability. Lower its growth, its volatility or its Hurst exponent."
            )
        return np.exp(self.force * exponent.reshape(years.shape))

    def simulate(self, paths: int, steps: int, *, horizon: float = 1.0, rng: Seed = None) -> Array:
        """Paths of the force of mortality, floored at zero.

        The drift follows the trapezoid rule and the noise Euler's, and each step's move is
        weighted by the mean of the kernel over that step.
        """
        return self._forces(self._shocks(paths, paths, steps, horizon, rng), horizon).T

    def _shocks(self, paths: int, kept: int, steps: int, horizon: float, rng: Seed) -> Array:
        """Today's force, and then each step's normals, for the first ``kept`` of the paths."""
        from roughtail._random import normals  # it loads Numba

        step, rng = step_length(paths, steps, horizon), np.random.default_rng(rng)
        if mean_kernel(self.hurst, step, 1)[0] * self.growth * step / 2 >= 1:
            raise InputError("The step is too long for this growth of mortality. Take more steps.")
        out = np.empty((steps + 1, kept))
        out[0] = self.force
        for row in out[1:]:
            row[:] = normals(rng, (paths,))[:kept]
        return out

    def _forces(self, shocks: Array, horizon: float) -> Array:
        """Turn what `_shocks` gives into forces of mortality, in place."""
        step = horizon / (len(shocks) - 1)
        kernel, half = mean_kernel(self.hurst, step, len(shocks) - 1), self.growth * step / 2
        space = np.empty_like(shocks[1:, :_CHUNK])
        for first in range(0, shocks.shape[1], _CHUNK):
            force = shocks[:, first : first + _CHUNK]
            moves = space[:, : force.shape[1]]
            np.multiply(force[1:], self.volatility * math.sqrt(step), out=moves)
            for n, memory in enumerate(memories(kernel, moves)):
                moves[n] *= np.sqrt(force[n])
                moves[n] += half * force[n]
                ahead = (self.force + memory + kernel[0] * moves[n]) / (1 - kernel[0] * half)
                np.maximum(ahead, 0, out=force[n + 1])
                moves[n] += half * force[n + 1]
        return shocks

    @classmethod
    def fit(cls, survivors: ArrayLike) -> Fit["VolterraMortality"]:
        """Calibrate to a life table's survivors lₓ at successive ages, by least squares.

        The first year fixes μ₀ = -ln(lₓ₊₁ / lₓ), and the rest minimise the squared error of the
        survival curve. A single curve says little about σ: it sees only how σ bends the mean.
        """
        alive = np.asarray(passed_on(survivors), dtype=float)
        if alive.ndim != 1 or len(alive) < 6:
            raise InputError("survivors must be one series, of at least 6 successive ages.")
        if not (np.isfinite(alive).all() and alive[-1] >= 0 and (np.diff(alive) <= 0).all()):
            raise InputError("survivors must be finite, and may neither rise nor fall below zero.")
        if not alive[0] > alive[1] > 0:
            raise InputError("Some but not all must die in the first year. Start at another age.")
        years, observed = np.arange(1.0, len(alive)), alive[1:] / alive[0]

        def model(point: Array) -> VolterraMortality:
            hurst, growth, variance = map(float, point)
            force = -math.log(observed[0])
            return cls(force=force, growth=growth, volatility=variance**0.5, hurst=hurst)

        def errors(point: Array) -> Array:
            try:
                return model(point).survival(years) - observed
            except InputError:
                return np.ones(len(years))

        best = optimize.least_squares(
            errors,
            [0.6, 0.05, 1e-5],
            bounds=([0.01, 0, 0], [0.99, 1, 0.01]),
            x_scale=[1, 0.1, 1e-3],
            jac="3-point",
            xtol=1e-12,
            ftol=1e-12,
            gtol=1e-14,
        )
        if not best.success:
            message = "The calibration did not converge. Try a narrower range of ages."
            warnings.warn(message, ConvergenceWarning, stacklevel=2)
        point = np.where(best.x < 1e-12, 0, best.x)  # the search nears a bound but never reaches it
        return Fit(model(point), "least squares", len(years), converged=bool(best.success))
