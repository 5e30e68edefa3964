"""Lifts of a path to more dimensions, where its signature sees more than its increment."""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from roughtail._arguments import Array, check_choice
from roughtail._slips import as_rows_of_paths

#: The transforms that :func:`transform_paths` takes.
TRANSFORMS = ("none", "time", "lead-lag", "time-lead-lag", "cumulative-lead-lag")
# What stands for a channel's number where a transformed path follows the clock, or does not move.
TIME, STILL = -1, -2


class Lift(NamedTuple):
    """A transformed path that is never written out.

    Channel c of point p of path i is ``values[i, source[p, c]]``, or ``clock[p]`` where the
    source is ``TIME``.
    """

    values: Array
    source: NDArray[np.int64]
    clock: Array


def underlying(paths: Array, transform: str) -> Array:
    """The paths whose values a transform copies: the running sums, if it is cumulative."""
    check_choice("transform", transform, TRANSFORMS)
    if transform == "cumulative-lead-lag":
        return np.concatenate([np.zeros_like(paths[:, :1]), paths.cumsum(axis=1)], axis=1)
    return paths


def lift(paths: Array, transform: str) -> Lift:
    paths = underlying(paths, transform)
    count, points, channels = paths.shape
    source = np.arange(points * channels, dtype=np.int64).reshape(points, channels)
    if transform.endswith("lead-lag"):
        doubled = source.repeat(2, axis=0)
        source = np.hstack([doubled[1:], doubled[:-1]])
    if transform.startswith("time"):
        source = np.hstack([np.full((len(source), 1), TIME), source])
    values = np.ascontiguousarray(paths).reshape(count, -1)
    return Lift(values, source, np.linspace(0, 1, len(source)))


@cache
def step_pattern(transform: str, channels: int) -> NDArray[np.int64]:
    """The moves that a transform makes of each step of the underlying path, one in each row.

    An entry is the channel whose change that axis takes, or ``TIME`` or ``STILL``. The signature
    kernel reads this form, which spares it a copy of every path.
    """
    source = lift(np.zeros((1, 2, channels)), transform.removeprefix("cumulative-")).source
    old, new = source[:-1], source[1:]
    pattern = np.where(new == TIME, TIME, np.where(new == old, STILL, new % channels))
    pattern.flags.writeable = False
    return pattern


def transform_paths(paths: ArrayLike, transform: str) -> Array:
    """Add time or a lagged copy to each path, so that its signature sees more than its change.

    These are the transforms of Andrès et al. (2024), section 3.1.2.

    Parameters
    ----------
    paths : array, shape (paths, points) or (paths, points, channels)
        A path in each row.
    transform : str
        ``"time"`` adds a first channel that runs evenly from 0 to 1. ``"lead-lag"`` doubles the
        channels: the lead copy takes each step, and then the lag copy follows.
        ``"time-lead-lag"`` adds time to that, half a step for each move.
        ``"cumulative-lead-lag"`` is the lead-lag of the running sums, from zero.
        ``"none"`` changes nothing.

    Returns
    -------
    array, shape (paths, points, channels)

    References
    ----------
    Andrès, Boumezoued and Jourdain (2024), "Signature-based validation of real-world economic
    scenarios", hal-03740740.

    Examples
    --------
    >>> from roughtail.signatures import transform_paths
    >>> transform_paths([[1, 4, 2]], "lead-lag")[0].T
    array([[1., 4., 4., 2., 2.],
           [1., 1., 4., 4., 2.]])
    """
    values, source, clock = lift(as_rows_of_paths("paths", paths), transform)
    return np.where(source < 0, clock[:, None], values[:, source])


def channel_names(transform: str, channels: int = 1) -> list[str]:
    """The names of a path's channels after a transform.

    Parameters
    ----------
    transform : str
        One of those of :func:`transform_paths`.
    channels : int
        The number of channels before the transform.

    Examples
    --------
    >>> from roughtail.signatures import channel_names
    >>> channel_names("time-lead-lag")
    ['time', 'lead', 'lag']
    """
    check_choice("transform", transform, TRANSFORMS)
    copies = ["lead", "lag"] if transform.endswith("lead-lag") else ["x"]
    numbers = [""] if channels == 1 else [str(i + 1) for i in range(channels)]
    time = ["time"] if transform.startswith("time") else []
    return time + [copy + number for copy in copies for number in numbers]
