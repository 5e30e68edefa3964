"""What processes of several series with one common correlation share."""

import numpy as np

from roughtail._arguments import Array, check_between
from roughtail._random import normals
from roughtail.errors import InputError


def check_lengths(correlation: float, **parameters: tuple[float, ...]) -> None:
    """Require a value of each parameter for every series, and a correlation that they can have."""
    shapes = {np.shape(values) for values in parameters.values()}
    shape = shapes.pop()
    if shapes or len(shape) != 1 or not shape[0]:
        raise InputError(f"{', '.join(parameters)} must each have one value for every series.")
    check_between("correlation", correlation, -1 / max(shape[0] - 1, 1), 1)


def correlated_normals(
    rng: np.random.Generator, shape: tuple[int, ...], correlation: float
) -> Array:
    """Standard normals that are correlated along the second axis."""
    steps, series = shape[:2]
    root = np.linalg.cholesky(correlation + (1 - correlation) * np.eye(series))
    return (root @ normals(rng, shape).reshape(steps, series, -1)).reshape(shape)
