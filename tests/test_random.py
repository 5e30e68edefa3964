import numpy as np
import pytest

from roughtail._random import normals


@pytest.mark.parametrize("bits", [np.random.PCG64, np.random.MT19937, np.random.Philox])
def test_the_stream_is_numpys_own(bits):
    ours, theirs = np.random.Generator(bits(1)), np.random.Generator(bits(1))
    drawn = normals(ours, (300, 700))
    assert drawn.min() < -3.7 and drawn.max() > 3.7  # the tails have a branch of their own
    np.testing.assert_allclose(drawn, theirs.standard_normal((300, 700)), 1e-14)
    assert ours.random() == theirs.random()
