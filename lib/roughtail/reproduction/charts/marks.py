"""The parts of a chart's layout, each of which writes its piece of Vega-Lite."""

import json
import string
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from roughtail.plotting import COLOURS

Spec: TypeAlias = dict[str, Any]

BLUE, RED, GREEN = COLOURS[:3]
#: ``static/charts.css`` finds these colours, and ``BLUE``, by value, to fit them to the theme.
INK, GREY, GRID = "#222222", "#999999", "#e8e8e8"

_SYMBOLS = {
    "line": "M-1.6,0H1.6",
    "dashes": "M-1.6,0H-0.4M0.4,0H1.6",
    "cross": "M-1,-1L1,1M-1,1L1,-1",
    "dot": "M-0.6,0A0.6,0.6 0 1 0 0.6,0A0.6,0.6 0 1 0 -0.6,0Z",
    "bar": "M-0.7,-0.7H0.7V0.7H-0.7Z",
}
CROSS = {"shape": _SYMBOLS["cross"], "filled": False, "strokeWidth": 1.8}
DASHES = {"strokeDash": [5, 4]}
_TEXT = {"labelColor": INK, "titleColor": INK, "labelFontSize": 11.5, "titleFontSize": 12}
CONFIG: Spec = {
    "font": "Helvetica, Arial, Liberation Sans, sans-serif",
    "view": {"stroke": None},
    "axis": _TEXT
    | {"titleFontWeight": "normal", "gridColor": GRID, "domainColor": GREY, "tickColor": GREY},
    "legend": _TEXT
    | {"orient": "bottom", "offset": 10, "symbolSize": 90, "symbolStrokeWidth": 2}
    | {"labelLimit": 260, "symbolOpacity": 1},
    "title": {"anchor": "start", "fontSize": 13, "color": INK, "offset": 8},
    "point": {"filled": True, "opacity": 1},
    "text": {"color": INK, "fontSize": 12},
    "mark": {"aria": False},  # a screen reader gets the readout, and not thousands of points
}


def chosen(*controls: str) -> str:
    """The condition that a row has these controls' values, in the columns of the same names.

    >>> chosen("alpha", "level")
    'datum.alpha == alpha && datum.level == level'
    """
    return " && ".join(f"datum.{name} == {name}" for name in controls)


@dataclass(frozen=True)
class Axis:
    """An axis with its title. ``scale`` and ``ticks`` hold Vega-Lite's scale and axis options."""

    title: str | None
    scale: Spec = field(default_factory=dict)
    ticks: Spec = field(default_factory=dict)
    kind: str = "quantitative"

    def encode(self, column: str) -> Spec:
        counted = self.kind == "quantitative" and "values" not in self.ticks
        ticks = {"title": self.title} | ({"tickCount": 6} if counted else {})
        encoding = {"field": column, "type": self.kind, "scale": self.scale}
        return encoding | {"axis": ticks | self.ticks}


@dataclass(frozen=True)
class Marks:
    """One kind of mark, for the rows of a table that meet the condition ``where``.

    ``at`` gives the column of each channel, such as ``{"x": "day", "y": "low", "y2": "high"}``, or
    a constant, or its encoding in full. ``let`` adds columns by Vega expressions, which can use the
    controls' names. ``style`` holds Vega-Lite's options for the mark. ``beside`` names a table that
    the panel does not draw, whose row with the same ``case`` becomes the field ``beside``.
    """

    kind: str
    table: str
    at: Mapping[str, Any]
    colour: str = BLUE
    where: str = "true"
    let: Mapping[str, str] = field(default_factory=dict)
    style: Mapping[str, Any] = field(default_factory=dict)
    beside: str | None = None

    def spec(self, axes: Mapping[str, Axis], sources: Mapping[str, Spec]) -> Spec:
        def encode(channel: str, column: Any) -> Any:
            if isinstance(column, int | float):
                return {"datum": column} | ({"type": "quantitative"} if channel in axes else {})
            if not isinstance(column, str):
                return column
            if channel not in axes:
                return {"field": column}
            stacks = self.kind in ("bar", "area") and axes[channel].kind == "quantitative"
            return axes[channel].encode(column) | ({"stack": None} if stacks else {})

        added: list[Spec] = []
        if self.beside:
            other = {"data": sources[self.beside], "key": "case"}
            added.append({"lookup": "case", "from": other, "as": "beside"})
        added += [{"calculate": formula, "as": name} for name, formula in self.let.items()]
        return {
            "data": sources[self.table],
            "transform": [{"filter": self.where}, *added],
            "mark": {"type": self.kind, "color": self.colour, **self.style},
            "encoding": {channel: encode(channel, column) for channel, column in self.at.items()},
        }


@dataclass(frozen=True)
class Panel:
    """A pair of axes with its marks. It must fit a phone, so keep the title to 45 characters.

    ``key`` gives each entry of the legend its colour, and one of the symbols ``"line"``,
    ``"dashes"``, ``"cross"``, ``"dot"`` and ``"bar"``. The legend has that many ``columns``.
    """

    title: str
    x: Axis
    y: Axis
    marks: Sequence[Marks]
    key: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    columns: int = 2
    height: int = 240

    def spec(self, sources: Mapping[str, Spec]) -> Spec:
        layers = [marks.spec({"x": self.x, "y": self.y}, sources) for marks in self.marks]
        legend = [self._legend()] if self.key else []
        return {"title": self.title, "height": self.height, "layer": [*layers, *legend]}

    def _legend(self) -> Spec:
        """A layer with no rows, whose three scales merge into one legend."""
        colours = [colour for colour, _ in self.key.values()]
        shapes = [_SYMBOLS[symbol] for _, symbol in self.key.values()]
        entry = {"field": "entry", "type": "nominal", "title": None}
        encoding = {
            channel: entry
            | {"scale": {"domain": list(self.key), "range": values}}
            | {"legend": {"columns": self.columns}}
            for channel, values in {"fill": colours, "stroke": colours, "shape": shapes}.items()
        }
        return {"data": {"values": []}, "mark": "point", "encoding": encoding}


@dataclass(frozen=True)
class Readout:
    """The chosen case in words, from the one row of a table that meets the condition ``where``.

    ``text`` names columns in braces, with formats that Python and D3 share: ``"{fee:.2%}"``. Break
    it into lines of at most 110 characters for the still picture. The rest is as in `Marks`.
    """

    table: str
    where: str
    text: str
    let: Mapping[str, str] = field(default_factory=dict)
    beside: str | None = None

    def spec(self, sources: Mapping[str, Spec]) -> Spec:
        parts = []
        for words, column, form, _ in string.Formatter().parse(self.text):
            parts.append(json.dumps(words, ensure_ascii=False))
            if column:
                parts.append(f"format(datum.{column}, '{form}')" if form else f"datum.{column}")
        style = {"align": "left", "baseline": "top", "lineBreak": "\n", "lineHeight": 16}
        at = {"text": "words", "x": {"value": 0}, "y": {"value": 0}}
        let = {**self.let, "words": " + ".join(parts)}
        text = Marks("text", self.table, at, INK, self.where, let, style, self.beside)
        return text.spec({}, sources) | {"height": 1}
