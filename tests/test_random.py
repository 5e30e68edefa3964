import numpy as np

from roughtail._random import normals


def test_the_stream_is_numpys_own():
    ours, theirs = np.random.default_rng(1), np.random.default_rng(1)
    np.testing.assert_allclose(normals(ours, (300, 700)), theirs.standard_normal((300, 700)), 1e-14)
    assert ours.random() == theirs.random()
