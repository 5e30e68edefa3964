"""The Milliman white paper on rough volatility in real-world scenarios."""

from roughtail.papers.milliman.charts import path_chart, scaling_chart
from roughtail.papers.milliman.sample import LAGS, LAST_YEAR, log_volatility, sp500_log_volatility

__all__ = [
    "LAGS",
    "LAST_YEAR",
    "log_volatility",
    "path_chart",
    "scaling_chart",
    "sp500_log_volatility",
]
