"""A short summary of what a figure plots, by which the tests notice a change in it.

Pixels differ between machines, and a hash of the data between processors. So each panel is reduced
to its limits, a checksum of its words, and a few weighted sums of each kind of mark. The weights
are fixed random numbers: if a series moves by some share of the panel, in root mean square, the
sums move by about as much. A reversal or a reordering moves the sums, and a rescaling the limits.
"""

import math
import re
import sys
import zlib
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from matplotlib.category import StrCategoryLocator
from matplotlib.collections import Collection, PathCollection, QuadMesh
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.text import Annotation, Text
from matplotlib.ticker import FixedLocator
from matplotlib.transforms import IdentityTransform

from roughtail.reproduction.charts import MIME

#: The key of the summary in the metadata of a notebook's output.
KEY = "roughtail_plotted"
#: As a share of a panel's width or height, which makes it less than a pixel.
TOLERANCE = 5e-4
NO_SUMMARY = "has no summary of what it plots. Call `use_style()` first, and run `make refresh`."
_SUMS = 3
#: A cell's tag for a panel whose numbers depend on the processor. Its words are still compared.
_VARIES = re.compile(r"panel-(\d+)-varies")

#: The figure's own words, and then each panel. Numbers are joined, to take one line in a notebook.
Summary: TypeAlias = list[dict[str, str]]


def record() -> None:
    """In a notebook, store the summary of every later figure with its picture."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None

    def bundle(figure: Figure) -> tuple[dict[str, Any], dict[str, Any]]:
        try:
            return {}, {KEY: summarise(figure)}
        except Exception:  # A reader's unusual figure must still show. `unguarded` finds ours.
            return {}, {}

    if formatter := getattr(shell, "display_formatter", None):
        formatter.mimebundle_formatter.for_type(Figure, bundle)


def summarise(figure: Figure) -> Summary:
    panels = [panel for ax in figure.axes for panel in (ax, *ax.child_axes)]
    with np.errstate(all="ignore"):
        return [{"labels": _checksum(_captions(figure))}, *map(_panel, panels)]


def differences(stored: Summary, new: Summary, tags: Sequence[str] = ()) -> Iterator[str]:
    """What has changed, in words. Panels count from 1, in the order in which they were made."""
    if len(stored) != len(new):
        yield "the number of panels"
        return
    varying = {int(match[1]) for tag in tags if (match := _VARIES.fullmatch(tag))}
    for number, (before, after) in enumerate(zip(stored, new, strict=True)):
        for part in dict.fromkeys([*before, *after]):
            old, now = before.get(part), after.get(part)
            if part == "labels" or old is None or now is None:
                same = old == now
            else:
                same = number in varying or _close(old, now, part.endswith("limits"))
            if not same:
                yield f"the {part} of " + (f"panel {number}" if number else "the figure")


def summaries(outputs: Sequence[Mapping[str, Any]]) -> list[Summary | None]:
    """The summary of each picture among a cell's outputs, or None where it has none."""
    return [
        output.get("metadata", {}).get(KEY)
        for output in outputs
        if any(kind.startswith("image/") for kind in output.get("data", {}))
        and MIME not in output["data"]  # a chart is compared by its own data
    ]


def unguarded(notebook: Mapping[str, Any]) -> int:
    """How many of a notebook's pictures have no summary."""
    return sum(summaries(cell.get("outputs", [])).count(None) for cell in notebook["cells"])


def _close(old: str, new: str, are_limits: bool) -> bool:
    before, after = (np.array(text.split(), dtype=float) for text in (old, new))
    scale = np.ptp(before) if are_limits else 1
    return bool(np.all(np.abs(after - before) <= TOLERANCE * scale))


def _panel(ax: Any) -> dict[str, str]:
    axes = {name: getattr(ax, f"{name}axis") for name in ("xyz" if ax.name == "3d" else "xy")}
    summary = {"labels": _checksum(_words(ax, list(axes.values())))}
    for name, axis in axes.items():
        summary[f"{name} limits"] = _limits(
            *axis.get_transform().transform(axis.get_view_interval())
        )
    for number, artist in enumerate(a for a in (*ax.images, *ax.collections) if a.norm.scaled()):
        summary[f"colour scale {number + 1} limits"] = _limits(*artist.get_clim())
    marks = defaultdict(list)
    for artist in (*ax.lines, *ax.collections, *ax.patches, *ax.images, *ax.texts):
        if artist.get_visible():
            for kind, values in _marks_in_space(artist) if ax.name == "3d" else _marks(artist):
                marks[kind].append(values)
    return summary | {kind: _sums(series) for kind, series in marks.items()}


