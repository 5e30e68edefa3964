"""The equations of the corrected CGMM, and their solution by scoring."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from itertools import combinations, product

import numpy as np

from roughtail._arguments import Array
from roughtail.reserving._cells import Cells
from roughtail.reserving.families import Argument, StableCells
from roughtail.reserving.model import BackgroundRisk

#: The largest argument of the transform, in units of one over the cell's spread.
_REACH = 1.0
#: No cell of the model falls this many spreads below its mean.
_FLOOR = -5.0
_MOST_STEPS = 300
_MEMORY = 5
_BLOCK = 2_000_000


@cache
def quadrature(points: int, lines: int, moments: str) -> tuple[Argument, Array]:
    """Nodes of shape (nodes, lines), and weights that sum to 1.

    Two lines get a product rule. More get one in the plane of each pair, which is enough to see a
    common shock, and keeps the cost from growing exponentially.
    """
    nodes, weights = np.polynomial.legendre.leggauss(points)
    # Stable transforms have a branch point at 0. Squaring the nodes smooths it.
    nodes, weights = -_REACH * ((nodes + 1) / 2) ** 2, weights * (nodes + 1)
    if moments == "cf":
        nodes, weights = 1j * np.r_[nodes, -nodes], np.r_[weights, weights]
    planes = list(combinations(range(lines), min(lines, 2)))
    picks = np.array(list(product(range(len(nodes)), repeat=len(planes[0]))))
    grid = np.zeros((len(planes), len(picks), lines), dtype=nodes.dtype)
    for plane, axes in zip(grid, planes, strict=True):
        plane[:, axes] = nodes[picks]
    mass = np.tile(weights[picks].prod(axis=1), len(planes))
    return grid.reshape(-1, lines), mass / mass.sum()


@dataclass(frozen=True)
class Equations:
    """Σ D*(K + λ)⁻¹h = 0, where D is the derivative of the model's transform."""

    moments: str
    points: int
    regularisation: float

    def by_cell(self, model: BackgroundRisk, own: Array, x: Array) -> tuple[Array, Array]:
        """Each cell's score and information, in the parameters of the family's gradient."""
        family, rest = model.family, (model.scale, model.shock)
        nodes, weights = quadrature(self.points, x.shape[1], self.moments)
        mean, spread = family.mean(own, *rest), family.spread(own, *rest)
        per_spread = np.divide(1, spread, out=np.zeros_like(spread), where=spread > 0)
        residual = (x - mean) * per_spread
        floor = np.maximum(-mean * per_spread, _FLOOR) if family.positive else _FLOOR
        if isinstance(family, StableCells):  # they differ only in location: one kernel serves all
            own, mean, per_spread = 0 * own[:1], 0 * mean[:1], per_spread[:1]
            # The body of a skewed stable law lies left of its mean, and far left as α nears 1.
            floor += min(np.tan(np.pi * family.alpha / 2) / np.sqrt(2), 0)
        # With the lines outermost in memory, NumPy's inner loops are long and not two or three.
        t, own = np.asfortranarray(nodes * per_spread[:, None]), np.asfortranarray(own)[:, None]
        cumulant = family.cumulant(t, own, *rest)

        # Each moment function is divided by its mean, and then by its standard deviation.
        q, r = _upper(len(nodes))
        joint = family.cumulant((t.T.take(q, 1) + t.T.take(r, 1).conj()).T, own, *rest)
        kernel = np.empty((len(t), len(nodes), len(nodes)), dtype=nodes.dtype)
        kernel[:, q, r] = upper = np.expm1(joint - cumulant[:, q] - cumulant[:, r].conj())
        kernel[:, r, q] = upper.conj()
        variance = upper[:, q == r].real
        damping = np.sqrt(np.divide(weights, variance, out=0 * variance, where=variance > 0))
        kernel *= damping[:, :, None] * damping[:, None]
        kernel += self.regularisation * np.eye(len(nodes))

        # Where the model has no mass, any moment function has the same expectation. A straight
        # line there lets a recovery count in proportion, where the exponential would explode.
        inside = np.maximum(residual, floor)
        centred = cumulant - (t * mean[:, None]).sum(-1)
        h = np.exp(inside @ nodes.T - centred) * (1 + (residual - inside) @ nodes.T) - 1
        slopes = family.gradient(t, own, *rest) * damping[..., None]
        instruments = np.linalg.solve(kernel, slopes).conj().swapaxes(1, 2)
        score = (instruments @ (h * damping)[..., None])[..., 0].real
        information = (instruments @ slopes).real
        return score, np.broadcast_to(information, (len(x), *information.shape[1:]))

    def total(self, model: BackgroundRisk, cells: Cells) -> tuple[Array, Array]:
        """The score and the information in the coordinates of ``pack``."""
        (i, j), lines = cells.places, len(model.scale)
        eta, nu = model.levels.T[i], model.pattern.T[j]
        size = max(_BLOCK // len(quadrature(self.points, lines, self.moments)[1]) ** 2, 1)
        blocks = [slice(at, at + size) for at in range(0, len(i), size)]
        parts = [self.by_cell(model, eta[block] * nu[block], cells.past[block]) for block in blocks]
        score, information = (np.concatenate(part) for part in zip(*parts, strict=True))
        chain = jacobian(model, cells)
        flat = chain.reshape(-1, chain.shape[2])
        return score.ravel() @ flat, flat.T @ (information @ chain).reshape(flat.shape)


@cache
def _upper(size: int) -> tuple[Argument, ...]:
    return np.triu_indices(size)


def pack(model: BackgroundRisk) -> Array:
    """η, ν, log γ and the shock as one vector. Positive means are in logarithms."""
    means = np.r_[model.levels.ravel(), model.pattern.ravel()]
    if model.family.positive:
        means = np.log(means, out=np.zeros_like(means), where=means > 0)
    return np.r_[means, np.log(model.scale), model.shock]


def unpack(theta: Array, like: BackgroundRisk) -> BackgroundRisk:
    """The inverse of ``pack``. A positive mean that is zero in ``like`` stays zero."""
    a, b = like.levels.size, like.levels.size + like.pattern.size
    eta, nu = theta[:a].reshape(like.levels.shape), theta[a:b].reshape(like.pattern.shape)
    if like.family.positive:
        eta, nu = np.exp(eta) * (like.levels > 0), np.exp(nu) * (like.pattern > 0)
    return replace(like, levels=eta, pattern=nu, scale=np.exp(theta[b:-1]), shock=max(theta[-1], 0))


def jacobian(model: BackgroundRisk, cells: Cells) -> Array:
    """How each cell's parameters move with the packed ones: (cells, 2 lines + 1, packed)."""
    (i, j), (lines, n), m = cells.places, model.levels.shape, model.pattern.shape[1]
    chain = np.zeros((len(i), 2 * lines + 1, lines * (n + m + 1) + 1))
    cell, k = np.arange(len(i))[:, None], np.arange(lines)
    positive = model.family.positive
    chain[cell, k, k * n + i[:, None]] = 1 if positive else model.pattern.T[j]
    chain[cell, k, lines * n + k * m + j[:, None]] = 1 if positive else model.levels.T[i]
    chain[:, lines:, -lines - 1 :] = np.eye(lines + 1)
    return chain


def free(model: BackgroundRisk) -> Argument:
    """Which packed parameters are estimated. Each line's largest ν is held, to fix its scale."""
    moves = np.ones_like(model.pattern, dtype=bool)
    moves[np.arange(len(moves)), np.abs(model.pattern).argmax(axis=1)] = False
    means = np.r_[np.ones(model.levels.size, dtype=bool), moves.ravel()]
    if model.family.positive:
        means &= np.r_[model.levels.ravel(), model.pattern.ravel()] > 0
    return np.r_[means, np.ones(len(moves), dtype=bool), len(moves) > 1]


def solve(
    equations: Equations,
    cells: Cells,
    first: BackgroundRisk,
    tolerance: float,
    on_step: Callable[[], object] = lambda: None,
) -> tuple[BackgroundRisk, bool]:
    """The root, to ``tolerance`` standard errors, and whether it was reached.

    Each step freezes the kernel and takes a Gauss–Newton step. That converges only linearly, so
    near the root Anderson's method extrapolates from the last few steps.
    """
    theta, estimated, model = pack(first), free(first), first
    logged = np.full(len(theta), first.family.positive)
    logged[-len(first.scale) - 1 :] = [*[True] * len(first.scale), False]
    # The shock may vanish. So may the own part of a stable line, if the shock explains it all.
    lowest = np.r_[np.full(len(theta) - 1, -np.inf), 0]
    if estimated[-1] and not first.family.positive:
        lowest[logged] = theta[logged] - np.log(100)
    history: list[tuple[Array, Array]] = []
    length, before, previous = 1.0, np.inf, np.zeros_like(theta)
    for _ in range(_MOST_STEPS):
        on_step()
        with np.errstate(all="ignore"):
            try:
                score, information = equations.total(model, cells)
                step = _step(score, information, estimated, lowest - theta)
            except np.linalg.LinAlgError:
                break
            distance = float(np.sqrt(abs(step @ information @ step)))
        if not np.isfinite(distance):
            break
        if distance < tolerance:
            return model, True
        if distance > before or distance > 1:
            history = []
        overshot = step @ information @ previous < 0 and distance > 0.7 * before
        length = max(length / 2, 0.05) if overshot else min(1.2 * length, 1)
        before, previous = distance, step
        history = [*history[-_MEMORY:], (theta, step)]
        move = _extrapolated(history, information) if len(history) > 1 else length * step
        move = move / max(distance / 10, 1)
        theta = np.maximum(theta + np.where(logged, np.clip(move, -1, 1), move), lowest)
        if np.abs(theta[logged]).max() > 200:
            break
        model = unpack(theta, first)
    return model, False


def _step(score: Array, information: Array, estimated: Argument, least: Array) -> Array:
    """The Gauss–Newton step. A parameter stops at its bound, and the rest allow for that."""
    moves = estimated & (np.diag(information) > 0)
    unit = np.sqrt(np.diag(information)[moves])
    scaled = information[moves][:, moves] / np.outer(unit, unit) + 1e-10 * np.eye(len(unit))
    step = np.zeros_like(score)
    step[moves] = np.linalg.solve(scaled, score[moves] / unit) / unit
    # Far from its bound a logarithm's step overshoots, and the caller's clip deals with that.
    stopped = (step < least) & np.r_[least[:-1] > -1, True]
    if stopped.any():
        fixed = np.where(stopped, least, 0)
        return fixed + _step(score - information @ fixed, information, estimated & ~stopped, least)
    return step


def _extrapolated(history: list[tuple[Array, Array]], information: Array) -> Array:
    places, steps = (np.array(column) for column in zip(*history, strict=True))
    moved, changed = np.diff(places, axis=0), np.diff(steps, axis=0)
    gram = changed @ information @ changed.T
    gram += np.diag(1e-9 * np.diag(gram) + 1e-300)
    mixture = np.linalg.solve(gram, changed @ information @ steps[-1])
    move = steps[-1] - mixture @ (moved + changed)
    # A move against the step would head for a saddle, which is a root too.
    along, size = move @ information @ steps[-1], move @ information @ move
    return move if along > 0 and size < 4 else steps[-1]
