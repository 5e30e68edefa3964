"""Stable tail measures and densities, against the levy-stable package and SciPy's levy_stable."""

import warnings
from collections.abc import Callable, Iterator, Mapping
from functools import partial

import numpy as np

# What levy.pdf and levy.cdf call, after checks of their arguments that need pydantic.
from levy.distribution import levy
from scipy.integrate import IntegrationWarning, quad
from scipy.stats import levy_stable
from timing import against_fastest, race

from roughtail._arguments import Array
from roughtail.stable import Stable
from roughtail.stable._half_line import half_line, tangent

CASES = [(1.8, 1, 0.99), (1.5, 1, 0.95), (1.5, 0, 0.99), (1.2, 1, 0.99), (1.3, -0.5, 0.95)]
# α, β and the number of points. At and near α = 1, many of our points need an integral each.
DENSITIES = [(1.7, 1, 1000), (1.7, 1, 100_000), (1.05, 0.5, 1000), (1, 0.5, 1000)]
GRID = np.geomspace(1, 100, 200)
NODES, WEIGHTS = np.polynomial.legendre.leggauss(64)


def fresh(alpha: float, beta: float) -> Stable:
    """A law with nothing left over from an earlier round."""
    half_line.cache_clear()
    return Stable(alpha, beta)


def our_tce(alpha: float, beta: float, level: float) -> float:
    return float(fresh(alpha, beta).tce(level))


def scipy_tce(alpha: float, beta: float, level: float) -> float:
    var = levy_stable.ppf(level, alpha, beta)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", IntegrationWarning)
        moment, _ = quad(lambda x: x * levy_stable.pdf(x, alpha, beta), var, np.inf)
    return float(moment / (1 - level))


def by_levy(x: Array, alpha: float, beta: float, cdf: bool = False) -> Array:
    """levy-stable interpolates a table, in Nolan's parameterisation S0."""
    return levy(x, alpha, beta, mu=0 if alpha == 1 else beta * tangent(alpha), cdf=cdf)


def levy_tce(alpha: float, beta: float, level: float) -> float:
    """It has no quantile and no TCE. Two calls on arrays are much faster than brentq and quad."""
    tail = 1 - by_levy(GRID, alpha, beta, cdf=True)
    var = np.exp(np.interp(-np.log(1 - level), -np.log(tail), np.log(GRID)))
    u = (NODES + 1) / 2
    x = var * u ** (-1 / (alpha - 1))  # in u, a power tail gives a constant integrand
    moment = WEIGHTS / 2 @ (x * by_levy(x, alpha, beta) * x / u / (alpha - 1))
    return float(moment / (1 - level))


def our_pdf(x: Array, alpha: float, beta: float) -> Array:
    return fresh(alpha, beta).pdf(x)


def compare(task: str, tasks: Mapping[str, Callable[[], float | Array]]) -> Iterator[list[str]]:
    """A row for each peer, the fastest first, with its largest miss over our largest value."""
    values = {name: np.asarray(run()) for name, run in tasks.items()}
    times, ours = race(tasks, rounds=5), values.pop("ours")
    for peer in sorted(values, key=times.__getitem__):
        miss = np.abs(values[peer] - ours).max() / ours.max()
        assert miss < 0.02, f"{peer} answers another question."
        pair = {name: times[name] for name in ("ours", peer)}
        yield against_fastest(f"{task} (the peer differs by {miss:.0e})", pair)


def rows() -> Iterator[list[str]]:
    # SciPy is the slower peer by far, so it is timed on the first case of each kind only.
    for case in CASES:
        routes = {"ours": our_tce, "levy-stable": levy_tce}
        if case == CASES[0]:
            routes["SciPy, quad"] = scipy_tce
        tasks = {name: partial(route, *case) for name, route in routes.items()}
        yield from compare("TCE at α = {}, β = {}, level {}".format(*case), tasks)
    for alpha, beta, size in DENSITIES:
        x = Stable(alpha, beta).sample(size, rng=1)
        pdfs: dict[str, Callable[..., Array]] = {"ours": our_pdf, "levy-stable": by_levy}
        if (alpha, beta, size) == DENSITIES[0]:
            pdfs["SciPy"] = levy_stable.pdf
        densities = {name: partial(pdf, x, alpha, beta) for name, pdf in pdfs.items()}
        yield from compare(f"Density at {size:,} points, α = {alpha}, β = {beta}", densities)
