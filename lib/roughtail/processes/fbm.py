"""Fractional Brownian motion, simulated exactly."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import fft, fftpack, linalg

from roughtail._arguments import Array, Seed, check_between
from roughtail._random import normals
from roughtail.processes._grid import accumulate, step_length

# Up to this many steps a matrix product beats the FFT, which needs twice the random numbers.
_MOST_STEPS_BY_MATRIX = 512
# How many numbers go through the FFT at a time: few enough to stay in cache.
_CHUNK = 2**16
# The factors of the last four grids are kept, unless a grid is longer than this: 64 MiB at most.
_MOST_STEPS_KEPT = 2**21


@dataclass(frozen=True)
class FractionalBrownianMotion:
    """Fractional Brownian motion (fBm), whose steps are correlated unless H is 1/2.

    It is the centred Gaussian process whose increments over a time t have variance t^(2H).

    Parameters
    ----------
    hurst : float
        The Hurst exponent H, in (0, 1). Paths are rougher than Brownian motion below 1/2, and
        smoother above.

    References
    ----------
    Mandelbrot and Van Ness (1968), "Fractional Brownian motions, fractional noises and
    applications", *SIAM Review* 10(4).

    Davies and Harte (1987), "Tests for Hurst effect", *Biometrika* 74(1).

    Examples
    --------
    Each step of a rough path tends to undo the one before.

    >>> from roughtail.processes import FractionalBrownianMotion
    >>> rough = FractionalBrownianMotion(hurst=0.1)
    >>> rough.autocorrelation(lags=2).round(3).tolist()
    [1.0, -0.426, -0.026]
    >>> rough.simulate(paths=1000, steps=12, rng=1).shape
    (1000, 13)
    """

    hurst: float

    def __post_init__(self) -> None:
        check_between("hurst", self.hurst, 0, 1)

    def autocorrelation(self, lags: int) -> Array:
        """Correlation between equal steps that are 0, 1, …, ``lags`` steps apart."""
        power = 2 * self.hurst
        k = np.arange(2.0, lags + 1)
        # The textbook second difference of k^2H cancels to noise at long lags; this form does not.
        far = k**power * (np.expm1(power * np.log1p(1 / k)) + np.expm1(power * np.log1p(-1 / k)))
        return np.concatenate([[1.0, 2 ** (power - 1) - 1], far / 2])[: lags + 1]

    def simulate(self, paths: int, steps: int, *, horizon: float = 1.0, rng: Seed = None) -> Array:
        """Paths from zero, with exactly the right covariance on the grid.

        Short paths use a Cholesky factor. Long ones use the circulant embedding of Davies and
        Harte (1987), in O(steps · log steps). Either factor is kept for the next call with the same
        H and grid, for the last four grids of up to 2²¹ steps.
        """
        scale = step_length(paths, steps, horizon) ** self.hurst
        generator = np.random.default_rng(rng)
        grid = float(self.hurst), int(steps), float(scale)
        if steps <= _MOST_STEPS_BY_MATRIX and paths == 1:
            out = np.zeros(steps + 1)
            generator.standard_normal(out=out[1:])
            # Reading the factor takes most of the time, so this one is stored without its zeros.
            packed = _kept(_packed_path_factor, *grid)
            return linalg.blas.dtpmv(steps, packed, out, offx=1, trans=1, overwrite_x=True)[None]
        if steps <= _MOST_STEPS_BY_MATRIX:
            return accumulate(normals(generator, (paths, steps)) @ _kept(_cholesky, *grid))

        weights = _kept(_spectral, *grid) if steps <= _MOST_STEPS_KEPT else _spectral(*grid)
        out = np.zeros((paths, steps + 1))
        rows = max(1, _CHUNK // (len(weights) - 1))
        for first in range(0, paths, rows):
            block = out[first : first + rows, 1:]
            parts = normals(generator, (len(block), 2 * len(weights)))
            spectrum = parts.view(complex)
            spectrum *= weights
            # Only fftpack transforms in place. It takes no imaginary part at the two ends.
            parts[:, 1] = parts[:, 0]
            noise = fftpack.irfft(parts[:, 1:-1], overwrite_x=True)
            np.cumsum(noise[:, :steps], axis=1, out=block)
        return out


@lru_cache(maxsize=4)
def _kept(
    make: Callable[[float, int, float], Array], hurst: float, steps: int, scale: float
) -> Array:
    factor = make(hurst, steps, scale)
    factor.flags.writeable = False
    return factor


def _cholesky(hurst: float, steps: int, scale: float) -> Array:
    """The upper triangle that turns a row of normals into steps."""
    correlations = FractionalBrownianMotion(hurst).autocorrelation(steps - 1)
    return scale * np.linalg.cholesky(linalg.toeplitz(correlations)).T


def _packed_path_factor(hurst: float, steps: int, scale: float) -> Array:
    """The upper triangle that turns a row of normals into a path, column after column."""
    return np.cumsum(_cholesky(hurst, steps, scale).T, axis=0)[np.tri(steps, dtype=bool)]


def _spectral(hurst: float, steps: int, scale: float) -> Array:
    """The weights that turn complex normals into the Fourier transform of the steps."""
    half = fft.next_fast_len(steps, real=True)
    correlations = FractionalBrownianMotion(hurst).autocorrelation(half)
    # The circulant's eigenvalues are never negative for this process, but for rounding.
    weights = scale * np.sqrt(np.maximum(fft.dct(correlations, type=1), 0) * half)
    weights[[0, -1]] *= np.sqrt(2)  # these two frequencies have no imaginary part
    return weights
