import numpy as np
import pytest
from scipy.optimize import brentq

from roughtail.errors import InputError
from roughtail.signatures import normalise, represent, rescale, signature, transform_paths

PRICES = np.exp(0.01 * np.random.default_rng(0).normal(size=(4, 253)).cumsum(axis=1))


@pytest.mark.parametrize(
    ("transform", "channels"),
    [
        ("none", [[1, 4, 2]]),
        ("time", [[0, 0.5, 1], [1, 4, 2]]),
        ("time-lead-lag", [[0, 0.25, 0.5, 0.75, 1], [1, 4, 4, 2, 2], [1, 1, 4, 4, 2]]),
        ("cumulative-lead-lag", [[0, 1, 1, 5, 5, 7, 7], [0, 0, 1, 1, 5, 5, 7]]),
    ],
)
def test_transforms_follow_equations_3_1_to_3_3(transform, channels):
    np.testing.assert_array_equal(transform_paths([[1, 4, 2]], transform)[0].T, channels)


@pytest.mark.parametrize("representation", ["log", "log-returns", "realized-vol"])
def test_the_starting_level_does_not_matter(representation):
    rebased = PRICES * [[1], [10], [0.2], [300]]
    np.testing.assert_allclose(
        represent(rebased, representation), represent(PRICES, representation), atol=1e-14
    )


def test_realized_volatility_is_equation_3_12():
    returns = np.diff(np.log(PRICES)).reshape(4, 12, 21)
    np.testing.assert_allclose(represent(PRICES, "realized-vol"), np.linalg.norm(returns, axis=2))


def test_representations_refuse_what_they_cannot_take():
    with pytest.raises(InputError, match="daily data"):
        represent(PRICES[:, :13], "realized-vol")
    with pytest.raises(InputError, match="path 2 is 0 at point 3"):
        represent([[1, 2, 3], [1, 2, 0]], "log")
    with pytest.raises(InputError, match="Choose from"):
        represent(PRICES, "logs")


def test_rescaling_leaves_rounding_error_at_zero():
    x, y = rescale([[2.0, 1e-17]], [[-8.0, -3e-17]], floor=1e-13)
    np.testing.assert_array_equal([x, y], [[[0.25, 0]], [[-1, 0]]])


def test_normalisation_equals_a_root_search():
    paths = np.random.default_rng(2).normal(size=(30, 6)) * np.logspace(-2, 2, 30)[:, None]
    terms = signature(paths, 4, "lead-lag")
    levels = np.repeat([1, 2, 3, 4], [2, 4, 8, 16])
    for before, after in zip(terms, normalise(terms, dimension=2), strict=True):
        x = 1 + before @ before
        factor = 1
        if x > 4:
            target = 4 + 16 * (1 / 4 - 1 / x)
            factor = brentq(
                lambda k, t=before, y=target: 1 + ((t * k**levels) ** 2).sum() - y, 0, 1, xtol=1e-16
            )
        np.testing.assert_allclose(after, before * factor**levels, rtol=1e-9)
    with pytest.raises(InputError, match="No signature in 3 dimensions"):
        normalise(terms, dimension=3)
