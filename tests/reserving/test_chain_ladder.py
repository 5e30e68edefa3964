import numpy as np
import pytest

from roughtail.errors import InputError
from roughtail.io import datasets
from roughtail.reserving import Triangle, chain_ladder, tweedie_glm

NAN = np.nan


def sample(name):
    peer = pytest.importorskip("chainladder")
    theirs = peer.load_sample(name)
    return peer, theirs, Triangle.from_cumulative(theirs.values[0, 0])


@pytest.mark.parametrize("rule", ["mack", "log-linear"])
@pytest.mark.parametrize("name", ["genins", "raa", "ukmotor", "abc"])
def test_equals_the_chainladder_package(name, rule):
    peer, theirs, triangle = sample(name)
    developed = peer.Development(sigma_interpolation=rule).fit_transform(theirs)
    mack = peer.MackChainladder().fit(developed)
    ours = chain_ladder(triangle, rule)
    table = ours.reserves.table()
    np.testing.assert_allclose(ours.factors[0], developed.ldf_.values.ravel())
    np.testing.assert_allclose(table["reserve"][:-1], np.nan_to_num(mack.ibnr_.values.ravel()))
    by_origin = np.nan_to_num(mack.mack_std_err_.values[0, 0, :, -1])
    np.testing.assert_allclose(table["std_error"][:-1], by_origin)
    assert ours.reserves.std_error == pytest.approx(mack.total_mack_std_err_.iloc[0, 0])
    assert ours.reserves.process_error == pytest.approx(mack.total_process_risk_.values.ravel()[-1])


def test_more_origins_than_developments_equals_the_package():
    peer, theirs, _ = sample("genins")
    cut = theirs[theirs.development <= 72]
    mack = peer.MackChainladder().fit(cut)
    ours = chain_ladder(Triangle.from_cumulative(cut.values[0, 0])).reserves
    assert ours.reserve == pytest.approx(mack.ibnr_.sum())
    assert ours.std_error == pytest.approx(mack.total_mack_std_err_.iloc[0, 0])


def test_mack_1993_tables_2_and_3():
    reserves = chain_ladder(sample("genins")[2]).reserves
    assert (round(reserves.reserve), round(reserves.std_error)) == (18_680_856, 2_447_095)


def test_the_poisson_glm_is_the_chain_ladder_with_england_and_verralls_error():
    triangle = sample("genins")[2]
    fit = tweedie_glm(triangle, power=1)
    assert fit.reserve == pytest.approx(18_680_856, abs=1)
    assert fit.model.scale[0] == pytest.approx(52_601, abs=1)
    assert fit.bootstrap(600, rng=1).std_error == pytest.approx(2_945_661, rel=0.08)


def test_a_zero_is_a_payment_of_nothing():
    result = chain_ladder(Triangle([[0, 10, 2], [10, 10, NAN], [10, 14, NAN], [5, NAN, NAN]]))
    assert result.factors[0] == pytest.approx([54 / 20, 1.2])
    assert np.isfinite(result.reserves.table([0.9]).to_numpy()).all()
    assert "origin 1, development 2" in result.reserves.notes[0]


def test_no_variance_gives_a_zero_error():
    reserves = chain_ladder(Triangle(np.outer([1, 3, 7, 9], [0.7, 0.2, 0.1, 0])).upper()).reserves
    assert reserves.std_error == 0
    assert reserves.quantile(0.99) == pytest.approx(7 * 0.1 + 9 * 0.3)


def test_a_missing_error_has_a_reason():
    reserves = chain_ladder(Triangle([[10, 5], [20, NAN]])).reserves
    assert reserves.reserve == 10
    assert np.isnan(reserves.std_error)
    assert "no standard error" in reserves.notes[0]


def test_an_infinite_factor_names_its_cell():
    with pytest.raises(InputError, match="origin 2, development 2"):
        chain_ladder(Triangle([[0, 1, 1], [0, 4, NAN], [3, NAN, NAN]]))


def test_independent_lines_add_their_variances():
    lines = list(datasets.pennsylvania_national().values())
    alone = [chain_ladder(line).reserves for line in lines]
    both = chain_ladder(lines).reserves
    assert both.std_error == pytest.approx(np.hypot(*[one.std_error for one in alone]))
    assert both.table()["latest"].iloc[-1] == sum(np.nansum(line.incremental) for line in lines)


@pytest.mark.parametrize(
    ("values", "premium", "message"),
    [
        ([[1, NAN, 3], [1, 2, NAN]], None, "origin 1, development 2 has no value"),
        ([[1, np.inf], [1, NAN]], None, "out of range"),
        ([[1, 2], [1]], None, "equal length"),
        ([1, 2, 3], None, "at least two origins"),
        ([[1, 2], [1, NAN]], [5, 0], "origin 2: the premium"),
    ],
)
def test_bad_triangles_are_refused(values, premium, message):
    with pytest.raises(InputError, match=message):
        Triangle(values, premium)
