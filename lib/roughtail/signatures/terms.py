"""The truncated signature and log-signature, and the words that name their terms."""

from collections.abc import Sequence
from itertools import product

import numpy as np
from numpy.typing import ArrayLike, NDArray

from roughtail._arguments import Array, check_count
from roughtail._slips import as_rows_of_paths
from roughtail.errors import InputError
from roughtail.signatures._batch import batch_terms
from roughtail.signatures._lanes import LANES
from roughtail.signatures.transforms import step_pattern, underlying

#: The most memory that the terms of one sample may take.
MEMORY_LIMIT = 2 * 2**30
#: Far above any useful order; it keeps a mistyped one from being worked on at all.
HIGHEST_ORDER = 30


def signature(paths: ArrayLike, order: int, transform: str = "none", *, workers: int = 1) -> Array:
    """The signature of each piecewise linear path: its iterated integrals, up to an order.

    Parameters
    ----------
    paths : array, shape (paths, points) or (paths, points, channels)
        A path in each row.
    order : int
        The highest level that is kept, R in Andrès et al. (2024). The terms start at level 1.
    transform : str
        One of those of :func:`transform_paths`. Naming it here is faster than applying it first.
    workers : int
        The most threads to use. The result is the same for any number, to the last digit. A small
        job uses fewer threads, and a single path usually one.

    Returns
    -------
    array, shape (paths, d + d² + … + d^order)
        Level after level, each in the order of :func:`words`, as iisignature has them. A lower
        order gives a prefix of the columns.

    References
    ----------
    Chevyrev and Kormilitzin (2016), "A primer on the signature method in machine learning", arXiv
    1603.03788.

    Reizenstein and Graham (2020), "Algorithm 1004: the iisignature library", *ACM Transactions on
    Mathematical Software* 46(1).

    Examples
    --------
    >>> from roughtail.signatures import signature
    >>> signature([[0, 1, 3]], order=2, transform="lead-lag")
    array([[3. , 3. , 4.5, 7. , 2. , 4.5]])
    """
    return _terms(paths, order, transform, workers, log=False)


def log_signature(
    paths: ArrayLike, order: int, transform: str = "none", *, workers: int = 1
) -> Array:
    """The log-signature of each piecewise linear path: the tensor logarithm of its signature.

    Every word has a column. A Lyndon basis would be shorter, but is not orthonormal, and so would
    change the kernel.

    Parameters
    ----------
    paths, order, transform, workers
        As for :func:`signature`, whose columns it has too.

    References
    ----------
    Chevyrev and Kormilitzin (2016), "A primer on the signature method in machine learning", arXiv
    1603.03788.

    Examples
    --------
    >>> from roughtail.signatures import log_signature
    >>> log_signature([[0, 1, 3]], order=2, transform="lead-lag")
    array([[ 3. ,  3. ,  0. ,  2.5, -2.5,  0. ]])
    """
    return _terms(paths, order, transform, workers, log=True)


def words(letters: Sequence[str], order: int) -> list[tuple[str, ...]]:
    """Name each column of a signature by its word: the channels that it integrates, in order.

    Parameters
    ----------
    letters : sequence of str
        The names of the channels, as from :func:`channel_names`.
    order : int
        The highest level of the signature.

    Examples
    --------
    >>> from roughtail.signatures import words
    >>> ["".join(word) for word in words(["x", "y"], order=2)]
    ['x', 'y', 'xx', 'xy', 'yx', 'yy']
    """
    return [word for k in range(1, order + 1) for word in product(letters, repeat=k)]


def level_of_terms(dimension: int, order: int) -> NDArray[np.int64]:
    """The level of each column of a signature.

    Parameters
    ----------
    dimension : int
        The number of channels of the paths, after any transform.
    order : int
        The highest level of the signature.

    Examples
    --------
    >>> from roughtail.signatures import level_of_terms
    >>> level_of_terms(dimension=2, order=2)
    array([1, 1, 2, 2, 2, 2])
    """
    levels = np.arange(1, order + 1)
    return levels.repeat(dimension**levels)


def check_size(paths: int, dimension: int, order: int) -> None:
    """Refuse an order whose terms, with the kernel's work space, would pass the memory limit."""
    check_count("order", order)
    rows, terms = paths + 2 * LANES, 0
    for k in range(1, order + 1):
        terms += dimension**k
        if 8 * rows * terms > MEMORY_LIMIT or k > HIGHEST_ORDER:
            raise InputError(
                f"Order {order} is too large for {paths:,} paths in {dimension} dimensions: the "
                f"limits are {MEMORY_LIMIT / 2**30:g} GB of memory and order {HIGHEST_ORDER}. "
                f"Use order {k - 1} or lower, or fewer paths."
            )


def _is_bulky(paths: ArrayLike, transform: str) -> bool:
    """Whether the paths are ready for the kernel, and a search for gaps would slow it down."""
    if type(paths) is not np.ndarray or transform not in ("none", "time"):
        return False
    return paths.dtype == float and paths.ndim == 3 and paths.shape[1] > 16 and paths.size > 0


def _terms(paths: ArrayLike, order: int, transform: str, workers: int, log: bool) -> Array:
    check_count("workers", workers)
    bulky = _is_bulky(paths, transform)
    values = underlying(np.asarray(paths) if bulky else as_rows_of_paths("paths", paths), transform)
    pattern = step_pattern(transform, values.shape[2])
    dimension = pattern.shape[1]
    check_size(len(values), dimension, order)
    terms = batch_terms(values, pattern, int(order), log, int(workers), MEMORY_LIMIT)
    # Level 1 sums every change, so a missing or infinite value shows there.
    if bulky and not np.isfinite(terms[:, :dimension]).all():
        as_rows_of_paths("paths", paths)
    return terms
