"""The Riccati solver, in NumPy and compiled, against the same scheme written plainly."""

import math

import numpy as np
import pytest
from scipy import integrate, interpolate

from roughtail.processes import _riccati_kernel, riccati

TIMES = np.array([0, 1e-4, 0.3, 2.9, 3])  # the first and the last steps have their own conditions


def plainly(hurst, constant, linear, square, steps):
    power, even = hurst + 0.5, np.linspace(0, 1, steps + 1)
    grid = TIMES.max() * even**3
    slope, solution = [constant + 0 * linear], [0 * linear]
    for n in range(1, steps + 1):
        lags = grid[n] - grid[: n + 1]
        means = -np.diff(lags ** (power + 1)) / np.diff(grid[: n + 1]) / math.gamma(power + 2)
        *past, own = -np.diff([grid[n] ** power / math.gamma(power + 1), *means, 0])
        b, c = 1 - own * linear, np.dot(past, slope) + own * constant
        psi = 2 * c / (b + np.sqrt(b * b - 4 * own * square * c))
        solution.append(psi)
        slope.append(constant + linear * psi + square * psi**2)
    areas = integrate.cumulative_trapezoid([slope, solution], grid, axis=1, initial=0)
    return interpolate.CubicSpline(even, areas, axis=1)((TIMES / TIMES.max()) ** (1 / 3))


@pytest.mark.parametrize("advance", [riccati.advance, _riccati_kernel.advance])
@pytest.mark.parametrize(
    ("hurst", "noise", "correlation"), [(0.03, 0.4, -0.7), (0.5, 2, 0.9), (0.2, 1, 1), (0.2, 0, 0)]
)
def test_the_solver_follows_the_plain_scheme(advance, hurst, noise, correlation):
    power = 0.5 + 1j * np.array([0, 0.1, 1, -3, 10, 50, 300])
    equation = hurst, (power**2 - power) / 2, correlation * noise * power - 0.3, noise**2 / 2
    expected = (4 * plainly(*equation, 54) - plainly(*equation, 27)) / 3
    found = riccati.riccati_integrals(*equation, TIMES, steps=27, advance=advance)
    np.testing.assert_allclose(found, expected, rtol=1e-8, atol=1e-13)


def test_the_kernel_takes_the_principal_root_in_every_quadrant():
    linear, constant = np.random.default_rng(0).normal(0, 3, (2, 400)).view(complex)
    slopes = np.array([[constant, constant]] * 2)
    for advance, slope in zip((riccati.advance, _riccati_kernel.advance), slopes, strict=True):
        advance(np.ones((2, 2)), slope, 1, 2, constant, linear, 0.7)
    np.testing.assert_allclose(*slopes, rtol=1e-11)


def test_at_one_half_it_is_the_ordinary_equation():
    slope, solution = riccati.riccati_integrals(0.5, 1, 0, -1, TIMES)
    np.testing.assert_allclose(slope[:, 0], np.tanh(TIMES), atol=1e-7)
    np.testing.assert_allclose(solution[:, 0], np.log(np.cosh(TIMES)), atol=1e-7)


def test_an_equation_that_explodes_has_no_value_and_spoils_no_other():
    with np.errstate(invalid="ignore"):
        slope, solution = riccati.riccati_integrals(0.5, [1, -1], 0, 1, TIMES)
    assert np.isnan([slope[:, 0], solution[:, 0]]).all()
    np.testing.assert_allclose(slope[:, 1], -np.tanh(TIMES), atol=1e-7)
