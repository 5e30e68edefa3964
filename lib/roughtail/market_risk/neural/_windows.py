"""Windows of daily changes, cut from levels."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from roughtail._arguments import Array
from roughtail.errors import InputError


def as_levels(levels: ArrayLike) -> Array:
    try:
        array = np.asarray(levels, dtype=float)
    except (TypeError, ValueError):
        raise InputError("levels must hold numbers only. Move dates to the index.") from None
    if array.ndim != 2 or 0 in array.shape:
        raise InputError(
            f"levels must have shape (days, series); got {array.shape}. "
            "For one series x, pass x[:, None]."
        )
    return array


def as_origins(origins: ArrayLike) -> NDArray[np.intp]:
    rows = np.asarray(origins)
    if rows.ndim != 1 or (rows.size and rows.dtype.kind not in "iu"):
        raise InputError("origins must be a list of row numbers of levels.")
    return rows.astype(np.intp)


def windows(levels: Array, origins: NDArray[np.intp], before: int, after: int) -> Array:
    """The changes up to each origin and after it, shaped (origins, before + after, series)."""
    rows = origins[:, None] + np.arange(-before, after + 1)
    values = levels[rows]
    if not np.isfinite(values).all():
        window, day, series = np.argwhere(~np.isfinite(values))[0]
        raise InputError(
            f"levels has a missing or infinite value in row {rows[window, day]}, column {series}. "
            "Drop or fill it."
        )
    return np.diff(values, axis=1)
