"""However the work is shared among lanes and threads, the terms are the same."""

import threading

import numpy as np
import pytest

from roughtail.errors import InputError
from roughtail.signatures import TRANSFORMS, _batch, log_signature, signature, terms

FUNCTIONS = [signature, log_signature]


def walks(paths, points, channels):
    steps = np.random.default_rng(1).normal(size=(paths, points, channels))
    return steps.cumsum(axis=1) / points**0.5


@pytest.fixture
def eager(monkeypatch):
    """No job is too small for threads."""
    monkeypatch.setattr(_batch, "_LEAST_WORK", 1)


@pytest.mark.parametrize(
    ("shape", "order", "choice"),
    [
        ((1, 8000, 3), 4, (16, False)),
        ((3, 8000, 4), 5, (16, False)),
        ((1, 50, 8), 5, (8, True)),
        ((1030, 12, 2), 8, (1, False)),
        ((1000, 100, 5), 4, (1, False)),
    ],
)
def test_only_few_paths_take_several_lanes(shape, order, choice):
    assert _batch.choose_lanes(*shape, order) == choice


@pytest.mark.parametrize("function", FUNCTIONS)
@pytest.mark.parametrize("transform", TRANSFORMS)
@pytest.mark.parametrize("shape", [(37, 30, 1), (3, 700, 1), (2, 40, 5), (9, 6, 5)])
def test_workers_change_no_digit(eager, function, transform, shape):
    paths = walks(*shape)
    alone = function(paths, 4, transform)
    for workers in (2, 3, 1000):
        np.testing.assert_array_equal(function(paths, 4, transform, workers=workers), alone)


@pytest.mark.parametrize(("count", "threads"), [(2, 2), (7, 3), (1000, 2)])
def test_threads_run_at_once_and_take_each_block_once(count, threads):
    together, taken = threading.Barrier(threads, timeout=60), []

    def task(shares):
        together.wait()
        for first, last in shares:
            taken.extend(range(first, last))

    _batch._share(task, count, threads)
    assert sorted(taken) == list(range(count))


def test_the_kernels_release_the_interpreter_lock():
    assert _batch.fill.targetoptions["nogil"]
    assert _batch.logarithm_of_rows.targetoptions["nogil"]


def test_threads_are_limited_by_the_work_and_the_memory(monkeypatch):
    asked = []
    monkeypatch.setattr(_batch, "_share", lambda task, count, threads: asked.append(threads))
    signature(walks(160, 3, 2), 3, workers=5)
    signature(walks(160, 3, 2), 14, workers=5)
    monkeypatch.setattr(terms, "MEMORY_LIMIT", 8 * (160 + 50) * 2**15)
    signature(walks(160, 3, 2), 14, workers=5)
    assert asked[0] < 2
    assert asked[1:] == [5, 2]


def test_an_error_in_a_thread_is_raised():
    caller = threading.current_thread()

    def task(shares):
        if threading.current_thread() is not caller:
            raise MemoryError

    with pytest.raises(MemoryError):
        _batch._share(task, 4, 2)


@pytest.mark.parametrize("function", FUNCTIONS)
@pytest.mark.parametrize("workers", [0, -1, 1.5, "2", None])
def test_bad_workers(function, workers):
    with pytest.raises(InputError, match="workers must be a whole number, at least 1"):
        function([[0, 1]], 2, workers=workers)


@pytest.mark.parametrize("function", FUNCTIONS)
@pytest.mark.parametrize("shape", [(21, 13, 2), (5, 900, 3), (5, 9, 7)])
def test_a_path_is_not_touched_by_its_place_or_its_neighbours(function, shape):
    paths = walks(*shape)
    paths[-1] = paths[0]
    before = function(paths, 4)
    np.testing.assert_array_equal(before[-1], before[0])  # the signature test counts ties
    paths[1] *= 1e200
    after = function(paths, 4)
    assert not np.isfinite(after[1]).all()
    np.testing.assert_array_equal(np.delete(after, 1, axis=0), np.delete(before, 1, axis=0))


def test_the_input_stays_writable_and_need_not_be():
    paths = walks(2, 5, 2)
    expected = signature(paths, 2)
    assert paths.flags.writeable
    paths.flags.writeable = False
    np.testing.assert_array_equal(signature(paths, 2), expected)


@pytest.mark.parametrize("function", FUNCTIONS)
@pytest.mark.parametrize("transform", TRANSFORMS)
@pytest.mark.parametrize("shape", [(40, 20, 2), (2, 999, 3), (2, 20, 9)])
@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf])
def test_a_gap_is_found_wherever_it_lies(function, transform, shape, bad):
    for point in (1, 12, shape[1]):
        paths = walks(*shape)
        paths[1, point - 1, -1] = bad
        with pytest.raises(InputError, match=f"path 2 has a missing .* at point {point}\\."):
            function(paths, 3, transform)
