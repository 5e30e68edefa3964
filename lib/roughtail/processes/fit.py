"""The result of fitting a process to data."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, is_dataclass
from typing import Any, Generic, Protocol, TypeVar

import numpy as np

from roughtail._arguments import Array, Seed
from roughtail._lazy import pd


class Process(Protocol):
    """The protocol of a process: anything that simulates paths."""

    def simulate(self, paths: int, steps: int, *, rng: Seed = None) -> Array:
        """An array of shape (paths, steps + 1)."""


Model = TypeVar("Model", bound=Process)


@dataclass(frozen=True, repr=False)
class Fit(Generic[Model]):
    """A fitted process, with how it was reached. Each process's ``fit`` returns one.

    Attributes
    ----------
    model : Process
        The process, with its estimated parameters.
    method : str
        The name of the estimator.
    observations : int
        The number of values that it was fitted to.
    log_likelihood : float or None
        The maximum of the log-likelihood, if the method has one.
    converged : bool
        False if a search stopped before it reached an optimum.

    Examples
    --------
    >>> from roughtail.processes import GammaWalk
    >>> fit = GammaWalk.fit([0.01, 0.02, 0.02, 0.03, 0.07])
    >>> fit.method, fit.observations, fit.converged
    ('moments', 5, True)
    >>> fit.to_frame()["value"].round(4).to_dict()
    {'shift': -0.0005, 'shape': 0.2434, 'scale': 0.0123}
    """

    model: Model
    method: str
    observations: int
    log_likelihood: float | None = None
    converged: bool = True

    def simulate(self, paths: int, steps: int, **options: Any) -> Array:
        """Simulate the fitted model."""
        return self.model.simulate(paths, steps, **options)

    def to_frame(self) -> pd.DataFrame:
        """The ``value`` of each parameter, with a row for each entry of one that has several."""
        values = pd.Series(dict(_entries("", self.model)), name="value", dtype=float)
        return values.rename_axis("parameter").to_frame()

    def _passed_on(self) -> Model:
        return self.model

    def summary(self) -> str:
        """The method and the parameters, as text."""
        rows = {name: _rounded(value) for name, value in vars(self.model).items()}
        if self.log_likelihood is not None:
            rows["log-likelihood"] = f"{self.log_likelihood:.2f}"
        title = f"{type(self.model).__name__} by {self.method}, {self.observations:,} observations"
        lines = [title if self.converged else f"{title}: NOT CONVERGED"]
        return "\n".join(lines + [f"  {name:<15}{value}" for name, value in rows.items()])

    __repr__ = summary


def _entries(name: str, value: Any) -> Iterator[tuple[str, float]]:
    if is_dataclass(value):
        for field, part in vars(value).items():
            yield from _entries(f"{name}.{field}".lstrip("."), part)
    elif np.ndim(value):
        for position, part in enumerate(value):
            yield from _entries(f"{name}[{position}]", part)
    else:
        yield name, value


def _rounded(value: Any) -> str:
    if is_dataclass(value):
        return ", ".join(f"{name} {_rounded(part)}" for name, part in vars(value).items())
    if np.ndim(value):
        return f"({', '.join(map(_rounded, value))})"
    return f"{value:.4g}"
