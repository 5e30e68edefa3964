"""Measuring volatility, and how rough it is."""

from roughtail.volatility.long_memory import LongMemory, log_periodogram
from roughtail.volatility.measures import (
    KINDS,
    DailyLogVolatility,
    daily_log_volatility,
    garman_klass,
    realized_variance,
)
from roughtail.volatility.roughness import HurstEstimate, estimate_hurst
from roughtail.volatility.scenarios import price_model, settled_years

__all__ = [
    "KINDS",
    "DailyLogVolatility",
    "HurstEstimate",
    "LongMemory",
    "daily_log_volatility",
    "estimate_hurst",
    "garman_klass",
    "log_periodogram",
    "price_model",
    "realized_variance",
    "settled_years",
]