def _limits(low: float, high: float) -> str:
    places = 5 - math.floor(math.log10(abs(high - low) or 1))
    return " ".join(f"{round(float(limit), places):z.15g}" for limit in (low, high))


def _marks(artist: Any) -> Iterator[tuple[str, Any]]:
    """An artist's positions as shares of the panel, which no font or layout moves, and colours."""
    ax = artist.axes

    def placed(points: Any, transform: Any = None) -> Any:
        points = np.ma.filled(np.ma.asarray(points, dtype=float), np.nan).reshape(-1, 2)
        return ((transform or artist.get_transform()) - ax.transAxes).transform(points)

    if isinstance(artist, Line2D):
        yield "lines", placed(artist.get_path().vertices)  # with the corners of any steps
        yield "colours", to_rgba(artist.get_color())
    elif isinstance(artist, Patch):
        yield "bars", placed(artist.get_path().vertices)
        yield "colours", artist.get_facecolor()
    elif isinstance(artist, Annotation):
        if artist.xycoords == "data":
            point = ax.convert_xunits(artist.xy[0]), ax.convert_yunits(artist.xy[1])
            yield "notes", placed(point, ax.transData)
    elif isinstance(artist, Text):
        yield "notes", placed(artist.get_unitless_position())
    elif isinstance(artist, AxesImage):
        left, right, bottom, top = artist.get_extent()
        ends = (top, bottom) if artist.origin == "upper" else (bottom, top)
        yield "images", placed([(left, ends[0]), (right, ends[1])])
    elif isinstance(artist, QuadMesh):
        yield "images", placed(artist.get_coordinates())
    elif not isinstance(artist.get_offset_transform(), IdentityTransform):
        yield "points", placed(artist.get_offsets(), artist.get_offset_transform())
        if isinstance(artist, PathCollection):
            yield "points", np.sqrt(artist.get_sizes()) / 100
    else:
        yield from (("bands", placed(path.vertices)) for path in artist.get_paths())
    if isinstance(artist, Collection | AxesImage):
        if (values := artist.get_array()) is not None:
            yield "colours", artist.to_rgba(values) if values.ndim == 3 else artist.norm(values)
        elif isinstance(artist, Collection):
            yield "colours", artist.get_facecolor()


def _marks_in_space(artist: Any) -> Iterator[tuple[str, Any]]:
    """Matplotlib offers only the projection, sorted by depth, in which rounding breaks the ties."""
    low, high = np.reshape(artist.axes.get_w_lims(), (3, 2)).T
    for name in ("_faces", "_segments3d"):  # a point in each row
        if (faces := getattr(artist, name, None)) is not None and len(faces):
            yield "surfaces", (np.ma.concatenate(list(faces)) - low) / (high - low)
    for name in ("_vec", "_verts3d", "_offsets3d"):  # a point in each column
        if (points := getattr(artist, name, None)) is not None:
            yield "surfaces", (np.transpose(points[:3]) - low) / (high - low)


def _sums(series: Sequence[Any]) -> str:
    """Each series counts alike, so that a fitted line is not lost among thousands of points."""
    bits, sums = np.random.PCG64(0), np.zeros(_SUMS)  # its raw stream is the same in every NumPy
    for each in series:
        values: Any = np.ma.filled(np.ma.asarray(each, dtype=float), np.nan).ravel()
        # What lies far outside the panel is not seen, and would magnify rounding.
        values = np.nan_to_num(np.clip(values, -1, 2), nan=-2)
        weights = math.sqrt(12) * (bits.random_raw((values.size, _SUMS)) / 2.0**64 - 0.5)
        sums += values @ weights / math.sqrt(max(values.size, 1))
    return " ".join(f"{total:z.4f}" for total in sums)


def _words(ax: Any, axes: Sequence[Any]) -> Iterator[str]:
    yield from (ax.get_title(side) for side in ("left", "center", "right"))
    yield from (text.get_text() for text in ax.texts)
    if legend := ax.get_legend():
        yield from (text.get_text() for text in (legend.get_title(), *legend.get_texts()))
    for axis in axes:
        yield from (axis.get_label_text(), axis.get_scale())
        # Automatic ticks follow from the limits, and rounding could add one at either end.
        if isinstance(axis.get_major_locator(), FixedLocator | StrCategoryLocator):
            yield from map(str, axis.get_major_formatter().format_ticks(axis.get_majorticklocs()))


def _captions(figure: Any) -> Iterator[str]:
    yield from (text.get_text() for text in figure.texts)
    yield from (text.get_text() for legend in figure.legends for text in legend.get_texts())
    for part in figure.subfigs:
        yield from _captions(part)


def _checksum(words: Iterator[str]) -> str:
    return f"{zlib.crc32('|'.join(words).encode()):08x}"
