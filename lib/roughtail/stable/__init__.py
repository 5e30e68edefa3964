"""Stable laws, their tail measures, and the allocation of capital among stable losses."""

from roughtail.stable.law import Stable

__all__ = ["Stable"]
