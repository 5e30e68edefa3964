"""Stable distributions, their tail measures, and the allocation of capital among stable losses."""

from roughtail._lazy import deferred

if not deferred(__name__):
    from roughtail.stable.allocation import Allocation, allocate, weighted_allocation
    from roughtail.stable.fox import Expansion, expand, fox_h
    from roughtail.stable.law import Stable
    from roughtail.stable.pareto import ParetoSum
    from roughtail.stable.vectors import StableVector

__all__ = [
    "Allocation",
    "Expansion",
    "ParetoSum",
    "Stable",
    "StableVector",
    "allocate",
    "expand",
    "fox_h",
    "weighted_allocation",
]
