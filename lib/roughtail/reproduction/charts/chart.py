"""A chart with controls, as the output of a notebook's cell."""

import importlib.util
import io
import json
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from roughtail.errors import InputError
from roughtail.reproduction.charts.marks import CONFIG, Panel, Readout, Spec

#: The newest kind of output that every JupyterLab 4 can show, so a layout must suit version 5 too.
MIME = "application/vnd.vegalite.v5+json"
#: The Vega-Lite that draws the site's charts and the still pictures.
VERSION = "6.4"
#: The most that a chart, with its data, may add to a page.
MOST_BYTES = 300_000
_WIDTH = 620  # of the panels together, less their axes, in a notebook and in the still picture


@dataclass(frozen=True)
class Control:
    """A list or a slider. The layout's expressions read its value as ``name``.

    ``options`` gives each value its words, in order. A slider steps through them, and shows those
    words. With ``within``, which is a table and some earlier controls, the page offers only the
    values that the table has beside those controls' values. With ``pointed``, pointing at a mark
    sets the control to that row's value.
    """

    name: str
    label: str
    options: Mapping[Any, str]
    start: Any
    slider: bool = False
    within: tuple[str, Sequence[str]] | None = None
    pointed: bool = False

    def __post_init__(self) -> None:
        if self.start not in self.options:
            raise InputError(f"The control {self.name} starts at {self.start!r}, not an option.")

    def parameter(self) -> Spec:
        """Vega-Lite's own sliders take only equal steps, so a notebook shows a list."""
        options = {"options": list(self.options), "labels": list(self.options.values())}
        bind = {"input": "select", "name": f"{self.label} ", **options}
        return {"name": self.name, "value": self.start, "bind": bind}

    def on_the_page(self, tables: Mapping[str, pd.DataFrame]) -> Spec:
        """What ``static/charts.js`` needs beside the parameter."""
        about: Spec = {"slider": self.slider, "pointed": self.pointed}
        if self.within:
            table, others = self.within
            groups = tables[table].groupby(list(others), sort=False)[self.name]
            offered = {"|".join(map(str, key)): own.unique().tolist() for key, own in groups}
            about |= {"after": list(others), "offered": offered}
        return about


@dataclass(frozen=True, repr=False)
class Chart:
    """Tables, the controls that choose among their rows, one or two panels, and a readout.

    Two panels lie side by side where there is room, unless they are ``stacked``.
    """

    tables: Mapping[str, pd.DataFrame]
    controls: Sequence[Control]
    panels: Sequence[Panel]
    readout: Readout
    stacked: bool = False

    def __post_init__(self) -> None:
        if (size := len(json.dumps(self.spec()))) > MOST_BYTES:
            raise InputError(
                f"This chart takes {size:,} bytes, and a page allows {MOST_BYTES:,}. Give it fewer "
                "options, rows or columns."
            )

    def spec(self) -> Spec:
        """The chart in Vega-Lite. Its tables are CSV, so each takes one line of a notebook."""
        sources = {name: _source(name, table) for name, table in self.tables.items()}
        columns = 1 if self.stacked else len(self.panels)
        width = {"width": _WIDTH // columns - 30 * (columns - 1)}
        apart = {"scale": dict.fromkeys(("fill", "stroke", "shape"), "independent")}
        panels = [panel.spec(sources) | width for panel in self.panels]
        together = {"concat": panels, "columns": columns, "resolve": apart}
        return {
            "$schema": "https://vega.github.io/schema/vega-lite/v5.json",
            "config": CONFIG,
            "params": [control.parameter() for control in self.controls],
            "usermeta": {c.name: c.on_the_page(self.tables) for c in self.controls},
            "vconcat": [together, self.readout.spec(sources)],
            "datasets": {name: _csv(table) for name, table in self.tables.items()},
        }

    def still(self) -> bytes:
        """A PNG of the chart as it starts, under the values of its controls."""
        import vl_convert
        from PIL import Image

        title = {"text": textwrap.wrap(repr(self), 115), "fontWeight": "normal", "offset": 14}
        spec = self.spec() | {"title": title, "padding": 10}
        drawn = vl_convert.vegalite_to_png(spec, vl_version=VERSION, scale=1.5)
        small = io.BytesIO()  # a palette makes it a quarter of the size
        Image.open(io.BytesIO(drawn)).convert("RGB").quantize().save(small, "png")
        return small.getvalue()

    def __repr__(self) -> str:
        return "; ".join(f"{c.label}: {c.options[c.start]}" for c in self.controls)

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        can_draw = importlib.util.find_spec("vl_convert")  # it comes with the book's tools
        return {MIME: self.spec()} | ({"image/png": self.still()} if can_draw else {})


def _source(name: str, table: pd.DataFrame) -> Spec:
    kinds = dict.fromkeys(table.select_dtypes("number"), "number")
    kinds |= dict.fromkeys(table.select_dtypes("datetime"), "date")
    return {"name": name, "format": {"type": "csv", "parse": kinds}}


def _csv(table: pd.DataFrame) -> str:
    return str(table.to_csv(index=False, float_format="%.5g", lineterminator="\n")).rstrip("\n")
