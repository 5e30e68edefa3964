"""Charts that a reader can explore, written in Vega-Lite.

A work's layout builds a `Chart` from tables, controls and panels, and a chapter ends a cell with
it. The notebook then holds the chart, which JupyterLab can show, and a still picture of it.
"""

from roughtail.reproduction.charts.chart import MIME, Chart, Control
from roughtail.reproduction.charts.marks import Axis, Marks, Panel, Readout, chosen

__all__ = ["MIME", "Axis", "Chart", "Control", "Marks", "Panel", "Readout", "chosen"]
