"""The unbiased MMD² for a dot-product kernel, and its distribution when the samples agree.

With K(x, y) = x·y, the double sums of equation 2.16 of Andrès et al. (2024) collapse to a sum over
the terms, of (x̄ - ȳ)² - s²ₓ/m - s²ᵧ/n. No Gram matrix is needed, and each term's share is known.
"""

import contextlib

import numpy as np

from roughtail._arguments import Array
from roughtail._compiled import compiled
from roughtail._random import normals

#: How many eigenvalues the paper keeps.
EIGENVALUES = 20
# How many numbers a temporary array may hold.
_CHUNK = 2**20
# From this many rows on, Lanczos' method finds the largest eigenvalues sooner than all are found.
_LANCZOS_FROM = 400


def mean_and_noise(terms: Array) -> tuple[Array, Array]:
    """Each column's mean, and the estimated variance of that mean."""
    count = len(terms)
    mean = terms.mean(axis=0)
    squares = np.zeros_like(mean)
    rows = max(1, _CHUNK // terms.shape[1])
    for first in range(0, count, rows):
        centred = terms[first : first + rows] - mean
        squares += np.einsum("ij,ij->j", centred, centred)
    return mean, squares / (count * (count - 1))


def contributions(x: tuple[Array, Array], y: tuple[Array, Array]) -> Array:
    """Each term's share of the statistic, from the two samples' :func:`mean_and_noise`."""
    return (x[0] - y[0]) ** 2 - x[1] - y[1]


def spectral_null(centred: Array, m: int, noise: Array) -> Array:
    """Draws of the statistic from its limit law (equation 2.24).

    ``centred`` holds both samples less their common mean, and ``noise`` is from
    :func:`spectral_noise`. The centred Gram matrix and the terms' scatter matrix have the same
    non-zero eigenvalues, so the smaller of the two is decomposed.
    """
    total, terms = centred.shape
    matrix = centred.T @ centred if terms <= total else centred @ centred.T
    largest = _largest_eigenvalues(matrix, len(noise))
    return largest @ noise[: len(largest)] / (m * (total - m))


def _largest_eigenvalues(matrix: Array, count: int) -> Array:
    if len(matrix) >= _LANCZOS_FROM:
        from scipy.sparse.linalg import ArpackError, eigsh

        # ARPACK's test of convergence is absolute for small values, so the unit is taken out.
        start, unit = np.sin(np.arange(len(matrix)) + 1), matrix.trace() or 1.0
        with contextlib.suppress(ArpackError):  # as for a matrix of zeros
            found = eigsh(matrix / unit, count, which="LA", v0=start, return_eigenvectors=False)
            return unit * np.sort(found)[::-1]
    return np.asarray(np.linalg.eigvalsh(matrix)[::-1][:count], float)


def spectral_noise(draws: int, terms: int, rng: np.random.Generator) -> Array:
    """G² - 1 for standard normal G, a row for each eigenvalue that is kept."""
    noise = normals(rng, (min(EIGENVALUES, terms), draws))
    noise *= noise
    noise -= 1
    return noise


def permutation_null(centred: Array, m: int, draws: int, rng: np.random.Generator) -> Array:
    """The statistic after each of ``draws`` random reassignments of the paths to the samples."""
    small = min(m, len(centred) - m)  # the statistic is symmetric in the samples
    norms = np.einsum("ij,ij->i", centred, centred)
    rows = max(1, _CHUNK // small)
    return np.concatenate(
        [
            _reassign(centred, norms, rng.random((min(rows, draws - first), small)))
            for first in range(0, draws, rows)
        ]
    )


@compiled
def _reassign(centred: Array, norms: Array, uniforms: Array) -> Array:
    # The two samples' sums are opposite, so only the smaller sample has to be drawn and added up.
    total, (draws, m) = len(centred), uniforms.shape
    n, all_norms = total - m, norms.sum()
    order, out = np.arange(total), np.empty(draws)
    sums = np.empty(centred.shape[1])
    for draw in range(draws):
        sums[:] = 0.0
        own_norms = 0.0
        for i in range(m):
            j = i + int(uniforms[draw, i] * (total - i))
            order[i], order[j] = order[j], order[i]
            own_norms += norms[order[i]]
            row = centred[order[i]]
            for term in range(len(sums)):
                sums[term] += row[term]
        square = 0.0
        for value in sums:
            square += value * value
        out[draw] = (
            (square - own_norms) / (m * (m - 1))
            + (square - all_norms + own_norms) / (n * (n - 1))
            + 2 * square / (m * n)
        )
    return out
