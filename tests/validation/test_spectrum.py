"""The largest eigenvalues of a large matrix, against all of them."""

import numpy as np
import pytest

from roughtail.validation import mmd

CASES = {
    "flat": lambda x: x,
    "falling": lambda x: x * 0.5 ** np.arange(x.shape[1]),
    "tiny": lambda x: 1e-60 * x,
    "of rank three": lambda x: x[:, :3] @ x[:3],
    "repeated": lambda x: np.kron(np.eye(5), x[:90, :80]),
    "zero": lambda x: 0 * x,
}


@pytest.mark.parametrize("case", CASES)
def test_the_null_of_many_terms_is_that_of_the_whole_decomposition(case):
    rng = np.random.default_rng(1)
    terms = CASES[case](rng.normal(size=(450, mmd._LANCZOS_FROM)))
    noise = mmd.spectral_noise(50, terms.shape[1], rng)
    largest = np.linalg.svd(terms, compute_uv=False)[: mmd.EIGENVALUES] ** 2
    expected = largest @ noise / (10 * 440)
    found = mmd.spectral_null(terms, 10, noise)
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-12 * np.abs(expected).max())
