"""Pictures of real against synthetic changes, and of a backtest."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from roughtail._arguments import Array
from roughtail.plotting import COLOURS, axes_or_new


def plot_histograms(
    real: Array, synthetic: Array, *, log: bool = False, bins: int = 41, ax: Axes | None = None
) -> Axes:
    """The densities of two samples, over all but the outer thousandth of the real one.

    Where the real values are quoted on a grid, each bin holds a whole number of its steps.
    """
    ax = axes_or_new(ax)
    low, high = np.quantile(real, [0.0005, 0.9995])
    gaps = np.diff(np.unique(real))
    tick = gaps[gaps > 1e-9 * (high - low)].min()
    width = tick * np.ceil((high - low) / bins / tick)
    start = real[real <= low].max() - tick / 2
    edges = np.arange(start, high + width, width)
    for name, sample in (("real", real), ("synthetic", synthetic)):
        density = np.histogram(sample, edges)[0] / (sample.size * width)
        ax.stairs(density, edges, fill=name == "real", alpha=0.5 if name == "real" else 1,
                  linewidth=1.4, label=name)  # fmt: skip
    ax.set(yscale="log" if log else "linear", ylabel="density")
    return ax


def plot_embedding(points: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """The points of :func:`embed`."""
    ax = axes_or_new(ax)
    for name, marker, colour in (("real", "o", COLOURS[0]), ("synthetic", "x", COLOURS[1])):
        part = points[points["sample"] == name]
        if len(part):
            ax.plot(part["x"], part["y"], marker, color=colour, ms=2.5, alpha=0.6, label=name)
    ax.set(xlabel="first coordinate", ylabel="second coordinate")
    return ax


def plot_matrix(matrix: pd.DataFrame, limit: float = 1.0, ax: Axes | None = None) -> Axes:
    """Correlations, or gaps between them, coloured from ``-limit`` to ``limit``."""
    ax = axes_or_new(ax)
    ax.imshow(matrix, cmap="RdBu", vmin=-limit, vmax=limit, aspect="auto")
    for (row, column), value in np.ndenumerate(matrix.to_numpy()):
        colour = "white" if abs(value) > 0.6 * limit else "black"
        text = f"{value:z.2f}".replace("-", "−")
        ax.text(column, row, text, ha="center", va="center", color=colour, fontsize=8)
    ax.set_xticks(range(matrix.shape[1]), matrix.columns)
    ax.set_yticks(range(len(matrix)), matrix.index)
    ax.grid(False)
    return ax


def plot_autocorrelations(real: Array, synthetic: Array, ax: Axes | None = None) -> Axes:
    """Two sequences of autocorrelations, each from lag 1."""
    ax = axes_or_new(ax)
    ax.axhline(0, color=COLOURS[-1], linewidth=0.7)
    for name, values, style in (("real", real, "-"), ("synthetic", synthetic, "--")):
        ax.plot(np.arange(1, len(values) + 1), values, style, label=name)
    ax.set(xlabel="lag (days)", ylabel="autocorrelation")
    return ax


def plot_u_values(heights: Array, ax: Axes | None = None) -> Axes:
    """The bars of a histogram of u-values, and the line that a true model's would follow."""
    ax = axes_or_new(ax)
    ax.stairs(heights, np.linspace(0, 1, len(heights) + 1), fill=True, alpha=0.7)
    ax.axhline(1, color=COLOURS[1], linewidth=1)
    ax.set(xlabel="u-value", ylabel="density", xticks=[0, 0.5, 1], xticklabels=["0", "0.5", "1"])
    return ax


def plot_envelope(envelope: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """Each ``outcome`` against the ``low`` and ``high`` quantiles of its forecast."""
    ax = axes_or_new(ax)
    ax.plot(envelope["outcome"], ".", color="#888888", markersize=1.5, label="outcome")
    for line, label, colour in (("high", "95%", COLOURS[0]), ("low", "5%", COLOURS[1])):
        ax.plot(envelope[line], color=colour, linewidth=0.6, label=label)
    ax.set(ylabel="daily change")
    return ax
