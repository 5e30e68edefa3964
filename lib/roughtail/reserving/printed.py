"""The CGMM as Fleck (2024, section 2.4) prints it. For reserves, use the mended ``cgmm``."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from roughtail._arguments import Array, check_between, check_choice, check_count
from roughtail.errors import InputError
from roughtail.reserving._cells import Cells, start
from roughtail.reserving.families import Argument, Family, StableCells
from roughtail.reserving.fit import Fit
from roughtail.reserving.methods import fitted
from roughtail.reserving.model import BackgroundRisk
from roughtail.reserving.triangle import Triangle, as_lines


@dataclass(frozen=True)
class PrintedCGMM:
    """The objective Σ ‖(K + λ)⁻¹ K^½ h‖² over cells, with a kernel that moves with the parameters.

    Its minimum depends on the grid and on the currency unit, and is not a consistent estimate.

    Parameters
    ----------
    family : TweedieCells or StableCells
    moments : {"mgf", "cf"}
        The moment generating function on [−reach, 0], or the characteristic function on
        [−reach, reach].
    kernel : {"covariance", "difference"}
        M(s + τ) − M(s)M(τ), equation 2.41, or M(s − τ) − M(s)M(−τ), equation 2.42. For the
        characteristic function the second is the covariance, so the two are the same.
    reach : float
        The end of the grid, in units of one over the data's.
    points : int
        The trapezoidal rule's nodes on each axis.
    regularisation : float
        λ.
    """

    family: Family
    moments: str = "mgf"
    kernel: str = "covariance"
    reach: float = 1.0
    points: int = 11
    regularisation: float = 1e-7

    def __post_init__(self) -> None:
        check_choice("moments", self.moments, ("mgf", "cf"))
        check_choice("kernel", self.kernel, ("covariance", "difference"))
        check_between("reach", self.reach, 0)
        check_count("points", self.points, 2)
        check_between("regularisation", self.regularisation, 0)
        if self._lopsided and isinstance(self.family, StableCells) and self.family.alpha < 2:
            raise InputError(
                "The difference kernel needs the moment generating function at positive "
                "arguments, where that of stable cells is infinite. Use the covariance kernel."
            )

    def objective(self, triangles: Triangle | Sequence[Triangle], model: BackgroundRisk) -> float:
        """Equation 2.36 at a model's parameters. Infinite where the kernel does not exist."""
        cells = Cells.of(as_lines(triangles))
        own, scale, shock = model.arguments()
        return float(self._cost(cells.past[:, None])(own[cells.observed], scale, shock).sum())

    def sample_objective(self, sample: ArrayLike, means: ArrayLike, scale: float) -> Array:
        """Equation 2.32 for one independent sample, at each of several means and one scale."""
        cost = self._cost(np.reshape(sample, (1, -1, 1)))
        return cost(np.reshape(means, (-1, 1)).astype(float), np.array([scale]), 0.0)

    def matrix(self, mean: float, scale: float) -> Argument:
        """The discretised kernel of one cell."""
        return self._kernels(np.array([[mean]], dtype=float), np.array([scale]), 0.0)[1][0]

    def fit(self, triangles: Triangle | Sequence[Triangle], steps: int = 200) -> Fit:
        """Minimise the objective for at most ``steps`` iterations, from the GLM's estimates."""
        from roughtail.reserving._minimise import minimise  # SciPy's optimisers import slowly

        def estimate(cells: Cells, _: float) -> tuple[BackgroundRisk, bool]:
            first = start(cells, self.family)
            if cells.is_exact(first).any():
                return first, False
            return minimise(self._cost(cells.past[:, None]), cells, first, steps)

        return fitted(as_lines(triangles), estimate)

    @property
    def _lopsided(self) -> bool:
        return self.moments == "mgf" and self.kernel == "difference"

    @cached_property
    def _axis(self) -> tuple[Argument, Array]:
        nodes, step = np.linspace(
            -self.reach, self.reach * (self.moments == "cf"), self.points, retstep=True
        )
        weights = step * np.r_[0.5, np.ones(self.points - 2), 0.5]
        return 1j * nodes if self.moments == "cf" else nodes, weights

    def _grid(self, lines: int) -> tuple[Argument, Array]:
        picks = np.array(list(product(range(self.points), repeat=lines)))
        return self._axis[0][picks], np.sqrt(self._axis[1][picks].prod(axis=1))

    def _kernels(self, own: Array, scale: Array, shock: float) -> tuple[Argument, Argument]:
        """The model's transform at the nodes, and the kernel with √w on either side."""
        nodes, roots = self._grid(own.shape[1])
        other = -nodes if self._lopsided else nodes.conj()
        # On an even grid the pairs have few different sums, so each is computed once.
        arguments = np.concatenate([nodes, other, *(nodes[:, None] + other)])
        keys = np.round((arguments.real + arguments.imag) * (self.points - 1) / self.reach)
        codes = keys @ (8.0 * self.points) ** np.arange(own.shape[1])
        _, first, where = np.unique(codes, return_index=True, return_inverse=True)
        values = np.exp(self.family.cumulant(arguments[first], own[:, None], scale, shock))
        values = values[:, where].reshape(len(own), -1, len(nodes))
        kernel = values[:, 2:] - values[:, 0, :, None] * values[:, 1, None]
        return values[:, 0], kernel * np.outer(roots, roots)

    def _cost(self, samples: Array) -> Callable[[Array, Array, float], Array]:
        """The objective of each cell, given its sample: shape (cells, observations, lines)."""
        nodes, roots = self._grid(samples.shape[2])
        ridge = self.regularisation * np.eye(len(nodes))
        with np.errstate(over="ignore"):
            empirical = np.exp(samples @ nodes.T).mean(axis=1)

        @np.errstate(all="ignore")
        def cost(own: Array, scale: Array, shock: float) -> Array:
            transform, kernel = self._kernels(own, scale, shock)
            h = ((empirical - transform) * roots)[..., None]
            if not (np.isfinite(kernel).all() and np.isfinite(h).all()):
                return np.full(len(own), np.inf)
            if self._lopsided:  # neither symmetric nor positive, so its square root is complex
                values, vectors = np.linalg.eig(kernel)
                gains = np.sqrt(values.astype(complex)) / (values + self.regularisation)
                u = vectors @ (gains[..., None] * (np.linalg.pinv(vectors) @ h))
                return (np.abs(u) ** 2).sum(axis=(1, 2))
            try:
                v = np.linalg.solve(kernel + ridge, h)
            except np.linalg.LinAlgError:
                return np.full(len(own), np.inf)
            return (v.conj() * (kernel @ v)).real.sum(axis=(1, 2))

        return cost
