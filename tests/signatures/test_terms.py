from functools import reduce
from math import factorial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from roughtail.errors import InputError
from roughtail.signatures import (
    TRANSFORMS,
    _batch,
    log_signature,
    signature,
    transform_paths,
    words,
)


def walks(paths, points, channels):
    return 0.3 * np.random.default_rng(1).normal(size=(paths, points, channels)).cumsum(axis=1)


def multiply(a, b):
    return [sum(np.kron(a[j], b[k - j]) for j in range(k + 1)) for k in range(len(a))]


def slow_levels(path, order):
    """Chen's identity, straight from the definition."""
    one = np.ones(1)
    pieces = [
        [reduce(np.kron, [move] * k, one) / factorial(k) for k in range(order + 1)]
        for move in np.diff(path, axis=0)
    ]
    return reduce(multiply, pieces)


def slow_logarithm(levels):
    x = [np.zeros(1), *levels[1:]]
    power, total = x, x
    for n in range(2, len(x)):
        power = multiply(power, x)
        total = [t + (-1) ** (n - 1) * p / n for t, p in zip(total, power, strict=True)]
    return total


@pytest.mark.parametrize("transform", TRANSFORMS)
@pytest.mark.parametrize("channels", [1, 2])
def test_kernel_equals_the_definition(transform, channels):
    paths = walks(19, 5, channels)  # more than one block of lanes, and not a whole number of them
    levels = [slow_levels(path, 4) for path in transform_paths(paths, transform)]
    expected = [np.concatenate(own[1:]) for own in levels]
    np.testing.assert_allclose(signature(paths, 4, transform), expected, atol=1e-11)
    expected = [np.concatenate(slow_logarithm(own)[1:]) for own in levels]
    np.testing.assert_allclose(log_signature(paths, 4, transform), expected, atol=1e-11)


@pytest.mark.parametrize("transform", TRANSFORMS)
@pytest.mark.parametrize(
    ("points", "channels", "order"), [(54, 1, 4), (2, 3, 1), (4, 2, 2), (36, 3, 3), (19, 5, 2)]
)
def test_every_use_of_the_lanes_equals_the_definition(
    monkeypatch, transform, points, channels, order
):
    """The pieces are uneven or empty, and a path's first letters lie in more than one block."""
    paths = walks(3, points, channels) / (points if "cumulative" in transform else 1)
    lifted = transform_paths(paths, transform)
    levels = [slow_levels(path, order) for path in lifted]
    plain = [np.concatenate(own[1:]) for own in levels]
    logarithm = [np.concatenate(slow_logarithm(own)[1:]) for own in levels]
    choices = [(pieces, False) for pieces in (1, 2, 4, 8, 16)]
    if lifted.shape[2] > 2 and order > 1:
        choices.append((lifted.shape[2], True))
    for choice in choices:
        monkeypatch.setattr(_batch, "choose_lanes", lambda *size, choice=choice: choice)
        np.testing.assert_allclose(signature(paths, order, transform), plain, atol=1e-10)
        np.testing.assert_allclose(log_signature(paths, order, transform), logarithm, atol=1e-10)


@pytest.mark.parametrize("shape", [(1, 8001, 3), (3, 1000, 4), (2, 20, 7)])
def test_few_paths_equal_iisignature(shape):
    iisignature = pytest.importorskip("iisignature")
    paths = walks(*shape) / shape[1] ** 0.5
    np.testing.assert_allclose(signature(paths, 5), iisignature.sig(paths, 5), atol=1e-12)
    expanded = iisignature.logsig(paths, iisignature.prepare(shape[2], 5, "x"), "x")
    np.testing.assert_allclose(log_signature(paths, 5), expanded, atol=1e-12)


@pytest.mark.parametrize("transform", TRANSFORMS[:-1])
def test_a_single_point_has_no_terms_but_zeros(transform):
    assert not signature([[[1, 2, 3]]], 4, transform).any()
    assert not log_signature([[1]], 4, transform).any()


@pytest.mark.parametrize(
    ("channels", "transform", "order"),
    [(d, "none", 8) for d in (2, 3, 4)]
    + [(7, "none", 4), (2, "lead-lag", 8)]
    + [(1, transform, 8) for transform in TRANSFORMS[1:]],
)
def test_equals_iisignature(channels, transform, order):
    iisignature = pytest.importorskip("iisignature")
    paths = walks(3, 13, channels) / (4 if "cumulative" in transform else 1)
    lifted = transform_paths(paths, transform)
    close = {"rtol": 0, "atol": 1e-10}
    np.testing.assert_allclose(
        signature(paths, order, transform), iisignature.sig(lifted, order), **close
    )
    expanded = iisignature.logsig(lifted, iisignature.prepare(lifted.shape[2], order, "x"), "x")
    np.testing.assert_allclose(log_signature(paths, order, transform), expanded, **close)


def test_one_dimension_gives_powers_of_the_increment():
    expected = [2.0**k / factorial(k) for k in range(1, 9)]
    np.testing.assert_allclose(signature([[1, 5, -2, 3]], 8)[0], expected, atol=1e-10)


@settings(max_examples=40, derandomize=True, deadline=None, database=None)
@given(arrays(float, (6, 2), elements=st.floats(-2, 2)))
def test_invariances(path):
    plain = signature([path], 4)
    np.testing.assert_allclose(signature([path + 3], 4), plain, atol=1e-9)
    np.testing.assert_allclose(signature([path.repeat(2, axis=0)], 4), plain, atol=1e-9)
    np.testing.assert_allclose(signature([np.vstack([path, path[::-1]])], 4), 0, atol=1e-9)
    np.testing.assert_allclose(signature([path], 2), plain[:, :6], atol=1e-12)


def test_words_name_the_columns():
    right_then_up = [[[0, 0], [2, 0], [2, 3]]]
    terms = dict(zip(words("xy", 2), signature(right_then_up, 2)[0], strict=True))
    assert (terms["x", "y"], terms["y", "x"]) == (6, 0)


def test_memory_layout_does_not_matter():
    paths = walks(20, 9, 2)
    np.testing.assert_array_equal(signature(np.asfortranarray(paths), 3), signature(paths, 3))


@pytest.mark.parametrize(
    ("paths", "order", "message"),
    [
        ([1, 2, 3], 2, r"pass \[x\]"),
        ([[1, 2], [1]], 2, "the same number"),
        ([[1, 2], [1, np.nan]], 2, "path 2 has a missing"),
        ([[1, 2]], 0, "whole number"),
        ([[1, 2]], 2.5, "whole number"),
        (np.ones((1000, 13)), 25, "Use order 16 or lower"),
        ([[1, 2]], 10**9, "too large"),
    ],
)
def test_bad_input(paths, order, message):
    with pytest.raises(InputError, match=message):
        signature(paths, order, "lead-lag")
